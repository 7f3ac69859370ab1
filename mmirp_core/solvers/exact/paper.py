"""The paper's three-index model, with a row or a bound for each rule that the paper lacks."""

import numpy as np

from mmirp_core.model.arrays import Ints
from mmirp_core.model.instance import Instance
from mmirp_core.solvers.exact.formulation import Fleet, Formulation


class Paper(Formulation):
    """Constraint 7, on storage, and the stock terms of constraint 6 are in the base class."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        data, model, cell = self.data, self.model, (self.c[..., 0], self.t[..., 0])
        visited = model.columns(
            "visit_c{}_t{}", *cell, lower=data.must_visit, upper=~data.closed, integer=True
        )
        self._once = model.equations("one_visit_c{}_t{}", *cell)  # constraint 2
        model.put(self._once, visited, -1)
        self._received = model.equations("receive_c{}_t{}_p{}", self.c, self.t, self.p)
        model.put(self._received, self.delivered, -1)
        for t, k in np.argwhere(data.available.T).tolist():
            driven = self._add_route(t, k)
            self._add_load(t, k, driven)
        self.connect_required_visits()

    def _add_route(self, t: int, k: int) -> Ints:
        data, model, tails, heads = self.data, self.model, self.tails, self.heads
        label, length = (t + 1, k + 1), data.distance[tails, heads]
        cost = length * data.cost_per_distance[k] + (tails == 0) * data.fixed_cost[k, t]
        driven = model.columns(
            "drive_t{}_v{}_{}_{}", *label, tails, heads, upper=1, cost=cost, integer=True
        )
        arcs = np.zeros(data.distance.shape, dtype=np.int64)
        arcs[tails, heads] = driven
        self.fleets.append(Fleet(t, [k], arcs))
        model.put(model.rows("one_trip_t{}_v{}", *label, upper=1), driven[tails == 0])
        model.put(self._once[heads[heads > 0] - 1, t], driven[heads > 0])
        through = model.equations("through_t{}_v{}_{}", *label, self.sites)  # constraint 3
        model.put(through[tails], driven)
        model.put(through[heads], driven, -1)
        if np.isfinite(data.max_hours[k]):
            hours = data.driving_hours(k, tails, heads) + np.append(0, data.service_hours)[heads]
            model.put(model.rows("shift_t{}_v{}", *label, upper=data.max_hours[k]), driven, hours)
        return driven

    def _add_load(self, t: int, k: int, driven: Ints) -> None:
        data, model, tails, heads = self.data, self.model, self.tails, self.heads
        label, products = (t + 1, k + 1), self.p[0]
        # A capacity far above all that is ever shipped would only spoil the arithmetic.
        capacity = min(data.capacity[k], self.corridor.most[:, t].sum())
        arc = (tails[:, None], heads[:, None])
        carried = model.columns(
            "carry_t{}_v{}_{}_{}_p{}", *label, *arc, products, upper=capacity / data.weight
        )
        fits = model.rows("capacity_t{}_v{}_{}_{}", *label, tails, heads, upper=0)  # constraint 4
        model.put(fits[:, None], carried, data.weight)
        model.put(fits, driven, -capacity)
        unloads = model.rows("unload_t{}_v{}_c{}_p{}", *label, self.c[:, 0], products, lower=0)
        for rows in (unloads, self._received[:, t]):  # constraints 5 and 6
            model.put(rows[heads[heads > 0] - 1], carried[heads > 0])
            model.put(rows[tails[tails > 0] - 1], carried[tails > 0], -1)
