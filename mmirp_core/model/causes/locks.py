"""Locks that no plan can keep: what the locked trips break, and no further visit can mend."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mmirp_core.model.causes.needs import Needs
from mmirp_core.model.completion import completed
from mmirp_core.model.evaluation import evaluate, unknown_names
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import during
from mmirp_core.model.plan import Plan, Route, ShiftKey, by_shift
from mmirp_core.model.trips import measure_shifts
from mmirp_core.model.violations import Violation, shift_violations

_MENDED_BY_VISITS = ("safety_stock", "closing_stock", "must_visit", "visit_every")


def impossible(needs: Needs) -> list[str]:
    return list(impossible_locks(needs.instance).values())


def impossible_locks(instance: Instance) -> dict[ShiftKey, str]:
    """Each with a sentence on the first thing that stands in its way."""
    why: dict[ShiftKey, str] = {}
    fit: list[Route] = []
    for key, trips in by_shift(instance.locked).items():
        if unknown := next(unknown_names(instance, Plan(trips)), None):
            why[key] = unknown.problem
        elif broken := _broken(instance, trips := drivable(instance, trips)):
            why[key] = broken.message
        else:
            fit += trips
    for key, broken in _at_sites(instance, fit) if fit else ():
        why.setdefault(key, broken.message if broken.period == key[0] else broken.worded(instance))
    return {
        (period, vehicle): f"{vehicle}'s locked trip {during(instance, period - 1)} cannot be "
        f"kept: {reason}. Lift the lock."
        for (period, vehicle), reason in sorted(why.items())
    }


def drivable(instance: Instance, trips: tuple[Route, ...]) -> tuple[Route, ...]:
    """A locked shift as it stands, or else with new times, as the roads or hours have changed."""
    if not _broken(instance, trips):
        return trips
    pairs = zip(trips, completed(instance, Plan(trips)).routes, strict=True)
    return tuple(
        replace(new, compartments=old.compartments or new.compartments) for old, new in pairs
    )


def _broken(instance: Instance, trips: tuple[Route, ...]) -> Violation | None:
    return next(shift_violations(instance, next(measure_shifts(instance, Plan(trips)))), None)


def _at_sites(instance: Instance, trips: list[Route]) -> Iterator[tuple[ShiftKey, Violation]]:
    """Each is laid to the last locked trip that came to that customer or loaded at that depot."""
    data, alone = instance.arrays, evaluate(instance, Plan(tuple(trips)))
    can_be_helped = np.logical_or.accumulate(~(data.closed | alone.visited), axis=1)
    last: dict[tuple[bool, str], list[ShiftKey]] = {}  # by whether it is a depot, and its id
    for trip in alone.trips:
        for site in (True, trip.depot), *((False, stop.customer) for stop in trip.route.stops):
            last.setdefault(site, []).append(trip.route.shift)
    for broken in alone.violations:
        if broken.rule == "locked" or (broken.rule == "orders" and broken.unit == "weight"):
            continue  # another trip may bring an order
        i, t = data.customer_index.get(broken.subject), broken.period - 1
        if broken.rule in _MENDED_BY_VISITS and can_be_helped[i, t]:
            continue
        came = last.get((broken.rule == "production", broken.subject), ())
        if so_far := [key for key in came if key[0] <= broken.period]:
            yield so_far[-1], broken
