"""Arcs, calls and drops for each type of vehicle, tied to the customers' visits and stock."""

from collections.abc import Mapping

import numpy as np

from mmirp_core.model.arrays import Flags, Floats, Ints
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.solvers.exact import kinds
from mmirp_core.solvers.exact.formulation import Fleet, Formulation
from mmirp_core.solvers.exact.spans import add_spans


class Fleets(Formulation):
    """A relaxation, in which trips need not be connected or fit.

    A fleet is a type's vehicles in one period. If `pooled`, it is the type over the whole
    horizon, goes by its first period, and drives each road in its shorter direction.
    """

    def __init__(self, instance: Instance, pooled: bool) -> None:
        super().__init__(instance)
        data, model, cell = self.data, self.model, (self.c[..., 0], self.t[..., 0])
        self.pooled, self.undirected = pooled, pooled or kinds.is_reversible(data)
        self.visited = model.columns(
            "visit_c{}_t{}", *cell, lower=data.must_visit, upper=~data.closed, integer=True
        )
        # Rows by customer and period, which a pooled model shares among the periods.
        stage = np.arange(instance.periods) * (not pooled)
        cell = cell[0], np.unique(stage) + 1
        self._once = model.equations("one_visit_c{}_t{}", *cell)[:, stage]
        model.put(self._once, self.visited, -1)
        self._dropped = model.equations("drop_c{}_t{}", *cell)[:, stage]
        model.put(self._dropped[..., None], self.delivered, -data.weight)
        self._brought = None
        if np.isfinite(data.volume_capacity).any() if pooled else kinds.loads_by_product(data):
            brought = model.equations("bring_c{}_t{}_p{}", self.c, cell[1][:, None], self.p)
            self._brought = brought[:, stage]
            model.put(self._brought, self.delivered, -1)
        # For each fleet: its columns of calls at each site (at the depot, its trips), its
        # columns of weight left at each customer, and the most that one of its trips carries.
        self.calls: list[Ints] = []
        self.drops: list[Ints] = []
        self.capacities: list[float] = []
        self.sent: list[dict[int, Ints]] = []  # by period: each vehicle's trips
        self.units: list[Ints] = []  # N, P: the drops by product, where that matters
        self.largest_drop, self.most_trips = self.corridor.largest_drop, kinds.most_trips(data)
        crews: dict[tuple[int, int], dict[int, list[int]]] = {}
        types = kinds.vehicle_types(data, by_compartments=not pooled)
        for t, free in enumerate(data.available.T):
            by_cost = np.argsort(data.fixed_cost[:, t] + data.shift_cost[:, t], kind="stable")
            for kind in np.unique(types[free]):
                vehicles = by_cost[(free & (types == kind))[by_cost]].tolist()
                crews.setdefault((stage[t], kind), {})[t] = vehicles
        for crew in crews.values():
            self._add_fleet(crew)
        add_spans(self, self.visited)

    def numbers_in(self, t: int) -> list[int]:
        """The places in `fleets` of the period's fleets."""
        return [f for f, fleet in enumerate(self.fleets) if fleet.period == t]

    def driving(self, k: int) -> Floats:
        """N + 1, N + 1: hours, or 0 where there is no road."""
        hours = self.data.driving_hours(k, *self._legs(k))
        return np.nan_to_num(self._shorter_way(hours), posinf=0)

    def hours(self, k: int) -> Floats:
        """What a unit of each arc's column takes, with the stop at its end."""
        hours = self.driving(k) + np.append(0, self.data.service_hours)
        return self.share * hours[self.tails, self.heads]

    def _legs(self, k: int) -> tuple[Ints, ...]:
        """Indexes a matrix of all sites so that the vehicle's depot is site 0."""
        sites = np.append(self.data.home[k], self.sites[1:])
        return np.ix_(sites, sites)

    def _shorter_way(self, matrix: Floats) -> Floats:
        return np.minimum(matrix, matrix.T) if self.undirected else matrix

    def _in_time(self, k: int) -> Flags:
        """N + 1, N + 1: False where an arc leads to a window that must have closed."""
        data = self.data
        ready = np.append(data.shift[k, 0], data.window[:, 0] + data.service_hours)
        closes = np.append(data.shift[k, 1], data.window[:, 1])
        in_time = ready[:, None] + self.driving(k) <= closes + TOLERANCE
        return in_time | in_time.T if self.undirected else in_time

    def _add_fleet(self, crew: Mapping[int, list[int]]) -> None:
        """`crew` has the vehicles of each of its periods."""
        data, model, periods = self.data, self.model, list(crew)
        t, k = periods[0], crew[periods[0]][0]
        label = (t + 1, k + 1)
        reached = (~data.closed[:, periods]).sum(axis=1) * data.can_call[:, k]
        most_calls = np.append(sum(map(len, crew.values())) * self.most_trips[k], reached)
        calls = model.columns("call_t{}_v{}_{}", *label, self.sites, upper=most_calls, integer=True)
        model.put(self._once[:, t], calls[1:])
        sent, working = zip(*(self._add_vehicles(*each) for each in crew.items()), strict=True)
        trips = model.equations("trips_t{}_v{}", *label)
        model.put(trips, np.concatenate(sent))
        model.put(trips, calls[0], -1)

        fleet = Fleet(t, crew[t], self._add_arcs(label, calls, len(periods)))
        self.fleets.append(fleet)
        self.calls.append(calls)
        self.sent.append(dict(zip(periods, sent, strict=True)))
        self._add_drops(label, calls, periods)
        if np.isfinite(data.max_distance[k]):
            legs = np.nan_to_num(self._shorter_way(data.distance[self._legs(k)]), posinf=0)
            in_range = model.rows("range_t{}_v{}", *label, upper=0)
            model.put(in_range, self.driven(fleet), self.share * legs[self.tails, self.heads])
            model.put(in_range, np.concatenate(working), -data.max_distance[k])
        if np.isfinite(hours := data.longest_shift[k]):
            shifts = model.rows("shifts_t{}_v{}", *label, upper=0)
            model.put(shifts, self.driven(fleet), self.hours(k))
            if self.most_trips[k] == 1:
                model.put(shifts, calls[0], -hours)
            else:  # each trip but a vehicle's first follows a reload
                model.put(shifts, calls[0], data.reload_hours[k])
                model.put(shifts, np.concatenate(working), -hours - data.reload_hours[k])

    def _add_vehicles(self, t: int, vehicles: list[int]) -> tuple[Ints, Ints]:
        """Each one's trips, and whether it works at all."""
        model, label, most = self.model, (t + 1, np.add(vehicles, 1)), self.most_trips[vehicles[0]]
        trip, shift = self.data.fixed_cost[vehicles, t], self.data.shift_cost[vehicles, t]
        if most == 1:
            sent = model.columns("send_t{}_v{}", *label, upper=1, cost=trip + shift)
            return sent, sent
        sent = model.columns("send_t{}_v{}", *label, upper=most, cost=trip, integer=True)
        working = model.columns("work_t{}_v{}", *label, upper=1, cost=shift, integer=True)
        at_work = model.rows("at_work_t{}_v{}", *label, upper=0)
        model.put(at_work, sent)
        model.put(at_work, working, -most)
        return sent, working

    def _add_arcs(self, label: tuple[int, int], calls: Ints, periods: int) -> Ints:
        model, k = self.model, label[1] - 1
        distance = self._shorter_way(self.data.distance[self._legs(k)])
        usable = np.isfinite(distance) & self._in_time(k)
        own = (self.tails < self.heads) | (not self.undirected)
        tails, heads = self.tails[own], self.heads[own]
        most = 1 + self.undirected * (tails == 0)  # there and back on one road
        driven = model.columns(
            "drive_t{}_v{}_{}_{}",
            *label,
            tails,
            heads,
            upper=periods * most * usable[tails, heads],
            cost=self.data.cost_per_distance[k] * np.nan_to_num(distance[tails, heads], posinf=0),
            integer=True,
        )
        arcs = np.zeros(distance.shape, dtype=np.int64)
        arcs[heads, tails] = driven  # stays only where the way back has no column of its own
        arcs[tails, heads] = driven
        for name, ends in (("arrive", self.heads), ("leave", self.tails))[: 2 - self.undirected]:
            degree = model.equations(name + "_t{}_v{}_{}", *label, self.sites)
            model.put(degree[ends], arcs[self.tails, self.heads], self.share)
            model.put(degree, calls, -1)
        return arcs

    def _add_drops(self, label: tuple[int, int], calls: Ints, periods: list[int]) -> None:
        data, model, customers, (t, k) = self.data, self.model, self.sites[1:], np.add(label, -1)
        by_period = np.minimum(self.largest_drop[:, periods], data.payload[k])
        most, in_all = by_period.max(axis=1), by_period.sum(axis=1)
        capacity = min(data.payload[k], most.sum())
        drops = model.columns("weight_t{}_v{}_c{}", *label, customers, upper=in_all)
        model.put(self._dropped[:, t], drops)
        on_call = model.rows("on_call_t{}_v{}_c{}", *label, customers, upper=0)
        model.put(on_call, drops)
        model.put(on_call, calls[1:], -most)
        fits = model.rows("capacity_t{}_v{}", *label, upper=0)
        model.put(fits, drops)
        model.put(fits, calls[0], -capacity)
        self.drops.append(drops)
        self.capacities.append(capacity)
        i = np.flatnonzero(data.min_delivery)
        enough = model.rows("least_drop_t{}_v{}_c{}", *label, i + 1, lower=0)
        model.put(enough, drops[i])
        model.put(enough, calls[i + 1], -data.min_delivery[i])
        if self._brought is not None:
            model.put(self._brought[:, t], self._add_products(label, in_all, drops, calls[0]))

    def _add_products(self, label: tuple[int, int], most: Floats, drops: Ints, trips: Ints) -> Ints:
        data, model, k = self.data, self.model, label[1] - 1
        cell, upper = (self.c[:, 0], self.p[0]), most[:, None] / data.weight
        units = model.columns("units_t{}_v{}_c{}_p{}", *label, *cell, upper=upper)
        weighed = model.equations("weighed_t{}_v{}_c{}", *label, self.sites[1:])
        model.put(weighed[:, None], units, data.weight)
        model.put(weighed, drops, -1)
        if data.volume_capacity[k] < (upper * data.volume).sum():
            fits = model.rows("space_t{}_v{}", *label, upper=0)
            model.put(fits, units, data.volume)
            model.put(fits, trips, -data.volume_capacity[k])
        self.units.append(units)
        return units
