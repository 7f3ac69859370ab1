"""When a shift's trips leave and where its break falls, so that it is as short as it can be."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from mmirp_core.model.fields import Vehicle
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.plan import Plan, Route
from mmirp_core.model.trips import Call, Shift, Trip, measure_shifts, span_for

DUST = TOLERANCE / 10


class _Way(NamedTuple):
    """One way through the first stops of a shift: a span for each, and perhaps the break."""

    late: float  # hours, in all; a late vehicle is put back in time
    work: float  # hours without the waiting
    done: float  # the earliest that it can be through
    leave_by: float  # the latest departure
    needs_break: bool
    break_after: Call | None = None

    def through(self, drive: float, span: Sequence[float], stay: float) -> "_Way":
        """After driving to a place where it must start within the span, and staying there."""
        late = max(self.done + drive - span[1], 0) * (self.done + drive > span[1] + DUST)
        return self._replace(
            late=self.late + late,
            work=self.work + drive + stay,
            done=max(self.done + drive - late, span[0]) + stay,
            leave_by=min(self.leave_by, span[1] + late - drive - self.work),
        )

    @property
    def departure(self) -> float:
        """The earliest that saves all the waiting that can be saved."""
        return min(self.leave_by, self.done - self.work)


def timetabled(instance: Instance, plan: Plan) -> Iterator[Route]:
    """`plan` states no departures or breaks."""
    for shift in measure_shifts(instance, plan):
        best = _best_way(instance.vehicles[instance.arrays.vehicle_index[shift.vehicle]], shift)
        routes = [
            with_break_after(t.route, best.break_after.number)
            if best.break_after and any(call is best.break_after for call in t.calls)
            else t.route
            for t in shift.trips
        ]
        if best.departure > shift.trips[0].ready + DUST:
            routes[0] = replace(routes[0], depart=float(best.departure))
        for number in range(1, len(routes)):  # it is kinder to wait at the depot than at a door
            trip = next(measure_shifts(instance, Plan(tuple(routes)))).trips[number]
            if (delay := _needless_wait(trip)) > DUST:
                routes[number] = replace(routes[number], depart=float(trip.departs + delay))
        yield from routes


def with_break_after(route: Route, number: int | None) -> Route:
    """After the stop with that number, from 1, and after no other."""
    if number is None and not any(stop.break_ for stop in route.stops):
        return route
    stops = (replace(stop, break_=n == number) for n, stop in enumerate(route.stops, 1))
    return replace(route, stops=tuple(stops))


def _best_way(vehicle: Vehicle, shift: Shift) -> _Way:
    (starts, ends), rest = vehicle.shift or (0, math.inf), vehicle.break_
    ways, clock = [_Way(0, 0, starts, math.inf, bool(rest and starts < rest.window[0]))], starts
    if rest and ways[0].needs_break:  # or it leaves late enough to need none
        ways.append(_Way(0, 0, rest.window[0], math.inf, False))
    for call in (call for trip in shift.trips for call in trip.calls):
        drive, site, clock = (call.arrival or 0) - clock, call.customer, call.leaves or 0
        spans = site.spans or [(0, math.inf)]
        ways = [way.through(drive, span, site.service_hours) for way in ways for span in spans]
        ways += [
            way.through(0, rest.window, rest.hours)._replace(needs_break=False, break_after=call)
            for way in ways
            if rest and way.needs_break
        ]
        ways = _undominated(ways)
    home = (shift.trips[-1].returns or 0) - clock
    ways = [
        way.through(home, (0, min(ends, rest.window[1]) if rest and way.needs_break else ends), 0)
        for way in ways
    ]
    return min(ways, key=lambda way: (way.late, round(way.done - way.departure, 9), way.done))


def _undominated(ways: list[_Way]) -> list[_Way]:
    """Of those that are alike as to the break, the least late; and of them, none that is both
    through later and must leave earlier than another."""
    kept: dict[tuple[bool, bool], list[_Way]] = {}
    for way in sorted(ways, key=lambda way: (way.late, way.done, -way.leave_by)):
        alike = kept.setdefault((way.needs_break, way.break_after is None), [])
        if not alike or (way.late == alike[0].late and way.leave_by > alike[-1].leave_by + DUST):
            alike.append(way)
    return [way for alike in kept.values() for way in alike]


def _needless_wait(trip: Trip) -> float:
    """By how much the trip could leave later, and only wait less. Its break does not move."""
    waited, slack = 0.0, math.inf
    for call in trip.calls:
        arrival, starts = call.arrival or 0, call.starts or 0
        waited += starts - arrival
        slack = min(slack, waited + span_for(call.customer, arrival)[1] - starts)
        if call.rest:
            return min(slack, waited + call.rest[0] - (call.leaves or 0))
    return min(waited, slack)
