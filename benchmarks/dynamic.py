"""Backtests of the dynamic benchmark files, against published costs and a plain mean.

    python benchmarks/dynamic.py FOLDER --checker check_plan.py --jobs 2

Targets: a mean cost of at most 1.00 times HGS-DSIRP's over the files in FOLDER/reference.csv, and
on the other files a forecast that beats a plain mean in both error and cost.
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

from mmirp_core import evaluate, read_instance, write_plan
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.risk.backtest import Backtest, backtest
from mmirp_core.planning.outlook import from_history

TARGET = 1.0


def run(case: tuple[Path, bool], trial: Backtest, checker: Path | None) -> tuple[float, float]:
    """The cost of what was driven, and the mean error of the forecasts for each next period."""
    file, plain = case
    instance = read_instance(file)
    plan = backtest(instance, trial, plain_mean=plain).plan
    demand, outlook = instance.arrays.demand, from_history(instance, plain)
    error = fmean(
        abs(outlook(demand[:, :t]).mean[:, 0] - demand[:, t]).mean()
        for t in range(instance.periods)
    )
    if not (evaluation := evaluate(instance, plan)).valid:
        raise ValueError(f"{file.name}: {evaluation.violations[0]}")
    if checker is None:
        return evaluation.cost.total, error
    with tempfile.TemporaryDirectory() as folder:
        write_plan(path := Path(folder) / "plan.json", instance, plan)
        command = [sys.executable, str(checker), str(file), str(path)]
        return json.loads(subprocess.check_output(command))["total"], error


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--checker", type=Path, help="a script that costs each plan again")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=2.0, help="in each period")
    parser.add_argument("--seed", type=int, default=1)
    asked = parser.parse_args()
    with (asked.folder / "reference.csv").open(newline="") as table:
        published = {row["instance"]: float(row["hgs_dsirp"]) for row in csv.DictReader(table)}
    files = sorted(asked.folder.glob("*.dat"))
    cases = [(f, plain) for f in files for plain in (False, True)[: 1 + (f.stem not in published)]]
    each = partial(
        run, trial=Backtest(Effort.of(asked.seconds), seed=asked.seed), checker=asked.checker
    )
    ratios, beaten = [], []
    with ProcessPoolExecutor(asked.jobs) as pool:
        results = pool.map(each, cases)
        for file in files:
            cost, error = next(results)
            if file.stem in published:
                ratios.append(cost / published[file.stem])
                against = f"{ratios[-1]:.3f} of HGS-DSIRP's"
            else:
                plain_cost, plain_error = next(results)
                beaten.append(cost < plain_cost and error < plain_error)
                against = (
                    f"error {error:.2f}; plain mean {plain_cost:,.2f}, error {plain_error:.2f}"
                )
            print(f"{file.stem:<26}{cost:>12,.2f}  {against}", flush=True)
    print(f"Mean ratio {fmean(ratios):.3f} (target {TARGET:.2f}).")
    print(f"The forecast beats a plain mean on {sum(beaten)} of {len(beaten)} files.")
    return int(fmean(ratios) > TARGET or not all(beaten))


if __name__ == "__main__":
    sys.exit(main())
