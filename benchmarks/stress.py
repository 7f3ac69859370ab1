"""The time and memory of 10,000 demand paths: python benchmarks/stress.py [--large]

A time is the median of three simulations. Memory is the peak that one more allocates.
`--large` adds 1,000 customers, timed once.
"""

import statistics
import sys
import time
import tracemalloc
from pathlib import Path

from mmirp_core import Instance, generate, read_instance, solve
from mmirp_core.planning.risk.demand import Uncertainty
from mmirp_core.planning.risk.simulation import simulate

TARGET_SECONDS = 2.0
SAMPLE = Path(__file__).parents[1] / "sample_instances" / "paper-30-customers.json"


def measure(instance: Instance, uncertainty: Uncertainty, repeats: int) -> float:
    plan, times = solve(instance, "constructive").plan, []
    for _ in range(repeats):
        start = time.perf_counter()
        simulate(instance, plan, uncertainty)
        times.append(time.perf_counter() - start)
    tracemalloc.start()
    simulate(instance, plan, uncertainty)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    seconds, size = statistics.median(times), " × ".join(map(str, instance.arrays.demand.shape))
    print(f"{size:<16}{uncertainty.distribution:<9}{seconds:6.2f} s{megabytes:5.0f} MB", flush=True)
    return seconds


def main() -> None:
    print("customers × periods × products")
    sample = read_instance(SAMPLE)
    slowest = max(measure(sample, each, 3) for each in (Uncertainty(), Uncertainty("poisson")))
    print(f"Under {TARGET_SECONDS:g} s: {'met' if slowest < TARGET_SECONDS else 'MISSED'}")
    if "--large" in sys.argv:
        measure(generate(1000, 7, 40, 3, seed=1), Uncertainty(), 1)


if __name__ == "__main__":
    main()
