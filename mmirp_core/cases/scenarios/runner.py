"""Solves a base and its scenarios in turn, and lets them trade their plans."""

import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import replace
from typing import Any

from mmirp_core.cases.effort import SHORTAGE, Effort
from mmirp_core.cases.outcome import difference, if_valid, money_of, relaxed_for
from mmirp_core.cases.plan_pool import PlanPool, PoolsBySeed
from mmirp_core.cases.scenarios.results import Case, Entry, Results, StoredSearch
from mmirp_core.cases.scenarios.scenario import BASE, Scenario, Variant
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.instance import Instance
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan
from mmirp_core.model.shortage import is_least_shortage
from mmirp_core.solvers.search import Progress
from mmirp_core.solvers.solve import solve

GLANCE_SECONDS = 1.0  # the most for a first plan; the glance ends when it has one
POLL_SECONDS, SAVE_SECONDS = 0.05, 0.4
SAVE_SHARE = 0.1  # of the time, for trading and saving during a search
MOST_CHECKING_SEEDS = 5


class ScenarioRunner:
    """`save` is given the results whenever they have changed."""

    def __init__(
        self,
        base: Instance,
        earlier: Results | None = None,
        save: Callable[[Results], object] = lambda results: None,
        should_stop: Callable[[], bool] = lambda: False,
        workers: int | None = None,
    ) -> None:
        self.effort = Effort.of()
        self.checking_seconds = 0.0  # for how long `work` may go on to settle differences
        self.results = Results()
        self._base, self._earlier = base, earlier or Results()
        self._save, self._should_stop, self._workers = save, should_stop, workers
        self._pools = PoolsBySeed()
        self._variants: dict[str, Variant] = {}
        self._wanted: dict[str, Scenario] = {}
        self._short_plans: dict[str, Plan] = {}
        self._base_has_head_start = False

    def ask(self, scenarios: Iterable[Scenario], effort: Effort, start: Plan | None = None) -> None:
        """Say what is wanted from now on. `start` is a plan for the base. Raises InputError."""
        wanted = {scenario.key: scenario for scenario in (BASE, *scenarios)}
        new = {k: s.applied_to(self._base) for k, s in wanted.items() if k not in self._variants}
        self.effort, self._wanted = effort, wanted
        for key, variant in new.items():
            self._admit(key, variant)
        if start and if_valid(self._base, start):
            self._pools.of_seed(1).offer(BASE.key, start)
            self._base_has_head_start = True
        self._publish()
        # Without a clock, so as not to spoil a run that should repeat.
        for key in new if effort.generations is None else ():
            if self.results.cases[key].status == "pending" and not self._should_stop():
                self._glance(key)

    def lacking(self) -> list[tuple[str, int]]:
        """Cases and seeds, in the order of the work: a scenario starts from the base's plan."""
        order = {key: place for place, key in enumerate(self._wanted)}
        last = (BASE.key, 1) if self._base_has_head_start else None
        searches = [(key, n) for key in order for n in self.results.lacking(key, self.effort)]
        return sorted(searches, key=lambda s: (s[1], s == last, order[s[0]]))

    def lacking_shortage(self) -> list[tuple[str, int]]:
        lacks = self.results.lacks_shortage
        return [(key, SHORTAGE) for key in self._wanted if lacks(key, self.effort)]

    def work(self, listen: Callable[[], object] = lambda: None) -> None:
        """Search until nothing is lacking. `listen` is called often, and may call `ask`."""
        began = time.monotonic()
        while not self._should_stop():
            listen()
            searches = self.lacking() + self.lacking_shortage()
            ends = time.monotonic() - began + (self.effort.time_limit or 0)
            if not searches and ends < self.checking_seconds:
                searches = self._checks()
            if not searches:
                break
            self._search(*searches[0], listen)

    def _checks(self) -> list[tuple[str, int]]:
        """Further seeds for the base, and for each scenario that is not settled against it."""
        base, *others = (self.case(each) for each in self._wanted.values())
        unsettled = [
            case.scenario.key
            for case in others
            if ((found := difference(case.outcome, base.outcome)) and found.provisional)
            or (case.plan and len(case.outcome.seed_costs) < 2 and base.plan)
        ]
        further = replace(self.effort, seeds=MOST_CHECKING_SEEDS)
        keys = [BASE.key, *unsettled] if unsettled else []
        searches = [(key, n) for key in keys for n in self.results.lacking(key, further)]
        return sorted(searches, key=lambda search: search[1])

    def case(self, scenario: Scenario) -> Case:
        return self.results.case(scenario, self._variants[scenario.key])

    def _admit(self, key: str, variant: Variant) -> None:
        self._variants[key] = variant
        known, short = self._earlier.cases.get(key, Entry()), StoredSearch()
        if (plan := self._earlier.plan(known.short.plan)) and relaxed_for(variant.instance, plan):
            self._short_plans[key], short.limits = plan, known.short.limits
        if causes := infeasibility_causes(variant.instance):
            self.results.cases[key] = Entry("infeasible", causes, short=short)
            return
        entry = Entry("not_found", known.causes) if known.status == "not_found" else Entry()
        self.results.cases[key], entry.short = entry, short
        self._pools.add(key, variant.instance)
        self._restore(self._pools.best, key, known.plan)
        for seed, search in known.seeds.items():
            restored = self._restore(self._pools.of_seed(seed), key, search.plan)
            entry.seeds[seed] = StoredSearch(limits=search.limits if restored else None)

    def _restore(self, pool: PlanPool, key: str, place: int | None) -> bool:
        """False for a stored plan that is not valid."""
        if (plan := self._earlier.plan(place)) is None:
            return place is None
        return pool.offer_unchanged(key, plan)

    def _solve(self, key: str, seed: int, start: Plan | None, **options: Any) -> Plan:
        instance = self._variants[key].instance
        return solve(instance, seed=seed, workers=self._workers, start=start, **options).plan

    def _start(self, key: str, seed: int) -> Plan | None:
        pool = self._pools.of_seed(seed)
        return pool.plan(key) or pool.plan(BASE.key)

    def _glance(self, key: str) -> None:
        """A first plan for a case that could use nobody else's."""
        found = threading.Event()
        with suppress(NoPlanError):
            plan = self._solve(
                key,
                1,
                self._start(key, 1),
                time_limit=min(GLANCE_SECONDS, self.effort.time_limit or GLANCE_SECONDS),
                on_progress=lambda progress: found.set() if progress.plan else None,
                should_stop=lambda: found.is_set() or self._should_stop(),
            )
            self._pools.of_seed(1).offer(key, plan)
            self._publish()

    def _search(self, key: str, seed: int, listen: Callable[[], object]) -> None:
        """The search has its own thread, so that a new scenario need not wait for its end."""
        for_shortage, seed = seed == SHORTAGE, seed or 1
        pool, entry = self._pools.of_seed(seed), self.results.cases[key]
        limits = self.effort.limits()
        fresh: list[Plan] = []
        ended = threading.Event()

        def note(progress: Progress) -> None:
            if progress.plan and limits["generations"] is None and not for_shortage:
                fresh[:] = [progress.plan]

        def dropped() -> bool:
            if self._should_stop() or key not in self._wanted:
                ended.set()
            return ended.is_set()

        with ThreadPoolExecutor(1) as thread:
            options = limits | {"on_progress": note, "should_stop": dropped}
            options["allow_shortage"] = for_shortage
            search = thread.submit(self._solve, key, seed, self._start(key, seed), **options)
            try:
                save_at = 0.0
                while not wait([search], POLL_SECONDS).done:
                    listen()
                    if fresh and (began := time.monotonic()) >= save_at:
                        pool.offer(key, fresh.pop())
                        self._publish()
                        save_at = began + max(SAVE_SECONDS, (time.monotonic() - began) / SAVE_SHARE)
            finally:
                cut_short = ended.is_set()
                ended.set()
        try:
            plan = search.result()
            if for_shortage:
                self._short_plans[key] = plan
            if key in self._pools.instances:
                pool.offer(key, plan)
        except NoPlanError as error:
            if not cut_short and not for_shortage:
                entry.status, entry.causes = "not_found", list(error.causes)
        if for_shortage and not cut_short:
            entry.short.limits = limits
        elif not cut_short:
            entry.seeds[seed] = StoredSearch(limits=limits)
        self._publish()

    def _publish(self) -> None:
        pools = self._pools
        pools.settle()
        places: dict[int, int] = {}
        self.results.plans = []

        def place(plan: Plan | None) -> int | None:
            if plan is not None and id(plan) not in places:
                places[id(plan)] = len(self.results.plans)
                self.results.plans.append(plan.to_dict())
            return places.get(id(plan))

        for key in pools.instances:
            entry = self.results.cases[key]
            entry.plan = place(pools.best.plan(key))
            if entry.plan is not None:
                entry.status, entry.causes = "plan", []
            for seed in {*entry.seeds, *self.effort.each_seed}:
                if held := pools.of_seed(seed).held.get(key):
                    search = entry.seeds.setdefault(seed, StoredSearch())
                    search.plan, search.cost = place(held.plan), held.cost
                    if is_least_shortage(instance := pools.instances[key]):
                        search.cost = money_of(instance, held.plan)
        for key, plan in self._short_plans.items():
            entry = self.results.cases[key]
            entry.short.plan = place(plan if entry.plan is None else None)
        self._save(self.results)
