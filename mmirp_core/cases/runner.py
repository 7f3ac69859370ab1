"""The one runner: it searches cases, and lets them trade their plans."""

import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

from mmirp_core.cases.batch.runner import Pool, Record, Task, run_tasks, timeout_after
from mmirp_core.cases.case import SHORTAGE, Case, Findings
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.folder import FORMAT, CaseFolder
from mmirp_core.cases.outcome import difference, if_valid
from mmirp_core.cases.plan_pool import ANY_SEED, Partners, PoolsBySeed
from mmirp_core.cases.search import search, search_in_pool
from mmirp_core.io.documents import parse_stored
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.instance import Instance
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan
from mmirp_core.processes.worker import Report, unreported
from mmirp_core.solvers.search import Progress
from mmirp_core.solvers.solve import solve

FIRST_PLAN_SECONDS = 1.0  # the most for a search that ends with its first plan
POLL_SECONDS, SAVE_SECONDS = 0.05, 0.4
SAVE_SHARE = 0.1  # of the time, for sharing and saving plans during searches
MOST_CHECKING_SEEDS = 5

Search = tuple[str, int]  # a case's key, and a seed or SHORTAGE


class CaseRunner:
    """With a `pool`, searches run side by side with one core each.

    Without one they run here in turn, each with `workers` cores, and their plans show as they come.
    The `folder` says what is known already, and gets all that is found.
    Cases start from the plans of the `base`. A study has none, and its runs go in the order given.
    """

    def __init__(
        self,
        base: Instance | None = None,
        folder: CaseFolder | None = None,
        *,
        partners: Partners | None = None,
        pool: Pool | None = None,
        workers: int | None = None,
        should_stop: Callable[[], bool] = lambda: False,
        report: Report = unreported,
    ) -> None:
        self.effort = Effort.of()
        self.checking_seconds = 0.0  # for how long `work` may go on to settle differences
        self._base, self._folder, self._pool = Case.of(base) if base else None, folder, pool
        self._workers, self.should_stop, self._report = workers, should_stop, report
        self._partners = partners
        self._plans = PoolsBySeed(partners)
        self._cases: dict[str, Case] = {}
        self._wanted: list[Case] = []
        self._failed: set[Search] = set()
        self._untraded: set[Search] = set()  # whose long run the other cases have not seen
        self._head_start: Search | None = None
        self._improvements = 0

    def ask(self, cases: Iterable[Case], effort: Effort, start: Plan | None = None) -> None:
        """Say what is wanted from now on. `start` is a plan for the base."""
        self.effort, self._wanted = effort, list(cases)
        new = self.admit(filter(None, [self._base, *self._wanted]))
        if start and self._base and if_valid(self._base.variant.instance, start):
            self._plans.of_seed(1).offer(self._base.key, start)
            self._head_start = self._base.key, 1
        self._trade()
        # Not under a limit of generations, as the clock would spoil a run that should repeat.
        for key in new if effort.generations is None and self._pool is None else ():
            if self._cases[key].status == "pending" and not self.should_stop():
                self._find_first_plan(key)

    def admit(self, cases: Iterable[Case]) -> list[str]:
        """Take in what is known of them, without a search. Returns the keys of the new ones."""
        new: dict[str, Case] = {}
        for case in (each for each in cases if each.key not in self._cases):
            self._cases[case.key] = new[case.key] = (
                self._folder.read(case) if self._folder else case
            )
        for key, case in new.items():
            if case.of_study:  # each method has to find out for itself
                continue
            if causes := infeasibility_causes(case.variant.instance):
                self._note(key, Findings(status="infeasible", causes=tuple(causes)))
                continue
            if case.status == "infeasible":  # by a proof that no longer holds
                self._note(key, Findings(status="not_found"))
            self._plans.add(key, case.variant.instance)
        for key, case in new.items():
            for seed, plan in case.findings.plans.items():
                if seed != SHORTAGE and key in self._plans.instances:
                    self._plans.of_seed(seed).offer_unchanged(key, plan)
        self._trade()
        return list(new)

    def offer(self, *plans: Plan) -> None:
        """Each case that has been admitted keeps the cheapest that it can use."""
        for plan, key in product(plans, self._plans.instances):
            self._plans.of_seed(ANY_SEED).offer(key, plan)
        self._trade()

    def best(self, case: Case) -> Plan | None:
        return self._cases[case.key].plan

    def improve(self, case: Case, start: Plan | None, effort: Effort) -> Plan:
        """One more search, of the case's own periods. Raises NoPlanError.

        It builds on earlier plans, so it is no repeat, and runs whatever has been searched before.
        """
        self._improvements += 1
        options = effort.limits()
        options.update(seed=self._improvements, workers=self._workers)
        result = solve(case.variant.instance, start=start, should_stop=self.should_stop, **options)
        self.admit([case])
        self.offer(plan := result.plan)
        return plan

    def cases(self) -> list[Case]:
        """Those asked for, with all that is known of them."""
        return [self._as_asked(case) for case in self._wanted]

    def lacking(self) -> list[Search]:
        """In the order of the work: seed by seed, the least shortages, and what has failed."""
        keys = dict.fromkeys(case.key for case in self._wanted)
        searches = [(key, n) for key in keys for n in self._cases[key].lacking(self.effort)]
        if self._base:
            searches.sort(key=lambda each: (each[1] == SHORTAGE, each[1], each == self._head_start))
        return sorted(searches, key=lambda each: each[1] in self._cases[each[0]].findings.failures)

    def work(self, listen: Callable[[], object] = lambda: None) -> None:
        """Search until nothing is lacking. `listen` is called at each step, and may call `ask`."""
        began = time.monotonic()
        while not self.should_stop():
            listen()
            searches = self.lacking()
            ends = time.monotonic() - began + (self.effort.time_limit or 0)
            if not searches and ends < self.checking_seconds:
                searches = self._checks()
            if not (searches := [each for each in searches if each not in self._failed]):
                break
            if self._pool:
                self._search_on(self._pool, self._ready(searches), listen)
            else:
                self._search_here(*searches[0], listen)
            self._trade()

    def _as_asked(self, case: Case) -> Case:
        """Two that are one case may differ in name, and in how CO₂ splits their cost."""
        held = self._cases[case.key]
        return held if held.scenario == case.scenario else case.knowing(held.findings)

    def _checks(self) -> list[Search]:
        """Further seeds for the base, and for each case that is not settled against it."""
        assert self._base
        base, *others = (self._cases[case.key] for case in (self._base, *self._wanted))
        unsettled = [
            case
            for case in others
            if ((found := difference(case.outcome, base.outcome)) and found.provisional)
            or (case is not base and found and len(case.outcome.seed_costs) < 2)
        ]
        further = replace(self.effort, seeds=MOST_CHECKING_SEEDS)
        cases = [base, *unsettled] if unsettled else []
        searches = [(case.key, n) for case in cases for n in case.lacking(further)]
        return sorted(searches, key=lambda each: each[1])

    def _ready(self, searches: list[Search]) -> list[Search]:
        """Those that can run at once. The base's come first, as the others start from its plans."""
        if self._base is None:
            return searches
        base, full = self._cases[self._base.key], [s for s in searches if s[1] != SHORTAGE]
        unstarted = {n for k, n in full if not (self._cases[k].measured or self._start(k, n))}
        bases = [(base.key, n) for n in base.lacking(self.effort) if n in unstarted]
        return [each for each in bases if each not in self._failed] or full or searches

    def _start(self, key: str, seed: int) -> Plan | None:
        if self._base is None or self._cases[key].measured:
            return None
        pool = self._plans.of_seed(seed or 1)
        return pool.plan(key) or pool.plan(self._base.key)

    def _settings(self, key: str, seed: int) -> dict[str, Any]:
        """As arguments of `solve`."""
        own = {"seed": seed or 1, "allow_shortage": seed == SHORTAGE}
        own |= self._cases[key].measured or {}
        return self.effort.limits() | own | {"start": self._start(key, seed)}

    def _search_on(self, pool: Pool, searches: list[Search], listen: Callable[[], object]) -> None:
        by_name, trade_at = {f"{key}/{seed}": (key, seed) for key, seed in searches}, 0.0

        def task(name: str, key: str, seed: int) -> Task:
            case, settings = self._cases[key], self._settings(key, seed) | {"workers": 1}
            what = {"instance": case.variant.instance, "priced_by": case.priced_by}
            return Task(name, what | {"settings": settings}, timeout_after(settings["time_limit"]))

        def take(record: Record) -> None:
            nonlocal trade_at
            key, seed = by_name[record.key]
            if record.error:
                self._failed.add((key, seed))
                self._note(key, Findings(failures={seed: record.error}))
            else:
                found = parse_stored(record.result, FORMAT, Findings)
                runs = {n: replace(run, slots=record.slots) for n, run in found.runs.items()}
                self._found(key, seed, replace(found, runs=runs), self.effort)
            if (began := time.monotonic()) >= trade_at:
                self._trade()
                trade_at = began + (time.monotonic() - began) / SAVE_SHARE
            listen()

        tasks = [task(name, *each) for name, each in by_name.items()]
        run_tasks(search_in_pool, tasks, pool, take, self.should_stop)

    def _search_here(self, key: str, seed: int, listen: Callable[[], object]) -> None:
        """The search has its own thread, so that a new case need not wait for its end."""
        effort, settings = self.effort, self._settings(key, seed)
        fresh: list[Plan] = []
        ended = threading.Event()

        def note(progress: Progress) -> None:
            if progress.plan and effort.generations is None and seed != SHORTAGE:
                fresh[:] = [progress.plan]

        def dropped() -> bool:
            if self.should_stop() or all(case.key != key for case in self._wanted):
                ended.set()
            return ended.is_set()

        with ThreadPoolExecutor(1) as thread:
            settings |= {"on_progress": note, "workers": self._workers, "should_stop": dropped}
            instance, priced_by = self._cases[key].variant.instance, self._cases[key].priced_by
            running = thread.submit(search, instance, priced_by, settings, self._report)
            try:
                save_at = 0.0
                while not wait([running], POLL_SECONDS).done:
                    listen()
                    if fresh and (began := time.monotonic()) >= save_at:
                        self._plans.of_seed(seed).offer(key, fresh.pop())
                        self._trade()
                        save_at = began + max(SAVE_SECONDS, (time.monotonic() - began) / SAVE_SHARE)
            finally:
                cut_short = ended.is_set()
                ended.set()
        if (found := running.result()).plans or not cut_short:
            self._found(key, seed, found, None if cut_short else effort)

    def _find_first_plan(self, key: str) -> None:
        """For a case that could use nobody else's."""
        found = threading.Event()
        with suppress(NoPlanError):
            result = solve(
                self._cases[key].variant.instance,
                workers=self._workers,
                start=self._start(key, 1),
                time_limit=min(FIRST_PLAN_SECONDS, self.effort.time_limit or FIRST_PLAN_SECONDS),
                on_progress=lambda progress: found.set() if progress.plan else None,
                should_stop=lambda: found.is_set() or self.should_stop(),
            )
            self._found(key, 1, Findings({1: result.plan}), None)
            self._trade()

    def _found(self, key: str, seed: int, found: Findings, done: Effort | None) -> None:
        """A search's result. It was `done` with that effort, or else cut short."""
        case, plan = self._cases[key], found.plans.get(seed)
        found = replace(found, searched={seed: replace(done, seeds=1)} if done else {})
        if plan is None and (seed == SHORTAGE or case.status == "infeasible"):
            found = replace(found, status="pending", causes=())  # those that it has stand
        elif plan and case.measured:
            if self._folder:  # the plan is as good for the case itself, on other pages
                self._folder.offer(replace(case, measured=None), plan)
        elif plan and key in self._plans.instances:  # one for the least shortage may be full
            self._plans.of_seed(seed or 1).offer(key, plan)
        self._note(key, found)
        if seed in self._cases[key].lived:
            self._untraded.add((key, seed))
        elif found.seasons:
            self._failed.add((key, seed))
            self._note(key, Findings(failures={seed: "Its long run could not be driven."}))

    def _trade_seasons(self) -> None:
        """Among cases with the same customers, so that a truck more is never dearer by luck."""
        while self._untraded:
            self._untraded.remove(first := min(self._untraded))
            key, seed = first
            for other in [*(self._partners(key) if self._partners else self._cases)]:
                pair = [self._cases[each] for each in (key, other) if each in self._cases]
                one, two = pair[0].variant.instance, pair[-1].variant.instance
                if one is two or seed not in pair[-1].lived or one.customers != two.customers:
                    continue
                for giver, taker in (pair, pair[::-1]):
                    self._note(taker.key, Findings(seasons={seed: giver.lived[seed].driven}))
                    if self._cases[taker.key].lived[seed] is not taker.lived[seed]:
                        self._untraded.add((taker.key, seed))

    def _trade(self) -> None:
        # Side by side, searches end in any order, which must not enter a result that should repeat.
        to_come = (each for each in self.lacking() if each[1] != SHORTAGE)
        if self._pool and self.effort.generations is not None and set(to_come) - self._failed:
            return
        for key, plans in self._plans.settle().items():
            self._note(key, Findings(plans))
        self._trade_seasons()

    def _note(self, key: str, found: Findings) -> None:
        self._cases[key] = case = self._cases[key].knowing(found)
        if self._folder:
            self._folder.add(case, found)
