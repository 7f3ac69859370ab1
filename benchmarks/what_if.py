"""How soon a scenario has a plan, and how good it is 5 s after the click.

    python benchmarks/what_if.py [--jobs 2] [--instances 1] [--clicks 3] [--reference-seconds 60]

Each instance has 30 customers, 7 periods and a mixed fleet, and a base plan from a 3 s solve.
A click makes the calls that the page's button makes, on a new store and so with a cold worker.
The references are cold solves, `--jobs` at a time, which share the cores equally. With 0 seconds
there are none. The exit status is 1 if a target is missed.
"""

import argparse
import math
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from mmirp_core import Instance, Plan, generate, solve
from mmirp_core.cases.case import Case
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.scenarios.common import common_scenarios
from mmirp_core.cases.scenarios.scenario import Scenario
from mmirp_core.jobs.scenario_jobs import ScenarioJobs
from mmirp_core.jobs.supervisor import Supervisor
from mmirp_core.solvers.settings import available_cores
from mmirp_core.store.database import Store

QUESTIONS = ("Demand +20%", "One truck fewer")
FIRST_PLAN_SECONDS, JUDGED_AT_SECONDS, MOST_GAP = 2.0, 5.0, 0.005


def click(base: Instance, plan: Plan, scenario: Scenario) -> tuple[float, float]:
    """The seconds until a valid plan could be read, and the cost that could be read at 5 s."""
    case, first, cost = Case.of(base, scenario), math.inf, math.inf
    with tempfile.TemporaryDirectory() as folder:
        store = Store(Path(folder))
        work = ScenarioJobs(Supervisor(store), store.add_instance(base))
        clicked = time.perf_counter()
        work.stored.add(base, [scenario])
        work.solve(Effort.of(), plan)
        while (now := time.perf_counter() - clicked) < JUDGED_AT_SECONDS:
            if figures := work.cases.read(case).outcome.figures:
                first, cost = min(first, time.perf_counter() - clicked), figures.total
            time.sleep(0.02 if first == math.inf else max(JUDGED_AT_SECONDS - 0.05 - now, 0.02))
        work.stop()
        while work.state().active:
            time.sleep(0.02)
    return first, cost


def reference(instance: Instance, seconds: float, workers: int) -> float:
    params = {"patience": 1_000_000}  # so that it uses all of its time
    return solve(instance, time_limit=seconds, workers=workers, params=params).cost.total


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("jobs", 1), ("instances", 1), ("clicks", 3), ("reference-seconds", 60)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    bases = [generate(30, 7, 5, 2, seed=n + 1, mixed_fleet=True) for n in range(options.instances)]
    cases = [(b, s) for b in bases for s in common_scenarios(b) if s.name in QUESTIONS]
    references = [math.nan] * len(cases)
    if options.reference_seconds:
        limits = options.reference_seconds, max(available_cores() // options.jobs, 1)
        with ProcessPoolExecutor(options.jobs) as pool:
            runs = [pool.submit(reference, s.applied_to(b).instance, *limits) for b, s in cases]
        references = [run.result() for run in runs]
        print(f"References: {limits[0]} s with {limits[1]} of {available_cores()} cores each")
    seeds = range(1, options.clicks + 1)
    plans = {id(b): [solve(b, time_limit=3, seed=seed).plan for seed in seeds] for b in bases}
    missed = False
    for (base, scenario), best in zip(cases, references, strict=True):
        for plan in plans[id(base)]:
            first, cost = click(base, plan, scenario)
            gap = cost / best - 1
            miss = first > FIRST_PLAN_SECONDS or gap > MOST_GAP
            missed |= miss
            against = "" if math.isnan(best) else f", {gap:+.2%} against {best:,.2f}"
            print(
                f"{base.name}, {scenario.name}: first plan after {first:.2f} s; "
                f"{cost:,.2f} at {JUDGED_AT_SECONDS:g} s{against}{' MISSED' * miss}"
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
