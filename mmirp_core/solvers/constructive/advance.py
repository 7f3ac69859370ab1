"""The second stage: deliver earlier wherever the transport saved outweighs the holding cost."""

from collections.abc import Callable, Iterator

import numpy as np

from mmirp_core.model.arrays import Arrays
from mmirp_core.solvers.constructive.routing import shortened
from mmirp_core.solvers.constructive.schedule import Schedule
from mmirp_core.solvers.constructive.trips import SLACK, Trips

LOOK_BACK = 8  # periods tried for a new visit; the customer's previous visit is always tried


class Advance:
    """Changes a valid schedule in place, and keeps it valid."""

    def __init__(self, data: Arrays, schedule: Schedule) -> None:
        self.data, self.trips, self.units = data, schedule.trips, schedule.units
        # N, P: what it costs to have a unit at the customer for a period, not at the supplier
        self.holding = data.holding_cost - data.supplier_holding_cost * data.limited
        arrived = self.units.cumsum(axis=1)
        self.spare_storage = data.most_weight - arrived @ data.weight  # N, T
        self.spare_supply = data.supply - arrived.sum(axis=0)  # T, P

    def run(self, give_up: Callable[[], bool]) -> None:
        for t in range(1, len(self.trips)):
            for group in self._groups(t):
                if give_up():
                    return
                self._try_group(group, t)
        for trips in self.trips:
            if give_up():
                return
            shortened(trips)
            for customer in trips.customers():
                self._top_up(customer, trips.period)

    def _groups(self, t: int) -> Iterator[list[int]]:
        """A trip's fixed cost and its way out and back are saved only if all of its stops go."""
        if len(self.trips[t].tours()) > 1:
            yield self.trips[t].customers()
        for k in np.argsort(self.trips[t].load, kind="stable").tolist():
            if self.trips[t].stops[k] > 1:
                yield self.trips[t].tour(k)
        for customer in self.trips[t].customers():
            yield [customer]

    def _try_group(self, group: list[int], t: int) -> None:
        """Move as many of these visits as can come earlier, and undo it all unless it pays."""
        before = {t: self.trips[t].copy()}
        units, storage = self.units[group], self.spare_storage[group]
        supply = self.spare_supply.copy()
        change = 0.0
        for i in sorted(group, key=lambda i: -self.trips[t].weight[i]):
            if not self.data.must_visit[i, t] and (s := self._best_period(i, t)) is not None:
                if s not in before:
                    before[s] = self.trips[s].copy()
                change += (t - s) * self.holding[i] @ self.units[i, t]
                self._move(i, t, s)
        change += sum(self.trips[s].cost - old.cost for s, old in before.items())
        if change >= -1e-9 * before[t].cost or not all(self.trips[s].in_time for s in before):
            for s, old in before.items():
                self.trips[s] = old
            self.units[group], self.spare_storage[group], self.spare_supply = units, storage, supply

    def _best_period(self, i: int, t: int) -> int | None:
        """The cheapest earlier period for this delivery, back to the previous visit."""
        units, weight = self.units[i, t], self.trips[t].weight[i]
        rate, costs = float(self.holding[i] @ units), {}
        for s in reversed(range(t)):
            too_heavy = weight > self.spare_storage[i, s] + SLACK
            if too_heavy or (units > self.spare_supply[s] + SLACK).any():
                break
            trips = self.trips[s]
            if trips.visits(i):
                costs[s] = rate * (t - s) + _cost_of_more(trips, i, weight)
                break
            open_ = t - s <= LOOK_BACK and not self.data.closed[i, s]
            if open_ and (place := trips.cheapest_place(i, weight)):
                costs[s] = rate * (t - s) + place.cost
        return min((s for s in costs if costs[s] < np.inf), key=costs.__getitem__, default=None)

    def _move(self, i: int, t: int, s: int) -> None:
        trips, weight = self.trips[s], self.trips[t].weight[i]
        self.trips[t].remove(i)
        if trips.visits(i) and weight <= trips.room_at(i) + SLACK:
            trips.add_weight(i, weight)
        else:
            if trips.visits(i):
                weight += trips.weight[i]
                trips.remove(i)
            trips.insert(i, int(trips.insertion_costs(i, weight).argmin()), weight)
        for p, count in enumerate(self.units[i, t].tolist()):
            self._book(i, p, count, t, s)

    def _top_up(self, i: int, s: int) -> None:
        """Fill a customer with what it holds more cheaply than the supplier does."""
        data, periods = self.data, len(self.trips)
        for p in np.flatnonzero(self.holding[i] < 0).tolist():
            t = next((t for t in range(s + 1, periods) if self.trips[t].visits(i)), periods)
            room = min(self.trips[s].room_at(i), self.spare_storage[i, s:t].min())
            later = self.units[i, t, p] if t < periods else np.inf
            count = min(room / data.weight[p], self.spare_supply[s:t, p].min(), later)
            count = count if data.divisible[p] else np.floor(count + 1e-9)
            if count > SLACK:
                self.trips[s].add_weight(i, count * data.weight[p])
                if t < periods:
                    self.trips[t].add_weight(i, -count * data.weight[p])
                self._book(i, p, count, t, s)
                if t < periods and not self.units[i, t].any():
                    self._try_group([i], t)  # that visit now brings nothing

    def _book(self, i: int, p: int, count: float, t: int, s: int) -> None:
        """These units come in period `s` and not in `t`, which may lie beyond the horizon."""
        self.units[i, s, p] += count
        self.units[i, t : t + 1, p] -= count
        self.spare_storage[i, s:t] -= count * self.data.weight[p]
        self.spare_supply[s:t, p] -= count


def _cost_of_more(trips: Trips, customer: int, weight: float) -> float:
    """Of adding weight to a visit, which changes vehicle if it has to."""
    if weight <= trips.room_at(customer) + SLACK:
        return 0
    node, held, cost = trips.before[customer], trips.weight[customer], trips.cost
    trips.remove(customer)
    change = trips.cost - cost + trips.insertion_costs(customer, held + weight).min()
    trips.insert(customer, node, held)
    return float(change)
