"""The strong formulation: arcs for each type of vehicle, and each customer's visits as a path."""

from collections import Counter

import numpy as np

from mmirp_core.model.arrays import Floats, Ints
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.exact import kinds
from mmirp_core.solvers.exact.fleets import Fleets
from mmirp_core.solvers.exact.slots import Slots
from mmirp_core.solvers.plans import IndexedTrip


class Strong(Fleets):
    """A relaxation until `complete` is called."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance, pooled=False)
        self._slots: dict[int, Slots] = {}
        if len(self.data.depot_site) > 1 and self.units:
            for fleet, units in zip(self.fleets, self.units, strict=True):
                self.stocks.ship(self.data.depot[fleet.vehicles[0]], fleet.period, units)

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
                self._slots[f] = Slots(self, fleet, self.calls[f], self.sent[f][t])
            if data.compartments[k]:
                most = np.minimum(self.largest_drop[:, t], data.payload[k])
                self._slots[f].add_compartments(self.units[f], most)
            if clocked[k]:
                self._slots[f].add_clock(
                    self.driving(k) + np.append(0, data.service_hours)[:, None]
                )
            elif np.isfinite(data.longest_shift[k]) and len(fleet.vehicles) > 1:
                room = [data.longest_shift[k]]
                used = self.add_flow("hours_t{}_v{}", [t + 1, k + 1], [fleet], room)
                customer = np.where(self.heads > 0, self.heads, self.tails) - 1
                model.put(used[customer], self.driven(fleet), self.hours(k))
        self.connect_required_visits()

    def trips_of(self, f: int, values: Floats) -> list[IndexedTrip]:
        fleet = self.fleets[f]
        tours = list(self.tours(fleet, values))
        if f in self._slots:
            serves = values[self._slots[f].serves]
            slots = sorted((int(serves[..., tour[0]].argmax()), tour) for tour in tours)
            return [(fleet.period, fleet.vehicles[s // serves.shape[1]], tour) for s, tour in slots]
        if self.most_trips[fleet.vehicles[0]] == 1:
            return super().trips_of(f, values)
        trips = values[self.sent[f][fleet.period]].round().astype(int)
        drivers = np.repeat(fleet.vehicles, trips).tolist()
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
