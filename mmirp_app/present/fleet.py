"""What a sweep over the fleet or the depots adds to its answer. It holds the user's text."""

from collections.abc import Sequence
from typing import Any

from mmirp_core import Case, Instance, Sweep, break_even
from mmirp_core.cases.break_even import haul_texts, hauled, named_vehicles
from mmirp_core.cases.comparison import shortfall_text
from mmirp_core.model.wording import counted


def fleet_details(cases: Sequence[Case], today: Case | None) -> list[str]:
    """The choice at the sizes that the answer speaks of. Sizes go up, and some have a plan."""
    least = next(n for n, case in enumerate(cases) if case.outcome.figures)
    sizes = {least - 1, least, *(n + 1 for n, case in enumerate(cases) if case is today)}
    lines = []
    for case in (each for n, each in enumerate(cases) if n in sizes):
        short, instance = case.outcome.shortfall, case.variant.instance
        if said := [*case.variant.notes, *([shortfall_text(short, instance)] if short else ())]:
            lines.append(f"{counted(len(instance.vehicles), 'vehicle')}: {' '.join(said)}")
    return lines


def depot_details(cases: Sequence[Case], today: Case) -> str:
    """The trucks and the haul of the best change that has a plan, if any has."""
    others = [case for case in cases if case is not today and case.outcome.figures]
    best = min(others, key=lambda case: case.outcome.figures or (), default=today)
    return " ".join([*best.variant.notes, *haul_texts(best, today)])


def fleet_columns(sweep: Sweep, base: Instance) -> dict[str, list[Any]]:
    """For the sweep's table: those that have something to say."""
    today, own, every = sweep.today(base), Case.of(base), len(base.vehicles)
    found = [today and break_even(case, today) for case in sweep.cases]
    columns: dict[str, list[Any]] = {
        "Vehicles": [named_vehicles(case, base, every) for case in sweep.cases],
        "Break-even standing cost": [each and each.standing_cost for each in found],
        "Hauled a period (weight)": [sum(hauled(c, own).values()) or None for c in sweep.cases],
    }
    return {name: column for name, column in columns.items() if any(column)}
