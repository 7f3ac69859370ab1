"""Proofs and lower bounds against reference values, each on one core.

    python benchmarks/bounds.py FOLDER --jobs 2 --keep DIR

FOLDER holds cases/, rules/ and benchmarks/{paper,shapes,field}/, each with its reference table.
"""

import argparse
import csv
import json
import math
import re
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import mmirp_core
from mmirp_core.solvers.exact.bound import lower_bound
from mmirp_core.solvers.warmup import load_kernels

PAPER = "benchmarks/paper/reference.csv"
# For each part: its reference table, that table's column, and the seconds for an instance.
PARTS = {
    "cases": ("cases/expected.csv", "optimum", 120),
    "rules": ("rules/expected.csv", "optimum", 120),
    "proofs": (PAPER, "best_known", 120),
    "bounds": (PAPER, "best_known", 45),
    "fleets": ("benchmarks/shapes/reference.csv", "best_known", 60),
    "field": ("benchmarks/field/reference.csv", "best_known", 60),
}
SAMPLES = Path(__file__).parents[1] / "sample_instances"
# For mixed fleets: the most, in per cent, that the best known plan may be above the bound.
FLEET_TARGETS = {"mixed-fleet": 3, "fuel-stations": 6, "few-dear-trips": 6}
BEST_MIXED_FLEET = 605.4942  # the hybrid's best so far; no reference table has this sample
MEAN_TARGET, LARGE_TARGET = 3.5, 5  # per cent
ROUNDING = 1e-4  # the references have four decimals


class Outcome(NamedTuple):
    part: str
    instance: str
    customers: int
    reference: float
    bound: float
    proven: bool
    seconds: float

    @property
    def gap(self) -> float:
        return 100 * (1 - self.bound / self.reference)

    @property
    def excess(self) -> float:
        """The figure in "at most x% above the optimum"."""
        return 100 * (self.reference / self.bound - 1) if self.bound else math.inf

    @property
    def sound(self) -> bool:
        """Not above a known plan's cost, and not late."""
        on_time = self.seconds <= 1.05 * PARTS[self.part][2] + 0.5
        return on_time and self.bound <= self.reference + ROUNDING


def run(part: str, path: Path, reference: float) -> Outcome:
    instance, limit = mmirp_core.read_instance(path), PARTS[part][2]
    if part in ("bounds", "fleets", "field"):  # with no plan to help it
        started = time.perf_counter()
        bound, proven = lower_bound(instance, limit).value, False
        seconds = time.perf_counter() - started
    else:
        result = mmirp_core.solve(instance, "exact", time_limit=limit, workers=1)
        bound, proven = result.lower_bound or 0, result.stop_reason == "optimal"
        proven &= part == "proofs" or abs(result.cost.total - reference) <= ROUNDING
        seconds = result.seconds
    return Outcome(part, path.stem, len(instance.customers), reference, bound, proven, seconds)


def chosen_jobs(options: argparse.Namespace) -> dict[tuple[str, str], tuple[Path, float]]:
    jobs = {}
    for part in options.parts:
        table, column, _ = PARTS[part]
        with (options.folder / table).open(newline="") as file:
            references = {row["instance"]: row[column] for row in csv.DictReader(file)}
        if part == "fleets":
            references = {name: references.get(name, BEST_MIXED_FLEET) for name in FLEET_TARGETS}
        for name, reference in references.items():
            if reference in ("", "no plan") or not re.search(options.only, name):
                continue
            path = (options.folder / table).with_name(f"{name}.json")
            path = path if path.exists() else SAMPLES / path.name
            if part != "proofs" or len(mmirp_core.read_instance(path).customers) == 5:
                jobs[part, name] = path, float(reference)
    return jobs


def outcomes_of(options: argparse.Namespace) -> list[Outcome]:
    jobs, done = chosen_jobs(options), {}
    log = options.keep / "bounds.jsonl" if options.keep else None
    if log:
        log.parent.mkdir(parents=True, exist_ok=True)
        lines = log.read_text().splitlines() if log.exists() else []
        done = {(row[0], row[1]): Outcome(*row) for row in map(json.loads, lines)}
    with ProcessPoolExecutor(options.jobs) as pool:
        left = [pool.submit(run, key[0], *job) for key, job in jobs.items() if key not in done]
        for future in as_completed(left):
            each = future.result()
            done[each.part, each.instance] = each
            line = f"{each.part} {each.instance}: gap {each.gap:.2f}% in {each.seconds:.1f} s"
            print(line + " WRONG OR LATE" * (not each.sound), file=sys.stderr)
            if log:
                with log.open("a") as file:
                    print(json.dumps(each), file=file)
    return [done[key] for key in jobs]


def line(label: str, group: Sequence[Outcome], target: str, met: bool) -> list[str]:
    gaps = [each.gap for each in group]
    met = met and all(each.sound for each in group)
    return [
        *(label, str(len(group)), f"{max(each.seconds for each in group):.1f} s"),
        *(f"{fmean(gaps):z.2f}%", f"{max(gaps):z.2f}%"),
        f"{target}: {'met' if met else 'MISSED'}",
    ]


def table_of(outcomes: Sequence[Outcome]) -> list[list[str]]:
    table = [["set", "instances", "slowest", "mean gap", "worst", "target"], ["---"] * 6]
    for part, label in {"cases": "cases", "rules": "rules", "proofs": "5 customers"}.items():
        if group := [each for each in outcomes if each.part == part]:
            proven = sum(each.proven for each in group)
            table.append(line(f"{label}, exact", group, f"{proven} proven", proven == len(group)))
    bounds = [each for each in outcomes if each.part == "bounds"]
    for size in sorted({each.customers for each in bounds}):
        group = [each for each in bounds if each.customers == size]
        close = size < 20 or max(each.gap for each in group) <= LARGE_TARGET
        target = "a bound in time" if size < 20 else f"each within {LARGE_TARGET}%"
        table.append(line(f"{size} customers, bound", group, target, close))
    if bounds:
        close = fmean(each.gap for each in bounds) <= MEAN_TARGET
        table.append(line("all, bound", bounds, f"mean within {MEAN_TARGET}%", close))
    for each in (each for each in outcomes if each.part in ("fleets", "field")):
        most = FLEET_TARGETS.get(each.instance, math.inf)
        target = f"within {most}%" if most < math.inf else "a bound in time"
        label = f"{each.instance}, plan {each.excess:.1f}% above the bound"
        table.append(line(label, [each], target, each.excess <= most))
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--only", default="", help="a regular expression for instances' names")
    parser.add_argument("--jobs", type=int, default=1, help="instances at once")
    parser.add_argument("--keep", type=Path, help="a folder for the results; a rerun resumes")
    options = parser.parse_args()
    load_kernels()
    for cells in table_of(outcomes_of(options)):
        print("|", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
