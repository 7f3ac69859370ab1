"""Setting and lifting locks. A lock holds all of a vehicle's trips in one period."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from mmirp_core.model.arrays import Flags
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import period_titles
from mmirp_core.model.plan import Plan, Route, ShiftKey, by_shift, visits_of
from mmirp_core.model.wording import nearest, quoted


def with_locks(instance: Instance, trips: Iterable[Route]) -> Instance:
    """These trips are locked too, in place of any locked for the same period and vehicle."""
    shifts = by_shift(instance.locked) | by_shift(trips)
    if outside := [period for period, _ in shifts if not 1 <= period <= instance.periods]:
        raise InputError(f"a locked trip's period {outside[0]} is outside 1 to {instance.periods}")
    return _locking(instance, tuple(route for key in sorted(shifts) for route in shifts[key]))


def without_locks(instance: Instance, shifts: Collection[ShiftKey] | None = None) -> Instance:
    """Lifts the locks of these periods and vehicles, or else all."""
    kept = () if shifts is None else (r for r in instance.locked if r.shift not in shifts)
    return _locking(instance, tuple(kept))


def _locking(instance: Instance, locked: tuple[Route, ...]) -> Instance:
    return instance if locked == instance.locked else replace(instance, locked=locked)


def locked_shifts(instance: Instance) -> list[ShiftKey]:
    return sorted(by_shift(instance.locked))


def trips_of(plan: Plan, shifts: Iterable[ShiftKey]) -> tuple[Route, ...]:
    """To lock: all trips of each period and vehicle, since they depend on each other's times."""
    wanted, made = sorted(set(shifts)), by_shift(plan.routes)
    for period, vehicle in (key for key in wanted if key not in made):
        out = [name for t, name in made if t == period]
        hint = f"; the nearest that does is {quoted(nearest(vehicle, out))}" if out else ""
        raise InputError(f"{quoted(vehicle)} makes no trip to lock in period {period}{hint}")
    return tuple(route for key in wanted for route in made[key])


def with_free_fleet(instance: Instance) -> Instance:
    """With no locks, and each vehicle unavailable where it was locked."""
    shifts = by_shift(instance.locked)
    vehicles = tuple(
        replace(each, unavailable=(*each.unavailable, *(t for t, v in shifts if v == each.id)))
        for each in instance.vehicles
    )
    return replace(instance, vehicles=vehicles, locked=())


def open_to_visits(instance: Instance) -> Flags:
    """N, T: a locked trip calls then, or a vehicle that is not locked can."""
    free = with_free_fleet(instance) if instance.locked else instance
    visits, index = free.arrays.largest_delivery > 0, instance.arrays.customer_index
    for period, name in visits_of(Plan(instance.locked)):
        if name in index:
            visits[index[name], period - 1] = True
    return visits


def shift_titles(instance: Instance, trips: Iterable[Route]) -> dict[ShiftKey, str]:
    titles = period_titles(instance)
    return {key: f"{titles[key[0] - 1]}: {key[1]}" for key in sorted(by_shift(trips))}
