"""The plans of a base and its scenarios, as they are stored and as they are read."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from mmirp_core.cases.effort import Effort
from mmirp_core.cases.outcome import Figures, Outcome, Shortfall, Status, if_valid
from mmirp_core.cases.scenarios.scenario import Scenario, Variant
from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.plan import Plan


@dataclass
class StoredSearch:
    """One seed's work on one case."""

    plan: int | None = None  # its place in `Results.plans`
    cost: float | None = None
    limits: dict[str, Any] | None = None  # of the last search that ran to its end


@dataclass
class Entry:
    status: Status = "pending"
    causes: list[str] = field(default_factory=list)
    plan: int | None = None
    seeds: dict[int, StoredSearch] = field(default_factory=dict)
    short: StoredSearch = field(default_factory=StoredSearch)  # for the least shortage


@dataclass(frozen=True)
class Case:
    """A scenario with what is known of it. It has a plan only if the evaluator has passed it."""

    scenario: Scenario
    variant: Variant
    outcome: Outcome
    plan: Plan | None = None
    evaluation: Evaluation | None = None
    short_plan: Plan | None = None  # with no full plan: the one behind `outcome.shortfall`


@dataclass
class Results:
    cases: dict[str, Entry] = field(default_factory=dict)  # by the scenario's key
    plans: list[dict[str, Any]] = field(default_factory=list)  # cases often share one

    def plan(self, place: int | None) -> Plan | None:
        """None for a damaged one too, which is then searched for again."""
        if place is not None and 0 <= place < len(self.plans):
            with suppress(InputError):
                return Plan.from_dict(self.plans[place])
        return None

    def lacking(self, key: str, effort: Effort) -> list[int]:
        """The seeds that are still to be searched."""
        entry = self.cases.get(key, Entry())
        done = [n for n, seed in entry.seeds.items() if seed.limits and effort.met_by(seed.limits)]
        return [n for n in effort.each_seed if n not in done and entry.status != "infeasible"]

    def lacks_shortage(self, key: str, effort: Effort) -> bool:
        """Whether the case has no plan, and its least shortage is still to be searched for."""
        entry = self.cases.get(key, Entry())
        done = entry.short.limits and effort.met_by(entry.short.limits)
        return entry.status in ("infeasible", "not_found") and not done

    def case(self, scenario: Scenario, variant: Variant) -> Case:
        entry = self.cases.get(scenario.key, Entry())
        plan = self.plan(entry.plan)
        if plan is None or (evaluation := if_valid(variant.instance, plan)) is None:
            if entry.status == "plan":
                entry.seeds.clear()  # its searches are lacking again
            status = "pending" if entry.status == "plan" else entry.status
            short = self.plan(entry.short.plan)
            shortfall = Shortfall.of(variant.instance, short) if short else None
            outcome = Outcome(scenario.name, status, None, entry.causes, shortfall=shortfall)
            return Case(scenario, variant, outcome, short_plan=short if shortfall else None)
        costs = [s.cost for s in entry.seeds.values() if s.limits and s.cost is not None]
        outcome = Outcome(scenario.name, "plan", Figures.of(variant, evaluation), (), costs)
        return Case(scenario, variant, outcome, plan, evaluation)
