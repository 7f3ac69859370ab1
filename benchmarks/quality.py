"""Plan quality against reference values, each solve on one core.

    python benchmarks/quality.py FOLDER [--checker SCRIPT] --jobs 2

FOLDER holds cases/, rules/ and the sets under benchmarks/, each with its table of references. The
routing problems must first be turned into instances, in a folder that `--routing` names.

Several variants take turns on each instance, as a machine's speed drifts by more than they differ.
"""

import argparse
import csv
import json
import math
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext, suppress
from functools import partial
from pathlib import Path
from statistics import fmean, stdev
from typing import Any, NamedTuple
from unittest.mock import patch

import mmirp_core
from mmirp_core.io.dat_files import dimacs_solution
from mmirp_core.solvers.hybrid import budget, parts
from mmirp_core.solvers.warmup import load_kernels

SAMPLES = Path(__file__).parents[1] / "sample_instances"


class Row(NamedTuple):
    table: str
    seconds: float
    mean_target: float = math.inf  # gaps, in per cent
    worst_target: float = math.inf
    group: str | None = None
    names: tuple[str, ...] = ("",)  # how its instances' names begin


DIMACS, LARGE, SHAPES, ROUTING = (
    f"benchmarks/{name}/reference.csv" for name in ("dimacs", "dimacs-large", "shapes", "routing")
)
ROWS = {
    "small-3": Row(DIMACS, 10, 0.02, group="small-3"),
    "small-6": Row(DIMACS, 10, 0.15, group="small-6"),
    "large": Row(DIMACS, 10, 0.25, group="large"),
    "unseen": Row(LARGE, 10, -0.25),
    "held-out": Row("", 5),
    "firms": Row("benchmarks/large/reference.csv", 10),
    "records": Row(LARGE, 60),
    "paper": Row("benchmarks/paper/reference.csv", 5, 0.05, 0.5),
    "coelho": Row("benchmarks/coelho/reference.csv", 10, 0),
    "cases": Row("cases/expected.csv", 1, 0.001, 0.001),  # optima have four decimals
    "rules": Row("rules/expected.csv", 2, 0.001, 0.001),
    "shapes": Row(SHAPES, 10, 0.3, 1.5),
    "largest": Row(SHAPES, 10, names=("a-thousand", "three-thousand", "a-year")),
    "many-products": Row(SHAPES, 10, names=("many-products",)),
    "dear-trips": Row(SHAPES, 4, worst_target=0.5, names=("few-dear-trips",)),
    "field": Row("benchmarks/field/reference.csv", 20, 0),
    "routing-x": Row(ROUTING, 10, 0.5, names=("X",)),
    "routing-rules": Row(ROUTING, 10, names=("P", "R")),
}
VARIANTS: dict[str, dict[str, Any]] = {
    "hybrid": {},
    "fixed-rates": {"params": {"adaptation": "off"}},
    "no-crossover": {"params": {"crossover_rate": 0, "adaptation": "off"}},
    "one-anneal": {"params": {"population": 1}},  # for the whole run, and no generations
    "release": {},  # the checkout of --release
    "no-parts": {},  # a large plan is searched whole
    "two-cores": {"workers": 2},
    "maga": {"method": "maga"},
    "peer": {},  # the command of --peer, given an instance and seconds, prints the plan's costs
    "tanks": {},  # these three restate a DIMACS instance with a newer rule
    "shortage": {},
    "trips": {},
}
PATCHES: dict[str, Any] = {
    "no-parts": partial(patch.object, parts.Splitter, "pays", return_value=False),
    "one-anneal": partial(
        patch.multiple, budget, LONG_SHARE=1.0, SWEEPING_SHARE=1.0, MOST_EFFORT=math.inf
    ),
}
# Customers, periods, vehicles and products for the generator. Tune nothing on these. Their
# reference is the best plan of the run, so give several variants or seeds.
HELD_OUT = (
    *((25, 6, 2, 3), (45, 10, 3, 1), (70, 5, 4, 2), (110, 8, 6, 1)),
    *((160, 4, 8, 3), (240, 7, 12, 2), (35, 30, 3, 2), (600, 5, 25, 1)),
)
HELD_OUT_SEED = 2027
COLUMNS = (
    *("set", "limit", "variant", "runs", "no plan", "mean gap", "by seed", "worst"),
    *("below best known", "target", "against the first variant"),
)


class Job(NamedTuple):
    variant: str
    row: str
    instance: str
    seed: int
    seconds: float


def references(folder: Path, row: Row) -> dict[str, float | None]:
    """None for an instance that has no plan."""
    if not row.table:
        return dict.fromkeys("-".join(map(str, shape)) for shape in HELD_OUT)
    with (folder / row.table).open(newline="") as file:
        lines = [line for line in csv.DictReader(file) if row.group in (None, line.get("group"))]
    stated = {line["instance"]: line.get("best_known") or line["optimum"] for line in lines}
    return {
        name: float(cost) if cost[:1].isdigit() else None
        for name, cost in stated.items()
        if name.startswith(row.names)
    }


def restated(instance: mmirp_core.Instance, variant: str) -> mmirp_core.Instance:
    data = instance.to_dict()
    data.pop("goes_on", None)  # the samples' references are for their periods
    for customer in data["customers"]:
        if variant == "tanks":
            customer["tanks"] = {"P1": customer.pop("storage")}
        elif variant == "shortage":
            customer["shortage_cost"] = customer["low_stock_cost"] = {"P1": 10_000}
    if variant == "trips":
        data["vehicles"] = [data["vehicles"][0] | {"max_trips": len(data["vehicles"])}]
    return mmirp_core.Instance.from_dict(data)


def run(options: argparse.Namespace, job: Job) -> float | None:
    """The plan's cost, or None if the method gives none."""
    folders = (options.folder / ROWS[job.row].table).parent, options.routing or SAMPLES, SAMPLES
    paths = (folder / (job.instance + kind) for folder in folders for kind in (".json", ".dat"))
    path = next((path for path in paths if path.exists()), None)
    if job.variant == "peer":
        ran = subprocess.run(
            [*shlex.split(options.peer), str(path), str(job.seconds)], capture_output=True
        )
        return None if ran.returncode else float(json.loads(ran.stdout)["total"])
    if path:
        given = mmirp_core.read_instance(path)
    else:
        customers, periods, vehicles, products = map(int, job.instance.split("-"))
        given = mmirp_core.generate(customers, periods, vehicles, products, seed=HELD_OUT_SEED)
    instance = restated(given, job.variant)
    with tempfile.TemporaryDirectory() as scratch:
        file = (options.keep or Path(scratch)).resolve() / ("-".join(map(str, job)) + ".json")
        if not path or instance != given:
            mmirp_core.write_instance(path := Path(scratch) / "restated.json", instance)
        if job.variant == "release":
            solve_with_release(options.release, path.resolve(), job, file)
        else:
            solve(instance, job, file)
        if not file.exists():
            return None
        if options.checker:
            command = [sys.executable, options.checker, path, file]
            subprocess.run(command, check=True, stdout=subprocess.PIPE)
        plan = mmirp_core.read_plan(file)
        if options.keep and ROWS[job.row].table == LARGE:
            file.with_suffix(".txt").write_bytes(dimacs_solution(instance, plan, job.seconds))
    return mmirp_core.evaluate(instance, plan).cost.total


def solve(instance: mmirp_core.Instance, job: Job, file: Path) -> None:
    settings = {"workers": 1, **VARIANTS[job.variant]}
    with suppress(mmirp_core.NoPlanError), PATCHES.get(job.variant, nullcontext)():
        result = mmirp_core.solve(instance, time_limit=job.seconds, seed=job.seed, **settings)
        mmirp_core.write_plan(file, instance, result.plan)
        if result.seconds > 1.05 * job.seconds + 0.5:
            print(f"Over the time limit: {job} took {result.seconds:.2f} s")


def solve_with_release(checkout: Path, instance: Path, job: Job, file: Path) -> None:
    limits = f"--time-limit={job.seconds}", f"--seed={job.seed}", "--workers=1"
    command = [sys.executable, "-m", "mmirp_app.cli", "solve", str(instance), *limits]
    subprocess.run([*command, f"--out={file}"], cwd=checkout, stdout=subprocess.PIPE)


def beats(cost: float, best: float) -> bool:
    """Some references are published to one decimal, and a cost within that rounding is a tie."""
    return round(best - cost, 2) > (0.05 if best == round(best, 1) else 0)


def gaps_of(known: dict[str, float | None], costs: dict[Job, float | None]) -> dict[Job, float]:
    """In per cent, where there is both a plan and a reference."""
    return {
        job: 100 * (cost / best - 1)
        for job, cost in costs.items()
        if (best := known[job.instance]) and cost is not None
    }


def summary(row: Row, known: dict[str, float | None], costs: dict[Job, float | None]) -> list[str]:
    gaps = gaps_of(known, costs)
    for job, gap in gaps.items():
        print(f"{job.instance}, {job.variant}, seed {job.seed}: {gap:.3f}%", file=sys.stderr)
    wrong = sum((known[job.instance] is None) != (cost is None) for job, cost in costs.items())
    below = sum(beats(costs[job] or 0, known[job.instance] or 0) for job in gaps)
    mean, worst = (fmean(gaps.values()), max(gaps.values())) if gaps else (math.nan, math.nan)
    by_seed = (
        fmean(gap for job, gap in gaps.items() if job.seed == seed)
        for seed in sorted({job.seed for job in gaps})
    )
    met = not wrong and mean <= row.mean_target and worst <= row.worst_target
    has_target = min(row.mean_target, row.worst_target) < math.inf
    return [
        *(str(len(costs)), str(wrong), f"{mean:.3f}%"),
        " ".join(f"{gap:.3f}" for gap in by_seed),
        *(f"{worst:.3f}%", str(below)),
        ("met" if met else "MISSED") if has_target else "",
    ]


def difference(gaps: dict[Job, float], variant: str, base: str) -> str:
    """A variant's gap less the base's on the same instance and seed: mean ± standard error."""
    differences = [
        gap - gaps[other]
        for job, gap in gaps.items()
        if job.variant == variant != base and (other := job._replace(variant=base)) in gaps
    ]
    if len(differences) < 2:
        return ""
    return f"{fmean(differences):+.3f} ± {stdev(differences) / math.sqrt(len(differences)):.3f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rows", nargs="+", choices=ROWS, required=True)
    parser.add_argument("--variant", nargs="+", choices=VARIANTS, default=["hybrid"])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--seconds", type=float, help="in place of each row's own limit")
    parser.add_argument("--jobs", type=int, default=1, help="solves at once")
    parser.add_argument("--checker", type=Path, help="a script that must accept every plan")
    parser.add_argument("--keep", type=Path, help="a folder for the plans, to resume from")
    parser.add_argument("--routing", type=Path, help="a folder of the routing problems as JSON")
    parser.add_argument("--release", type=Path, help="a checkout, for the variant of that name")
    parser.add_argument("--peer", help="a command, for the variant of that name")
    options = parser.parse_args()
    if options.keep:
        options.keep.mkdir(parents=True, exist_ok=True)
    load_kernels()
    print("| " + " | ".join(COLUMNS) + " |\n" + "| --- " * len(COLUMNS) + "|")
    for name in options.rows:
        known, seconds = (
            references(options.folder, ROWS[name]),
            options.seconds or ROWS[name].seconds,
        )
        jobs = [
            Job(variant, name, each, seed, seconds)
            for seed in options.seeds
            for each in known
            for variant in options.variant
        ]
        costs = run_all(options, jobs)
        for each in () if ROWS[name].table else known:
            known[each] = min(c for job, c in costs.items() if job.instance == each and c)
        for variant in options.variant:
            own = {job: cost for job, cost in costs.items() if job.variant == variant}
            cells = [name, f"{seconds:g} s", variant, *summary(ROWS[name], known, own)]
            cells.append(difference(gaps_of(known, costs), variant, options.variant[0]))
            print("| " + " | ".join(cells) + " |", flush=True)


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
