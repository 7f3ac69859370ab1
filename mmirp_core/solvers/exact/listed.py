"""A relaxation with no arcs, in which a column is a whole trip and its drops."""

from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Flags, Floats, Ints
from mmirp_core.model.instance import Instance
from mmirp_core.solvers.exact import kinds
from mmirp_core.solvers.exact.formulation import Formulation
from mmirp_core.solvers.exact.spans import add_spans
from mmirp_core.solvers.exact.stocks import PERIODS_AHEAD


class Crew(NamedTuple):
    """A type's vehicles in one stage."""

    stage: int
    vehicle: int  # the type's first
    row: int  # counts its trips
    most_trips: int


class Listed(Formulation):
    """The rows, before any trip is in. A stage is a period, or the whole horizon if `pooled`."""

    def __init__(self, instance: Instance, pooled: bool) -> None:
        super().__init__(instance)
        data, model, cell = self.data, self.model, (self.c[..., 0], self.t[..., 0])
        self.share_among_depots()
        visited = model.columns("visit_c{}_t{}", *cell, lower=data.must_visit, upper=~data.closed)
        add_spans(self, visited)
        self.drop_on_visits(visited)
        self._stage = np.arange(instance.periods) * (not pooled)
        self._cell = cell[0], np.unique(self._stage) + 1
        # N, stages:
        self.closed = np.all(data.closed, axis=1, keepdims=True) if pooled else data.closed
        largest = self.corridor.largest_drop
        self.largest_drop = largest.max(axis=1, keepdims=True) if pooled else largest
        self.calls = model.equations("calls_c{}_t{}", *self._cell)
        model.put(self.calls[:, self._stage], visited, -1)
        dropped = model.rows("drop_c{}_t{}", *self._cell, lower=0)
        model.put(dropped[:, self._stage, None], self.delivered, -data.weight)
        # N, stages, steps: each row counts the part of a drop that is above its mark.
        steps = [(dropped, np.zeros(dropped.shape))]
        steps += [self._add_surplus(ahead) for ahead in range(0 if pooled else PERIODS_AHEAD)]
        self.drops, self.marks = (np.stack(each, axis=-1) for each in zip(*steps, strict=True))

        self._carried = model.rows("carried_t{}", self.t[0, :, 0], upper=0)
        model.put(self._carried[:, None], self.delivered, data.weight)
        types = kinds.vehicle_types(data, by_compartments=False)
        self.crews = [
            self._add_crew(stage, int(k), free)
            for k in np.unique(types, return_index=True)[1]
            for stage in np.unique(self._stage).tolist()
            if (free := data.available & np.outer(types == types[k], self._stage == stage)).any()
        ]

    def add_stand_ins(self, cost: float) -> None:
        """A call or a largest drop can be bought at this cost, so that no trip is needed yet."""
        model, most, largest = self.model, self.instance.periods, self.largest_drop
        model.put(self.calls, model.columns("buy_call_c{}_t{}", *self._cell, upper=most, cost=cost))
        bought = model.columns("buy_drop_c{}_t{}", *self._cell, upper=most, cost=cost)
        model.put(self.drops[..., 0], bought, largest)

    def _add_surplus(self, ahead: int) -> tuple[Ints, Floats]:
        stock, floor, need = self.stocks.lasting(ahead)
        rows = self.model.rows("surplus{}_c{}_t{}", ahead, *self._cell, upper=-floor)
        self.model.put(rows[..., None], stock, -self.data.weight)
        return rows, np.minimum(need, self.largest_drop)

    def _add_crew(self, stage: int, k: int, free: Flags) -> Crew:
        data, model, (v, t) = self.data, self.model, np.nonzero(free)
        most = int(kinds.most_trips(data)[k])
        cost = data.fixed_cost[v, t] + data.shift_cost[v, t] / most
        sent = model.columns("send_t{}_v{}", t + 1, v + 1, upper=most, cost=cost)
        model.put(self._carried[t], sent, -data.payload[k])
        trips = model.rows("trips_t{}_v{}", stage + 1, k + 1, upper=0)
        model.put(trips, sent, -1)
        return Crew(stage, k, int(trips), most * len(v))
