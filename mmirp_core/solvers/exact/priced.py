"""Bounds for any size: put a price on each visit, and let each customer plan alone."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Arrays, Floats
from mmirp_core.model.distances import shortest_from
from mmirp_core.model.gap import Bound
from mmirp_core.model.instance import Instance
from mmirp_core.model.rules import ALL
from mmirp_core.solvers.exact.corridor import whole_trips
from mmirp_core.solvers.exact.kinds import most_trips
from mmirp_core.solvers.exact.schedules import Schedules, beyond_opening_stock
from mmirp_core.solvers.exact.visit_prices import Clusters, Tree, spanning_tree, with_tolls

UNAVOIDABLE = "the stock and the trips that no plan can avoid"
PRICED = "each customer's cheapest schedule, with a price on every visit"
REACHES = (0.15, 0.5, 0.04, 0.3, 1, 0)  # the share of the customers that a zone holds
FIRST_SHARE, OTHER_SHARES = 0.85, (0.7, 0.95)
EFFORTS = ((15, 8), (200, 60))  # steps on the tolls, then on the stakes; the quick one first
# Trips, depots and shortage allow more plans, and are modelled. The others forbid, or add cost.
SUPPORTED = ALL - {"orders"}
SAFETY = 1 - 1e-9  # against rounding


class Zone(NamedTuple):
    """A disc around the supplier, where the trips crowd.

    Every load crosses it outwards and its vehicle comes back. A share of that radial distance is
    charged by weight, and taken off the roads so that it is not counted twice.
    """

    reach: float
    share: float


def priced_bounds(instance: Instance, give_up: Callable[[], bool]) -> Iterator[Bound]:
    """Valid bounds, in no order. The first comes at once, whatever `give_up` says."""
    if not instance.rules <= SUPPORTED:
        yield Bound(0.0, "no cost is negative")
        return
    data = instance.arrays
    bare_stock = data.initial_stock[:, None] - data.demand.cumsum(axis=1)
    least_stock = np.maximum(bare_stock + data.need, 0).sum(axis=1)
    holding = float((least_stock * data.holding_cost).sum())
    yield Bound(SAFETY * (data.standing_cost + _fixed_costs(data) + holding), UNAVOIDABLE)
    # The distances of a large instance take a while to work out, so ask again after them.
    if data.available.any() and not give_up() and data.distance.size and not give_up():
        for value in Pricing(data, give_up).values():
            yield Bound(SAFETY * (data.standing_cost + value), PRICED)


def _trips(data: Arrays) -> tuple[Floats, Floats, Floats]:
    """For each vehicle's shift: a trip's cost with its share of the shift's, its room, how many."""
    k, t = np.nonzero(data.available)
    count = most_trips(data)[k].astype(float)
    return data.fixed_cost[k, t] + data.shift_cost[k, t] / count, data.payload[k], count


def _fixed_costs(data: Arrays) -> float:
    """The cheapest trips that are enough in number, or enough in capacity."""
    if not data.available.any():
        return 0.0
    (cost, room, count), weight = _trips(data), data.least_weight[:, -1].sum()
    trips = max(float(whole_trips(weight, room.max())), data.must_visit.any(axis=0).sum())
    return max(_cheapest(trips, cost, count), _cheapest(weight, cost / room, count * room))


def _cheapest(amount: float, price: Floats, on_offer: Floats) -> float:
    order = np.argsort(price)
    before = on_offer[order].cumsum() - on_offer[order]
    return float(np.clip(amount - before, 0, on_offer[order]) @ price[order])


def _two_way_distances(data: Arrays) -> Floats:
    """N + 1, N + 1, and never too long: site 0 is the nearest depot, and every road exists."""
    both, sites = np.minimum(data.distance, data.distance.T), len(data.demand) + 1
    distance = both[:sites, :sites]
    distance[0, 1:] = distance[1:, 0] = both[np.unique(data.home), 1:sites].min(axis=0)
    missing = np.isinf(distance)
    distance[missing] = 2 * distance.max(where=~missing, initial=0)
    return distance


class Pricing:
    def __init__(self, data: Arrays, give_up: Callable[[], bool]) -> None:
        self._data, self._give_up = data, give_up
        self._distance = _two_way_distances(data)
        self._radius = shortest_from(self._distance, 0)
        self._fixed = _fixed_costs(data)
        cost, room, _ = _trips(data)
        self._fixed_per_weight = (cost / room).min()
        # N, P: a unit that may be lost is either carried or pays this part of its shortage cost.
        carriage = self._fixed_per_weight + self._haul_per_weight(self._radius)
        self._forfeit = np.minimum(data.shortage_cost, np.outer(carriage, data.weight))
        self._optional = beyond_opening_stock(data).sum(axis=1)
        self._schedules = Schedules(data, data.shortage_cost - self._forfeit)
        self._tried: list[tuple[float, Zone, Tree]] = []

    def values(self) -> Iterator[float]:
        yield from self._try([Zone(reach, FIRST_SHARE) for reach in REACHES])
        if not self._tried:
            return
        reach = max(self._tried, key=lambda each: each[0])[1].reach
        yield from self._try([Zone(reach, share) for share in OTHER_SHARES] + [Zone(0, 0)])
        _, zone, tree = max(self._tried, key=lambda each: each[0])
        for toll_steps, stake_steps in EFFORTS:
            if not self._give_up():
                tolled = with_tolls(self._roads(zone), tree, toll_steps, self._give_up)
                yield from self._values_from(zone, tolled, stake_steps)

    def _try(self, zones: list[Zone]) -> Iterator[float]:
        for zone in zones:
            if self._give_up():
                return
            tree = spanning_tree(self._roads(zone), np.zeros(len(self._radius)))
            for value in self._values_from(zone, tree, 1):
                self._tried.append((value, zone, tree))
                yield value

    def _values_from(self, zone: Zone, tree: Tree, steps: int) -> Iterator[float]:
        data, rate = self._data, self._data.cost_per_distance.min()
        carriage = self._carriage(zone)
        clusters, stakes = Clusters(tree), np.ones(data.closed.shape)
        for step in range(steps):
            prices = rate * clusters.prices(stakes)
            if not (answer := self._schedules.cheapest(prices, self._give_up)):
                return
            cost, visited = answer
            yield carriage + cost
            stakes *= np.exp(visited / np.sqrt(1 + step))  # those who come anyway can pay more

    def _carriage(self, zone: Zone) -> float:
        """The costs that go by weight: the trips' fixed costs, and their way through the zone."""
        data, haul = self._data, self._haul_per_weight(self._charged_radius(zone))
        needed, whole = data.least_weight[:, -1], haul + self._fixed_per_weight
        optional = self._optional * np.minimum(self._forfeit, np.outer(whole, data.weight))
        return float(max(self._fixed + needed @ haul, needed @ whole + optional.sum()))

    def _haul_per_weight(self, charged_radius: Floats) -> Floats:
        """N. Roads are priced at the lowest rate; a dearer vehicle pays the rest radially."""
        data, rate = self._data, self._data.cost_per_distance.min()
        surcharge = np.outer(self._radius[1:], data.cost_per_distance - rate)
        by_vehicle = 2 * (rate * charged_radius[1:, None] + surcharge) / data.payload
        return by_vehicle.min(axis=1, where=data.allowed, initial=by_vehicle.max())

    def _charged_radius(self, zone: Zone) -> Floats:
        return zone.share * np.minimum(self._radius, np.quantile(self._radius[1:], zone.reach))

    def _roads(self, zone: Zone) -> Floats:
        roads, radius = self._distance.copy(), self._charged_radius(zone)
        for row, own in zip(roads, radius, strict=True):
            np.maximum(row - abs(radius - own), 0, out=row)
        return roads
