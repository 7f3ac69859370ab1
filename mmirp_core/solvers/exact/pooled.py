"""A much smaller relaxation: a type of vehicle has one set of arcs for the whole horizon.

Visits, stock, trips and their total loads are still counted by period.
"""

import numpy as np

from mmirp_core.model.arrays import Ints
from mmirp_core.model.instance import Instance
from mmirp_core.solvers.exact.fleets import Fleets


class Pooled(Fleets):
    def __init__(self, instance: Instance) -> None:
        super().__init__(instance, pooled=True)
        data, model = self.data, self.model
        self.drop_on_visits(self.visited)
        carried = model.equations("carried_t{}", self.t[0, :, 0])
        model.put(carried[:, None], self.delivered, -data.weight)
        for f in range(len(self.fleets)):
            model.put(carried[list(self.sent[f])], self._add_loads(f))
        self.share_among_depots()

        # Whole numbers in every plan: all the trips, then each type's.
        trips = np.array([calls[0] for calls in self.calls], dtype=int)
        everyones = model.columns("trips_{}", [0], upper=data.closed.size, integer=True)
        summed = model.equations("all_trips_{}", 0)
        model.put(summed, trips)
        model.put(summed, everyones, -1)
        self.totals = np.append(everyones, trips)

    def _add_loads(self, f: int) -> Ints:
        """The weight that a fleet carries in each of its periods."""
        model, sent, capacity = self.model, self.sent[f], self.capacities[f]
        label = (np.add(list(sent), 1), self.fleets[f].vehicles[0] + 1)
        loads = model.columns("load_t{}_v{}", *label, upper=self.largest_drop.sum(0)[list(sent)])
        fits = model.rows("fits_t{}_v{}", *label, upper=0)
        model.put(fits, loads)
        for row, trips in zip(fits, sent.values(), strict=True):
            model.put(row, trips, -capacity)
        dropped = model.equations("dropped_v{}", label[1])
        model.put(dropped, loads)
        model.put(dropped, self.drops[f], -1)
        return loads
