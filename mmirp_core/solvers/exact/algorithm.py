"""The exact method: a cheap bound, a first plan from the hybrid, then the proof."""

import math
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace

from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.causes.assumed import doubts
from mmirp_core.model.gap import Bound, closes
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan
from mmirp_core.solvers import warmup
from mmirp_core.solvers.exact.priced import priced_bounds
from mmirp_core.solvers.exact.process import planned_proof, run_proof
from mmirp_core.solvers.exact.size import check_size
from mmirp_core.solvers.search import Progress, Search
from mmirp_core.solvers.settings import available_cores, unsupported_rules
from mmirp_core.solvers.solve import solve

PRICING_SHARE, WARM_SHARE = 0.1, 0.25  # of the time limit, at most
WARM_SECONDS, WARM_SECONDS_PER_CELL = 0.2, 0.04  # at most; a cell is a customer in a period
REPORT_EVERY = 0.25  # seconds
INFEASIBLE = (
    "The exact model proves that the rules cannot all be kept together, though no single one is "
    "to blame. Add vehicles, capacity, storage or shift hours, or ease the rules on visits."
)
UNPROVEN = (
    "The solver ended without a proof: it ran out of memory, or the instance's numbers are too "
    "far apart in size for its arithmetic."
)


def run(search: Search) -> None:
    params = search.settings.params
    check_size(search.instance, params.formulation)
    exact = Exact(search)
    exact.price()
    hybrid_applies = not unsupported_rules(search.instance.rules, "hybrid")
    if params.warm_start and hybrid_applies and not (search.best_plan and exact.done()):
        exact.warm_up()
    exact.prove()
    if exact.proven:
        search.end("optimal")
    search.report()


class Exact:
    def __init__(self, search: Search) -> None:
        self.search, self.settings = search, search.settings
        self._limit = self.settings.time_limit or math.inf
        self._guess, self._reported_at = 0.0, -math.inf

    @property
    def proven(self) -> bool:
        bound = self.search.lower_bound
        return bound is not None and closes(bound, self.search.best_cost)

    def done(self) -> bool:
        return self.proven or self.search.interrupted()

    def price(self) -> None:
        """The paper's model is judged on its own bounds, so it takes only a sense of scale."""
        deadline = self.search.seconds + PRICING_SHARE * self._limit
        for bound in priced_bounds(self.search.instance, self._until(deadline)):
            self._guess = max(self._guess, bound.value)
            if self.settings.params.formulation == "strong":
                self.search.raise_bound(bound.value)
            self._report()

    def warm_up(self) -> None:
        search, settings = self.search, self.settings
        with search.off_the_clock():
            if not warmup.load_kernels(search.stop_requested):
                return
        cells = search.instance.arrays.closed.size
        seconds = min(WARM_SHARE * self._limit, WARM_SECONDS + WARM_SECONDS_PER_CELL * cells)
        late = self._until(search.seconds + 2 * WARM_SHARE * self._limit)

        def should_stop() -> bool:  # a first plan that is a moment late is better than none
            return late() if search.best_plan or settings.generations else search.stop_requested()

        def relay(progress: Progress) -> None:
            if progress.plan:
                search.offer(progress.plan)
            self._report()

        closed = replace(search.instance, goes_on=None)
        with suppress(NoPlanError):
            result = solve(
                closed,
                "hybrid",
                # A count of generations repeats exactly, where a clock does not.
                time_limit=seconds if settings.generations is None else None,
                generations=settings.generations,
                seed=settings.seed,
                workers=settings.workers,
                start=search.best_plan or search.start,
                on_progress=relay,
                should_stop=should_stop,
            )
            search.offer(result.plan)

    def prove(self) -> None:
        search, settings = self.search, self.settings
        start, formulation = search.best_plan, settings.params.formulation
        guess = search.best_cost if start else self._guess
        task = planned_proof(search.instance, self._limit, start, guess, bound_only=False)
        task = replace(
            task,
            formulation=formulation,
            count_seconds=task.count_seconds if formulation == "strong" else 0,
            threads=min(settings.workers or available_cores(), available_cores()),
            seed=settings.seed,
        )
        with closing(run_proof(task, lambda: search.best_cost, self.done)) as all_news:
            for news in all_news:
                if isinstance(news, Plan):
                    search.offer(news)
                elif isinstance(news, Bound):
                    search.raise_bound(news.value)
                elif news == "infeasible" and search.best_plan is None:
                    unsure = doubts(search.instance, infeasibility_causes)
                    raise NoPlanError("infeasible", [INFEASIBLE, *unsure])
                elif news and not self.proven:
                    search.notes.append(UNPROVEN)
                    search.advice = UNPROVEN
                    search.end("no_improvement")
                self._report()

    def _until(self, deadline: float) -> Callable[[], bool]:
        return lambda: self.done() or self.search.seconds >= deadline

    def _report(self) -> None:
        if self.search.seconds >= self._reported_at + REPORT_EVERY:
            self._reported_at = self.search.seconds
            self.search.report()
