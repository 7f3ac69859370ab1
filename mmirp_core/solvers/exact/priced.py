"""Bounds for any size: put a price on each visit, and let each customer plan alone."""

from collections.abc import Callable, Iterator

import numpy as np

from mmirp_core.model.arrays import Arrays, Floats
from mmirp_core.model.distances import shortest_from_supplier
from mmirp_core.solvers.exact.corridor import whole_trips
from mmirp_core.solvers.exact.records import Bound
from mmirp_core.solvers.exact.schedules import Schedules
from mmirp_core.solvers.exact.visit_prices import Clusters, Tree, spanning_tree, with_tolls

UNAVOIDABLE = "the stock and the trips that no plan can avoid"
PRICED = "each customer's cheapest schedule at fair prices for visits"
RADIAL_SHARES = (0, 0.5, 0.75, 0.9, 1)
EFFORTS = ((0, 8), (15, 8), (200, 40))  # steps on the tolls, then on the stakes
SAFETY = 1 - 1e-9  # against rounding


def priced_bounds(data: Arrays, give_up: Callable[[], bool]) -> Iterator[Bound]:
    """Valid bounds, mostly rising. The first comes at once, whatever `give_up` says."""
    bare = data.initial_stock[:, None] - data.demand.cumsum(axis=1)
    fixed = _fixed_costs(data)
    least_stock = np.maximum(bare + data.need, 0).sum(axis=1)
    yield Bound(SAFETY * (fixed + float((least_stock * data.holding_cost).sum())), UNAVOIDABLE)
    if give_up() or not data.available.any():
        return
    schedules = Schedules(data, bare)
    rate = data.cost_per_distance[data.available.any(axis=1)].min()

    def bounds_from(tree: Tree, haul: float, steps: int) -> Iterator[Bound]:
        clusters, stakes = Clusters(tree), np.ones(data.closed.shape)
        for step in range(steps):
            if not (answer := schedules.cheapest(rate * clusters.prices(stakes), give_up)):
                return
            cost, visited = answer
            yield Bound(SAFETY * float(fixed + haul + cost), PRICED)
            stakes *= np.exp(visited / np.sqrt(1 + step))  # those who come anyway can pay more

    hauls, tried = Hauls(data), []
    for share in RADIAL_SHARES if hauls.cost else RADIAL_SHARES[:1]:
        if give_up():
            return
        tree = spanning_tree(hauls.roads_less(share), np.zeros(len(data.distance)))
        for bound in bounds_from(tree, share * hauls.cost, 1):
            tried.append((bound.value, share, tree))
            yield bound
    if give_up() or not tried:
        return
    _, share, tree = max(tried, key=lambda each: each[0])
    roads = hauls.roads_less(share)
    # A short ascent first, so that there is something to show if the long one is cut off.
    for toll_steps, stake_steps in EFFORTS:
        tolled = with_tolls(roads, tree, toll_steps, give_up)
        yield from bounds_from(tolled, share * hauls.cost, stake_steps)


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


class Hauls:
    """Each load goes out from the supplier, and its vehicle comes back.

    A share of that radial distance is charged by weight, and taken off the roads so that it is
    not counted twice.
    """

    def __init__(self, data: Arrays) -> None:
        self._distance = np.minimum(data.distance, data.distance.T)
        weight, radius = data.least_weight[:, -1], shortest_from_supplier(self._distance)
        # Past the ring outside which a period's need fits one vehicle, the tree says more.
        inwards = np.argsort(-radius[1:])
        crowded = weight[inwards].cumsum() >= data.capacity.max() * data.closed.shape[1]
        self._radius = np.minimum(radius, radius[1:][inwards][crowded].max(initial=0))
        rate = (data.cost_per_distance / data.capacity).min()
        self.cost = float(2 * rate * weight @ self._radius[1:])

    def roads_less(self, share: float) -> Floats:
        roads = self._distance.copy()
        for row, radius in zip(roads, self._radius, strict=True):
            np.maximum(row - share * abs(self._radius - radius), 0, out=row)
        return roads
