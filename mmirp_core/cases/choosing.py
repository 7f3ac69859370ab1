"""A scenario that leaves its vehicles open is several cases, and the best of them stands for it."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from mmirp_core.cases.case import Case
from mmirp_core.cases.scenarios.scenario import Scenario, Variant
from mmirp_core.model.instance import Instance

# A proof stands only if every choice has one.
_BEST_FIRST = "plan", "pending", "short", "not_found", "infeasible"


def cases_for(base: Instance, scenario: Scenario) -> list[Case]:
    """One for each choice, with nothing found yet. Raises InputError as `Case.of` does."""
    return each_choice(Case.of(base, scenario), partial(scenario.applied_to, base))


def each_choice(first: Case, variant: Callable[[int], Variant]) -> list[Case]:
    distinct = {first.key: first}
    for case in (replace(first, variant=variant(n)) for n in range(1, first.variant.choices)):
        distinct.setdefault(case.key, case)
    return list(distinct.values())


def by_scenario(cases: Iterable[Case]) -> list[list[Case]]:
    """`cases` has the choices of one scenario after those of another."""
    groups: list[list[Case]] = []
    for case in cases:
        if not case.variant.choice:
            groups.append([])
        groups[-1].append(case)
    return groups


def best_choices(cases: Iterable[Case]) -> list[Case]:
    """One for each scenario."""
    return [_noted(min(group, key=_rank), len(group)) for group in by_scenario(cases)]


def _rank(case: Case) -> tuple[float, ...]:
    figures, short = case.outcome.figures, case.outcome.shortfall
    cost = round(figures.total, 6) if figures else short.unmet if short else float("inf")
    return _BEST_FIRST.index(case.outcome.status), cost


def _noted(case: Case, tried: int) -> Case:
    notes = (*case.variant.notes, f"That is the best of {tried} choices.")
    return replace(case, variant=replace(case.variant, notes=notes)) if tried > 1 else case
