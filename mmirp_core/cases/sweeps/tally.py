"""From a sweep's runs to its points: neighbours trade their plans, and the evaluator costs them."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mmirp_core.cases.batch.journal import Record
from mmirp_core.cases.effort import SHORTAGE
from mmirp_core.cases.outcome import Figures, Outcome, Shortfall, Status, money_of
from mmirp_core.cases.plan_pool import PoolsBySeed
from mmirp_core.cases.sweeps.design import Place, SweepDesign
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.model.shortage import is_least_shortage

BASE_KEY = "base"


@dataclass(frozen=True)
class SweepPoint:
    status: Status = "pending"
    figures: dict[str, float] | None = None  # the fields of Figures
    causes: tuple[str, ...] = ()
    seed_costs: tuple[float, ...] = ()
    plan: dict[str, Any] | None = None  # the cheapest
    shortfall: Shortfall | None = None
    short_plan: dict[str, Any] | None = None  # with no full plan: the one behind `shortfall`

    def outcome(self, name: str) -> Outcome:
        figures = Figures(**self.figures) if self.figures else None
        return Outcome(name, self.status, figures, self.causes, self.seed_costs, self.shortfall)


@dataclass(frozen=True)
class SweepPoints:
    points: list[SweepPoint] = field(default_factory=list)  # in the order of `Design.places`
    done: int = 0  # runs
    total: int = 1
    failures: tuple[str, ...] = ()


def point_key(place: Place) -> str:
    return "-".join(map(str, place))


def run_key(point: str, seed: int) -> str:
    return f"{point}/{seed}"


class Tally:
    def __init__(self, base: Instance, design: SweepDesign) -> None:
        self._design = design
        self._places = {point_key(place): place for place in design.places()}
        self._variants = {key: design.variant(base, place) for key, place in self._places.items()}
        self._proofs = {k: infeasibility_causes(v.instance) for k, v in self._variants.items()}
        self.open = {key: place for key, place in self._places.items() if not self._proofs[key]}
        self._pools = PoolsBySeed(self._partners)
        for key in self.open:
            self._pools.add(key, self._variants[key].instance)
        self._records: dict[str, Record] = {}
        self._short: dict[str, tuple[Shortfall | None, dict[str, Any] | None]] = {}
        self._made: dict[str, tuple[object, SweepPoint]] = {}  # so that only what changed is redone

    def take(self, record: Record) -> None:
        key, _, seed = record.key.partition("/")
        known = self._places if seed == str(SHORTAGE) else self.open
        if key not in known or self._records.get(record.key) == record:
            return
        self._records[record.key] = record
        if record.result and "plan" in record.result:
            plan = Plan.from_dict(record.result["plan"])
            if key in self.open:  # a run for the least shortage may find a full plan
                self._pools.of_seed(int(seed) or 1).offer_unchanged(key, plan)
            if int(seed) == SHORTAGE:
                shortfall = Shortfall.of(self._variants[key].instance, plan)
                self._short[key] = shortfall, plan.to_dict() if shortfall else None

    def without_plan(self) -> dict[str, Place]:
        """The points that get a run for the least shortage. Those of a GA's sweep get none."""
        seeds, found = self._design.effort.each_seed, {}
        pools = [self._pools.best, *map(self._pools.of_seed, seeds)]
        for key, place in () if self._design.of_search else self._places.items():
            ran = all(run_key(key, seed) in self._records for seed in seeds)
            in_vain = ran and not any(key in pool.held for pool in pools)
            if self._proofs[key] or run_key(key, SHORTAGE) in self._records or in_vain:
                found[key] = place
        return found

    def points(self) -> SweepPoints:
        self._pools.settle()
        return replace(self.counts(), points=[self._point(key) for key in self._places])

    def counts(self) -> SweepPoints:
        """How far the runs are, without the points."""
        failures = tuple(
            f"{self._design.name(self._places[key])}, repeat {seed}: {record.error}"
            for record in self._records.values()
            for key, _, seed in [record.key.partition("/")]
            if record.error
        )
        done, total = len(self._records) - len(failures), len(self.open) * self._design.effort.seeds
        return SweepPoints([], done, total + len(self.without_plan()), failures)

    def _partners(self, key: str) -> list[str]:
        near = [] if self._design.of_search else self._design.neighbours(self._places[key])
        return [other for other in map(point_key, near) if other in self.open]

    def _no_plan(self, key: str, status: Status, causes: list[str]) -> SweepPoint:
        shortfall, plan = self._short.get(key, (None, None))
        return SweepPoint(status, causes=tuple(causes), shortfall=shortfall, short_plan=plan)

    def _point(self, key: str) -> SweepPoint:
        if self._proofs[key]:
            return self._no_plan(key, "infeasible", self._proofs[key])
        results = {
            seed: record.result
            for seed in self._design.effort.each_seed
            if (record := self._records.get(run_key(key, seed))) and record.result
        }
        best = self._pools.best.held.get(key)
        if not results:
            return SweepPoint()
        if best is None:
            return self._no_plan(key, "not_found", next(iter(results.values())).get("causes", ()))
        held = [each for seed in results if (each := self._pools.of_seed(seed).held.get(key))]
        state = best.cost, (costs := tuple(each.cost for each in held))
        if key not in self._made or self._made[key][0] != state:
            # A search is judged by its mean, and a what-if question by its best answer.
            variant, judged = self._variants[key], held if self._design.of_search else [best]
            if is_least_shortage(variant.instance):
                costs = tuple(money_of(variant.instance, each.plan) for each in held)
            each_one = [Figures.of(variant, evaluate(variant.instance, h.plan)) for h in judged]
            figures = Figures(*np.mean(each_one, axis=0).tolist())._asdict()
            self._made[key] = state, SweepPoint("plan", figures, (), costs, best.plan.to_dict())
        return self._made[key][1]
