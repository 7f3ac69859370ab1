"""A second look at today's stops and quantities, against the whole spread of demand.

The search planned for expected demand. Its later trips now only say what a visit would cost on
each day, and a stop is added or left out today where that lowers the expected cost. This is for
customers with one product at a shortage cost and no rule on their visits; others stay as planned.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from mmirp_core.model.arrays import Arrays, Floats, Ints
from mmirp_core.model.completion import completed
from mmirp_core.model.evaluation import Evaluation, evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan, Route, Stop
from mmirp_core.planning.season import with_units
from mmirp_core.planning.stock_values import LEVELS, Tanks, cost_of_levels

MOST_TRIES, HALVINGS = 100, 16
Tour = tuple[int, list[int]]  # a vehicle, and its customers in order


def refined_first_period(ahead: Instance, spread: Floats, plan: Plan) -> tuple[Route, ...]:
    """Today's routes. `ahead` has the stated costs, and no buffers."""
    data, evaluation = ahead.arrays, evaluate(ahead, plan)
    planned = tuple(route for route in plan.routes if route.period == 1)
    free, products = _free_customers(data, spread, evaluation)
    if not len(free) or not planned:
        return planned
    tours = [_tours(data, plan, t) for t in range(ahead.periods)]
    tanks = _tanks(data, spread, free, products, tours)
    others = np.delete(evaluation.delivered @ data.weight, free, axis=0).sum(axis=0)
    fleet = (data.payload * data.max_trips) @ data.available
    driving = np.array([sum(data.payload[k] for k, _ in each) for each in tours])
    costs = cost_of_levels(tanks, np.where(driving > 0, driving, fleet) - others)
    today = _Today(ahead, free, products, tanks, costs, data.units_of(planned))
    known = {(each.rule, each.subject) for each in evaluation.violations if each.period == 1}

    def is_valid(routes: tuple[Route, ...]) -> bool:
        broken = evaluate(ahead, Plan(routes)).violations
        return all(each.period > 1 or (each.rule, each.subject) in known for each in broken)

    return routes if (routes := today.improved(tours[0], is_valid)) is not None else planned


def _free_customers(data: Arrays, spread: Floats, planned: Evaluation) -> tuple[Ints, Ints]:
    """And the product of each. One that is scarce at a depot is left to the search."""
    used = (data.demand + data.floor + spread).sum(axis=1) + data.initial_stock > 0
    left = np.where(data.depot_limited, planned.depot_stock.min(axis=1), np.inf).min(axis=0)
    plenty = left >= spread[:, 0].sum(axis=0)
    roomy = np.minimum(data.tanks, data.storage[:, None]) > 0
    free = (used.sum(axis=1) == 1) & (used & data.may_run_out & plenty & roomy).any(axis=1)
    free &= (data.min_delivery == 0) & ~data.must_visit.any(axis=1) & np.isinf(data.visit_every)
    return np.flatnonzero(free), used[free].argmax(axis=1)


def _tours(data: Arrays, plan: Plan, t: int) -> list[Tour]:
    routes = (route for route in plan.routes if route.period == t + 1 and route.stops)
    return [(data.vehicle_index[route.vehicle], data.customers_on(route)) for route in routes]


def _tanks(data: Arrays, spread: Floats, i: Ints, p: Ints, tours: list[list[Tour]]) -> Tanks:
    mean, spread, stock = data.demand[i, :, p], spread[i, :, p], data.initial_stock[i, p]
    useful = mean.sum(axis=1) + data.floor[i, :, p].max(axis=1) + 4 * np.hypot.reduce(spread, 1)
    room = np.minimum(data.tanks[i, p], data.storage[i] / data.weight[p])
    if data.goes_on:
        useful = np.maximum(useful, data.worth.tanks[i, p])
    levels = np.maximum(np.minimum(room, useful), stock)[:, None] * np.linspace(0, 1, LEVELS)
    later = np.zeros(levels.shape)
    if data.goes_on:
        short = (data.worth.levels[i, p, None] - levels[..., None]).clip(0)
        later = (short * data.worth.prices[i, p, None]).sum(axis=2)
    visit = np.transpose([_visit_prices(data, t, each) for t, each in enumerate(tours)])
    depot = data.depot_holding_cost[np.unique(data.depot)].min(axis=0)
    return Tanks(
        levels,
        stock,
        data.weight[p],
        mean,
        spread,
        data.floor[i, :, p],
        data.holding_cost[i, p],
        data.shortage_cost[i, p],
        data.low_stock_cost[i, p],
        depot[p, None] * np.arange(len(tours), 0, -1),
        visit[i],
        later,
    )


def _visit_prices(data: Arrays, t: int, tours: list[Tour]) -> Floats:
    """N: what leaving a planned stop out would save, or what adding another would cost."""
    trips = np.bincount([k for k, _ in tours], minlength=len(data.capacity))
    spare = np.flatnonzero(data.available[:, t] & (trips < data.max_trips))
    idle: list[Tour] = [(k, []) for k in spare.tolist()]
    detours = [_detours(data, t, tour)[0] for tour in [*tours, *idle]]
    prices = np.min(detours, axis=0) if detours else np.full(len(data.closed), np.inf)
    for (_, stops), own in zip(tours, detours, strict=False):
        prices[stops] = own[stops]
    return np.asarray(prices.clip(0))


def _detours(data: Arrays, t: int, tour: Tour) -> tuple[Floats, Ints]:
    """N each: the cost of having each customer on this tour, and the best place for a new one."""
    (k, stops), far = tour, data.distance
    path, sites = np.array(data.path(k, stops)), slice(1, len(data.closed) + 1)
    extra = far[path[:-1], sites] + far[sites, path[1:]].T
    extra -= far[path[:-1], path[1:], None] if stops else 0
    detour, place = extra.min(axis=0), extra.argmin(axis=0)
    before, at, after = path[:-2], path[1:-1], path[2:]
    detour[stops] = far[before, at] + far[at, after] - (far[before, after] if stops[1:] else 0)
    cost = np.multiply(detour, data.cost_per_distance[k], out=detour, where=np.isfinite(detour))
    if len(stops) < 2:  # the trip is made for that stop alone
        cost[stops or slice(None)] += data.fixed_cost[k, t] + data.shift_cost[k, t]
    return np.where(data.can_call[:, k] & ~data.closed[:, t], cost, np.inf), place


class _Today:
    def __init__(
        self,
        ahead: Instance,
        free: Ints,
        products: Ints,
        tanks: Tanks,
        costs: Floats,
        units: Floats,
    ) -> None:
        self.ahead, self.data = ahead, ahead.arrays
        self.free, self.products, self.planned = free, products, units
        self.row = np.full(len(units), -1)
        self.row[free] = np.arange(len(free))
        # The choices for each: quantities, their weight, and what they change in expected cost.
        options = (tanks.levels - tanks.stock[:, None]).clip(0)
        self.options = np.where(
            self.data.divisible[products, None], options, np.floor(options + 1e-9)
        )
        self.weights = self.options * tanks.weight[:, None]
        rows = zip(self.options + tanks.stock[:, None], tanks.levels, costs, strict=True)
        self.changes = np.array([np.interp(*row) for row in rows])
        self.changes -= self.changes[:, :1].copy()

    def improved(
        self, tours: list[Tour], is_valid: Callable[[tuple[Route, ...]], bool]
    ) -> tuple[Route, ...] | None:
        """None if the new quantities break a rule, such as the size of compartments."""
        if not is_valid(self._routes(tours)):
            return None
        loads, tried = [self._loaded(tour) for tour in tours], set[tuple[int, int]]()
        for _ in range(MOST_TRIES):
            if (move := self._most_promising(tours, [load[1] for load in loads], tried)) is None:
                break
            r, i, place = move
            tried.add((r, i))
            k, stops = tours[r]
            added = [*stops[:place], i, *stops[place:]]
            tour = k, [s for s in stops if s != i] if i in stops else added
            changed, load = [*tours[:r], tour, *tours[r + 1 :]], self._loaded(tour)
            if load[0] < loads[r][0] - 1e-9 and is_valid(self._routes(changed)):
                tours, loads[r] = changed, load
        return self._routes(tours)

    def _most_promising(
        self, tours: list[Tour], prices: list[float], tried: set[tuple[int, int]]
    ) -> tuple[int, int, int] | None:
        """A tour, the customer to add or leave out, and the place."""
        visited, best, most = [i for _, stops in tours for i in stops], None, 1e-9
        for r, (tour, price) in enumerate(zip(tours, prices, strict=True)):
            detour, place = _detours(self.data, 0, tour)
            gain = np.full(len(detour), -np.inf)
            gain[self.free] = -(self.changes + price * self.weights).min(axis=1) - detour[self.free]
            own = np.where(self.row[tour[1]] >= 0, -gain[tour[1]], -np.inf)
            gain[visited] = -np.inf
            gain[tour[1]] = own
            gain[[i for each, i in tried if each == r]] = -np.inf
            if gain[i := int(gain.argmax())] > most:
                best, most = (r, i, int(place[i])), gain[i]
        return best

    def _loaded(self, tour: Tour) -> tuple[float, float, Floats]:
        """Its expected cost, the price of its room, and the units for its free customers."""
        (k, stops), data = tour, self.data
        rows = self.row[stops][self.row[stops] >= 0]
        kept = [i for i in stops if self.row[i] < 0]
        room = data.payload[k] - (self.planned[kept] @ data.weight).sum()
        changes, weights, each = self.changes[rows], self.weights[rows], np.arange(len(rows))

        def chosen(price: float) -> Ints:
            return np.asarray((changes + price * weights).argmin(axis=1))

        low = high = 0.0
        if weights[each, chosen(0)].sum() > room:
            high = float((-changes / np.maximum(weights, 1e-12)).max()) * 1.01
            for _ in range(HALVINGS):
                middle = (low + high) / 2
                fits = weights[each, chosen(middle)].sum() <= room
                low, high = (low, middle) if fits else (middle, high)
        choice = chosen(high)
        for _ in range(3 * bool(high)):  # the room that is left goes where it does most good
            spare = room - weights[each, choice].sum() + weights[each, choice][:, None]
            gains = np.where(weights <= spare, changes[each, choice][:, None] - changes, 0)
            if gains.max() > 0:
                row, column = np.unravel_index(gains.argmax(), gains.shape)
                choice[row] = column
        length = sum(data.distance[leg] for leg in pairwise(data.path(k, stops)))
        driving = length * data.cost_per_distance[k] + data.fixed_cost[k, 0] if stops else 0
        return changes[each, choice].sum() + driving, high, self.options[rows, choice]

    def _routes(self, tours: list[Tour]) -> tuple[Route, ...]:
        units, ahead = self.planned.copy(), self.ahead
        for tour in tours:
            free = [i for i in tour[1] if self.row[i] >= 0]
            units[free, self.products[self.row[free]]] = self._loaded(tour)[2]
        routes = tuple(
            Route(1, ahead.vehicles[k].id, tuple(Stop(ahead.customers[i].id, {}) for i in stops))
            for k, stops in tours
            if stops
        )
        return completed(ahead, Plan(with_units(ahead, routes, units))).routes
