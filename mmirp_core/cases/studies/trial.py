"""What a batch's process does for one trial."""

import platform
import time
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.solvers.settings import available_cores
from mmirp_core.solvers.solve import solve


def run_trial(instance: dict[str, Any], settings: dict[str, Any]) -> dict[str, Any]:
    """Finding no plan, or refusing the instance, is a result too: `no_plan` says why."""
    problem, started = Instance.from_dict(instance), time.perf_counter()
    # The settings came as JSON, whose keys are text.
    steering = {int(when): what for when, what in settings.get("steering", {}).items()}
    settings = {**settings, "steering": steering}
    found: dict[str, Any]
    try:
        result = solve(problem, **settings)
    except NoPlanError as error:
        proof = f": {error.causes[0]}" if error.kind == "infeasible" and error.causes else ""
        found = {"no_plan": error.headline + proof, "lower_bound": error.lower_bound}
    except InputError as error:
        found = {"no_plan": str(error)}
    else:
        found = {
            "cost": result.cost.total,
            "lower_bound": result.lower_bound,
            "generations": result.generations,
            "stop_reason": result.stop_reason,
            "seconds": round(result.seconds, 4),
        }
    found = {"seconds": round(time.perf_counter() - started, 4), **found, "machine": machine()}
    return {name: value for name, value in found.items() if value is not None}


@cache
def machine() -> str:
    """Each result names its own, as a study may move between machines or run on several."""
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
