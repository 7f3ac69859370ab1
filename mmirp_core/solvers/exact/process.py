"""A proof in a process of its own, which can be ended at any moment.

HiGHS does not look at its clock or its callbacks during presolve and some long LPs, and its thread
count is fixed once for a whole process.
"""

import math
from collections.abc import Callable, Generator
from functools import partial

from mmirp_core.model.gap import Bound, settled
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.processes.child import ONE_THREAD, Child
from mmirp_core.processes.worker import Done, tell
from mmirp_core.solvers.exact.proof import News, ProofRequest, prove
from mmirp_core.solvers.exact.size import model_size, pooling_pays

POLL_SECONDS = 0.05
# Of the time, at most: for counting or listing trips, and for cuts while there is no plan.
COUNT_SHARE, BOUND_ONLY_COUNT_SHARE, CUT_SHARE = 0.4, 0.8, 0.2


def planned_proof(
    instance: Instance, seconds: float, start: Plan | None, guess: float, bound_only: bool
) -> ProofRequest:
    """Which models get how much of the time. A search for the optimum must also find a plan."""
    lacks_plan = start is None and not bound_only
    pool = not lacks_plan and pooling_pays(instance)
    relax = not bound_only or model_size(instance, "strong", complete=False).allowed
    share = COUNT_SHARE if not bound_only else BOUND_ONLY_COUNT_SHARE if relax else 1
    return ProofRequest(
        instance,
        count_seconds=share * seconds if pool else 0,
        relax=relax,
        # Cuts raise the bound fastest, but only branching finds a plan.
        cut_seconds=CUT_SHARE * seconds if lacks_plan else math.inf,
        list_seconds=0 if pool or lacks_plan else share * seconds,
        branch=not bound_only or model_size(instance, "strong").allowed,
        start=start,
        guess=guess,
        threads=1,
    )


def run_proof(
    task: ProofRequest, best_cost: Callable[[], float], give_up: Callable[[], bool]
) -> Generator[News | None, None, None]:
    """What the proof tells, and None while it is silent. Close the iterator to end the process."""
    if give_up() or not (task.relax or task.count_seconds):
        return
    child = Child(ONE_THREAD)
    news: News | None = None
    try:
        child.call(partial(prove, task, tell))
        while not isinstance(news, str) and not give_up():
            heard = child.hear(POLL_SECONDS)
            news = "unsolved" if isinstance(heard, Done) else heard  # it ended with no last word
            # One above a valid plan's cost is the solver's arithmetic gone wrong.
            wrong = isinstance(news, Bound) and settled(news.value, best_cost()) > best_cost()
            yield None if wrong else news
    finally:
        child.kill()
