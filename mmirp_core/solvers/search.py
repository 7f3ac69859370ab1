"""What every method shares: the clock, the stopping rules, the best plan and progress reports."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal

from mmirp_core.model.errors import NoPlanError
from mmirp_core.model.evaluation import Cost, Evaluation, evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.rates import Rates
from mmirp_core.solvers.settings import Settings

StopReason = Literal["time_limit", "generations", "no_improvement", "stopped"]
STOP_REASONS: dict[StopReason, str] = {
    "time_limit": "the time limit was reached",
    "generations": "the generation limit was reached",
    "no_improvement": "the best plan stopped improving",
    "stopped": "it was stopped",
}
MOST_VIOLATIONS_NAMED = 10


@dataclass(frozen=True, kw_only=True)
class Progress:
    """One report of a running search. A generation may be reported more than once."""

    generation: int  # 0 is the first population
    seconds: float
    fraction: float  # of the time or generation limit
    best: float | None  # the best valid plan's cost; None until there is one
    mean: float | None  # the population's mean fitness
    crossover_rate: float
    mutation_rate: float
    ratio: float | None  # mean parent fitness ÷ mean offspring fitness − 1
    plan: Plan | None = field(repr=False)  # the best plan, if it is new since the last report


@dataclass(frozen=True, kw_only=True)
class Result:
    plan: Plan = field(repr=False)
    evaluation: Evaluation = field(repr=False)
    method: str
    generations: int
    seconds: float
    stop_reason: StopReason
    notes: tuple[str, ...]  # what the user should know about how the plan was made

    @property
    def cost(self) -> Cost:
        return self.evaluation.cost


class Search:
    """A method offers plans here. Only those that pass the evaluator ever leave."""

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        start: Plan | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        should_stop: Callable[[], bool] | None = None,
    ) -> None:
        self.instance = instance
        self.settings = settings
        self.start = start
        self.rates = Rates(settings.params)
        self.generation = 0
        self.notes: list[str] = []
        self.advice = "Allow more time, or relax the rules that are hardest to keep."
        self._on_progress = on_progress
        self._should_stop = should_stop
        self._started = time.perf_counter()
        self._stopped = False
        self._best: tuple[Plan, Evaluation] | None = None
        self._closest: tuple[Plan, Evaluation] | None = None
        self._reported: Plan | None = None
        self._improved_in = 0
        self._reason: StopReason | None = None

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def best_cost(self) -> float:
        return self._best[1].cost.total if self._best else math.inf

    @property
    def best_plan(self) -> Plan | None:
        return self._best[0] if self._best else None

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """For loading and compiling code, which is not charged to the time limit."""
        before = self.seconds
        yield
        self._started += self.seconds - before

    def stop_requested(self) -> bool:
        self._stopped = self._stopped or bool(self._should_stop and self._should_stop())
        return self._stopped

    def interrupted(self) -> bool:
        """Whether to drop the work in hand, even in the middle of a generation."""
        if self.stop_requested():
            self._reason = "stopped"
        elif self.settings.time_limit and self.seconds >= self.settings.time_limit:
            self._reason = self._reason or "time_limit"
        else:
            return False
        return True

    def next_generation(self) -> bool:
        """Count one more generation, unless a stopping rule says that the search is over."""
        limit = self.settings.generations
        if self.interrupted():
            return False
        if limit is not None and self.generation >= limit:
            self._reason = "generations"
        elif self._best and self.generation - self._improved_in >= self.settings.params.patience:
            self._reason = "no_improvement"
        else:
            self.generation += 1
            return True
        return False

    def offer(self, plan: Plan) -> Evaluation:
        """Keep the plan if it is valid and the cheapest yet, or as the closest if it is not valid."""
        evaluation = evaluate(self.instance, plan)
        if evaluation.valid and evaluation.cost.total < self.best_cost * (1 - 1e-12):
            self._best, self._improved_in = (plan, evaluation), self.generation
        elif not evaluation.valid:
            self._closest = plan, evaluation
        return evaluation

    def report(self, mean: float | None) -> None:
        if self._on_progress is None:
            return
        plan, limits = self.best_plan, self.settings
        fraction = max(
            self.seconds / limits.time_limit if limits.time_limit else 0,
            self.generation / limits.generations if limits.generations else 0,
        )
        progress = Progress(
            generation=self.generation,
            seconds=self.seconds,
            fraction=min(fraction, 1),
            best=self.best_cost if plan else None,
            mean=mean,
            crossover_rate=self.rates.crossover,
            mutation_rate=self.rates.mutation,
            ratio=self.rates.ratio,
            plan=None if plan is self._reported else plan,
        )
        self._reported = plan
        self._on_progress(progress)

    def result(self) -> Result:
        reason = self._reason or "time_limit"
        if self._best is None:
            causes = [
                f"The search ended without a valid plan: {STOP_REASONS[reason]}. {self.advice}"
            ]
            broken = self._closest[1].violations[:MOST_VIOLATIONS_NAMED] if self._closest else ()
            causes += [f"The closest plan is not valid in {violation}." for violation in broken]
            raise NoPlanError("not_found", causes, self._closest[0] if self._closest else None)
        return Result(
            plan=self._best[0],
            evaluation=self._best[1],
            method=self.settings.method,
            generations=self.generation,
            seconds=self.seconds,
            stop_reason=reason,
            notes=tuple(self.notes),
        )
