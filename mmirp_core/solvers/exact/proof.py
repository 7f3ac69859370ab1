"""Cutting planes, then branch and bound. Nothing here can be interrupted: see `process`."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

from mmirp_core.model.arrays import Floats, Ints
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.gap import ROUNDING, Bound
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.exact.column_generation import listed_bounds
from mmirp_core.solvers.exact.counting import counted_bounds
from mmirp_core.solvers.exact.engine import Engine, Status
from mmirp_core.solvers.exact.formulation import Formulation
from mmirp_core.solvers.exact.paper import Paper
from mmirp_core.solvers.exact.relaxation import Relaxation
from mmirp_core.solvers.exact.size import listing_pays
from mmirp_core.solvers.exact.strong import Strong

GAP = ROUNDING / 2
COUNTING = "the whole trips that each type of vehicle must make"
LISTING = "the best mix of all the trips that each type of vehicle could make"
RELAXATION = "the linear relaxation with cuts"
BRANCHING = "branch and bound on the exact model"

Ending = Literal["solved", "infeasible", "unsolved"]
News = Bound | Plan | Ending


@dataclass(frozen=True)
class ProofRequest:
    instance: Instance
    formulation: str = "strong"
    count_seconds: float = 0  # for the pooled model, which comes first
    relax: bool = True  # False ends with the pooled model
    cut_seconds: float = math.inf  # no round of cuts starts later
    list_seconds: float = 0  # for the listed model, which follows the cuts
    branch: bool = True  # False ends with the cuts
    start: Plan | None = None  # valid
    guess: float = 0  # of the size of the optimum
    threads: int = 0  # 0 keeps what HiGHS already has in this process
    seed: int = 0


def prove(task: ProofRequest, tell: Callable[[News], object]) -> None:
    """Tell each better bound and plan as it is found, and last of all how the search ended."""
    if task.count_seconds:
        _count_trips(task, tell)
    if not task.relax:
        tell("unsolved")
        return
    if task.formulation == "paper":
        built: Formulation = Paper(task.instance)
    else:
        built = strong = Strong(task.instance)
        _relax(task, strong, tell)
        if not task.branch:
            tell("unsolved")
            return
        strong.complete()
    tell(_branch(task, built, tell))


def _count_trips(task: ProofRequest, tell: Callable[[News], object]) -> None:
    """Arcs go first, as they bound well at once, and listed trips only when nearly done."""
    deadline = time.perf_counter() + task.count_seconds
    counted = counted_bounds(task.instance, task.guess, task.threads)
    best = _relay(counted, COUNTING, task.count_seconds / 2, tell)
    if listing_pays(task.instance):
        listed = listed_bounds(task.instance, True, task.guess, task.threads, best)
        _relay(listed, LISTING, deadline - time.perf_counter(), tell)
    _relay(counted, COUNTING, deadline - time.perf_counter(), tell)


def _relax(task: ProofRequest, strong: Strong, tell: Callable[[News], object]) -> None:
    """Tighten the relaxation round by round, and leave the cuts that matter in the model."""
    relaxation = Relaxation(strong, task.guess, task.threads)
    best = _relay(relaxation.rounds(), RELAXATION, task.cut_seconds, tell)
    relaxation.keep_cuts()
    if task.list_seconds and listing_pays(task.instance):
        listed = listed_bounds(task.instance, False, task.guess, task.threads, best)
        _relay(listed, LISTING, task.list_seconds, tell)


def _relay(
    values: Iterator[float], source: str, seconds: float, tell: Callable[[News], object]
) -> float:
    """Tell each as a bound, and return the last. None is begun after `seconds`."""
    deadline, last = time.perf_counter() + seconds, 0.0
    while time.perf_counter() < deadline and (value := next(values, None)) is not None:
        tell(Bound(last := value, source))
    return last


def _branch(task: ProofRequest, built: Formulation, tell: Callable[[News], object]) -> Ending:
    engine = _whole_engine(task, built)
    if task.start:
        fixed = built.routes_of(task.start), built.deliveries_of(task.start)
        # HiGHS could fill in the rest itself, but would report that smaller problem's bounds.
        if (values := _filled_in(task, built, *fixed)) is not None:
            engine.start_from(values)
    told = 0.0

    def on_progress(event: Any) -> None:
        nonlocal told
        if told < (value := event.data_out.mip_dual_bound * engine.money) < math.inf:
            told = value
            tell(Bound(value, BRANCHING))

    def on_solution(event: Any) -> None:
        tell(built.plan_of(engine.values(event.data_out.mip_solution)))

    engine.highs.cbMipInterrupt.subscribe(on_progress)
    engine.highs.cbMipImprovingSolution.subscribe(on_solution)
    status = engine.run()
    if status != Status.kOptimal:
        return "infeasible" if status == Status.kInfeasible else "unsolved"
    plan = built.plan_of(engine.values())
    if not evaluate(task.instance, plan).valid:  # an arc at 1e-6 may have carried something
        values = _filled_in(task, built, built.routes_of(plan))
        plan = plan if values is None else built.plan_of(values)
    tell(plan)
    tell(Bound(max(engine.highs.getInfo().mip_dual_bound * engine.money, 0), BRANCHING))
    return "solved"


def _whole_engine(task: ProofRequest, built: Formulation) -> Engine:
    return Engine(
        built.model,
        task.guess,
        threads=task.threads,
        random_seed=task.seed % 2**31,
        mip_rel_gap=GAP,
        mip_abs_gap=0.0,
    )


def _filled_in(
    task: ProofRequest, built: Formulation, *fixed: tuple[Ints, Floats]
) -> Floats | None:
    """The cheapest solution in which these columns have these values."""
    engine = _whole_engine(task, built)
    for columns, values in fixed:
        engine.fix(columns, values)
    return engine.values() if engine.run() == Status.kOptimal else None
