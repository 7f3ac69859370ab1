"""What extra rules cost: the best plan found with them, less the best found without.

Every plan that keeps the extra rules is valid without them, at the same cost. So the two sides
trade plans, and the price is never negative.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from mmirp_core.cases.effort import Effort
from mmirp_core.cases.outcome import if_valid
from mmirp_core.model.instance import Instance
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.solve import solve

SEARCHES = 4  # at most: with the rules, without, with, without


@dataclass
class Searcher:
    """Searches under one effort, each with the next seed."""

    effort: Effort
    should_stop: Callable[[], bool] = lambda: False
    workers: int | None = None
    count: int = 0

    def __call__(self, instance: Instance, start: Plan) -> Plan:
        self.count += 1
        return solve(
            instance,
            start=start,
            seed=self.count,
            workers=self.workers,
            should_stop=self.should_stop,
            **self.effort.limits(),
        ).plan


@dataclass(frozen=True)
class Pair:
    free: Plan  # without the extra rules
    ruled: Plan


def cheapest(instance: Instance, plans: Iterable[Plan]) -> Plan | None:
    """The first of the cheapest valid ones. With no least gain, a price cannot round below 0."""
    costed = [(e.with_later.total, plan) for plan in plans if (e := if_valid(instance, plan))]
    return min(costed, key=lambda each: each[0])[1] if costed else None


def traded(free: Instance, ruled: Instance, plans: list[Plan]) -> Pair:
    """The best of `plans` for each side. One of them must keep the rules."""
    best_free, best_ruled = cheapest(free, plans), cheapest(ruled, plans)
    assert best_free and best_ruled
    return Pair(best_free, best_ruled)


def refined(free: Instance, ruled: Instance, pair: Pair, search: Searcher) -> Iterator[Pair]:
    """After a first search with the rules, each side searches in turn from the free plan.

    Otherwise the price would hold whatever one side gained by having searched for longer.
    """
    for turn in range(SEARCHES - 1):
        if search.should_stop() or (turn and pair.free == pair.ruled):
            return
        with suppress(NoPlanError):  # a repair may fail, and the plan in hand stands
            found = search(ruled if turn % 2 else free, pair.free)
            pair = traded(free, ruled, [pair.free, pair.ruled, found])
        yield pair
