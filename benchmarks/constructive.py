"""The constructive method and the baseline against reference costs, on one core.

    python benchmarks/constructive.py FOLDER

FOLDER is as for quality.py. The last line times a generated instance of 1,000 customers.
"""

import csv
import sys
import time
from pathlib import Path
from statistics import fmean

from mmirp_core import NoPlanError, evaluate, generate, read_instance, solve
from mmirp_core.solvers.constructive.baseline import baseline

TABLES = ["cases/expected.csv"]
TABLES += [f"benchmarks/{name}/reference.csv" for name in ("paper", "dimacs", "coelho")]


def measure(table: Path) -> str:
    with table.open(newline="") as file:
        known = {
            r["instance"]: r.get("optimum") or r.get("best_known") for r in csv.DictReader(file)
        }
    references = {name: float(cost) for name, cost in known.items() if cost}
    gaps, plain_gaps, seconds = [], [], []
    for name, reference in references.items():
        instance = read_instance(next(table.parent.glob(f"{name}.*")))
        if plain := baseline(instance).plan:
            plain_gaps.append(_gap(evaluate(instance, plain).cost.total, reference))
        try:
            result = solve(instance, "constructive")
        except NoPlanError:
            continue
        gaps.append(_gap(result.cost.total, reference))
        seconds.append(result.seconds)
    return (
        f"{table.parent.name}: solved {len(gaps)} of {len(references)}, "
        f"mean gap {fmean(gaps):.1%}, "
        f"worst {max(gaps):.1%}, slowest {max(seconds):.2f} s; baseline valid on "
        f"{len(plain_gaps)}, mean gap {fmean(plain_gaps):.1%}"
    )


def _gap(cost: float, reference: float) -> float:
    return cost / reference - 1 if reference else cost


if __name__ == "__main__":
    for table in TABLES:
        print(measure(Path(sys.argv[1]) / table))
    large = generate(1000, 7, 40, 2)
    result, started = solve(large, "constructive", time_limit=600), time.perf_counter()
    baseline(large)
    print(
        f"1,000 customers: {result.seconds:.1f} s; baseline {time.perf_counter() - started:.1f} s"
    )
