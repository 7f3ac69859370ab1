"""How long a 1,000-customer instance takes to load from each format: python benchmarks/loading.py

Each time is the median of fresh processes that run `mmirp check`, start-up included.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from mmirp_core import Instance, generate, read_instance, write_instance

TARGET_SECONDS, REPEATS = 3.0, 3


def instances() -> dict[str, Instance]:
    week = generate(1000, 7, 40, 3, seed=1)
    matrix = {"distance": "matrix", "distance_matrix": week.arrays.distance.round(2).tolist()}
    return {
        "7 periods, 3 products": week,
        "30 periods, 5 products": generate(1000, 30, 40, 5, seed=1),
        "7 periods, 3 products, full matrix": Instance.from_dict(week.to_dict() | matrix),
    }


def seconds_to_check(path: Path) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "mmirp_app.cli", "check", str(path)]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, instance in instances().items():
            for suffix in (".xlsx", ".zip"):
                write_instance(path := Path(folder, f"instance{suffix}"), instance)
                if read_instance(path) != instance:
                    sys.exit(f"{name} did not survive {suffix}")
                seconds = statistics.median(seconds_to_check(path) for _ in range(REPEATS))
                verdict = "met" if seconds < TARGET_SECONDS else "MISSED"
                print(f"{name:<36}{suffix:<6}{seconds:6.2f} s  {verdict}", flush=True)


if __name__ == "__main__":
    main()
