"""One search of one case, in this process or in a pool's."""

import json
import platform
import time
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from mmirp_core.cases.case import SHORTAGE, Findings, Measurement, PricedBy
from mmirp_core.cases.folder import FORMAT
from mmirp_core.io.documents import stored_json
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan
from mmirp_core.planning.long_run import drive_long_run
from mmirp_core.processes.worker import Report, StoppedError, unreported
from mmirp_core.solvers.settings import available_cores
from mmirp_core.solvers.solve import solve

OWN_PERIODS_SHARE = 0.15  # of a search's time, where the rest goes to the long run


def search(
    instance: Instance, priced_by: PricedBy, settings: dict[str, Any], report: Report = unreported
) -> Findings:
    """`settings` are the arguments of `solve`."""
    seed = SHORTAGE if settings["allow_shortage"] else settings["seed"]
    if priced_by == "runs":
        return Findings(runs={seed: _measure(instance, settings)})
    limit, share = settings["time_limit"], OWN_PERIODS_SHARE if priced_by == "long run" else 1
    try:
        result = solve(instance, **{**settings, "time_limit": limit and share * limit})
        found = Findings({seed: result.plan})
    except NoPlanError as error:
        found = Findings(status="not_found", causes=tuple(error.causes))
    if priced_by == "long run" and seed != SHORTAGE:
        names = {"generations", "seed", "workers", "should_stop"}
        shared = {name: settings[name] for name in names & settings.keys()}
        with suppress(StoppedError):
            left = limit and (1 - share) * limit
            found.seasons[seed] = drive_long_run(instance, time_limit=left, report=report, **shared)
    return found


def search_in_pool(instance: dict[str, Any], priced_by: PricedBy, settings: dict[str, Any]) -> Any:
    """As `search`, from JSON data to JSON data."""
    start = settings["start"] and Plan.from_dict(settings["start"])
    steering = {int(when): what for when, what in settings.get("steering", {}).items()}
    settings = settings | {"start": start, "steering": steering}
    return json.loads(
        stored_json(FORMAT, search(Instance.from_dict(instance), priced_by, settings))
    )


def _measure(instance: Instance, settings: dict[str, Any]) -> Measurement:
    """Finding no plan, or refusing the instance, is a result too."""
    started, bound = time.perf_counter(), None
    try:
        result = solve(instance, **settings)
    except NoPlanError as error:
        proof = f": {error.causes[0]}" if error.kind == "infeasible" and error.causes else ""
        why, bound = error.headline + proof, error.lower_bound
    except InputError as error:
        why = str(error)
    else:
        figures = result.cost.total, result.lower_bound, result.generations, result.stop_reason
        return Measurement(round(result.seconds, 4), _machine(), *figures)
    seconds = round(time.perf_counter() - started, 4)
    return Measurement(seconds, _machine(), lower_bound=bound, no_plan=why)


@cache
def _machine() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(x for x in lines if x.startswith("model name")).partition(":")[2].strip()
    parts = [processor, f"{available_cores()} cores", platform.system()]
    parts.append(f"Python {platform.python_version()}")
    for package in ("mmirp", "highspy", "elkai"):
        with suppress(metadata.PackageNotFoundError):
            parts.append(f"{package} {metadata.version(package)}")
    return ", ".join(parts)
