"""A plan as a list of stops that is being edited, and may have gaps."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from mmirp_core.model.completion import completed
from mmirp_core.model.instance import Instance
from mmirp_core.model.locks import with_locks, without_locks
from mmirp_core.model.periods import period_titles
from mmirp_core.model.plan import Plan, Route, Stop, by_shift
from mmirp_core.model.schema import Amount
from mmirp_core.model.trips import TripKey


@dataclass(frozen=True)
class Line:
    """A stop. The lines of one trip are in driving order."""

    period: int
    vehicle: str | None
    customer: str | None
    deliver: dict[str, Amount]
    trip: int = 1  # among the vehicle's trips of the period


class Placed(NamedTuple):
    line: Line
    number: float | None  # its place in the trip, as typed; None is last
    was: float = math.inf  # its place before, if it was in this trip


def lines_of(plan: Plan) -> tuple[Line, ...]:
    lines: list[Line] = []
    made: Counter[tuple[int, str]] = Counter()
    for route in plan.routes:
        shift = route.period, route.vehicle
        made[shift] += bool(route.stops)
        lines += [Line(*shift, stop.customer, stop.deliver, made[shift]) for stop in route.stops]
    return tuple(lines)


def in_order(placed: Sequence[Placed]) -> list[Line]:
    """A stop that is given another's number takes its place, and the other makes way."""

    def place(each: Placed) -> tuple[float, int]:
        if each.number is None:
            return math.inf, 0
        return each.number, (each.number > each.was) - (each.number < each.was)

    return [each.line for each in sorted(placed, key=place)]


def plan_of(
    instance: Instance, lines: Sequence[Line], before: Plan | None = None
) -> tuple[Plan, list[str]]:
    """The plan of the complete lines, and what the others lack.

    A shift that is as it was `before` keeps its departures and compartments. Others get new ones.
    """
    trips: dict[TripKey, list[Stop]] = {}
    gaps, titles = [], dict(enumerate(period_titles(instance), 1))
    for line in lines:
        if line.vehicle and line.customer:
            stop = _stop(line.customer, line.deliver)
            trips.setdefault(TripKey(line.period, line.vehicle, line.trip), []).append(stop)
        elif line.customer:
            gaps.append(f"{titles.get(line.period)}: the stop at {line.customer} has no vehicle")
        elif line.vehicle or any(line.deliver.values()):
            gaps.append(f"{titles.get(line.period)}: a stop has no customer")
    routes = (Route(key.period, key.vehicle, tuple(trips[key])) for key in sorted(trips))
    shifts = by_shift(before.routes if before else ())
    kept: list[Route] = []
    for key, listed in groupby(routes, lambda route: route.shift):
        new, old = tuple(listed), shifts.get(key, ())
        same = [list(route.stops) for route in new] == [
            [_stop(stop.customer, stop.deliver) for stop in route.stops] for route in old
        ]
        kept += old if same else completed(instance, Plan(new)).routes
    return Plan(tuple(kept)), gaps


def locking_changes(instance: Instance, before: Plan, after: Plan) -> Instance:
    """The shifts that differ are locked as they are `after`. One that has gone loses its lock."""
    old, new = by_shift(before.routes), by_shift(after.routes)
    changed = (route for key in new if new[key] != old.get(key) for route in new[key])
    return with_locks(without_locks(instance, old.keys() - new.keys()), changed)


def _stop(customer: str, deliver: dict[str, Amount]) -> Stop:
    return Stop(customer, {product: units for product, units in deliver.items() if units})
