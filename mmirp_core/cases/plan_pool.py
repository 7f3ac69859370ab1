"""Related instances share their plans, so that no difference between them is the search's luck.

When trading ends, each case has been offered every partner's plan. If a case is a loosening of
its partner, that plan is valid for it at no higher cost, so it cannot come out dearer.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from mmirp_core.cases.outcome import if_valid
from mmirp_core.cases.transplant import transplants
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan

Partners = Callable[[str], Iterable[str]]
LEAST_GAIN = 1e-9


class CostedPlan(NamedTuple):
    plan: Plan
    cost: float


class PlanPool:
    """The cheapest valid plan of each case."""

    def __init__(
        self,
        instances: dict[str, Instance],
        partners: Partners | None = None,
        least_gain: float = LEAST_GAIN,
    ) -> None:
        """By default every case trades with every other."""
        self.held: dict[str, CostedPlan] = {}
        self._instances, self._least_gain = instances, least_gain
        self._partners = partners or (lambda key: instances)
        self._news: dict[str, None] = {}  # whose plan its partners have not seen, in order

    def cost(self, key: str) -> float:
        return self.held[key].cost if key in self.held else math.inf

    def plan(self, key: str) -> Plan | None:
        return self.held[key].plan if key in self.held else None

    def offer(self, key: str, plan: Plan) -> None:
        for held in transplants(self._instances[key], plan):
            self.keep(key, CostedPlan(*held))

    def offer_unchanged(self, key: str, plan: Plan) -> bool:
        """Whether the plan is valid for the case just as it is."""
        if evaluation := if_valid(self._instances[key], plan):
            self.keep(key, CostedPlan(plan, evaluation.with_later.total))
        return evaluation is not None

    def keep(self, key: str, held: CostedPlan) -> None:
        if held.cost < self.cost(key) - self._least_gain:
            self.held[key], self._news[key] = held, None

    def welcome(self, key: str) -> None:
        """Offer a new case what its partners already hold."""
        for other in self._partners(key):
            if other != key and other in self.held:
                self.offer(key, self.held[other].plan)

    def trade(self) -> None:
        while self._news:
            key = next(iter(self._news))
            del self._news[key]
            for other in self._partners(key):
                if other != key:
                    self.offer(other, self.held[key].plan)


class PoolsBySeed:
    """Each seed trades apart, so that seeds stay independent. `best` draws on them all."""

    def __init__(self, partners: Partners | None = None) -> None:
        self.instances: dict[str, Instance] = {}
        self._partners = partners
        self._seeds: dict[int, PlanPool] = {}
        self.best = PlanPool(self.instances, self._partners)

    def of_seed(self, seed: int) -> PlanPool:
        return self._seeds.setdefault(seed, PlanPool(self.instances, self._partners))

    def add(self, key: str, instance: Instance) -> None:
        self.instances[key] = instance
        for pool in (*self._seeds.values(), self.best):
            pool.welcome(key)

    def settle(self) -> None:
        for pool in self._seeds.values():
            pool.trade()
            for key, held in pool.held.items():
                self.best.keep(key, held)
        self.best.trade()
