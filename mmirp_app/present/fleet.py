"""The answers of a sweep over the fleet or the depots. They are plain, and hold the user's text."""

from collections.abc import Sequence
from typing import Any

from mmirp_core import Case, Instance, Sweep, break_even
from mmirp_core.cases.break_even import fleet_findings, hauled, named_vehicles
from mmirp_core.cases.comparison import cost_text, shortfall_text
from mmirp_core.cases.outcome import difference
from mmirp_core.model.amounts import about
from mmirp_core.model.wording import listed

DEPOT_CHANGES = "add_depot", "close_depot"
_WITHOUT_PLAN = {
    "short": "the fleet cannot keep up",
    "infeasible": "no plan exists",
    "not_found": "none was found, though one may exist",
    "pending": "the search is still to come",
}


def fleet_answer(cases: Sequence[Case], today: Case | None) -> list[str]:
    """The cases go up in size, and some have a plan."""
    first = next(n for n, case in enumerate(cases) if case.outcome.figures)
    least, instance = cases[first], cases[first].variant.instance
    does = "that keeps up" if least.outcome.long_run else "with a plan"
    lines = [f"The smallest fleet {does} is {_fleet(least)}{_against(least, today)}"]
    if first:
        fewer = cases[first - 1]
        best = f", the best of {fewer.variant.choices} choices" * (fewer.variant.choices > 1)
        lines.append(f"With only {_fleet(fewer)}{best}, {_WITHOUT_PLAN[fewer.outcome.status]}.")
        if short := fewer.outcome.shortfall:
            lines[-1] += f" {shortfall_text(short, instance)}"
    size = len(today.variant.instance.vehicles) + 1 if today else None
    larger = (case for case in cases[first + 1 :] if case.outcome.figures)
    for more in (case for case in larger if len(case.variant.instance.vehicles) == size):
        model = more.variant.changes[0].vehicles
        like = f", like {model[-1]}" if model else ""
        lines.append(f"Or add one{like}{_against(more, today)}")
    return lines


def depot_answer(cases: Sequence[Case], today: Case) -> str:
    """About the best change that has a plan, if any has."""
    others = [case for case in cases if case is not today and case.outcome.figures]
    if not others:
        return ""
    best = min(others, key=lambda case: case.outcome.figures or ())
    change = best.variant.changes[0]
    text = f"The best depot to close is {change.depot}"
    if change.change == "add_depot":
        text = f"The best site tried is at {change.at}, with {listed(change.vehicles)} based there"
    return text + _against(best, today)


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


def _fleet(case: Case) -> str:
    return listed([each.id for each in case.variant.instance.vehicles])


def _against(case: Case, today: Case | None) -> str:
    """The end of a sentence about the case, and what follows for standing costs."""
    instance, found = case.variant.instance, today and difference(case.outcome, today.outcome)
    text = f", at {cost_text(case.outcome, instance)}"
    if found and found.verdict == "same":
        text += ", as today"
    elif found:
        way = "more" if found.amount > 0 else "less"
        text += f", or {about(abs(found.amount), found.noise, instance)} {way} than today"
        text += ", which is too close to call" * (found.verdict == "inconclusive")
    return " ".join([f"{text}.", *(fleet_findings(case, today) if today else ())])
