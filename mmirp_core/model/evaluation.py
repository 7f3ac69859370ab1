"""The one evaluator: what a plan costs, and every rule that it breaks."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from mmirp_core.model.arrays import Flags, Floats
from mmirp_core.model.errors import Fault, InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.plan import Plan, Route
from mmirp_core.model.wording import amount, quoted


@dataclass(frozen=True)
class Cost:
    fixed: float
    transport: float
    holding: float

    @property
    def total(self) -> float:
        return self.fixed + self.transport + self.holding

    def to_dict(self) -> dict[str, float]:
        return {**vars(self), "total": self.total}


@dataclass(frozen=True)
class Trip:
    """A route that has stops, with its measures."""

    route: Route
    distance: float
    load: float  # weight on leaving the supplier
    hours: float | None  # None for a vehicle with no speed
    co2: float
    fixed_cost: float
    transport_cost: float


@dataclass(frozen=True)
class Violation:
    rule: str  # the instance's field that is broken, such as "capacity" or "safety_stock"
    period: int
    message: str

    def __str__(self) -> str:
        return f"period {self.period}: {self.message}"


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Arrays are indexed by customer, period (from 0) and product, in the instance's order."""

    cost: Cost
    violations: tuple[Violation, ...]
    trips: tuple[Trip, ...] = field(repr=False)
    visited: Flags = field(repr=False)
    delivered: Floats = field(repr=False)
    stock: Floats = field(repr=False)  # at the end of the period

    @property
    def valid(self) -> bool:
        return not self.violations


def evaluate(instance: Instance, plan: Plan) -> Evaluation:
    """Raises InputError if the plan names what the instance does not have."""
    if unknown := list(_unknown_names(instance, plan)):
        raise InputError(unknown)
    data = instance.arrays
    routes = sorted(
        (route for route in plan.routes if route.stops),
        key=lambda route: (route.period, data.vehicle_index[route.vehicle]),
    )
    trips = tuple(_measure(instance, route) for route in routes)
    visits = np.zeros(data.closed.shape, dtype=np.int64)
    delivered = np.zeros(data.demand.shape)
    for route in routes:
        for stop in route.stops:
            cell = data.customer_index[stop.customer], route.period - 1
            visits[cell] += 1
            for product, units in stop.deliver.items():
                delivered[(*cell, data.product_index[product])] += units
    stock = data.initial_stock[:, None] + (delivered - data.demand).cumsum(axis=1)
    at_supplier = np.where(data.limited, data.supply - delivered.sum(axis=0).cumsum(axis=0), 0)

    # A shortfall is a broken rule, not a credit on holding cost.
    holding = (np.maximum(stock, 0).sum(axis=1) * data.holding_cost).sum()
    holding += np.maximum(at_supplier, 0).sum(axis=0) @ data.supplier_holding_cost
    cost = Cost(
        fixed=float(sum(trip.fixed_cost for trip in trips)),
        transport=float(sum(trip.transport_cost for trip in trips)),
        holding=float(holding),
    )
    violations = [
        *_trip_violations(instance, trips),
        *_visit_violations(instance, visits, delivered),
        *_stock_violations(instance, stock, at_supplier),
    ]
    violations.sort(key=lambda violation: violation.period)
    return Evaluation(cost, tuple(violations), trips, visits > 0, delivered, stock)


def _unknown_names(instance: Instance, plan: Plan) -> Iterator[Fault]:
    data = instance.arrays
    for number, route in enumerate(plan.routes, 1):
        where = f"route {number}"
        if not 1 <= route.period <= instance.periods:
            yield Fault(f"period {route.period} is outside 1 to {instance.periods}", where)
        if route.vehicle not in data.vehicle_index:
            yield Fault(f"the instance has no vehicle {quoted(route.vehicle)}", where)
        for stop in route.stops:
            if stop.customer not in data.customer_index:
                yield Fault(f"the instance has no customer {quoted(stop.customer)}", where)
            for product, units in stop.deliver.items():
                if product not in data.product_index:
                    yield Fault(f"the instance has no product {quoted(product)}", where)
                if not 0 <= units < np.inf:
                    yield Fault(f"{stop.customer} cannot be given {units} of {product}", where)


def _measure(instance: Instance, route: Route) -> Trip:
    data = instance.arrays
    k = data.vehicle_index[route.vehicle]
    vehicle = instance.vehicles[k]
    customers = np.array([data.customer_index[stop.customer] for stop in route.stops])
    distance = float(data.distance[[0, *customers + 1], [*customers + 1, 0]].sum())
    service = float(data.service_hours[customers].sum())
    load = sum(
        instance.products[data.product_index[product]].weight * units
        for stop in route.stops
        for product, units in stop.deliver.items()
    )
    return Trip(
        route=route,
        distance=distance,
        load=float(load),
        hours=None if vehicle.speed is None else distance / vehicle.speed + service,
        co2=distance * vehicle.co2_per_distance,
        fixed_cost=float(data.fixed_cost[k, route.period - 1]),
        transport_cost=distance * vehicle.cost_per_distance,
    )


def _trip_violations(instance: Instance, trips: tuple[Trip, ...]) -> Iterator[Violation]:
    departures = Counter((trip.route.period, trip.route.vehicle) for trip in trips)
    for (period, name), count in departures.items():
        if count > 1:
            yield Violation("one_trip", period, f"{name} makes {count} trips, and may make one")
    for trip in trips:
        period, name = trip.route.period, trip.route.vehicle
        vehicle = instance.vehicles[instance.arrays.vehicle_index[name]]
        if period in vehicle.unavailable:
            yield Violation("unavailable", period, f"{name} makes a trip but is unavailable")
        if trip.load > vehicle.capacity + TOLERANCE:
            message = f"{name} carries {amount(trip.load)} and holds {amount(vehicle.capacity)}"
            yield Violation("capacity", period, message)
        if trip.hours and vehicle.max_hours and trip.hours > vehicle.max_hours + TOLERANCE:
            message = (
                f"{name} takes {amount(trip.hours)} h of a {amount(vehicle.max_hours)} h shift"
            )
            yield Violation("max_hours", period, message)


def _cells(broken: Flags) -> list[list[int]]:
    cells: list[list[int]] = np.argwhere(broken).tolist()
    return cells


def _visit_violations(
    instance: Instance, visits: np.ndarray, delivered: Floats
) -> Iterator[Violation]:
    data, customers = instance.arrays, instance.customers
    for rule, broken, problem in (
        ("one_visit", visits > 1, "is visited more than once"),
        ("closed", data.closed & (visits > 0), "is visited while closed"),
        ("must_visit", data.must_visit & (visits == 0), "must be visited and is not"),
    ):
        for i, t in _cells(broken):
            yield Violation(rule, t + 1, f"{customers[i].id} {problem}")
    for i, t, p in _cells((abs(delivered - delivered.round()) > TOLERANCE) & ~data.divisible):
        units = f"{amount(delivered[i, t, p])} of {instance.products[p].id}"
        message = f"{customers[i].id} gets {units}, which comes in whole units"
        yield Violation("divisible", t + 1, message)


def _stock_violations(
    instance: Instance, stock: Floats, at_supplier: Floats
) -> Iterator[Violation]:
    data, customers, products = instance.arrays, instance.customers, instance.products
    for i, t, p in _cells(stock < data.safety_stock[:, None] - TOLERANCE):
        floor = data.safety_stock[i, p]
        message = f"{customers[i].id} is {amount(floor - stock[i, t, p])} short of {products[p].id}"
        detail = f", counting its safety stock of {amount(floor)}" if floor else ""
        yield Violation("safety_stock", t + 1, message + detail)
    stored = (stock + data.demand if data.on_delivery else stock) @ data.weight
    for i, t in _cells(stored > data.storage[:, None] + TOLERANCE):
        room = f"{amount(stored[i, t])} and has room for {amount(data.storage[i])}"
        yield Violation("storage", t + 1, f"{customers[i].id} stores {room}")
    for t, p in _cells(at_supplier < -TOLERANCE):
        message = f"the supplier is {amount(-at_supplier[t, p])} short of {products[p].id}"
        yield Violation("production", t + 1, message)
