"""The one entry to every method."""

import importlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.errors import InputError, NoPlanError
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.search import Progress, Result, Search
from mmirp_core.solvers.settings import DEFAULT_METHOD, METHODS, make_settings


def solve(
    instance: Instance,
    method: str = DEFAULT_METHOD,
    *,
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    params: Mapping[str, Any] | None = None,
    start: Plan | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """Search for the cheapest plan, for 10 seconds unless a limit is given.

    `params` overrides GA parameters by name. `start` is a plan to improve, and to repair if the
    instance has changed. Once `should_stop` returns True, the search ends with its best plan.
    Raises InputError for a bad setting and NoPlanError for no valid plan.
    """
    settings = make_settings(method, time_limit, generations, seed, workers, params)
    if start and not METHODS[method].takes_start:
        raise InputError(f"the method {method} cannot start from a plan")
    search = Search(instance, settings, start, on_progress, should_stop)
    if causes := infeasibility_causes(instance):
        raise NoPlanError("infeasible", causes)
    if start:
        with suppress(InputError):  # it names what the instance no longer has, and needs repair
            search.offer(start)
    # Imported on use: each method brings libraries that the others must not pay for.
    with search.off_the_clock():
        algorithm = importlib.import_module(f"mmirp_core.solvers.{method}.algorithm")
    algorithm.run(search)
    return search.result()
