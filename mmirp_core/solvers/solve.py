"""The one entry to every method."""

import importlib
from collections.abc import Callable, Mapping
from typing import Any

from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.errors import NoPlanError
from mmirp_core.model.instance import Instance
from mmirp_core.solvers.search import Progress, Result, Search
from mmirp_core.solvers.settings import DEFAULT_METHOD, make_settings


def solve(
    instance: Instance,
    method: str = DEFAULT_METHOD,
    *,
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    params: Mapping[str, Any] | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    """Search for the cheapest plan, for 10 seconds unless a limit is given.

    `params` overrides GA parameters by name. Once `should_stop` returns True, the search ends
    with its best plan. Raises InputError for a bad setting and NoPlanError for no valid plan.
    """
    settings = make_settings(method, time_limit, generations, seed, workers, params)
    search = Search(instance, settings, on_progress, should_stop)
    if causes := infeasibility_causes(instance):
        raise NoPlanError("infeasible", causes)
    # Imported on use: each method brings libraries that the others must not pay for.
    importlib.import_module(f"mmirp_core.solvers.{method}.algorithm").run(search)
    return search.result()
