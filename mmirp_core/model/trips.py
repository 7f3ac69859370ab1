"""The evaluator's account of the driving: each trip, stop by stop, with its clock."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from mmirp_core.model.fields import Customer
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan, Route


class TripKey(NamedTuple):
    period: int
    vehicle: str
    number: int  # among the vehicle's trips of the period, from 1


class Call(NamedTuple):
    """A stop, as its driver meets it. Times are hours from the period's start, or None."""

    number: int
    customer: Customer
    deliver: dict[str, float]
    weight: float
    on_board: float  # weight, after the delivery
    leg: float  # distance from the site before
    arrival: float | None
    leaves: float | None


@dataclass(frozen=True)
class Trip:
    """A route that has stops, with its measures."""

    route: Route
    distance: float
    load: float  # weight on leaving the depot
    hours: float | None  # from leaving to being back; None for a vehicle with no speed
    co2: float
    fixed_cost: float
    transport_cost: float
    number: int = 1
    departs: float = 0.0
    calls: tuple[Call, ...] = field(default=(), repr=False)
    loading: dict[str, float] = field(default_factory=dict, repr=False)  # units by product

    @property
    def key(self) -> TripKey:
        return TripKey(self.route.period, self.route.vehicle, self.number)

    @property
    def returns(self) -> float | None:
        return None if self.hours is None else self.departs + self.hours


def measure_trips(instance: Instance, plan: Plan) -> Iterator[Trip]:
    """By period, then vehicle, then in the order listed."""
    index = instance.arrays.vehicle_index
    routes = sorted(
        (route for route in plan.routes if route.stops),
        key=lambda route: (route.period, index[route.vehicle]),
    )
    for _, shift in groupby(routes, lambda route: (route.period, route.vehicle)):
        for number, route in enumerate(shift, 1):
            yield _measure(instance, route, number, 0.0)


def _measure(instance: Instance, route: Route, number: int, departs: float) -> Trip:
    data = instance.arrays
    k = data.vehicle_index[route.vehicle]
    vehicle = instance.vehicles[k]
    sites = [0, *(data.customer_index[stop.customer] + 1 for stop in route.stops), 0]
    legs = data.distance[sites[:-1], sites[1:]]
    driving = data.driving_hours(k, sites[:-1], sites[1:]).tolist()
    timed, weight_of = vehicle.speed is not None, {p.id: p.weight for p in instance.products}
    weights = [sum(weight_of[p] * q for p, q in stop.deliver.items()) for stop in route.stops]
    loading = dict.fromkeys(weight_of, 0.0)
    calls, on_board, clock = [], sum(weights), departs
    for n, (stop, leg) in enumerate(zip(route.stops, legs.tolist(), strict=False)):
        customer = instance.customers[sites[n + 1] - 1]
        arrival = clock + driving[n]
        clock = arrival + customer.service_hours
        on_board = max(0.0, round(on_board - weights[n], 9))
        times = (arrival, clock) if timed else (None, None)
        calls.append(Call(n + 1, customer, stop.deliver, weights[n], on_board, leg, *times))
        for product, units in stop.deliver.items():
            loading[product] += units
    distance = float(legs.sum())
    return Trip(
        route=route,
        distance=distance,
        load=float(sum(weights)),
        hours=clock + driving[-1] - departs if timed else None,
        co2=distance * vehicle.co2_per_distance,
        fixed_cost=float(data.fixed_cost[k, route.period - 1]),
        transport_cost=distance * vehicle.cost_per_distance,
        number=number,
        departs=departs,
        calls=tuple(calls),
        loading={product: units for product, units in loading.items() if units},
    )
