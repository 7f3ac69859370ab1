"""An instance as dense arrays, and the quantities that follow from them.

Shapes use N customers, T periods, P products, K vehicles and D depots, all counted from 0. The
supplier is depot 0. In a matrix it is site 0, customer i is site i + 1, and other depots come last.
"""

from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mmirp_core.model.distances import as_array, distance_matrix, shortest_from
from mmirp_core.model.fields import InstanceFields
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.plan import Route
from mmirp_core.model.worth import Worth, worth_of

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


class Arrays:
    def __init__(self, instance: InstanceFields) -> None:
        self._instance = instance
        customers, vehicles, depots = instance.customers, instance.vehicles, instance.all_depots
        self.customer_index = {customer.id: i for i, customer in enumerate(customers)}
        self.vehicle_index = {vehicle.id: k for k, vehicle in enumerate(vehicles)}
        self.product_index = {product.id: p for p, product in enumerate(instance.products)}
        self.on_delivery = instance.storage_rule == "on_delivery"
        self.goes_on = bool(instance.goes_on)

        self.demand = np.array([self._series(c.demand) for c in customers])  # N, T, P
        self.will_call = np.array([c.orders is not None for c in customers])  # N
        # N, T, P: the order that a visit then has to bring; and each order in its last period
        self.open_order, due = self._orders()
        self.outflow = self.demand + due  # an order counts as used once it is due
        self.initial_stock = self._by_product(c.initial_stock for c in customers)  # N, P
        self.safety_stock = np.array([self._series(c.safety_stock) for c in customers])  # N, T, P
        self.closing_stock = self._by_product(c.closing_stock for c in customers)  # N, P
        self.floor = self.safety_stock.copy()  # N, T, P: the least stock at a period's end
        self.floor[:, -1] = np.maximum(self.floor[:, -1], self.closing_stock)
        self.tanks = self._by_product((c.tanks for c in customers), np.inf)  # N, P
        self.tanks[self.will_call] = 0  # its orders alone make room: see `used`
        self.may_run_out = self._by_product((c.shortage_cost for c in customers), -1) >= 0  # N, P
        self.shortage_cost = self._by_product(c.shortage_cost for c in customers)  # N, P
        self.low_stock_cost = self._by_product(c.low_stock_cost for c in customers)  # N, P
        self.holding_cost = self._by_product(c.holding_cost for c in customers)  # N, P
        self.storage = _or_unlimited(c.storage for c in customers)  # N
        self.service_hours = np.array([c.service_hours for c in customers])  # N
        self.closed = self._by_period(c.closed for c in customers)  # N, T
        self.must_visit = self._by_period(c.must_visit for c in customers)  # N, T
        self.min_delivery = np.array([c.min_delivery for c in customers])  # N
        self.visit_every = _or_unlimited(c.visit_every for c in customers)  # N
        spans = [c.spans or ((0, np.inf),) for c in customers]
        most = max(map(len, spans))
        spans = [each + each[-1:] * (most - len(each)) for each in spans]
        self.spans = np.array(spans, dtype=float)  # N, a few, 2: a shorter list repeats its last
        self.window = np.c_[self.spans[:, 0, 0], self.spans[:, -1, 1]]  # N, 2: all spans together
        self.allowed = np.ones((len(customers), len(vehicles)), dtype=bool)  # N, K
        for row, customer in zip(self.allowed, customers, strict=True):
            if customer.vehicles is not None:
                row[:] = [vehicle.id in customer.vehicles for vehicle in vehicles]

        self.weight = np.array([product.weight for product in instance.products])  # P
        self.divisible = self._divisible()  # P
        self.volume = np.array([product.volume for product in instance.products])  # P

        self.depot_site = np.array([d and len(customers) + d for d in range(len(depots))])  # D
        self.depot_holding_cost = self._by_product(d.holding_cost for d in depots)  # D, P
        self.depot_limited = np.array(
            [[p in d.production for p in self.product_index] for d in depots]
        )
        made = np.array([self._series(d.production) for d in depots]).cumsum(axis=1)
        made += self._by_product(d.initial_stock for d in depots)[:, None]
        # D, T, P: the most that can have been shipped by then
        self.depot_supply = np.where(self.depot_limited[:, None], made, np.inf)
        # The supplier's own, for the methods that know no other depot.
        self.limited, self.supply = self.depot_limited[0], self.depot_supply[0]
        self.supplier_holding_cost = self.depot_holding_cost[0]

        self.capacity = np.array([v.capacity for v in vehicles])  # K
        self.fixed_cost = np.array([np.full(instance.periods, v.fixed_cost) for v in vehicles])
        self.cost_per_distance = np.array([v.cost_per_distance for v in vehicles])  # K
        self.available = ~self._by_period(v.unavailable for v in vehicles)  # K, T, as fixed_cost
        self.max_hours = _or_unlimited(v.max_hours for v in vehicles)  # K
        self.speed = _or_unlimited(v.speed for v in vehicles)  # K
        depot_index = {None: 0} | {depot.id: d for d, depot in enumerate(depots)}
        self.depot = np.array([depot_index[v.depot] for v in vehicles])  # K
        self.home = self.depot_site[self.depot]  # K: its depot as a site
        self.max_trips = np.array([v.max_trips for v in vehicles])  # K
        self.reload_hours = np.array([v.reload_hours for v in vehicles])  # K
        self.shift_cost = np.array([np.full(instance.periods, v.shift_cost) for v in vehicles])
        self.shift = np.array([v.shift or (0, np.inf) for v in vehicles], dtype=float)  # K, 2
        self.compartments = [v.compartments for v in vehicles]  # K
        self.volume_capacity = _or_unlimited(v.volume_capacity for v in vehicles)  # K
        self.cost_per_hour = np.array([v.cost_per_hour for v in vehicles])  # K
        rests = [(v.break_.hours, *v.break_.window) if v.break_ else (0, 0, 0) for v in vehicles]
        self.breaks = np.array(rests, dtype=float)  # K, 3: its hours, and its window
        self.max_distance = _or_unlimited(v.max_distance for v in vehicles)  # K
        standing = sum(v.standing_cost for v in vehicles) + sum(d.standing_cost for d in depots)
        self.standing_cost = standing * instance.periods  # whatever the plan
        # K: the most weight on a trip, and the most hours in a period, by all rules together
        self.payload = np.minimum(self.capacity, [sum(c) or np.inf for c in self.compartments])
        self.longest_shift = np.minimum(self.max_hours, self.shift[:, 1] - self.shift[:, 0])

    @cached_property
    def distance(self) -> Floats:
        """By site: row = from. Infinite where there is no road."""
        return distance_matrix(self._instance)

    @cached_property
    def duration(self) -> Floats | None:
        """Driving hours, as `distance`, if the instance states them."""
        if self._instance.duration_matrix is None:
            return None
        return np.where(np.isinf(self.distance), np.inf, as_array(self._instance.duration_matrix))

    def driving_hours(self, k: int, tails: ArrayLike, heads: ArrayLike) -> Floats:
        """Vehicle k's time from each site of `tails` to its site of `heads`; 0 with no speed."""
        legs = np.asarray(tails), np.asarray(heads)
        if self.duration is not None:
            return self.duration[legs]
        return _hours(self.distance[legs], self.speed[k])

    def running_cost(self, distance: Floats | float, hours: Floats | float) -> Floats:
        """K: for an estimate. A plan's own cost comes from the evaluator."""
        return self.cost_per_distance * distance + self.cost_per_hour * hours

    def customers_on(self, route: Route) -> list[int]:
        return [self.customer_index[stop.customer] for stop in route.stops]

    def path(self, k: int, customers: Iterable[int]) -> list[int]:
        """As sites, from vehicle k's depot and back to it."""
        return [int(self.home[k]), *(i + 1 for i in customers), int(self.home[k])]

    def detours(self, route: Route, i: int) -> Floats:
        """For each leg of the route: the distance that a call on customer i would add there."""
        path = self.path(self.vehicle_index[route.vehicle], self.customers_on(route))
        far = self.distance
        direct = np.nan_to_num(far[path[:-1], path[1:]], posinf=0)
        return np.asarray(far[path[:-1], i + 1] + far[i + 1, path[1:]] - direct)

    def units_of(self, routes: Iterable[Route]) -> Floats:
        """N, P: what the routes bring."""
        units = np.zeros(self.initial_stock.shape)
        for stop in (stop for route in routes for stop in route.stops):
            for product, each in stop.deliver.items():
                units[self.customer_index[stop.customer], self.product_index[product]] += each
        return units

    @cached_property
    def dearest_trip(self) -> float:
        """About the most that a trip to one customer can cost."""
        longest = self.distance.max(where=np.isfinite(self.distance), initial=0)
        fixed = (self.fixed_cost + self.shift_cost).max(axis=1)
        if self.cost_per_hour.any():
            hours = self.least_hours.max(axis=0, where=np.isfinite(self.least_hours), initial=0)
            fixed = fixed + self.cost_per_hour * (hours + self.breaks[:, 0])
        return float((fixed + 2 * longest * self.cost_per_distance).max())

    @cached_property
    def unserved(self) -> Floats:
        """N, P: the closing stock if nothing arrives; below 0 by what is then lacking."""
        return np.asarray(self.initial_stock - self.outflow.sum(axis=1))

    @cached_property
    def worth(self) -> Worth:
        return worth_of(self)

    def later(self, stock: Floats) -> float:
        """What these closing stocks, N × P, leave to be paid; 0 if the firm does not go on."""
        return float(self.worth.later(stock).sum()) if self.goes_on else 0.0

    @cached_property
    def wanted(self) -> Floats:
        return self.wanted_for(self.floor)

    def wanted_for(self, floor: Floats) -> Floats:
        """N, T, P: the fewest units that must have arrived by each period to keep its floor."""
        short = self.outflow.cumsum(axis=1) + floor - self.initial_stock[:, None]
        short = np.maximum.accumulate(short, axis=1)
        short = np.where(self.divisible, short, np.ceil(short - TOLERANCE / 2))
        return np.where(short > TOLERANCE / 100, short, 0.0)

    @cached_property
    def need(self) -> Floats:
        """N, T, P: as `wanted`, but none of a product that may run out."""
        return np.where(self.may_run_out[:, None], 0.0, self.wanted)

    @cached_property
    def least_weight(self) -> Floats:
        """N, T: the least weight that must have arrived by each period."""
        return self.need @ self.weight

    @cached_property
    def used(self) -> Floats:
        """N, T, P: demand so far less opening stock, at the moment when stock has to fit.

        Stock is then what has arrived, plus the demand that was lost, less this. For a will-call
        customer it is all that it has ordered for these periods, which is the most that may arrive.
        """
        gone = self.demand.cumsum(axis=1) - (self.demand if self.on_delivery else 0)
        if self.will_call.any():
            due_before = self.outflow.cumsum(axis=1) - self.outflow
            gone[self.will_call] = (due_before + self.open_order)[self.will_call]
        return gone - self.initial_stock[:, None]

    @cached_property
    def most_units(self) -> Floats:
        """N, T, P: the most units that the tanks let have arrived by each period."""
        most = self.tanks[:, None] + self.used
        return np.where(self.divisible, most, np.floor(most + TOLERANCE / 2))

    @cached_property
    def most_weight(self) -> Floats:
        """N, T: the most weight that storage and tanks let have arrived by each period."""
        stored = self.storage[:, None] + self.used @ self.weight
        return np.minimum(stored, self.most_units @ self.weight)

    @cached_property
    def hours_out_and_back(self) -> tuple[Floats, Floats]:
        """N, K each: no drive to the customer, or home from it, is shorter. Infinite: no road."""
        out, back = np.zeros((2, *self.allowed.shape))
        timed = np.isfinite(self.longest_shift).any() or np.isfinite(self.window[:, 1]).any()
        timed |= self.cost_per_hour.any()
        if not timed and self._instance.distance != "matrix":
            return out, back
        matrix = self.distance if self.duration is None else self.duration
        speed = self.speed if self.duration is None else np.ones(len(self.speed))
        exact = self._instance.distance in ("euclidean", "great_circle")
        detours = self.duration is not None or not exact
        detours &= bool(timed or np.isinf(matrix).any())  # a detour may be shorter, or the only way
        for site in set(self.home.tolist()):
            for hours, legs in ((out, matrix), (back, matrix.T)):
                far = shortest_from(legs, site) if detours else legs[site]
                hours[:, self.home == site] = _hours(
                    far[1 : len(out) + 1, None], speed[self.home == site]
                )
        return out, back

    @cached_property
    def least_hours(self) -> Floats:
        """N, K: no trip of that vehicle that visits the customer is shorter."""
        out, back = self.hours_out_and_back
        return out + back + self.service_hours[:, None]

    @cached_property
    def in_time(self) -> Flags:
        """N, K: whether the vehicle could meet the customer's window within its shift."""
        out, back = self.hours_out_and_back
        arrives, starts = self.shift[:, 0] + out, np.full(out.shape, np.inf)
        for opens, closes in self.spans.transpose(1, 2, 0)[::-1, :, :, None]:
            starts = np.where(arrives <= closes + TOLERANCE, np.maximum(arrives, opens), starts)
        returns = starts + self.service_hours[:, None] + back
        return (
            np.isfinite(returns)
            & (returns <= self.shift[:, 1] + TOLERANCE)
            & (self.least_hours <= self.max_hours + TOLERANCE)
        )

    @cached_property
    def least_distance(self) -> Floats:
        """N, K: no trip to the customer is shorter. 0 for a vehicle whose range has no limit."""
        far, limited = np.zeros(self.allowed.shape), np.isfinite(self.max_distance)
        for site in set(self.home[limited].tolist()):
            both_ways = shortest_from(self.distance, site) + shortest_from(self.distance.T, site)
            far[:, limited & (self.home == site)] = both_ways[1 : len(far) + 1, None]
        return far

    @cached_property
    def in_reach(self) -> Flags:
        """N, K: whether the vehicle could get there and back, in time and within its range."""
        return self.in_time & (self.least_distance <= self.max_distance + TOLERANCE)

    @cached_property
    def can_call(self) -> Flags:
        """N, K: False where no valid plan sends that vehicle to that customer."""
        large_enough = self.min_delivery[:, None] <= self.payload + TOLERANCE
        return self.allowed & self.in_reach & large_enough

    @cached_property
    def largest_delivery(self) -> Floats:
        """N, T: the payload of the largest vehicle that can call; 0 where none can."""
        reaching = np.where(self.can_call, self.payload, 0.0)
        by_period = [reaching[:, free].max(axis=1, initial=0) for free in self.available.T]
        largest = np.transpose(by_period)
        unordered = self.will_call[:, None] & ~self.open_order.any(axis=2)
        too_small = largest < self.least_delivery - TOLERANCE
        return np.where(self.closed | unordered | too_small, 0.0, largest)

    @cached_property
    def least_delivery(self) -> Floats:
        """N, T: the weight that a visit brings at the least."""
        return self.min_delivery[:, None] + self.open_order @ self.weight

    def _orders(self) -> tuple[Floats, Floats]:
        open_order, due = np.zeros((2, *self.demand.shape))
        for i, customer in enumerate(self._instance.customers):
            for order in customer.orders or ():
                open_order[i, order.from_ - 1 : order.by] = self._by_product([order.deliver])
                due[i, order.by - 1 : order.by] = self._by_product([order.deliver])
        return open_order, due

    def _series(self, by_product: Mapping[str, float | tuple[float, ...]]) -> Floats:
        table = np.zeros((self._instance.periods, len(self.product_index)))
        for product, values in by_product.items():
            table[:, self.product_index[product]] = values
        return table

    def _by_product(self, rows: Iterable[Mapping[str, float]], missing: float = 0.0) -> Floats:
        table = [[row.get(name, missing) for name in self.product_index] for row in rows]
        return np.array(table, dtype=float)

    def _by_period(self, rows: Iterable[tuple[int, ...]]) -> Flags:
        listed = list(rows)
        flags = np.zeros((len(listed), self._instance.periods), dtype=bool)
        for row, periods in zip(flags, listed, strict=True):
            row[[period - 1 for period in periods]] = True
        return flags

    def _divisible(self) -> Flags:
        fractional = ((self.demand % 1 != 0) | (self.safety_stock % 1 != 0)).any(axis=(0, 1))
        fractional |= ((self.initial_stock % 1 != 0) | (self.closing_stock % 1 != 0)).any(axis=0)
        orders = [o.deliver for c in self._instance.customers for o in c.orders or ()]
        fractional |= (self._by_product([{}, *orders]) % 1 != 0).any(axis=0)
        stated = [product.divisible for product in self._instance.products]
        return np.array([fractional[p] if said is None else said for p, said in enumerate(stated)])


def falling(limits: Floats) -> Floats:
    """A limit on what has arrived by a period holds for every period before it too."""
    return np.minimum.accumulate(limits[:, ::-1], axis=1)[:, ::-1].copy()


def _hours(distance: Floats, speed: Floats | float) -> Floats:
    """No road takes for ever, even for a vehicle whose time is not counted."""
    with np.errstate(invalid="ignore"):
        return np.where(np.isinf(distance), np.inf, distance / speed)


def _or_unlimited(values: Iterable[float | None]) -> Floats:
    return np.array([np.inf if value is None else value for value in values], dtype=float)
