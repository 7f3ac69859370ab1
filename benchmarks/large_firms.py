"""The baseline, and the next morning with no news, for large firms on one core.

    python benchmarks/large_firms.py FOLDER

FOLDER is as for quality.py.
"""

import sys
import time
from collections.abc import Iterator
from pathlib import Path

from mmirp_core import Instance, advance, evaluate, read_instance, replan, solve
from mmirp_core.model.plan import visits_of
from mmirp_core.solvers.constructive.baseline import baseline
from mmirp_core.solvers.warmup import load_kernels

FIRST_LIMIT, LIMIT = 10, 5  # seconds: for yesterday's plan, and for today's
WINDOWS = [6, 12], [9, 15], [12, 18], [6, 18]


def homes(folder: Path, customers: int, weeks: int, goes_on: bool) -> Instance:
    """The benchmark's week, repeated. A firm that goes on needs no closing stock."""
    firm = read_instance(folder / f"benchmarks/large/homes-{customers}.json").to_dict()
    for site in firm["customers"]:
        site["demand"]["fuel"] *= weeks
        if goes_on:
            del site["closing_stock"], site["low_stock_cost"]
    for vehicle in firm["vehicles"]:
        vehicle["unavailable"] = [7 * n + t for n in range(weeks) for t in vehicle["unavailable"]]
    return Instance.from_dict(firm | {"periods": 7 * weeks, "goes_on": goes_on})


def tight(folder: Path) -> Instance:
    """With windows, shifts and reloads, three times the use, and no leave to run out."""
    firm = homes(folder, 1000, 2, goes_on=True).to_dict()
    for n, site in enumerate(firm["customers"]):
        site["window"] = WINDOWS[n % len(WINDOWS)]
        site["demand"]["fuel"] = [3 * units for units in site["demand"]["fuel"]]
        site["initial_stock"]["fuel"] += 3 * site["demand"]["fuel"][0]
        site["tanks"]["fuel"] = max(site["tanks"]["fuel"], site["initial_stock"]["fuel"])
        del site["shortage_cost"]
    firm["vehicles"] = [vehicle | {"shift": [6, 19]} for vehicle in firm["vehicles"]]
    return Instance.from_dict(firm)


def thousands(folder: Path) -> Iterator[tuple[str, Instance]]:
    yield "homes-1000", homes(folder, 1000, 1, goes_on=False)
    yield "homes-1000, going on", homes(folder, 1000, 1, goes_on=True)
    yield "a-thousand", read_instance(folder / "benchmarks/shapes/a-thousand.json")
    yield "windows, tight fleet, 14 days", tight(folder)


def time_baseline(name: str, instance: Instance) -> None:
    began = time.perf_counter()
    plan, obstacle = baseline(instance)
    seconds = time.perf_counter() - began
    outcome = f"cost {evaluate(instance, plan).objective:,.0f}" if plan else obstacle
    print(f"baseline, {name}: {seconds:.2f} s, {outcome}")


def time_replan(name: str, instance: Instance) -> None:
    today, old, _ = advance(instance, solve(instance, time_limit=FIRST_LIMIT, workers=1).plan)
    began = time.perf_counter()
    result = replan(today, old, time_limit=LIMIT, workers=1)
    seconds, stops = time.perf_counter() - began, visits_of(old)
    print(
        f"replan, {name}: {seconds:.2f} s of {LIMIT}, cost {result.evaluation.objective:,.0f}, "
        f"{len(stops & visits_of(result.plan)):,} of {len(stops):,} stops kept"
    )


if __name__ == "__main__":
    shared = Path(sys.argv[1])
    load_kernels()
    for each in thousands(shared):
        time_baseline(*each)
    for going_on in (False, True):
        time_replan("3,000 × 42" + ", going on" * going_on, homes(shared, 3000, 6, going_on))
