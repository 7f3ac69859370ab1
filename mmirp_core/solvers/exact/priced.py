"""Bounds for any size: put a price on each visit, and let each customer plan alone."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Arrays, Floats
from mmirp_core.model.distances import shortest_from
from mmirp_core.model.instance import Instance
from mmirp_core.model.rules import BASIC
from mmirp_core.solvers.exact.corridor import whole_trips
from mmirp_core.solvers.exact.records import Bound
from mmirp_core.solvers.exact.schedules import Schedules
from mmirp_core.solvers.exact.visit_prices import Clusters, Tree, spanning_tree, with_tolls

UNAVOIDABLE = "the stock and the trips that no plan can avoid"
PRICED = "each customer's cheapest schedule, with a price on every visit"
REACHES = (0.15, 0.5, 0.04, 0.3, 1, 0)  # the share of the customers that a zone holds
FIRST_SHARE, OTHER_SHARES = 0.85, (0.7, 0.95)
EFFORTS = ((15, 8), (200, 60))  # steps on the tolls, then on the stakes; the quick one first
SUPPORTED = BASIC  # with any other rule these bounds might be too high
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
    yield Bound(SAFETY * (_fixed_costs(data) + holding), UNAVOIDABLE)
    # The distances of a large instance take a while to work out, so ask again after them.
    if data.available.any() and not give_up() and data.distance.size and not give_up():
        for value in Pricing(data, Schedules(data, bare_stock), give_up).values():
            yield Bound(SAFETY * value, PRICED)


def _fixed_costs(data: Arrays) -> float:
    """The cheapest trips that are enough in number, or enough in capacity."""
    k, t = np.nonzero(data.available)
    if not len(k):
        return 0.0
    cost, room, weight = data.fixed_cost[k, t], data.capacity[k], data.least_weight[:, -1].sum()
    trips = max(int(whole_trips(weight, room.max())), int(data.must_visit.any(axis=0).sum()))
    order = np.argsort(cost / room)
    filled = np.clip((weight - (room[order].cumsum() - room[order])) / room[order], 0, 1)
    return float(max(np.sort(cost)[:trips].sum(), filled @ cost[order]))


class Pricing:
    def __init__(self, data: Arrays, schedules: Schedules, give_up: Callable[[], bool]) -> None:
        self._data, self._schedules, self._give_up = data, schedules, give_up
        self._distance = np.minimum(data.distance, data.distance.T)
        self._radius = shortest_from(self._distance, 0)
        self._fixed = _fixed_costs(data)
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
        # Roads are priced at the lowest rate; a dearer vehicle pays the rest radially.
        surcharge = np.outer(self._radius, data.cost_per_distance - rate)
        per_weight = 2 * (rate * self._charged_radius(zone)[:, None] + surcharge) / data.capacity
        haul = data.least_weight[:, -1] @ per_weight[1:].min(axis=1)
        clusters, stakes = Clusters(tree), np.ones(data.closed.shape)
        for step in range(steps):
            prices = rate * clusters.prices(stakes)
            if not (answer := self._schedules.cheapest(prices, self._give_up)):
                return
            cost, visited = answer
            yield float(self._fixed + haul + cost)
            stakes *= np.exp(visited / np.sqrt(1 + step))  # those who come anyway can pay more

    def _charged_radius(self, zone: Zone) -> Floats:
        return zone.share * np.minimum(self._radius, np.quantile(self._radius[1:], zone.reach))

    def _roads(self, zone: Zone) -> Floats:
        roads, radius = self._distance.copy(), self._charged_radius(zone)
        for row, own in zip(roads, radius, strict=True):
            np.maximum(row - abs(radius - own), 0, out=row)
        return roads
