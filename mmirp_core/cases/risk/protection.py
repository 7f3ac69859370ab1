"""Protect a plan to a service level: add buffers, search again, and check on fresh paths."""

import bisect
import dataclasses
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from mmirp_core.cases.case import Case
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.pricing import Pair, refined
from mmirp_core.cases.runner import CaseRunner
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.instance import Instance
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan
from mmirp_core.planning.risk import buffers
from mmirp_core.planning.risk.buffers import Buffers, Level, check_level
from mmirp_core.planning.risk.demand import MOST_PATHS, Stream, Uncertainty
from mmirp_core.planning.risk.simulation import Exposure, simulate
from mmirp_core.processes.worker import Report, unreported

LEAST_STOCKOUTS = 100  # paths are added until the level allows this many, or it cannot be judged
MARGIN = 4  # standard errors by which buffers aim past the level, so that fresh paths bear it out
RETREATS = (1, 0.85, 0.6, 0.3)  # the share of customers buffered, while no plan is found
TOP_UPS, TOP_UP = 2, 0.5  # rounds, and the deviations added in each

_SHARED = "The fleet or the supplier cannot bring every buffer, and the smaller ones came first."
_NOT_FOUND = (
    "No plan with every buffer was found in time, and the smaller ones came first. A longer "
    "search or a larger fleet may help."
)
_SENT_BACK = "It has too little room: in some trials goods go back that are missed later."
_BY_CHANCE = "It misses in the new trials. More trials size its buffer more exactly."


@dataclass(frozen=True)
class Miss:
    customer: str
    reason: str


@dataclass(frozen=True, eq=False)
class Protection:
    level: float  # in percent
    uncertainty: Uncertainty  # as asked for; the check may have used more paths
    buffer: tuple[tuple[Level, ...], ...]  # safety stock by customer and product
    plans: Pair
    before: Exposure  # the given plan and the protected one, on the same fresh paths
    after: Exposure
    misses: tuple[Miss, ...]
    causes: tuple[str, ...]  # why the buffers together have no plan
    firm: tuple[str, ...] = ()  # the customers who could run short at a price, and now may not

    def buffers(self, base: Instance) -> Buffers:
        stock = [[np.full(base.periods, level) for level in row] for row in self.buffer]
        firm = [customer.id in self.firm for customer in base.customers]
        return Buffers(np.array(stock, dtype=float).transpose(0, 2, 1), np.array(firm))

    def instance(self, base: Instance) -> Instance:
        """What the protected plan was made for. Its name claims no level that was missed."""
        kind = "buffered towards" if self.misses else "protected to"
        name = f"{base.title[:1900]}, {kind} {self.level:g}%"
        return dataclasses.replace(buffers.buffered(base, self.buffers(base)), name=name)

    def verdict(self) -> str:
        count, missed = len(self.buffer), len(self.misses)
        where = f"in {self.after.uncertainty.paths:,} new trials"
        if missed:
            return f"{self.level:g}% is not reached for {missed:,} of {count:,} customers, {where}."
        return f"Every customer reaches {self.level:g}% in every period, {where}."


def meaning(level: float) -> str:
    return (
        f"{level:g}% means that in any one period, each customer has at least a {level:g}% chance "
        "of meeting all its demand for every product. It is not the fill rate, nor the chance "
        "that nobody ever runs out."
    )


def protect(
    instance: Instance,
    plan: Plan,
    uncertainty: Uncertainty,
    level: float,
    effort: Effort,
    *,
    known: Sequence[Plan] = (),
    workers: int | None = None,
    should_stop: Callable[[], bool] = lambda: False,
    report: Report = unreported,
) -> Protection:
    """`plan` is valid. Where no buffer can be brought, the result says so and has none.

    The buffers are priced against the best of `plan`, the `known` plans and those found here.
    """
    check_level(level)
    allowed = round(1 - level / 100, 9)
    paths = min(max(uncertainty.paths, math.ceil(LEAST_STOCKOUTS / allowed)), MOST_PATHS)
    sampled = dataclasses.replace(uncertainty, paths=paths)
    runner = CaseRunner(workers=workers, should_stop=should_stop)
    work = _Work(instance, plan, sampled, allowed, runner, effort, report)
    if work.exposed().any():
        work.add_buffers(known)
    before, after = (
        simulate(instance, each, sampled, Stream.CHECK, report, f"Checking {what} in new trials")
        for each, what in ((plan, "your plan"), (work.pair.ruled, "the protected plan"))
    )
    misses = []
    for i in np.flatnonzero(after.risk.max(axis=1) > allowed).tolist():
        reason = work.obstacles.get(i) or (_SENT_BACK if after.returned[i].any() else _BY_CHANCE)
        misses.append(Miss(instance.customers[i].id, reason))
    firm = tuple(instance.customers[i].id for i in np.flatnonzero(work.buffer.firm))
    stock = work.buffer.levels()
    return Protection(
        level, uncertainty, stock, work.pair, before, after, tuple(misses), work.causes, firm
    )


class _Work:
    """At every moment `pair.ruled` is a valid plan that keeps `buffer`."""

    def __init__(
        self,
        instance: Instance,
        plan: Plan,
        uncertainty: Uncertainty,
        allowed: float,
        runner: CaseRunner,
        effort: Effort,
        report: Report,
    ) -> None:
        self.instance, self.data, self.uncertainty = instance, instance.arrays, uncertainty
        self.runner, self.effort, self.report = runner, effort, report
        self.free = self.ruled = Case.of(instance)
        error = math.sqrt(allowed * (1 - allowed) / uncertainty.paths)
        self.aim = allowed - MARGIN * error
        self.buffer, self.pair = Buffers.none(self.data), Pair(plan, plan)
        self.obstacles: dict[int, str] = {}
        self.causes: tuple[str, ...] = ()

    def exposed(self) -> np.ndarray:
        """The customers whose risk on the sizing paths is above the aim."""
        plan, doing = self.pair.ruled, "Looking for customers at risk"
        seen = simulate(self.instance, plan, self.uncertainty, Stream.SIZING, self.report, doing)
        return seen.risk.max(axis=1) > self.aim

    def add_buffers(self, known: Sequence[Plan]) -> None:
        factors = buffers.safety_factors(self.instance, self.uncertainty, self.aim, self.report)
        deviation = buffers.deviations(self.instance, self.uncertainty)
        wanted = buffers.rounded_up(self.data, factors[..., None] * deviation)
        possible, self.obstacles = buffers.within_reach(self.instance, wanted)
        self.runner.admit([self.free])
        self.runner.offer(self.pair.free)
        if not self._bring_as_many_as_possible(possible):
            return
        self.runner.offer(*known)
        for pair in refined(self.runner, self.free, self.ruled, self.effort):
            self.pair = pair
            self.report("Searching with and without the buffers", 0.5)
        # Sizing took no account of goods that are sent back.
        for _ in range(TOP_UPS):
            short = self.exposed()
            short[list(self.obstacles)] = False
            if not short.any():
                return
            wanted = buffers.rounded_up(
                self.data, self.buffer.stock + TOP_UP * deviation * short[:, None, None]
            )
            possible, obstacles = buffers.within_reach(self.instance, wanted)
            self.obstacles |= {i: _SENT_BACK for i in obstacles if short[i]}
            if not self._bring(self._with(possible, np.flatnonzero(short).tolist())):
                return

    def _bring_as_many_as_possible(self, possible: Buffers) -> bool:
        """Whole buffers come before cut ones, and light ones before heavy ones."""
        added = possible.added_weight(self.data)
        queue = sorted(
            np.flatnonzero((added > 0) | possible.firm).tolist(),
            key=lambda i: (i in self.obstacles, added[i]),
        )

        def first(count: int) -> Buffers:
            return self._with(possible, queue[:count])

        def causes(count: int) -> tuple[str, ...]:
            return tuple(infeasibility_causes(buffers.buffered(self.instance, first(count))))

        most = len(queue)
        if found := causes(most):
            self.causes = found
            most = bisect.bisect_left(range(1, most), True, key=lambda count: bool(causes(count)))
        counts = dict.fromkeys(int(most * share) for share in RETREATS)
        brought = next((count for count in counts if count and self._bring(first(count))), 0)
        for place, i in enumerate(queue[brought:], brought):
            self.obstacles.setdefault(i, _SHARED if place >= most else _NOT_FOUND)
        return brought > 0

    def _with(self, possible: Buffers, customers: list[int]) -> Buffers:
        """The buffers in hand, and those of `possible` for these customers."""
        stock, firm = self.buffer.stock.copy(), self.buffer.firm.copy()
        stock[customers], firm[customers] = possible.stock[customers], possible.firm[customers]
        return Buffers(stock, firm)

    def _bring(self, buffer: Buffers) -> bool:
        self.report("Searching for a plan with the buffers", 0)
        ruled = Case.of(buffers.buffered(self.instance, buffer))
        try:
            self.runner.improve(ruled, self.pair.ruled, self.effort)
        except NoPlanError:
            return False
        self.buffer, self.ruled, self.pair = buffer, ruled, Pair.of(self.runner, self.free, ruled)
        return True
