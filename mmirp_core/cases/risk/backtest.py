"""Backtests: what each way of planning would have cost, on real or simulated demand."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict, dataclass
from statistics import fmean
from typing import Any

import numpy as np

from mmirp_core.cases.batch.runner import Record, Task, open_pool, run_tasks
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.risk.policies import Planner
from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.given_up import lost_units
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.locks import without_locks
from mmirp_core.model.plan import Plan
from mmirp_core.planning.forecast import with_demand, without_demand
from mmirp_core.planning.outlook import as_stated, from_history
from mmirp_core.planning.risk.demand import Uncertainty
from mmirp_core.planning.season import Driven, live_through, losing_sales
from mmirp_core.processes.worker import Report, StoppedError, unreported

AGAIN, FIXED, REFILL = POLICIES = "again", "fixed", "refill"
MOST_PATHS = 1_000


@dataclass(frozen=True)
class Backtest:
    effort: Effort  # in each period
    level: float | None = None  # for the buffers of products with no shortage cost
    uncertainty: Uncertainty | None = None  # None: the instance's demand is what really happens
    paths: int = 1
    seed: int = 1


@dataclass(frozen=True)
class Score:
    cost: float  # with shortage where that has a price, and with what is left for later
    fill_rate: float  # by weight
    stock_outs: float  # customers and periods in which some product ran out
    returned: float  # weight
    hurried: float = 0  # searches that the time limit ended before their plan met the forecast


@dataclass(frozen=True)
class Scorecard:
    trial: Backtest
    scores: dict[str, tuple[Score, ...]]  # by policy, and then by path

    def mean(self, policy: str) -> Score:
        rows = (asdict(each).values() for each in self.scores[policy])
        return Score(*map(fmean, zip(*rows, strict=True)))


def backtest(
    instance: Instance,
    trial: Backtest,
    workers: int | None = 1,
    should_stop: Callable[[], bool] = lambda: False,
    plain_mean: bool = False,
) -> Driven:
    """Plan again in each period, with `demand` as what really happens."""
    if instance.locked:
        raise InputError("a backtest plans each period afresh, so it cannot keep locked trips")
    blind = without_demand(instance)
    outlook = from_history(blind, plain_mean)

    planner = Planner(blind, outlook, trial.effort, trial.level, trial.seed, workers, should_stop)
    return live_through(instance, planner.planning_again())._replace(hurried=len(planner.hurried))


def score(instance: Instance, driven: Driven) -> Score:
    data, seen = instance.arrays, evaluate(losing_sales(instance), driven.plan)
    unmet = lost_units(instance, seen)
    demand, lost = ((units @ data.weight).sum() for units in (data.outflow, unmet))
    return Score(
        seen.with_later.total - seen.cost.shortage * bool(instance.least_shortage),
        float(1 - lost / demand) if demand else 1.0,
        int(np.sum(unmet.max(axis=2) > TOLERANCE)),
        driven.returned,
        driven.hurried,
    )


def compare(
    instance: Instance,
    trial: Backtest,
    plan: Plan | None = None,
    policies: tuple[str, ...] = POLICIES,
    *,
    processes: int | None = None,
    scheduler: str | None = None,
    report: Report = unreported,
    should_stop: Callable[[], bool] = lambda: False,
) -> Scorecard:
    """All policies meet the same demand. Without a `plan`, the fixed one is made in period 1."""
    if not 1 <= trial.paths <= MOST_PATHS:
        raise InputError(f"paths must be from 1 to {MOST_PATHS:,} (got {trial.paths})")
    shared = {
        "instance": without_locks(instance).to_dict(),
        "trial": asdict(trial),
        "plan": plan and plan.to_dict(),
    }
    tasks = [
        Task(f"{policy} {path}", shared | {"policy": policy, "path": path})
        for path in range(trial.paths)
        for policy in policies
    ]
    ended: list[Record] = []

    def stopped() -> bool:
        report("Living through the horizon", len(ended) / len(tasks))
        return should_stop()

    with closing(open_pool(processes, scheduler)) as pool:
        run_tasks(live_one_path, tasks, pool, ended.append, stopped)
    records = {record.key: record for record in ended}
    if len(records) < len(tasks):
        raise StoppedError
    if errors := [record.error for record in records.values() if record.error]:
        raise InputError(f"the backtest failed: {errors[0]}")
    scores = {
        policy: tuple(Score(**records[f"{policy} {path}"].result) for path in range(trial.paths))
        for policy in policies
    }
    return Scorecard(trial, scores)


def live_one_path(
    instance: dict[str, Any],
    trial: dict[str, Any],
    plan: dict[str, Any] | None,
    policy: str,
    path: int,
) -> dict[str, float]:
    """A task for the batch runner."""
    real = stated = Instance.from_dict(instance)
    if trial["uncertainty"]:
        uncertainty = Uncertainty.of(**trial["uncertainty"])
        real = with_demand(stated, uncertainty.path(stated.arrays.demand, path))
        outlook = as_stated(stated, uncertainty)
    else:
        outlook = from_history(without_demand(stated))
    effort = Effort.of(**trial["effort"])
    planner = Planner(without_demand(real), outlook, effort, trial["level"], trial["seed"])
    policies = {
        AGAIN: planner.planning_again(),
        FIXED: planner.keeping_to(Plan.from_dict(plan) if plan else None),
        REFILL: planner.refilling(),
    }
    driven = live_through(real, policies[policy])
    return asdict(score(real, driven._replace(hurried=len(planner.hurried))))
