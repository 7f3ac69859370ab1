"""The evaluator's account of the driving: each trip, stop by stop, with its clock."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from mmirp_core.model.fields import Customer
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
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
    starts: float | None  # its service, after any wait for the window
    leaves: float | None  # when its service ends
    rest: tuple[float, float] | None = None  # the driver's break after it: from and to


@dataclass(frozen=True)
class Trip:
    """A route that has stops, with its measures."""

    route: Route
    distance: float
    load: float  # weight on leaving the depot
    hours: float | None  # from leaving to being back; None with no speed and no driving times
    co2: float
    fixed_cost: float  # with the shift cost, on a vehicle's first trip of the period
    transport_cost: float  # with its hours, and those at the depot since the trip before
    number: int = 1
    departs: float = 0.0
    ready: float = 0.0  # the earliest that it could leave
    depot: str = ""
    volume: float = 0.0
    missing_roads: tuple[tuple[str, str], ...] = ()  # legs that count for no distance or time
    calls: tuple[Call, ...] = field(default=(), repr=False)
    loading: dict[str, float] = field(default_factory=dict, repr=False)  # units by product

    @property
    def key(self) -> TripKey:
        return TripKey(self.route.period, self.route.vehicle, self.number)

    @property
    def returns(self) -> float | None:
        return None if self.hours is None else self.departs + self.hours


class Shift(NamedTuple):
    """A vehicle's trips of one period, in order."""

    period: int
    vehicle: str
    trips: tuple[Trip, ...]

    @property
    def hours(self) -> float | None:
        """From the first departure to the last return."""
        last = self.trips[-1].returns
        return None if last is None else last - self.trips[0].departs


def span_for(customer: Customer, arrival: float) -> tuple[float, ...]:
    """The first span of its window that has not closed by then, or else the last."""
    spans = customer.spans or ((0, np.inf),)
    return next((span for span in spans if arrival <= span[1] + TOLERANCE), spans[-1])


def measure_shifts(instance: Instance, plan: Plan) -> Iterator[Shift]:
    """By period, then vehicle."""
    data = instance.arrays
    routes = sorted(
        (route for route in plan.routes if route.stops),
        key=lambda route: (route.period, data.vehicle_index[route.vehicle]),
    )
    for (period, name), listed in groupby(routes, lambda route: (route.period, route.vehicle)):
        k, trips = data.vehicle_index[name], list[Trip]()
        ready = float(data.shift[k, 0])
        for number, route in enumerate(listed, 1):
            back = trips[-1].returns if trips else None
            trips.append(_measure(instance, route, number, ready, back))
            ready = trips[-1].departs + (trips[-1].hours or 0) + float(data.reload_hours[k])
        yield Shift(period, name, tuple(trips))


def _measure(
    instance: Instance, route: Route, number: int, ready: float, back: float | None
) -> Trip:
    """`back` is when the vehicle came back from its trip before this one."""
    data = instance.arrays
    k, t = data.vehicle_index[route.vehicle], route.period - 1
    vehicle, sites = instance.vehicles[k], data.path(k, data.customers_on(route))
    legs = data.distance[sites[:-1], sites[1:]]
    missing = np.isinf(legs)
    legs[missing] = 0
    driving = np.where(missing, 0, data.driving_hours(k, sites[:-1], sites[1:])).tolist()
    timed = vehicle.speed is not None or data.duration is not None
    weight_of = {product.id: product.weight for product in instance.products}
    weights = [sum(weight_of[p] * q for p, q in stop.deliver.items()) for stop in route.stops]
    loading = dict.fromkeys(weight_of, 0.0)
    departs = ready if route.depart is None else route.depart
    calls, on_board, clock = [], sum(weights), departs
    for n, (stop, leg) in enumerate(zip(route.stops, legs.tolist(), strict=False)):
        customer = instance.customers[sites[n + 1] - 1]
        arrival = clock + driving[n]
        starts = max(arrival, span_for(customer, arrival)[0])
        clock = starts + customer.service_hours
        on_board = max(0.0, round(on_board - weights[n], 9))
        times = (arrival, starts, clock) if timed else (None, None, None)
        call = Call(n + 1, customer, stop.deliver, weights[n], on_board, leg, *times)
        if stop.break_ and vehicle.break_:
            clock = max(clock, vehicle.break_.window[0]) + vehicle.break_.hours
            call = call._replace(rest=(clock - vehicle.break_.hours, clock))
        calls.append(call)
        for product, units in stop.deliver.items():
            loading[product] += units
    distance = float(legs.sum())
    paid_hours = clock + driving[-1] - (departs if back is None else back)
    return Trip(
        route=route,
        distance=distance,
        load=float(sum(weights)),
        hours=clock + driving[-1] - departs if timed else None,
        co2=distance * vehicle.co2_per_distance,
        fixed_cost=float(data.fixed_cost[k, t] + data.shift_cost[k, t] * (number == 1)),
        transport_cost=distance * vehicle.cost_per_distance + paid_hours * vehicle.cost_per_hour,
        number=number,
        departs=departs,
        ready=ready,
        depot=instance.all_depots[data.depot[k]].id,
        volume=sum(product.volume * loading[product.id] for product in instance.products),
        missing_roads=tuple(
            (instance.sites[sites[n]].id, instance.sites[sites[n + 1]].id)
            for n in np.flatnonzero(missing)
        ),
        calls=tuple(calls),
        loading={product: units for product, units in loading.items() if units},
    )
