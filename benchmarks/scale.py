"""The hybrid on large generated instances: first plan, speed, memory, time limit and Stop.

python benchmarks/scale.py
"""

import resource
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from multiprocessing import get_context

import mmirp_core
from mmirp_core.solvers.hybrid.algorithm import Hybrid
from mmirp_core.solvers.search import Search
from mmirp_core.solvers.settings import make_settings
from mmirp_core.solvers.warmup import load_kernels

SIZES = (100, 14, 5), (1_000, 14, 50), (100, 140, 5)  # customers, periods and vehicles
PRODUCTS, LIMIT, STOP_AT = 5, 10.0, 1.5


def microseconds_per_step(instance: mmirp_core.Instance) -> float:
    """As the search makes them: on parts, if the plan is large."""
    hybrid = Hybrid(Search(instance, make_settings(time_limit=3, workers=1)), instance.arrays)
    with closing(hybrid.threads):
        hybrid.populate()
        hybrid.threads.annealers[0].worked[:] = 0
        while hybrid.goes_on():
            hybrid.search_parts() if hybrid.splitter else hybrid.breed()
    steps, seconds = hybrid.threads.annealers[0].worked
    return float(1e6 * seconds / steps)


def measure(customers: int, periods: int, vehicles: int) -> list[str]:
    instance = mmirp_core.generate(customers, periods, vehicles, PRODUCTS, mixed_fleet=True)
    began, costs = time.perf_counter(), {}

    def record(progress: mmirp_core.Progress) -> None:
        if progress.best:
            costs[time.perf_counter() - began] = progress.best

    result = mmirp_core.solve(instance, time_limit=LIMIT, workers=1, on_progress=record)
    at_five = min((cost for second, cost in costs.items() if second <= 5), default=float("nan"))
    stop = time.perf_counter() + STOP_AT
    mmirp_core.solve(
        instance, time_limit=600, workers=1, should_stop=lambda: time.perf_counter() > stop
    )
    stop_seconds = time.perf_counter() - stop
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return [
        f"{customers:,} × {periods} × {vehicles}",
        f"{min(costs):.1f} s",
        " → ".join(f"{cost:,.0f}" for cost in (costs[min(costs)], at_five, result.cost.total)),
        f"{result.seconds:.2f} s",
        f"{stop_seconds:.2f} s",
        f"{microseconds_per_step(instance):.0f} µs",
        f"{peak / (2**20 if sys.platform == 'darwin' else 2**10):.0f} MB",
    ]


def main() -> None:
    load_kernels()
    print(
        "| customers × periods × vehicles | first plan | cost: first → 5 s → end | "
        f"{LIMIT:g} s limit ends at | Stop answers in | one step | peak memory |\n"
        + "| --- " * 7
        + "|"
    )
    for size in SIZES:
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh_process:
            print("| " + " | ".join(fresh_process.submit(measure, *size).result()) + " |")
    command = [
        sys.executable,
        "-m",
        "mmirp_app.cli",
        "solve",
        "teaching-example",
        "--generations",
        "0",
    ]
    began = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    print(f"\n`mmirp solve` with no generations, start to end: {time.perf_counter() - began:.1f} s")


if __name__ == "__main__":
    main()
