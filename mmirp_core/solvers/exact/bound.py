"""A lower bound on the cost of every valid plan, in a given time and at any size."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import closing

from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.gap import closes, settled
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.exact.priced import priced_bounds
from mmirp_core.solvers.exact.process import news_of
from mmirp_core.solvers.exact.proof import ProofRequest
from mmirp_core.solvers.exact.records import Bound
from mmirp_core.solvers.exact.size import model_size, pooling_pays
from mmirp_core.solvers.settings import unsupported_rules

__all__ = ["Bound", "lower_bound"]

COUNT_SHARE = 0.8  # of the time, at most, when the strong model is to follow


def lower_bound(
    instance: Instance,
    seconds: float,
    plan: Plan | None = None,
    on_bound: Callable[[Bound], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Bound:
    """The best bound found on one core. `on_bound` hears of each better one.

    A valid `plan` speeds the search up, and ends it as soon as the plan is proven optimal.
    """
    deadline = time.perf_counter() + seconds
    evaluation = evaluate(instance, plan) if plan else None
    cost = evaluation.cost.total if evaluation and evaluation.valid else math.inf
    best = Bound(-math.inf, "")

    def give_up() -> bool:
        stopped = bool(should_stop and should_stop())
        return stopped or time.perf_counter() >= deadline or closes(best.value, cost)

    def bounds() -> Iterator[Bound]:
        yield from priced_bounds(instance, give_up)
        if give_up() or unsupported_rules(instance.rules, "exact"):
            return
        pool, relax = pooling_pays(instance), model_size(instance, "strong", complete=False).allowed
        if not (pool or relax):
            return
        task = ProofRequest(
            instance,
            count_seconds=(COUNT_SHARE if relax else 1) * seconds if pool else 0,
            relax=relax,
            list_seconds=0 if pool else COUNT_SHARE * seconds,
            branch=model_size(instance, "strong").allowed,
            start=plan if cost < math.inf else None,
            guess=cost if cost < math.inf else best.value,
            threads=1,
        )
        with closing(news_of(task, give_up)) as news:
            for each in news:
                # One above a valid plan's cost is the solver's arithmetic gone wrong.
                if isinstance(each, Bound) and settled(each.value, cost) <= cost:
                    yield each

    for bound in bounds():
        if settled(bound.value, cost) > best.value:
            best = Bound(settled(bound.value, cost), bound.source)
            if on_bound:
                on_bound(best)
    return best
