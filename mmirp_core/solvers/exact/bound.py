"""A lower bound on the cost of every valid plan, in a given time and at any size."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import closing

from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.gap import Bound, closes, settled
from mmirp_core.model.instance import Instance
from mmirp_core.model.locks import without_locks
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.exact.priced import priced_bounds
from mmirp_core.solvers.exact.process import planned_proof, run_proof
from mmirp_core.solvers.settings import unsupported_rules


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
    instance = without_locks(instance)  # locks only take plans away, so the bound holds with them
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
        start, guess = (plan, cost) if cost < math.inf else (None, best.value)
        task = planned_proof(instance, seconds, start, guess, bound_only=True)
        with closing(run_proof(task, lambda: cost, give_up)) as news:
            yield from (each for each in news if isinstance(each, Bound))

    for bound in bounds():
        if settled(bound.value, cost) > best.value:
            best = Bound(settled(bound.value, cost), bound.source)
            if on_bound:
                on_bound(best)
    return best
