"""Related instances share their plans, so that no difference between them is the search's luck.

In the end, each case has been offered every partner's plan. If a case is a loosening of
its partner, that plan is valid for it at no higher cost, so it cannot come out dearer.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from mmirp_core.cases.outcome import if_valid
from mmirp_core.cases.transplant import transplants
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan

Partners = Callable[[str], Iterable[str]]
LEAST_GAIN = 1e-9
ANY_SEED = -1  # in place of a seed: the best plan of them all, or one from elsewhere


class CostedPlan(NamedTuple):
    plan: Plan
    cost: float


class PlanPool:
    """The cheapest valid plan of each case."""

    def __init__(self, instances: dict[str, Instance], partners: Partners | None = None) -> None:
        """By default every case trades with every other."""
        self.held: dict[str, CostedPlan] = {}
        self._instances = instances
        self._near = partners or (lambda key: instances)
        self._news: set[str] = set()  # whose plan its partners have not seen

    def cost(self, key: str) -> float:
        return self.held[key].cost if key in self.held else math.inf

    def plan(self, key: str) -> Plan | None:
        return self.held[key].plan if key in self.held else None

    def offer(self, key: str, plan: Plan) -> None:
        for held in transplants(self._instances[key], plan):
            self.keep(key, *held)

    def offer_unchanged(self, key: str, plan: Plan) -> None:
        if evaluation := if_valid(self._instances[key], plan):
            self.keep(key, plan, evaluation.with_later.total)

    def keep(self, key: str, plan: Plan, cost: float, is_news: bool = True) -> None:
        if cost < self.cost(key) - LEAST_GAIN:
            self.held[key] = CostedPlan(plan, cost)
            if is_news:
                self._news.add(key)

    def welcome(self, key: str) -> None:
        """Offer a new case what its partners already hold."""
        for other in self._partners(key):
            if other in self.held:
                self.offer(key, self.held[other].plan)

    def trade(self) -> None:
        while self._news:
            self._news.remove(key := min(self._news))  # whatever the order in which they came
            for other in self._partners(key):
                self.offer(other, self.held[key].plan)

    def _partners(self, key: str) -> list[str]:
        return [other for other in self._near(key) if other != key and other in self._instances]


class PoolsBySeed:
    """Each seed trades apart, so that seeds stay independent. ANY_SEED draws on them all."""

    def __init__(self, partners: Partners | None = None) -> None:
        self.instances: dict[str, Instance] = {}
        self._partners = partners
        self._seeds: dict[int, PlanPool] = {}
        self._told: dict[tuple[str, int], Plan] = {}

    def of_seed(self, seed: int) -> PlanPool:
        return self._seeds.setdefault(seed, PlanPool(self.instances, self._partners))

    def add(self, key: str, instance: Instance) -> None:
        self.instances[key] = instance
        for pool in self._seeds.values():
            pool.welcome(key)

    def settle(self) -> dict[str, dict[int, Plan]]:
        """Trade, and return the plans that are new since the last time, by key and seed."""
        best, new = self.of_seed(ANY_SEED), defaultdict[str, dict[int, Plan]](dict)
        for seed, pool in sorted(self._seeds.items(), reverse=True):
            pool.trade()
            for key, held in pool.held.items():
                best.keep(key, *held)
                if self._told.get((key, seed)) is not held.plan:
                    self._told[key, seed] = new[key][seed] = held.plan
        return new
