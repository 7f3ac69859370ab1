"""The strong formulation: arcs for each type of vehicle, and each customer's visits as a path."""

from collections import Counter

import numpy as np

from mmirp_core.model.arrays import Flags, Floats, Ints
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.exact import kinds
from mmirp_core.solvers.exact.formulation import Fleet, Formulation
from mmirp_core.solvers.exact.slots import Slots
from mmirp_core.solvers.exact.spans import add_spans
from mmirp_core.solvers.plans import IndexedTrip


class Strong(Formulation):
    """A relaxation, in which trips need not be connected or fit, until `complete` is called."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        data, model, cell = self.data, self.model, (self.c[..., 0], self.t[..., 0])
        self.undirected = kinds.is_reversible(data)
        self.visited = model.columns(
            "visit_c{}_t{}", *cell, lower=data.must_visit, upper=~data.closed, integer=True
        )
        self._once = model.equations("one_visit_c{}_t{}", *cell)
        model.put(self._once, self.visited, -1)
        self._dropped = model.equations("drop_c{}_t{}", *cell)
        model.put(self._dropped[..., None], self.delivered, -data.weight)
        self._brought = None
        if kinds.loads_by_product(data):
            self._brought = model.equations("bring_c{}_t{}_p{}", self.c, self.t, self.p)
            model.put(self._brought, self.delivered, -1)
        # For each fleet: its columns of calls at each site (at the depot, its trips), its
        # columns of weight left at each customer, and the most that one of its trips carries.
        self.calls: list[Ints] = []
        self.drops: list[Ints] = []
        self.capacities: list[float] = []
        self._sent: list[Ints] = []  # each vehicle's trips
        self._units: list[Ints] = []  # N, P: the drops by product, where that matters
        self._slots: dict[int, Slots] = {}
        self._largest_drop = self.corridor.largest_drop
        self._most_trips = kinds.most_trips(data)
        types = kinds.vehicle_types(data)
        for t, free in enumerate(data.available.T):
            by_cost = np.argsort(data.fixed_cost[:, t] + data.shift_cost[:, t], kind="stable")
            for kind in np.unique(types[free]):
                self._add_fleet(t, by_cost[(free & (types == kind))[by_cost]].tolist())
        add_spans(self, self.visited)

    def complete(self) -> None:
        """Add what ties each trip to its depot, its capacities and its shift."""
        data, model = self.data, self.model
        for t in sorted({fleet.period for fleet in self.fleets}):
            fleets, room = self.fleets_in(t), [self.capacities[f] for f in self.numbers_in(t)]
            used = self.add_flow("load_t{}", [t + 1], fleets, room)
            model.put(used[:, None], self.delivered[:, t], data.weight)
            space = data.volume_capacity[[fleet.vehicles[0] for fleet in fleets]]
            bulkiest = np.multiply(room, (data.volume / data.weight).max())
            if (space < bulkiest).any():
                room = np.minimum(space, bulkiest).tolist()
                used = self.add_flow("volume_t{}", [t + 1], fleets, room)
                model.put(used[:, None], self.delivered[:, t], data.volume)
        clocked = kinds.needs_clock(data)
        for f, fleet in enumerate(self.fleets):
            t, k = fleet.period, fleet.vehicles[0]
            if clocked[k] or data.compartments[k]:
                self._slots[f] = Slots(self, fleet, self.calls[f], self._sent[f])
            if data.compartments[k]:
                self._slots[f].add_compartments(self._units[f], self._most_dropped(t, k))
            if clocked[k]:
                self._slots[f].add_clock(
                    self._driving(k) + np.append(0, data.service_hours)[:, None]
                )
            elif np.isfinite(data.longest_shift[k]) and len(fleet.vehicles) > 1:
                room = [data.longest_shift[k]]
                used = self.add_flow("hours_t{}_v{}", [t + 1, k + 1], [fleet], room)
                customer = np.where(self.heads > 0, self.heads, self.tails) - 1
                model.put(used[customer], self.driven(fleet), self._hours(k))
        self.connect_required_visits()

    def numbers_in(self, t: int) -> list[int]:
        """The places in `fleets` of the period's fleets."""
        return [f for f, fleet in enumerate(self.fleets) if fleet.period == t]

    def trips_of(self, f: int, values: Floats) -> list[IndexedTrip]:
        fleet = self.fleets[f]
        tours = list(self.tours(fleet, values))
        if f in self._slots:
            serves = values[self._slots[f].serves]
            slots = sorted((int(serves[..., tour[0]].argmax()), tour) for tour in tours)
            return [(fleet.period, fleet.vehicles[s // serves.shape[1]], tour) for s, tour in slots]
        if self._most_trips[fleet.vehicles[0]] == 1:
            return super().trips_of(f, values)
        drivers = np.repeat(fleet.vehicles, values[self._sent[f]].round().astype(int)).tolist()
        return [(fleet.period, k, tour) for k, tour in zip(drivers, tours, strict=True)]

    def routes_of(self, plan: Plan) -> tuple[Ints, Floats]:
        """With the slot of each stop, which HiGHS would otherwise have to search for."""
        columns, values = super().routes_of(plan)
        data, taken, trips = self.data, [], Counter[tuple[int, int]]()
        serves = {
            (self.fleets[f].period, k): own
            for f, slots in self._slots.items()
            for k, own in zip(self.fleets[f].vehicles, slots.serves, strict=True)
        }
        for route in plan.routes:
            shift = route.period - 1, data.vehicle_index[route.vehicle]
            if route.stops and shift in serves:
                customers = [data.customer_index[stop.customer] for stop in route.stops]
                taken += serves[shift][trips[shift], customers].tolist()
                trips[shift] += 1
        return np.append(columns, taken).astype(int), np.append(values, np.ones(len(taken)))

    def _legs(self, k: int) -> tuple[Ints, ...]:
        """Indexes a matrix of all sites so that the vehicle's depot is site 0."""
        sites = np.append(self.data.home[k], self.sites[1:])
        return np.ix_(sites, sites)

    def _driving(self, k: int) -> Floats:
        """N + 1, N + 1: hours, or 0 where there is no road."""
        return np.nan_to_num(self.data.driving_hours(k, *self._legs(k)), posinf=0)

    def _hours(self, k: int) -> Floats:
        """What a unit of each arc's column takes, with the stop at its end."""
        hours = self._driving(k) + np.append(0, self.data.service_hours)
        return self.share * hours[self.tails, self.heads]

    def _usable(self, k: int) -> Flags:
        """N + 1, N + 1: the roads that exist, and do not lead to a window that has closed."""
        data = self.data
        ready = np.append(data.shift[k, 0], data.window[:, 0] + data.service_hours)
        closes = np.append(data.shift[k, 1], data.window[:, 1])
        in_time = ready[:, None] + self._driving(k) <= closes + TOLERANCE
        return np.isfinite(data.distance[self._legs(k)]) & (in_time | self.undirected)

    def _most_dropped(self, t: int, k: int) -> Floats:
        return np.minimum(self._largest_drop[:, t], self.data.payload[k])

    def _add_fleet(self, t: int, vehicles: list[int]) -> None:
        data, model, k = self.data, self.model, vehicles[0]
        label = (t + 1, k + 1)
        reached = ~data.closed[:, t] & data.can_call[:, k]
        most_calls = np.append(len(vehicles) * self._most_trips[k], reached)
        calls = model.columns("call_t{}_v{}_{}", *label, self.sites, upper=most_calls, integer=True)
        model.put(self._once[:, t], calls[1:])
        sent, working = self._add_vehicles(t, vehicles)
        trips = model.equations("trips_t{}_v{}", *label)
        model.put(trips, sent)
        model.put(trips, calls[0], -1)

        fleet = Fleet(t, vehicles, self._add_arcs(label, calls))
        self.fleets.append(fleet)
        self.calls.append(calls)
        self._sent.append(sent)
        self._add_drops(label, self._most_dropped(t, k), calls)
        if np.isfinite(hours := data.longest_shift[k]):
            shifts = model.rows("shifts_t{}_v{}", *label, upper=0)
            model.put(shifts, self.driven(fleet), self._hours(k))
            if working is None:
                model.put(shifts, calls[0], -hours)
            else:  # each trip but a vehicle's first follows a reload
                model.put(shifts, calls[0], data.reload_hours[k])
                model.put(shifts, working, -hours - data.reload_hours[k])

    def _add_vehicles(self, t: int, vehicles: list[int]) -> tuple[Ints, Ints | None]:
        """Each one's trips, and whether it works at all if that is another question."""
        model, label, most = self.model, (t + 1, np.add(vehicles, 1)), self._most_trips[vehicles[0]]
        trip, shift = self.data.fixed_cost[vehicles, t], self.data.shift_cost[vehicles, t]
        if most == 1:
            return model.columns("send_t{}_v{}", *label, upper=1, cost=trip + shift), None
        sent = model.columns("send_t{}_v{}", *label, upper=most, cost=trip, integer=True)
        working = model.columns("work_t{}_v{}", *label, upper=1, cost=shift, integer=True)
        at_work = model.rows("at_work_t{}_v{}", *label, upper=0)
        model.put(at_work, sent)
        model.put(at_work, working, -most)
        return sent, working

    def _add_arcs(self, label: tuple[int, int], calls: Ints) -> Ints:
        model, k = self.model, label[1] - 1
        distance = np.nan_to_num(self.data.distance[self._legs(k)], posinf=0)
        own = (self.tails < self.heads) | (not self.undirected)
        tails, heads = self.tails[own], self.heads[own]
        most = 1 + self.undirected * (tails == 0)  # there and back on one road
        driven = model.columns(
            "drive_t{}_v{}_{}_{}",
            *label,
            tails,
            heads,
            upper=most * self._usable(k)[tails, heads],
            cost=self.data.cost_per_distance[k] * distance[tails, heads],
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

    def _add_drops(self, label: tuple[int, int], most: Floats, calls: Ints) -> None:
        model, customers, (t, k) = self.model, self.sites[1:], (n - 1 for n in label)
        capacity = min(self.data.payload[k], most.sum())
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
        i = np.flatnonzero(self.data.min_delivery)
        enough = model.rows("least_drop_t{}_v{}_c{}", *label, i + 1, lower=0)
        model.put(enough, drops[i])
        model.put(enough, calls[i + 1], -self.data.min_delivery[i])
        if self._brought is not None:
            model.put(self._brought[:, t], self._add_products(label, most, drops, calls[0]))

    def _add_products(self, label: tuple[int, int], most: Floats, drops: Ints, trips: Ints) -> Ints:
        data, model, (t, k) = self.data, self.model, (n - 1 for n in label)
        cell, upper = (self.c[:, 0], self.p[0]), most[:, None] / data.weight
        units = model.columns("units_t{}_v{}_c{}_p{}", *label, *cell, upper=upper)
        weighed = model.equations("weighed_t{}_v{}_c{}", *label, self.sites[1:])
        model.put(weighed[:, None], units, data.weight)
        model.put(weighed, drops, -1)
        if len(data.depot_site) > 1:
            self.stocks.ship(data.depot[k], t, units)
        if data.volume_capacity[k] < (upper * data.volume).sum():
            fits = model.rows("space_t{}_v{}", *label, upper=0)
            model.put(fits, units, data.volume)
            model.put(fits, trips, -data.volume_capacity[k])
        self._units.append(units)
        return units
