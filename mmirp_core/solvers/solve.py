"""The one entry to every method."""

import dataclasses
import importlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.errors import InputError
from mmirp_core.model.gap import Bound
from mmirp_core.model.instance import Instance
from mmirp_core.model.locks import with_locks
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan, Route
from mmirp_core.model.shortage import relaxations
from mmirp_core.solvers.least_shortage import least_shortage
from mmirp_core.solvers.locks import AroundLocks
from mmirp_core.solvers.plans import trimmed
from mmirp_core.solvers.search import Progress, Result, Search
from mmirp_core.solvers.settings import (
    DEFAULT_METHOD,
    DEFAULT_TIME_LIMIT,
    METHODS,
    check_rules,
    make_settings,
)
from mmirp_core.solvers.steering import Controller, Steering, check_steering

SEARCH_SHARE = 0.5  # of the time limit, when a bound is to follow
LEAST_BOUND_SECONDS = 1.0
CLOSED_HORIZON = (
    "This method plans for these periods alone, though the firm goes on. It brings the least that "
    "gets through them. The method hybrid also weighs what that leaves for later."
)


def solve(
    instance: Instance,
    method: str = DEFAULT_METHOD,
    *,
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    params: Mapping[str, Any] | None = None,
    steering: Steering | Controller | None = None,
    start: Plan | None = None,
    locked: Sequence[Route] = (),
    bound: bool = False,
    allow_shortage: bool = False,
    on_progress: Callable[[Progress], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """Search for the cheapest plan, for 10 seconds unless a limit is given.

    Where the firm `goes_on`, the hybrid also counts what the closing stock leaves for later.
    `params` overrides the method's parameters by name. `start` is a plan to improve, and to repair
    if the instance has changed. With `bound`, the search has half of the time limit, and the rest
    goes to proving a `lower_bound`; the exact method proves one anyway.
    `locked` trips join the locks of the instance, as `with_locks` does, and `Result.instance`
    has them.
    `steering` changes MAGA's rates or operators after some generations: {20: {"mutation": "flip"}}.
    With `allow_shortage`, where no full plan is found, the result leaves the least weight unmet.
    Its plan is then valid for `Result.instance`, a copy in which everything may run out, and
    `Result.given_up` says what it falls short of.
    Once `should_stop` returns True, the search ends with its best plan.
    Raises InputError for a bad setting and NoPlanError for no valid plan.
    """
    settings = make_settings(method, time_limit, generations, seed, workers, params)
    instance = with_locks(instance, locked)
    check_rules(instance.rules, method, settings.params)
    if start and not METHODS[method].takes_start:
        raise InputError(f"the method {method} cannot start from a plan")
    if instance.locked and bound:
        raise InputError("a search with a bound cannot keep locked trips. Ask for no bound")
    search = Search(instance, settings, start, on_progress, should_stop)
    search.controller = steering if isinstance(steering, Controller) else Controller(steering or {})
    check_steering(method, search.controller.steering)
    run = partial(_run, bound=bound)
    result = least_shortage(search, run) if allow_shortage else run(search)
    return dataclasses.replace(result, notes=(*result.notes, *relaxations(result.instance)))


def _run(search: Search, bound: bool) -> Result:
    method, whole_limit = search.settings.method, search.settings.time_limit
    bound_follows = bound and not METHODS[method].proves_bound
    if bound_follows and whole_limit:
        limit = whole_limit * SEARCH_SHARE
        search.settings = dataclasses.replace(search.settings, time_limit=limit)
    if causes := infeasibility_causes(search.instance):
        raise NoPlanError("infeasible", causes)
    if search.instance.locked:
        search = AroundLocks(search)
    if search.start:
        with suppress(InputError):  # it names what the instance no longer has, and needs repair
            search.offer(search.start)
    # Imported on use: each method brings libraries that the others must not pay for.
    with search.off_the_clock():
        algorithm = importlib.import_module(f"mmirp_core.solvers.{method}.algorithm")
    algorithm.run(search)
    if search.instance.goes_on and not METHODS[method].weighs_later:
        search.notes.append(CLOSED_HORIZON)
    if search.best_plan is None and search.closest_plan and search.instance.least_shortage:
        search.offer(trimmed(search.instance, search.closest_plan))
        search.report()
    if bound_follows and search.best_plan is not None:
        _prove_bound(search, whole_limit or search.seconds + DEFAULT_TIME_LIMIT)
    if search.best_plan is not None and (bound or METHODS[method].proves_bound):
        search.raise_bound(0)  # no cost is negative, however soon the proof was stopped
    return search.result()


def _prove_bound(search: Search, time_limit: float) -> None:
    """Spend what is left of `time_limit` on a bound."""
    with search.off_the_clock():
        from mmirp_core.solvers.exact.bound import lower_bound

    def take(bound: Bound) -> None:
        search.raise_bound(bound.value)
        search.report()

    search.settings = dataclasses.replace(search.settings, time_limit=time_limit, generations=None)
    seconds = max(time_limit - search.seconds, LEAST_BOUND_SECONDS)
    take(lower_bound(search.instance, seconds, search.best_plan, take, search.stop_requested))
