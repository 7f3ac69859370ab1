"""What every view of a trip needs: its line, its clock and what is in each compartment."""

import itertools
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from mmirp_core.io.exports.road_lines import NO_ROADS, RoadLines
from mmirp_core.model.arrays import Floats
from mmirp_core.model.daily import DAY, Daily, as_daily, spans_of
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.fields import Vehicle
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.plan import Route
from mmirp_core.model.trips import Call, Trip
from mmirp_core.model.wording import clock_time


class Compartment(NamedTuple):
    number: int
    size: float  # in weight
    product: str | None
    units: float
    weight: float


def sites_on(instance: Instance, route: Route) -> list[int]:
    """From the vehicle's depot and back to it, numbered as in a distance matrix."""
    data = instance.arrays
    return data.path(data.vehicle_index[route.vehicle], data.customers_on(route))


def trip_legs(
    instance: Instance, route: Route, places: Floats, roads: RoadLines = NO_ROADS
) -> list[Floats]:
    """The points of each leg, with both its ends. `places` has a point for each site.

    The maps, the run sheets and GeoJSON all get their lines here. A leg is straight if `roads`
    has no shape for it.
    """
    return [
        np.array([places[start], *roads.legs.get((start, end), ()), places[end]])
        for start, end in itertools.pairwise(sites_on(instance, route))
    ]


def follows_roads(instance: Instance, route: Route, roads: RoadLines) -> bool:
    return all(roads.legs.get(leg) for leg in itertools.pairwise(sites_on(instance, route)))


def has_clock(instance: Instance, evaluation: Evaluation) -> bool:
    """Whether the time of day matters. If not, times count from when a trip leaves."""
    return bool(instance.rules & {"window", "shift", "max_trips", "break"}) or any(
        trip.route.depart is not None for trip in evaluation.trips
    )


def departure(trip: Trip) -> float | None:
    """None where neither the plan nor a speed says when."""
    return trip.route.depart if trip.hours is None else trip.departs


def wait_before(call: Call) -> float:
    """Hours until the window opens."""
    hours = (call.starts or 0) - (call.arrival or 0)
    return hours if hours > TOLERANCE else 0.0


def waiting_hours(trip: Trip) -> float:
    """For windows to open, the break's too."""
    rests = (call.rest[0] - (call.leaves or 0) for call in trip.calls if call.rest)
    return sum(map(wait_before, trip.calls)) + sum(hours for hours in rests if hours > TOLERANCE)


def break_time(calls: Iterable[Call]) -> str:
    return ", ".join(clock_span(*call.rest) for call in calls if call.rest)


def vehicle_of(instance: Instance, trip: Trip) -> Vehicle:
    return instance.vehicles[instance.arrays.vehicle_index[trip.route.vehicle]]


def hours_cost(instance: Instance, trip: Trip) -> float:
    """The part of its cost that goes by the hour, with any time at the depot before it."""
    return trip.transport_cost - trip.distance * vehicle_of(instance, trip).cost_per_distance


def clock_span(start: float, end: float) -> str:
    return f"{clock_time(start)}–{clock_time(end)}"


def opening_hours(instance: Instance, window: Any) -> str:
    """As its door would say them, if they are the same each day."""
    window = window and as_daily(window, {vehicle.shift for vehicle in instance.vehicles})
    wraps = isinstance(window, Daily)
    return ", ".join(clock_span(a, b - DAY * (wraps and b > DAY)) for a, b in spans_of(window))


def compartment_loads(instance: Instance, trip: Trip) -> list[Compartment]:
    """A product fills its largest compartment first. What does not fit is in its last."""
    data = instance.arrays
    sizes = data.compartments[data.vehicle_index[trip.route.vehicle]]
    held = dict(enumerate(trip.route.compartments[: len(sizes)]))
    loads = [Compartment(n + 1, size, None, 0, 0) for n, size in enumerate(sizes)]
    for product, left in trip.loading.items():
        p = data.product_index[product]
        own = sorted((n for n in held if held[n] == product), key=lambda n: -sizes[n])
        rooms = [sizes[n] / float(data.weight[p]) for n in own]
        whole_rooms = [float(math.floor(room + TOLERANCE)) for room in rooms]
        if not data.divisible[p] and sum(whole_rooms) >= left:
            rooms = whole_rooms
        for n, room in zip(own, rooms, strict=True):
            units = left if n == own[-1] else min(left, room)
            left -= units
            if units > TOLERANCE:
                loads[n] = Compartment(n + 1, sizes[n], product, units, units * data.weight[p])
    return loads
