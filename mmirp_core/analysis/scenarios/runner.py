"""Solves a base and its scenarios in turn, and lets them trade their plans."""

import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

from mmirp_core.analysis.effort import Effort
from mmirp_core.analysis.scenarios.results import Case, Entry, Results, StoredSearch
from mmirp_core.analysis.scenarios.scenario import BASE, Scenario, Variant
from mmirp_core.analysis.trading import PlanPool, PoolsBySeed
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.search import Progress
from mmirp_core.solvers.solve import solve

GLANCE_SECONDS = 1.0  # the most for a first plan; the glance ends when it has one
POLL_SECONDS, SAVE_SECONDS = 0.05, 0.4
SAVE_SHARE = 0.1  # of the time, for trading and saving during a search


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
        self.results = Results()
        self._base, self._earlier = base, earlier or Results()
        self._save, self._should_stop, self._workers = save, should_stop, workers
        self._pools = PoolsBySeed()
        self._variants: dict[str, Variant] = {}
        self._wanted: list[str] = []
        self._base_has_head_start = False

    def ask(self, scenarios: Iterable[Scenario], effort: Effort, start: Plan | None = None) -> None:
        """Say what is wanted from now on. `start` is a plan for the base. Raises InputError."""
        wanted = {scenario.key: scenario for scenario in (BASE, *scenarios)}
        new = {k: s.applied_to(self._base) for k, s in wanted.items() if k not in self._variants}
        self.effort, self._wanted = effort, list(wanted)
        for key, variant in new.items():
            self._admit(key, variant)
        if start and evaluate(self._base, start).valid:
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

    def work(self, listen: Callable[[], object] = lambda: None) -> None:
        """Search until nothing is lacking. `listen` is called often, and may call `ask`."""
        while not self._should_stop():
            listen()
            if not (lacking := self.lacking()):
                break
            self._search(*lacking[0], listen)

    def case(self, scenario: Scenario) -> Case:
        return self.results.case(scenario, self._variants[scenario.key])

    def _admit(self, key: str, variant: Variant) -> None:
        self._variants[key] = variant
        if causes := infeasibility_causes(variant.instance):
            self.results.cases[key] = Entry("infeasible", causes)
            return
        known = self._earlier.cases.get(key, Entry())
        entry = Entry("not_found", known.causes) if known.status == "not_found" else Entry()
        self.results.cases[key] = entry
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
        pool, entry = self._pools.of_seed(seed), self.results.cases[key]
        limits = self.effort.limits()
        fresh: list[Plan] = []
        ended = threading.Event()

        def note(progress: Progress) -> None:
            if progress.plan and limits["generations"] is None:
                fresh[:] = [progress.plan]

        def dropped() -> bool:
            if self._should_stop() or key not in self._wanted:
                ended.set()
            return ended.is_set()

        with ThreadPoolExecutor(1) as thread:
            options = limits | {"on_progress": note, "should_stop": dropped}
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
            pool.offer(key, search.result())
        except NoPlanError as error:
            if not cut_short:
                entry.status, entry.causes = "not_found", list(error.causes)
        if not cut_short:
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
        self._save(self.results)
