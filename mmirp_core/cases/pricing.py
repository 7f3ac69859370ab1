"""What extra rules cost: the best plan found with them, less the best found without.

Every plan that keeps the extra rules is valid without them, at the same cost. So the two sides
trade plans, and the price is never negative.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from mmirp_core.cases.case import Case
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.outcome import if_valid
from mmirp_core.cases.runner import CaseRunner
from mmirp_core.model.instance import Instance
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan

SEARCHES = 4  # at most: with the rules, without, with, without


@dataclass(frozen=True)
class Pair:
    free: Plan  # without the extra rules
    ruled: Plan

    @classmethod
    def of(cls, runner: CaseRunner, free: Case, ruled: Case) -> "Pair":
        """The best of each side, once the rules have a plan."""
        best_free, best_ruled = runner.best(free), runner.best(ruled)
        assert best_free and best_ruled
        return cls(best_free, best_ruled)


def cheapest(instance: Instance, plans: Iterable[Plan]) -> Plan | None:
    """The first of the cheapest valid ones."""
    costed = [(e.with_later.total, plan) for plan in plans if (e := if_valid(instance, plan))]
    return min(costed, key=lambda each: each[0])[1] if costed else None


def refined(runner: CaseRunner, free: Case, ruled: Case, effort: Effort) -> Iterator[Pair]:
    """As it stands after a first search with the rules, and then after each further one.

    Each side searches in turn from the free plan. Otherwise the price would hold whatever one side
    gained by having searched for longer.
    """
    yield (pair := Pair.of(runner, free, ruled))
    for turn in range(SEARCHES - 1):
        if runner.should_stop() or (turn and pair.free == pair.ruled):
            return
        with suppress(NoPlanError):  # a repair may fail, and the plan in hand stands
            runner.improve(ruled if turn % 2 else free, pair.free, effort)
        yield (pair := Pair.of(runner, free, ruled))
