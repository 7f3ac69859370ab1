"""Planning again from yesterday's plan, which changes only where that pays.

The first search keeps all of yesterday's stops, and the second is free. If the free plan is
clearly cheaper and changes the first period, a third keeps that period's stops. The steadiest plan
within `NOISE` of the cheapest wins.

A firm that goes on has a long horizon planned in two steps: the first week with the worth of its
closing stock, then the rest around it. One search would spread its time over trips that will be
planned again, and over a season that cost up to an eighth more.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from typing import Any, Self

from mmirp_core.model.amounts import money
from mmirp_core.model.completion import filled_in
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.locks import with_locks
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan, Route, Stop, Visit, visits_of, without_visits
from mmirp_core.model.variants import stating_divisible, with_customers
from mmirp_core.planning.horizon import over_periods
from mmirp_core.solvers.search import Progress, Result
from mmirp_core.solvers.settings import DEFAULT_METHOD, METHODS, Settings, make_settings
from mmirp_core.solvers.solve import solve

NOISE = 0.01  # of what the trips cost: searches differ by about this much through luck alone
STEADY_SHARE, FREE_SHARE = 0.2, 0.6  # of the time limit; the third search has the rest
LEAST_SECONDS = 0.2
LONG_HORIZON, NEAR_PERIODS = 10, 7
NEAR_SHARE, FAR_SHARE = 0.7, 0.5  # of the time left; one search of all periods may have to follow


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
    weighs_later = instance.goes_on and METHODS[method].weighs_later
    if weighs_later and instance.periods >= LONG_HORIZON and not instance.least_shortage:
        try:
            near, whole = _week_by_week(searches, yesterday)
        except NoPlanError as error:  # the later periods may need more of the first ones
            start = error.closest or start
        else:
            if whole.cost.shortage <= near.cost.shortage:
                return replace(whole, instance=instance, notes=near.notes)
            start = whole.plan
    return _steadiest(searches.next(instance, 1), yesterday, start, allow_shortage)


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
    searches: "_Searches", yesterday: Plan, start: Plan | None = None, allow_shortage: bool = False
) -> Result:
    instance, stops = searches.instance, visits_of(yesterday)
    steady = searches.keeping(stops, start or yesterday, STEADY_SHARE) if stops else None
    found = [steady] if steady else []
    try:
        begin = steady.plan if steady else start or yesterday
        share = FREE_SHARE if steady else 1
        free = searches.run(instance, begin, share, allow_shortage and not steady)
    except NoPlanError:
        if steady is None:
            raise
        free = steady
    noise = NOISE * (free.cost.fixed + free.cost.transport)
    today = {visit for visit in stops if visit[0] == 1}
    if steady and _weighed(steady) > _weighed(free) + noise and today - visits_of(free.plan):
        found += filter(None, [searches.keeping(today, free.plan, 1)])
    found.append(free)
    most = min(map(_weighed, found)) + noise
    chosen = next(each for each in found if _weighed(each) <= most)
    plan = _with_old_trips(chosen.instance, chosen.plan, yesterday, most)
    evaluation, notes = evaluate(chosen.instance, plan), chosen.notes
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
        self.seconds, self.generations = 0.0, 0

    def next(self, instance: Instance, share: float) -> Self:
        """Turn to the whole instance or its first periods, for a share of the time that is left."""
        self.instance, self._is_whole = instance, instance.periods == self.whole.periods
        self._allowed = share * ((self._settings.time_limit or 0) - self.seconds)
        self._until = self.seconds + self._allowed
        return self

    def run(self, instance: Instance, start: Plan, share: float, short: bool = False) -> Result:
        seconds = max(min(share * self._allowed, self._until - self.seconds), LEAST_SECONDS)
        return solve(
            instance,
            **asdict(replace(self._settings, time_limit=self._settings.time_limit and seconds)),
            start=start,
            allow_shortage=short,
            on_progress=partial(self._report, self.seconds, self.generations),
            should_stop=self._should_stop,
        )

    def _report(self, seconds: float, generations: int, progress: Progress) -> None:
        self.seconds = seconds + progress.seconds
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
            plan = self._without_empty_stops(result.plan)
            if (evaluation := evaluate(self.instance, plan)).valid:
                return replace(result, instance=self.instance, plan=plan, evaluation=evaluation)
        return None

    def _without_empty_stops(self, plan: Plan) -> Plan:
        """A stop that was kept may have nothing left to bring."""
        for route in (route for route in plan.routes if route not in self.instance.locked):
            if idle := {(route.period, stop.customer) for stop in route.stops if not stop.deliver}:
                shorter = without_visits(plan, idle)
                plan = shorter if evaluate(self.instance, shorter).valid else plan
        return plan


def _with_old_trips(instance: Instance, plan: Plan, yesterday: Plan, most: float) -> Plan:
    """Yesterday's trips come back wherever the plan then stays valid and costs at most `most`."""
    for period in range(1, instance.periods + 1):
        old = [route for route in yesterday.routes if route.period == period]
        new = [route for route in plan.routes if route.period == period]
        others = [route for route in plan.routes if route.period != period]
        for routes in (old, _refilled(instance, old, new)) if old and old != new else ():
            candidate = Plan(tuple(sorted([*others, *routes], key=lambda route: route.period)))
            evaluation = evaluate(instance, candidate)
            if evaluation.valid and evaluation.objective <= most:
                plan = candidate
                break
    return plan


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
