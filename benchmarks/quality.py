"""Plan quality against reference values, each solve on one core.

    python benchmarks/quality.py FOLDER [--checker SCRIPT] --jobs 2

FOLDER holds cases/ and benchmarks/{dimacs,paper,coelho}/, each with its reference table.
"""

import argparse
import csv
import json
import math
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

import mmirp_core
from mmirp_core.solvers.hybrid.individual import plan_of
from mmirp_core.solvers.hybrid.operators import Operators
from mmirp_core.solvers.hybrid.problem import make_problem
from mmirp_core.solvers.hybrid.scales import scales_of
from mmirp_core.solvers.hybrid.workbench import Workbench
from mmirp_core.solvers.warmup import load_kernels


class Row(NamedTuple):
    table: str
    group: str | None
    seconds: float
    mean_target: float  # gaps, in per cent
    worst_target: float = math.inf


DIMACS = "benchmarks/dimacs/reference.csv"
ROWS = {
    "small-3": Row(DIMACS, "small-3", 10, 0.02),
    "small-6": Row(DIMACS, "small-6", 10, 0.15),
    "large": Row(DIMACS, "large", 10, 0.25),
    "large-60": Row(DIMACS, "large", 60, 0.05),
    "paper": Row("benchmarks/paper/reference.csv", None, 5, 0.05, 0.5),
    "coelho": Row("benchmarks/coelho/reference.csv", None, 10, 0),
    "cases": Row("cases/expected.csv", None, 1, 0.001, 0.001),  # optima have four decimals
}
MAGA_ON_PAPER = ROWS["paper"]._replace(seconds=8, mean_target=4, worst_target=math.inf)
VARIANTS: dict[str, dict[str, Any]] = {
    "hybrid": {},
    "no-crossover": {"params": {"crossover_rate": 0, "adaptation": "off"}},
    "one-anneal": {},
    "maga": {"method": "maga"},
}


class Job(NamedTuple):
    variant: str
    row: str
    instance: str
    seed: int


def row_of(variant: str, name: str) -> Row:
    return MAGA_ON_PAPER if (variant, name) == ("maga", "paper") else ROWS[name]


def references(folder: Path, row: Row) -> dict[str, dict[str, str]]:
    with (folder / row.table).open(newline="") as file:
        lines = csv.DictReader(file)
        return {line["instance"]: line for line in lines if row.group in (None, line.get("group"))}


def one_anneal(instance: mmirp_core.Instance, seconds: float, seed: int) -> mmirp_core.Plan:
    """The same kernels with no genetic algorithm. Its speed is measured beforehand, for free."""
    problem = make_problem(instance.arrays)
    bench = Workbench(problem, scales_of(problem))
    draft = Operators(problem, bench.scales, np.random.default_rng(seed)).fresh(biased=False)
    bench.build(draft, seed, bench.scales.penalty)
    bench.anneal(int(seconds * bench.anneal(30_000, 2.5, 0.03)), 2.5, 0.03)
    return plan_of(instance, problem, bench.individual())


def run(options: argparse.Namespace, job: Job) -> float | None:
    """The plan's cost, or None if the method gives none."""
    row = row_of(job.variant, job.row)
    path = next((options.folder / row.table).parent.glob(job.instance + ".*"))
    instance = mmirp_core.read_instance(path)
    try:
        if job.variant == "one-anneal":
            plan = one_anneal(instance, row.seconds, job.seed)
        else:
            result = mmirp_core.solve(
                instance, time_limit=row.seconds, seed=job.seed, workers=1, **VARIANTS[job.variant]
            )
            plan = result.plan
            if result.seconds > 1.05 * row.seconds + 0.5:
                print(f"Over the time limit: {job} took {result.seconds:.2f} s")
    except mmirp_core.NoPlanError:
        return None
    with tempfile.TemporaryDirectory() as scratch:
        file = (options.keep or Path(scratch)) / ("-".join(map(str, job)) + ".json")
        mmirp_core.write_plan(file, instance, plan)
        if options.checker:
            subprocess.run(
                [sys.executable, options.checker, path, file], check=True, stdout=subprocess.PIPE
            )
    return mmirp_core.evaluate(instance, plan).cost.total


def summary(options: argparse.Namespace, name: str, costs: dict[Job, float | None]) -> list[str]:
    row = row_of(options.variant, name)
    known = references(options.folder, row)
    gaps, wrong = [], 0
    for job, cost in costs.items():
        best = known[job.instance].get("best_known") or known[job.instance]["optimum"]
        wrong += bool(best) != (cost is not None)
        if best and cost is not None:
            gaps.append(100 * (cost / float(best) - 1))
            if cost < float(best) - 0.005:
                print(f"Below the best known, {best}: {cost:.2f} by {job}", file=sys.stderr)
    mean, worst = (fmean(gaps), max(gaps)) if gaps else (math.nan, math.nan)
    met = not wrong and mean <= row.mean_target and worst <= row.worst_target
    column = f"hgs_irp_here_{row.seconds:g}s"
    peer = [float(k[column]) / float(k["best_known"]) - 1 for k in known.values() if column in k]
    return [
        *(name, f"{row.seconds:g} s", str(len(costs)), str(wrong), f"{mean:.3f}%", f"{worst:.3f}%"),
        f"{row.mean_target:g}%: {'met' if met else 'MISSED'}",
        f"{fmean(peer):.2%}" if peer else "",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=list(ROWS))
    parser.add_argument("--variant", choices=VARIANTS, default="hybrid")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--jobs", type=int, default=1, help="solves at once")
    parser.add_argument("--checker", type=Path, help="a script that must accept every plan")
    parser.add_argument("--keep", type=Path, help="a folder for the plans, to resume from")
    options = parser.parse_args()
    load_kernels()
    table = [
        ["set", "limit", "runs", "no plan", "mean gap", "worst", "target", "HGS-IRP"],
        ["---"] * 8,
    ]
    for name in options.rows:
        instances = references(options.folder, ROWS[name])
        jobs = [
            Job(options.variant, name, each, seed) for seed in options.seeds for each in instances
        ]
        table.append(summary(options, name, run_all(options, jobs)))
    print("\n".join("| " + " | ".join(line) + " |" for line in table))


def run_all(options: argparse.Namespace, jobs: list[Job]) -> dict[Job, float | None]:
    log = options.keep / "costs.jsonl" if options.keep else None
    lines = log.read_text().splitlines() if log and log.exists() else []
    costs = {Job(*job): cost for job, cost in map(json.loads, lines)}
    left = [job for job in jobs if job not in costs]
    with ProcessPoolExecutor(options.jobs) as pool:
        for job, cost in zip(left, pool.map(partial(run, options), left), strict=True):
            costs[job] = cost
            if log:
                with log.open("a") as file:
                    print(json.dumps([job, cost]), file=file)
    return {job: costs[job] for job in jobs}


if __name__ == "__main__":
    main()
