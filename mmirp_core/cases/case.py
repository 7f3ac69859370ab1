"""A case: an instance, changes to it, and the best plans found."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from mmirp_core.cases.effort import Effort
from mmirp_core.cases.outcome import Figures, Outcome, Shortfall, Status, if_valid
from mmirp_core.cases.plan_pool import ANY_SEED, LEAST_GAIN
from mmirp_core.cases.scenarios.scenario import BASE, Scenario, Variant
from mmirp_core.cases.weekly import Lived, in_the_long_run
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.planning.long_run import Season
from mmirp_core.solvers.settings import METHODS

SHORTAGE = 0  # in place of a seed: the one search for the least shortage
# Its cheapest plan, the weeks that follow from it, or the figures of each run in place of plans.
PricedBy = Literal["plan", "long run", "runs"]


@dataclass(frozen=True)
class Measurement:
    """One run of a study."""

    seconds: float
    machine: str = ""  # a study may move between machines, or run on several
    cost: float | None = None
    lower_bound: float | None = None
    generations: int | None = None
    stop_reason: str | None = None
    no_plan: str | None = None  # why it has none
    slots: int = 1  # how many could run at once


@dataclass(frozen=True)
class Findings:
    """What searches found for a case, by seed. A plan's cost comes from the evaluator."""

    plans: dict[int, Plan] = field(default_factory=dict)
    searched: dict[int, Effort] = field(default_factory=dict)  # searches that ran to their end
    failures: dict[int, str] = field(default_factory=dict)
    status: Literal["pending", "infeasible", "not_found"] = "pending"  # while there is no plan
    causes: tuple[str, ...] = ()
    seasons: dict[int, Plan] = field(default_factory=dict)  # what was driven in the long run
    runs: dict[int, Measurement] = field(default_factory=dict)


@dataclass(frozen=True)
class Case:
    """It has a plan only if the evaluator has passed it.

    Where the firm goes on, the outcome is the long run's, and the plan is that of its own periods.
    """

    scenario: Scenario
    variant: Variant
    outcome: Outcome
    plan: Plan | None = None
    evaluation: Evaluation | None = None
    short_plan: Plan | None = None  # with no full plan: the one behind `outcome.shortfall`
    findings: Findings = field(default_factory=Findings, repr=False)
    # Arguments of `solve`, where the search itself is what is measured. Its runs then start
    # afresh and keep their own plans, and the outcome is their mean.
    measured: Mapping[str, Any] | None = None
    of_study: bool = False  # then it is measured too, and named after its method
    lived: Mapping[int, Lived] = field(default_factory=dict, repr=False, compare=False)  # by seed

    @classmethod
    def of(cls, base: Instance, scenario: Scenario = BASE) -> "Case":
        """With nothing found yet. Raises InputError if the changes do not fit the base."""
        return cls(scenario, scenario.applied_to(base), Outcome(scenario.name, "pending"))

    @property
    def key(self) -> str:
        """Changes that make the same instance are one case, however they are put."""
        if self.measured is None:
            return self.variant.digest
        settings = self.scenario.name if self.of_study else self.measured
        return measured_key(self.variant.digest, settings)

    @property
    def goes_on(self) -> bool:
        """Whether it is judged by its long run."""
        return bool(self.variant.instance.goes_on) and self.measured is None

    @property
    def priced_by(self) -> PricedBy:
        return "runs" if self.of_study else "long run" if self.goes_on else "plan"

    @property
    def season(self) -> Season | None:
        """The best weeks of its long run, as an instance with a valid plan."""
        return min(self.lived.values(), key=lambda each: each.rank).season if self.lived else None

    @property
    def periods(self) -> int:
        """That the outcome's figures are for."""
        long_run = self.outcome.long_run
        return long_run.periods if long_run else self.variant.instance.periods

    @property
    def status(self) -> Status:
        """Of its own periods, whatever the long run shows."""
        return "plan" if self.plan else self.findings.status

    def searches(self, effort: Effort) -> list[int]:
        """The seeds that it takes, and SHORTAGE if there is no plan."""
        seeds = [] if self.status == "infeasible" and not self.goes_on else [*effort.each_seed]
        if self.measured:
            return seeds if METHODS[self.measured["method"]].genetic else seeds[:1]
        return seeds + [SHORTAGE] * (self.status in ("infeasible", "not_found"))

    def lacking(self, effort: Effort) -> list[int]:
        done = [seed for seed, spent in self.findings.searched.items() if spent.covers(effort)]
        if self.goes_on and self.plan:
            done = [seed for seed in done if seed in self.lived]
        return [seed for seed in self.searches(effort) if seed not in done]

    def knowing(self, *news: Findings) -> "Case":
        """With the best of these findings and its own. An invalid plan voids its search."""
        case = self._with_plans(news)
        if not self.goes_on:
            return case
        lived: dict[int, Lived] = {}
        for seed, driven in (each for f in (self.findings, *news) for each in f.seasons.items()):
            known = self.lived.get(seed)
            new = (
                known if known and known.driven == driven else Lived.of(self.variant, driven, seed)
            )
            if new and (seed not in lived or new.rank < lived[seed].rank):
                lived[seed] = new
        return replace(
            case,
            outcome=in_the_long_run(self.variant, case.outcome, [lived[n] for n in sorted(lived)]),
            findings=replace(case.findings, seasons={n: each.driven for n, each in lived.items()}),
            lived=lived,
        )

    def _with_plans(self, news: tuple[Findings, ...]) -> "Case":
        instance, merged = self.variant.instance, Findings()
        evaluations: dict[int, Evaluation] = {}
        shortfall: Shortfall | None = None
        for found in (self.findings, *news):
            searched = dict(found.searched)
            for seed, plan in found.plans.items():
                if plan == merged.plans.get(seed):
                    continue
                if seed == SHORTAGE and (short := Shortfall.of(self.variant, plan)):
                    if shortfall is None or short.unmet < shortfall.unmet:
                        merged.plans[seed], shortfall = plan, short
                elif seed != SHORTAGE and (evaluation := if_valid(instance, plan)):
                    if seed not in evaluations or _cheaper(evaluation, evaluations[seed]):
                        merged.plans[seed], evaluations[seed] = plan, evaluation
                else:
                    searched.pop(seed, None)
            merged.failures.update(found.failures)
            merged.runs.update(found.runs)
            for seed, effort in searched.items():
                if seed not in merged.searched or effort.covers(merged.searched[seed]):
                    merged.searched[seed] = effort
                if seed not in found.failures:
                    merged.failures.pop(seed, None)
            if found.status != "pending":
                merged = replace(merged, status=found.status, causes=found.causes)
        if evaluations:
            return self._solved(merged, evaluations)
        name, short_plan = self.scenario.name, merged.plans.get(SHORTAGE)
        outcome = Outcome(name, merged.status, None, merged.causes, shortfall=shortfall)
        return replace(self, outcome=outcome, short_plan=short_plan, findings=merged)

    def _solved(self, found: Findings, evaluations: dict[int, Evaluation]) -> "Case":
        best = min(
            evaluations,
            key=lambda seed: (evaluations[seed].with_later.total, seed == ANY_SEED, seed),
        )
        figures = {seed: Figures.of(self.variant, each) for seed, each in evaluations.items()}
        repeats = [figures[seed] for seed in sorted(found.searched) if seed in figures]
        shown = figures[best]
        if self.measured is not None and repeats:
            shown = Figures.mean(repeats)
        outcome = Outcome(self.scenario.name, "plan", shown, (), [each.total for each in repeats])
        plans = {
            seed: plan for seed, plan in found.plans.items() if seed > SHORTAGE or seed == best
        }
        return replace(
            self,
            outcome=outcome,
            plan=plans[best],
            evaluation=evaluations[best],
            short_plan=None,
            findings=Findings(plans, found.searched, found.failures),
        )


def measured_key(digest: str, settings: object) -> str:
    return hashlib.sha256((digest + json.dumps(settings, sort_keys=True)).encode()).hexdigest()[:16]


def _cheaper(first: Evaluation, second: Evaluation) -> bool:
    return first.with_later.total < second.with_later.total - LEAST_GAIN
