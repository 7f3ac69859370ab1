"""Planning again from yesterday's plan, which changes only where that pays.

The first search keeps all of yesterday's stops, and the second is free. If the free plan is
clearly cheaper and changes the first period, a third keeps that period's stops. The steadiest plan
within `NOISE` of the cheapest wins.

A firm that goes on has a long horizon planned in two steps: the first week with the worth of its
closing stock, then the rest around it. One search would spread its time over trips that will be
planned again, and over a season that cost up to an eighth more.

A large firm's limit may pay for few searches, as each takes seconds to set up. The free one is then
left out first, and the one that keeps the first period next. A new first week also undoes
most of its later stops, so it takes two steps only with news, and with the time to mend them.
"""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from typing import Any, Self

from mmirp_core.model.amounts import money
from mmirp_core.model.completion import filled_in
from mmirp_core.model.evaluation import Evaluation, evaluate, unknown_names
from mmirp_core.model.instance import Instance
from mmirp_core.model.locks import with_locks
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan, Route, Stop, Visit, visits_of
from mmirp_core.model.variants import stating_divisible, with_customers
from mmirp_core.planning.horizon import over_periods
from mmirp_core.solvers.plans import without_idle_stops
from mmirp_core.solvers.search import Progress, Result
from mmirp_core.solvers.settings import DEFAULT_METHOD, METHODS, Settings, make_settings
from mmirp_core.solvers.solve import solve

NOISE = 0.01  # of what the trips cost: searches differ by about this much through luck alone
UPHEAVAL = 0.1  # of what a stop costs: what moving it must save, for a large firm with no news
STEADY_SHARE, FREE_SHARE = 0.2, 0.6  # of the time limit; the third search has the rest
LEAST_SECONDS = 0.2
LONG_HORIZON, NEAR_PERIODS = 10, 7
NEAR_SHARE, FAR_SHARE = 0.7, 0.5  # of the time left; one search of all periods may have to follow
QUICK_SET_UP = 0.1  # seconds; a firm whose searches take longer to set up is large
# In set-ups: the least that a search can use, the limit that two steps need, and the time that is
# kept for putting yesterday's trips back.
LEAST_SET_UPS, TWO_STEP_SET_UPS, TIDYING_SET_UPS = 2, 80, 0.3
ONE_SEARCH = "There was time only to adjust yesterday's stops. More time may find a cheaper plan."


def replan(
    instance: Instance,
    yesterday: Plan,
    method: str = DEFAULT_METHOD,
    *,
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    params: Mapping[str, Any] | None = None,
    locked: Sequence[Route] = (),
    start: Plan | None = None,
    allow_shortage: bool = False,
    on_progress: Callable[[Progress], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """`instance` and `yesterday` have moved on already. Raises NoPlanError, as `solve` does."""
    settings = make_settings(method, time_limit, generations, seed, workers, params)
    instance = with_locks(instance, locked)
    searches = _Searches(instance, settings, on_progress, should_stop)
    set_up, limit = _set_up_seconds(instance), settings.time_limit or math.inf
    large = set_up >= QUICK_SET_UP
    quiet = large and _still_holds(instance, yesterday)
    one_step = instance.periods < LONG_HORIZON or instance.least_shortage or quiet
    hurried = large and limit < TWO_STEP_SET_UPS * set_up
    if instance.goes_on and METHODS[method].weighs_later and not (one_step or hurried):
        try:
            near, whole = _week_by_week(searches, yesterday)
        except NoPlanError as error:  # the later periods may need more of the first ones
            start = error.closest or start
        else:
            if whole.cost.shortage <= near.cost.shortage:
                return replace(whole, instance=instance, notes=near.notes)
            start = whole.plan
    return _steadiest(searches.next(instance, 1), yesterday, start, allow_shortage, quiet)


def _still_holds(instance: Instance, yesterday: Plan) -> bool:
    """As far as it goes: the periods that have joined have no trips yet."""
    if not yesterday.routes or any(unknown_names(instance, yesterday)):
        return False
    last = max(route.period for route in yesterday.routes)
    return all(each.period > last for each in evaluate(instance, yesterday).violations)


def _set_up_seconds(instance: Instance) -> float:
    """About how long a search takes to its first plan. The distances grow as a square."""
    customers = len(instance.customers)
    return customers * (instance.periods + customers / 50) / 250_000


def _week_by_week(searches: "_Searches", yesterday: Plan) -> tuple[Result, Result]:
    """The first periods alone, and then all periods around their trips."""
    instance = searches.whole
    first = over_periods(stating_divisible(instance), 0, NEAR_PERIODS)
    old_near = tuple(route for route in yesterday.routes if route.period <= NEAR_PERIODS)
    old_far = tuple(route for route in yesterday.routes if route.period > NEAR_PERIODS)
    near = _steadiest(searches.next(first, NEAR_SHARE), Plan(old_near))
    around = searches.next(with_locks(instance, near.plan.routes), FAR_SHARE)
    return near, _steadiest(around, Plan(old_far))


def _steadiest(
    searches: "_Searches",
    yesterday: Plan,
    start: Plan | None = None,
    allow_shortage: bool = False,
    quiet: bool = False,
) -> Result:
    instance, stops = searches.instance, visits_of(yesterday)
    steady = searches.keeping(stops, start or yesterday, STEADY_SHARE) if stops else None
    found = [steady] if steady else []
    hurried = steady and not (searches.can_go_on() or searches.stopped())
    today = {visit for visit in stops if visit[0] == 1}
    if steady and not searches.can_go_on(2):
        free = (searches.can_go_on() and searches.keeping(today, steady.plan, 1)) or steady
    else:
        try:
            begin = steady.plan if steady else start or yesterday
            share = FREE_SHARE if steady else 1
            free = searches.run(instance, begin, share, allow_shortage and not steady)
        except NoPlanError:
            if steady is None:
                raise
            free = steady
    trips = free.cost.fixed + free.cost.transport

    def charged(result: Result) -> float:
        moved = len(stops - visits_of(result.plan)) / len(stops) if quiet and stops else 0
        return _weighed(result) + (result is not steady) * max(UPHEAVAL * moved - NOISE, 0) * trips

    pays = steady and charged(steady) > charged(free) + NOISE * trips
    if pays and today - visits_of(free.plan) and searches.can_go_on():
        found += filter(None, [searches.keeping(today, free.plan, 1)])
    found.append(free)
    most = min(map(charged, found)) + NOISE * trips
    chosen = next(each for each in found if charged(each) <= most)
    most -= charged(chosen) - _weighed(chosen)
    plan, evaluation = _with_old_trips(chosen, yesterday, most, searches.is_late)
    notes = (*chosen.notes, ONE_SEARCH) if hurried else chosen.notes
    if steady and chosen is not steady and not instance.least_shortage:
        saved = money(_weighed(steady) - evaluation.objective, instance)
        notes += (f"Changing yesterday's stops saves {saved} on the best plan that kept them.",)
    return replace(
        chosen,
        plan=plan,
        evaluation=evaluation,
        notes=notes,
        seconds=searches.seconds,
        generations=searches.generations,
    )


def _weighed(result: Result) -> float:
    return result.evaluation.objective


def _fitness(progress: Progress | None) -> float:
    return progress.best + progress.later if progress and progress.best is not None else math.inf


class _Searches:
    """They share one time limit, and report as one search."""

    def __init__(
        self,
        whole: Instance,
        settings: Settings,
        on_progress: Callable[[Progress], object] | None,
        should_stop: Callable[[], bool] | None,
    ) -> None:
        self.whole, self._settings = whole, settings
        self._on_progress, self._should_stop = on_progress, should_stop
        self._best: Progress | None = None
        self._gives_up = False
        self._limit = settings.time_limit or math.inf
        self._clock, self.generations = time.perf_counter(), 0

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._clock

    def stopped(self) -> bool:
        return bool(self._should_stop and self._should_stop())

    def is_late(self) -> bool:
        return self.seconds > self._limit + LEAST_SECONDS or self.stopped()

    def can_go_on(self, searches: int = 1) -> bool:
        """Whether there is time for so many searches that could be done without."""
        ends = self.seconds + max(searches * self._least, LEAST_SECONDS / 2)
        return ends <= self._limit + LEAST_SECONDS and not self.stopped()

    def next(self, instance: Instance, share: float) -> Self:
        """Turn to the whole instance or its first periods, for a share of the time that is left."""
        self.instance, self._is_whole = instance, instance.periods == self.whole.periods
        instance.arrays.distance = self.whole.arrays.distance  # which is slow to work out again
        set_up = _set_up_seconds(instance)
        self._least = LEAST_SET_UPS * set_up
        self._allowed = share * (self._limit - self.seconds - TIDYING_SET_UPS * set_up)
        self._until = self.seconds + self._allowed
        return self

    def run(self, instance: Instance, start: Plan, share: float, short: bool = False) -> Result:
        instance.arrays.distance = self.whole.arrays.distance
        seconds, self._gives_up = self._until - self.seconds, False
        patience = math.inf
        if share < 1 and seconds >= 2 * self._least:
            seconds = min(max(share * self._allowed, self._least), seconds - self._least)
        elif share < 1:  # a share would be of no use, so it has all, unless it finds no plan
            patience = max(seconds / 2, LEAST_SECONDS)
        seconds = max(seconds, LEAST_SECONDS)
        return solve(
            instance,
            **asdict(replace(self._settings, time_limit=self._settings.time_limit and seconds)),
            start=start,
            allow_shortage=short,
            on_progress=partial(self._report, self.seconds, self.generations, patience),
            should_stop=lambda: self._gives_up or self.stopped(),
        )

    def _report(
        self, seconds: float, generations: int, patience: float, progress: Progress
    ) -> None:
        self._gives_up = progress.best is None and progress.seconds > patience
        self._clock = time.perf_counter() - seconds - progress.seconds  # compiling is not charged
        self.generations = generations + progress.generation
        best, limit = self._best, self._settings.time_limit
        if self._is_whole and _fitness(progress) < _fitness(best):
            best = self._best = progress
        if self._on_progress:
            self._on_progress(
                replace(
                    progress,
                    seconds=self.seconds,
                    generation=self.generations,
                    fraction=min(self.seconds / limit, 1) if limit else progress.fraction,
                    best=best.best if best else None,
                    later=best.later if best else 0.0,
                    mean=progress.mean if self._is_whole else None,
                    plan=progress.plan if best is progress else None,
                )
            )

    def keeping(self, stops: set[Visit], start: Plan, share: float) -> Result | None:
        """The best plan found that makes these stops, with any others that it needs."""
        periods = range(1, self.instance.periods + 1)
        required = (
            {*site.must_visit, *(t for t in periods if (t, site.id) in stops)} - {*site.closed}
            for site in self.instance.customers
        )
        kept = with_customers(self.instance, must_visit=(tuple(sorted(each)) for each in required))
        with suppress(NoPlanError):
            result = self.run(kept, start, share)
            if (evaluation := evaluate(self.instance, result.plan)).valid:
                # A stop that was kept may have nothing left to bring.
                plan, evaluation = without_idle_stops(
                    self.instance, result.plan, evaluation, self.is_late
                )
                return replace(result, instance=self.instance, plan=plan, evaluation=evaluation)
        return None


def _with_old_trips(
    found: Result, yesterday: Plan, most: float, is_late: Callable[[], bool]
) -> tuple[Plan, Evaluation]:
    """Yesterday's trips come back wherever the plan then stays valid and costs at most `most`.

    The first periods matter most, and come first if there is no time for all.
    """
    instance, plan, evaluation = found.instance, found.plan, found.evaluation
    for period in range(1, instance.periods + 1):
        old = [route for route in yesterday.routes if route.period == period]
        new = [route for route in plan.routes if route.period == period]
        others = [route for route in plan.routes if route.period != period]
        if period > 1 and is_late():
            break
        for routes in (old, _refilled(instance, old, new)) if old else ():
            if routes == new:
                break
            candidate = Plan(tuple(sorted([*others, *routes], key=lambda route: route.period)))
            if (after := evaluate(instance, candidate)).valid and after.objective <= most:
                plan, evaluation = candidate, after
                break
    return plan, evaluation


def _refilled(instance: Instance, old: list[Route], new: list[Route]) -> list[Route]:
    """The old vehicles and order with the new quantities, if they cover the new stops."""
    loads = {stop.customer: stop.deliver for route in new for stop in route.stops}
    if loads.keys() - {stop.customer for route in old for stop in route.stops}:
        return new
    routes = []
    for vehicle in dict.fromkeys(route.vehicle for route in old):
        was = [route for route in old if route.vehicle == vehicle]
        calls = [[s.customer for s in route.stops if s.customer in loads] for route in was]
        stops = [tuple(Stop(name, loads[name]) for name in names) for names in calls if names]
        shift = [Route(was[0].period, vehicle, each) for each in stops]
        same = all(s.deliver == loads.get(s.customer) for route in was for s in route.stops)
        routes += was if same else filled_in(instance, shift)
    return routes
