"""What every method shares: the clock, the stopping rules, the best plan and progress reports."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from mmirp_core.model.arrays import Flags
from mmirp_core.model.display import result_html
from mmirp_core.model.evaluation import Cost, Evaluation, evaluate
from mmirp_core.model.gap import settled
from mmirp_core.model.given_up import GivenUp, given_up
from mmirp_core.model.instance import Instance
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.diversity import diversity
from mmirp_core.solvers.plans import without_idle_stops
from mmirp_core.solvers.rates import Rates
from mmirp_core.solvers.settings import METHODS, Settings
from mmirp_core.solvers.steering import Controller

StopReason = Literal[
    "time_limit", "generations", "no_improvement", "stopped", "optimal", "completed"
]
STOP_REASONS: dict[StopReason, str] = {
    "time_limit": "the time limit was reached",
    "generations": "the generation limit was reached",
    "no_improvement": "the best plan stopped improving",
    "stopped": "it was stopped",
    "optimal": "its plan was proven optimal",
    "completed": "its one pass was complete",
}
Operator = Literal["first population", "crossover", "mutation", "annealing", "exact quantities"]
MOST_VIOLATIONS_NAMED = 10


@dataclass(frozen=True, kw_only=True)
class Progress:
    """One report of a running search. A generation may be reported more than once."""

    generation: int  # 0 is the first population
    seconds: float
    fraction: float  # of the time or generation limit
    best: float | None  # the best valid plan's cost; None until there is one
    mean: float | None  # the population's mean fitness
    crossover_rate: float | None  # None for a method that is not genetic
    mutation_rate: float | None
    ratio: float | None  # mean parent fitness ÷ mean offspring fitness − 1
    plan: Plan | None = field(repr=False)  # the best plan, if it is new since the last report
    lower_bound: float | None = None  # no valid plan costs less
    diversity: float | None = None  # the share of cells in which two members' matrices differ
    operator: Operator | None = None  # what made the best plan, if the method says
    instance: Instance | None = field(default=None, repr=False)  # the one that is being searched
    later: float = 0.0  # what the best plan leaves for later, if weighed; `mean` then includes it
    matrices: Sequence[Flags] = field(default=(), repr=False, compare=False)  # of the members


@dataclass(frozen=True, kw_only=True)
class Result:
    instance: Instance = field(repr=False)  # for which the plan is valid
    plan: Plan = field(repr=False)
    evaluation: Evaluation = field(repr=False)
    method: str
    generations: int
    seconds: float
    stop_reason: StopReason
    notes: tuple[str, ...]  # what the user should know about how the plan was made
    lower_bound: float | None = None  # no valid plan costs less

    def _repr_html_(self) -> str:
        search = f"{self.method}, {self.seconds:,.1f} s: {STOP_REASONS[self.stop_reason]}"
        return result_html(self.instance, self.evaluation, search, self.notes, self.lower_bound)

    @property
    def cost(self) -> Cost:
        return self.evaluation.cost

    @property
    def given_up(self) -> GivenUp:
        return given_up(self.instance, self.evaluation)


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
        self.generation = 0
        self.notes: list[str] = []
        self.advice = "Allow more time, or relax the rules that are hardest to keep."
        self.on_progress = on_progress
        self.should_stop = should_stop
        self.controller = Controller({})
        self.give_up_share = math.inf  # of the time limit, if there is no valid plan by then
        self._started = time.perf_counter()
        self._stopped = False
        self._best: tuple[Plan, Evaluation] | None = None
        self._closest: tuple[Plan, Evaluation] | None = None
        self._bound: float | None = None
        self._reported: Plan | None = None
        self._improved_in = 0
        self._operator: Operator | None = None
        self._reason: StopReason | None = None

    @cached_property
    def rates(self) -> Rates:
        """For a genetic method only."""
        return Rates(self.settings.params)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def best_cost(self) -> float:
        """With what the plan leaves for later, if the method weighs that."""
        return self._weighed(self._best[1]) if self._best else math.inf

    def _weighed(self, evaluation: Evaluation) -> float:
        weighs_later = METHODS[self.settings.method].weighs_later
        return evaluation.objective if weighs_later else evaluation.cost.total

    @property
    def best_plan(self) -> Plan | None:
        return self._best[0] if self._best else None

    @property
    def closest_plan(self) -> Plan | None:
        return self._closest[0] if self._closest else None

    @property
    def lower_bound(self) -> float | None:
        """The highest bound proved so far."""
        spent = self._best[1].cost.total if self._best else math.inf
        return None if self._bound is None else settled(self._bound, spent)

    def raise_bound(self, value: float) -> None:
        """Take note of a proof that no valid plan costs less than `value`."""
        if math.isfinite(value):
            self._bound = max(float(value), self._bound or 0.0)

    def end(self, reason: StopReason) -> None:
        """For a method that ends by itself."""
        self._reason = reason

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """For loading and compiling code, which is not charged to the time limit."""
        before, share, self.give_up_share = self.seconds, self.give_up_share, math.inf
        yield
        self.give_up_share = share
        self._started += self.seconds - before

    def stop_requested(self) -> bool:
        self._stopped = self._stopped or bool(self.should_stop and self.should_stop())
        if self._best is None and (limit := self.settings.time_limit):
            return self._stopped or self.seconds > self.give_up_share * limit
        return self._stopped

    def interrupted(self) -> bool:
        """Whether to drop the work in hand, even in the middle of a generation."""
        if self.stop_requested():
            self._reason = "stopped" if self._stopped else "time_limit"
        elif self.settings.time_limit and self.seconds >= self.settings.time_limit:
            self._reason = self._reason or "time_limit"
        else:
            return False
        return True

    def next_generation(self) -> bool:
        """Count one more generation, unless the search is over."""
        over = self.over()
        self.generation += not over
        return not over

    def over(self) -> bool:
        """Whether a stopping rule forbids another generation."""
        limit = self.settings.generations
        if self.interrupted():
            return True
        if limit is not None and self.generation >= limit:
            self._reason = "generations"
        elif self._best and self.generation - self._improved_in >= self.settings.params.patience:
            self._reason = "no_improvement"
        else:
            return False
        return True

    def go_on_from(self, generation: int, seconds: float) -> None:
        """After a pause, which is not charged to the time limit."""
        self.generation, self._started = generation, time.perf_counter() - seconds

    def renew_patience(self) -> None:
        """For a method that has a better plan, and no time yet to offer it."""
        self._improved_in = self.generation

    def offer(self, plan: Plan, operator: Operator | None = None) -> Evaluation:
        """Keep the plan if it is the cheapest valid one yet, or the closest to valid."""
        evaluation = evaluate(self.instance, plan)
        if evaluation.valid and self._weighed(evaluation) < self.best_cost * (1 - 1e-12):
            self._best = without_idle_stops(self.instance, plan, evaluation)
            self._improved_in, self._operator = self.generation, operator
        elif not evaluation.valid and (
            self._closest is None or _breach(evaluation) < _breach(self._closest[1])
        ):
            self._closest = plan, evaluation
        return evaluation

    def report(self, mean: float | None = None, matrices: Sequence[Flags] = ()) -> None:
        """A genetic method gives its population's mean fitness and delivery matrices."""
        if self.on_progress is None:
            return
        plan, limits = self.best_plan, self.settings
        rates = self.rates if METHODS[limits.method].genetic else None
        fraction = max(
            self.seconds / limits.time_limit if limits.time_limit else 0,
            self.generation / limits.generations if limits.generations else 0,
        )
        progress = Progress(
            generation=self.generation,
            seconds=self.seconds,
            fraction=min(fraction, 1),
            best=self._best[1].cost.total if self._best else None,
            mean=mean,
            crossover_rate=rates.crossover if rates else None,
            mutation_rate=rates.mutation if rates else None,
            ratio=rates.ratio if rates else None,
            plan=None if plan is self._reported else plan,
            lower_bound=self.lower_bound,
            diversity=diversity(matrices),
            operator=self._operator,
            instance=self.instance,
            later=self.best_cost - self._best[1].cost.total if self._best else 0.0,
            matrices=matrices,
        )
        self._reported = plan
        self.on_progress(progress)

    def result(self) -> Result:
        reason = self._reason or "time_limit"
        if self._best is None:
            causes = [
                f"The search ended without a valid plan: {STOP_REASONS[reason]}. {self.advice}"
            ]
            broken = self._closest[1].violations[:MOST_VIOLATIONS_NAMED] if self._closest else ()
            causes += [
                f"The closest plan is not valid in {v.worded(self.instance)}." for v in broken
            ]
            raise NoPlanError("not_found", causes, self.closest_plan, self.lower_bound)
        return Result(
            instance=self.instance,
            plan=self._best[0],
            evaluation=self._best[1],
            method=self.settings.method,
            generations=self.generation,
            seconds=self.seconds,
            stop_reason=reason,
            notes=tuple(self.notes),
            lower_bound=self.lower_bound,
        )


def _breach(evaluation: Evaluation) -> tuple[int, float, float]:
    """Fewer broken rules come first, then less weight short or over, then fewer hours over."""
    broken = evaluation.violations
    weight, hours = (sum(v.size for v in broken if v.unit == unit) for unit in ("weight", "hours"))
    return len(broken), weight, hours
