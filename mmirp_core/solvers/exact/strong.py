"""The strong formulation: arcs for each type of vehicle, and each customer's visits as a path."""

import numpy as np

from mmirp_core.model.arrays import Arrays, Floats, Ints
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.solvers.exact.formulation import Fleet, Formulation


def vehicle_types(data: Arrays) -> Ints:
    """K: a number that vehicles share if only their fixed costs and days off differ."""
    speed = np.where(np.isfinite(data.max_hours), data.speed, 0)
    traits = np.column_stack([data.capacity, data.cost_per_distance, data.max_hours, speed])
    return np.unique(traits, axis=0, return_inverse=True)[1]


def is_symmetric(distance: Floats) -> bool:
    return bool(np.allclose(distance, distance.T, rtol=1e-12, atol=0))


class Strong(Formulation):
    """A relaxation, in which trips need not be connected or fit, until `complete` is called."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        data, model, cell = self.data, self.model, (self.c[..., 0], self.t[..., 0])
        self.undirected = is_symmetric(data.distance)
        self.visited = model.columns(
            "visit_c{}_t{}", *cell, lower=data.must_visit, upper=~data.closed, integer=True
        )
        self._once = model.equations("one_visit_c{}_t{}", *cell)
        model.put(self._once, self.visited, -1)
        self._dropped = model.equations("drop_c{}_t{}", *cell)
        model.put(self._dropped[..., None], self.delivered, -data.weight)
        # For each fleet: its columns of calls at each site (at the supplier, its trips), its
        # columns of weight left at each customer, and the most that one of its trips carries.
        self.calls: list[Ints] = []
        self.drops: list[Ints] = []
        self.capacities: list[float] = []
        self._largest_drop = self.corridor.largest_drop
        types = vehicle_types(data)
        for t, free in enumerate(data.available.T):
            by_cost = np.argsort(data.fixed_cost[:, t], kind="stable")
            for kind in np.unique(types[free]):
                self._add_fleet(t, by_cost[(free & (types == kind))[by_cost]].tolist())
        self._add_spans()

    def complete(self) -> None:
        """Add the flows that tie each trip to the supplier, its capacity and its shift."""
        data, model = self.data, self.model
        for t in sorted({fleet.period for fleet in self.fleets}):
            room = [self.capacities[f] for f in self.numbers_in(t)]
            used = self.add_flow("load_t{}", [t + 1], self.fleets_in(t), room)
            model.put(used[:, None], self.delivered[:, t], data.weight)
        for fleet in self.fleets:
            k = fleet.vehicles[0]
            if np.isfinite(data.max_hours[k]) and len(fleet.vehicles) > 1:
                label = [fleet.period + 1, k + 1]
                used = self.add_flow("hours_t{}_v{}", label, [fleet], [data.max_hours[k]])
                customer = np.where(self.heads > 0, self.heads, self.tails) - 1
                model.put(used[customer], self.driven(fleet), self._hours(k))
        self.connect_required_visits()

    def numbers_in(self, t: int) -> list[int]:
        """The places in `fleets` of the period's fleets."""
        return [f for f, fleet in enumerate(self.fleets) if fleet.period == t]

    def _hours(self, k: int) -> Floats:
        """What a unit of each arc's column takes, with the stop at its end."""
        data = self.data
        driving = data.driving_hours(k, self.tails, self.heads)
        return self.share * (driving + np.append(0, data.service_hours)[self.heads])

    def _add_fleet(self, t: int, vehicles: list[int]) -> None:
        data, model, k = self.data, self.model, vehicles[0]
        label = (t + 1, k + 1)
        reached = ~data.closed[:, t] & (data.least_hours[:, k] <= data.max_hours[k] + TOLERANCE)
        most_calls = np.append(len(vehicles), reached)
        calls = model.columns("call_t{}_v{}_{}", *label, self.sites, upper=most_calls, integer=True)
        model.put(self._once[:, t], calls[1:])
        cost = data.fixed_cost[vehicles, t]
        sent = model.columns("send_t{}_v{}", t + 1, np.array(vehicles) + 1, upper=1, cost=cost)
        trips = model.equations("trips_t{}_v{}", *label)
        model.put(trips, sent)
        model.put(trips, calls[0], -1)

        fleet = Fleet(t, vehicles, self._add_arcs(label, data.cost_per_distance[k], calls))
        self.fleets.append(fleet)
        self.calls.append(calls)
        self._add_drops(label, np.minimum(self._largest_drop[:, t], data.capacity[k]), calls)
        if np.isfinite(data.max_hours[k]):
            shifts = model.rows("shifts_t{}_v{}", *label, upper=0)
            model.put(shifts, self.driven(fleet), self._hours(k))
            model.put(shifts, calls[0], -data.max_hours[k])

    def _add_arcs(self, label: tuple[int, int], rate: float, calls: Ints) -> Ints:
        model, distance = self.model, self.data.distance
        own = (self.tails < self.heads) | (not self.undirected)
        tails, heads = self.tails[own], self.heads[own]
        most = 1 + self.undirected * (tails == 0)  # there and back on one road
        cost = rate * distance[tails, heads]
        driven = model.columns(
            "drive_t{}_v{}_{}_{}", *label, tails, heads, upper=most, cost=cost, integer=True
        )
        arcs = np.zeros(distance.shape, dtype=np.int64)
        arcs[heads, tails] = driven  # stays only where the way back has no column of its own
        arcs[tails, heads] = driven
        for name, ends in (("arrive", self.heads), ("leave", self.tails))[: 2 - self.undirected]:
            degree = model.equations(name + "_t{}_v{}_{}", *label, self.sites)
            model.put(degree[ends], arcs[self.tails, self.heads], self.share)
            model.put(degree, calls, -1)
        return arcs

    def _add_drops(self, label: tuple[int, int], most: Floats, calls: Ints) -> None:
        model, customers, (t, k) = self.model, self.sites[1:], (n - 1 for n in label)
        capacity = min(self.data.capacity[k], most.sum())
        drops = model.columns("weight_t{}_v{}_c{}", *label, customers, upper=most)
        model.put(self._dropped[:, t], drops)
        on_call = model.rows("on_call_t{}_v{}_c{}", *label, customers, upper=0)
        model.put(on_call, drops)
        model.put(on_call, calls[1:], -most)
        fits = model.rows("capacity_t{}_v{}", *label, upper=0)
        model.put(fits, drops)
        model.put(fits, calls[0], -capacity)
        self.drops.append(drops)
        self.capacities.append(capacity)

    def _add_spans(self) -> None:
        """A span runs from a visit to the eve of the next, and needs stock for all its periods."""
        data, model, corridor = self.data, self.model, self.corridor
        cell, horizon = (self.c[..., 0], self.t[..., 0]), self.instance.periods
        begins = model.equations("span_begins_c{}_t{}", *cell)
        follows = model.equations("span_follows_c{}_t{}", *cell)
        model.put([begins, follows], self.visited, -1)
        lasts = model.rows("lasts_c{}_t{}_p{}", self.c, self.t, self.p, lower=self.least_stock)
        model.put(lasts, self.stock)
        held = model.rows("held_c{}_t{}", *cell, upper=self.bare_stock @ data.weight)
        model.put(held[..., None], self.stock, data.weight)

        i, first = np.nonzero(corridor.may_wait())
        waits = model.columns("first_visit_c{}_t{}", i + 1, first + 1, upper=1)
        model.put(model.equations("one_first_visit_c{}", self.sites[1:], value=1)[i], waits)
        model.put(follows[i[first < horizon], first[first < horizon]], waits[first < horizon])
        for t in range(horizon):
            i, last = np.nonzero(corridor.may_last(t))
            last += t
            spans = model.columns("span_c{}_t{}_t{}", i + 1, t + 1, last + 1, upper=1)
            model.put(begins[i, t], spans)
            more = last + 1 < horizon
            model.put(follows[i[more], last[more] + 1], spans[more])
            span, u = np.nonzero(np.arange(t, horizon) <= last[:, None])
            i, last, u = i[span], last[span], u + t
            model.put(lasts[i, u], spans[span, None], data.need[i, u] - data.need[i, last])
            model.put(held[i, u], spans[span], -corridor.most[i, t])
