"""Solve a folder of instances on one core each, and print the gaps to its reference.csv.

python benchmarks/gaps.py FOLDER --time-limit 10 --seeds 1 2 3 --checker check_plan.py
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import mmirp_core
from mmirp_core.solvers.settings import DEFAULT_METHOD

PEER_COLUMNS = ("hgs_irp_here_10s", "hgs_irp_here_60s", "hgs_irp_published_mean")


class Run(NamedTuple):
    row: dict[str, str]
    seed: int
    cost: float | None  # None: no plan was found
    seconds: float

    @property
    def gap(self) -> float:
        return gap(self.row, self.cost) if self.cost is not None else float("inf")


def gap(row: dict[str, str], cost: float) -> float:
    return 100 * (cost / float(row["best_known"]) - 1)


def solve_one(options: argparse.Namespace, row: dict[str, str], seed: int) -> Run:
    path = next(options.folder.glob(row["instance"] + ".*"))
    instance = mmirp_core.read_instance(path)
    try:
        result = mmirp_core.solve(
            instance,
            options.method,
            time_limit=options.time_limit,
            seed=seed,
            workers=1,
            params=options.params,
        )
    except mmirp_core.NoPlanError:
        return Run(row, seed, None, options.time_limit)
    with tempfile.TemporaryDirectory() as scratch:
        plan = (options.plans or Path(scratch)) / f"{path.stem}-{seed}.json"
        mmirp_core.write_plan(plan, instance, result.plan)
        if options.checker:
            command = [sys.executable, options.checker, path, plan]
            verdict = subprocess.run(command, capture_output=True, text=True, check=False)
            if verdict.returncode:
                raise RuntimeError(f"the checker refuses {plan.name}: {verdict.stdout}")
    return Run(row, seed, result.cost.total, result.seconds)


def print_table(runs: list[Run]) -> None:
    peers = [column for column in PEER_COLUMNS if column in runs[0].row]
    head = ["set", "runs", "no plan", "mean gap", "worst gap", "longest run", *peers]
    print("\n| " + " | ".join(head) + " |\n" + "| --- " * len(head) + "|")
    for group in dict.fromkeys(run.row.get("group", "all") for run in runs):
        members = [run for run in runs if run.row.get("group", "all") == group]
        gaps = [run.gap for run in members if run.cost is not None] or [float("nan")]
        cells = [group, len(members), sum(run.cost is None for run in members)]
        cells += [f"{fmean(gaps):.3f}%", f"{max(gaps):.3f}%"]
        cells += [f"{max(run.seconds for run in members):.2f} s"]
        cells += [f"{fmean(gap(r.row, float(r.row[p])) for r in members):.2f}%" for p in peers]
        print("| " + " | ".join(map(str, cells)) + " |")
    for run in runs:
        if run.cost is not None and run.cost < float(run.row["best_known"]) - 0.005:
            name, best = run.row["instance"], run.row["best_known"]
            print(f"Below the best known: {name}, seed {run.seed}: {run.cost:.2f} against {best}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--method", default=DEFAULT_METHOD)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--group", help="only this group of reference.csv")
    parser.add_argument("--params", type=json.loads, help='such as {"population": 20}')
    parser.add_argument("--jobs", type=int, default=1, help="solves at once")
    parser.add_argument("--checker", type=Path, help="a script that must accept every plan")
    parser.add_argument("--plans", type=Path, help="a folder to keep the plans in")
    options = parser.parse_args()
    with (options.folder / "reference.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if options.group in (None, row.get("group"))]
    jobs = [(row, seed) for row in rows for seed in options.seeds]
    runs = []
    with ProcessPoolExecutor(options.jobs) as pool:
        for run in pool.map(partial(solve_one, options), *zip(*jobs, strict=True)):
            print(f"{run.row['instance']:<22} seed {run.seed}  {run.gap:7.3f}%", flush=True)
            runs.append(run)
    print_table(runs)


if __name__ == "__main__":
    main()
