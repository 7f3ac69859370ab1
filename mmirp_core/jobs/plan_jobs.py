"""Long work on a run's plan. Each function is a job, and stores its results as they come."""

import math
import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from mmirp_core.cases.choosing import best_choices, cases_for
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.new_orders import quote_order
from mmirp_core.cases.overrules.visits import overruled, price
from mmirp_core.cases.pricing import SEARCHES
from mmirp_core.cases.risk.backtest import Backtest, compare
from mmirp_core.cases.risk.protection import protect
from mmirp_core.cases.risk.seasons import live_season
from mmirp_core.cases.runner import CaseRunner
from mmirp_core.cases.scenarios.scenario import Scenario
from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.gap import Bound
from mmirp_core.model.instance import Instance
from mmirp_core.model.locks import without_locks
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan
from mmirp_core.planning.risk.demand import Uncertainty
from mmirp_core.planning.risk.simulation import simulate
from mmirp_core.processes.worker import StoppedError, report_or_stop, should_stop, tell
from mmirp_core.solvers.constructive.baseline import baseline
from mmirp_core.store.best_plans import cases_of, known_plans
from mmirp_core.store.database import Store
from mmirp_core.store.plan_records import Overrules, PlanRecords, Price, Quotes
from mmirp_core.store.records import StoredBaseline


def store_baseline(store: Store, instance_id: str) -> None:
    instance = without_locks(store.required_instance(instance_id))  # the rule made no promises
    plan, obstacle = baseline(instance)
    cost = None if plan is None else evaluate(instance, plan).with_later.total
    store.add_baseline(instance_id, StoredBaseline(cost, obstacle))


def store_bound(store: Store, run_id: str, seconds: float) -> None:
    from mmirp_core.solvers.exact.bound import lower_bound  # here, as it loads HiGHS

    instance_id, instance, plan = _solved(store, run_id)
    began = time.monotonic()

    def keep(bound: Bound) -> None:
        if math.isfinite(bound.value):
            store.raise_bound(instance_id, bound.value, bound.source)

    def stopped() -> bool:
        tell(("Searching for a higher bound", (time.monotonic() - began) / seconds))
        return should_stop()

    keep(lower_bound(instance, seconds, plan, keep, stopped))


def store_price(records: PlanRecords, effort: Effort) -> None:
    instance_id, instance, plan = _solved(records.store, records.id)
    visits, known = (records.read(Overrules) or Overrules()).visits, [plan]
    if (earlier := records.to_replace(Price)) and earlier.plans:
        known = [earlier.plans.ruled, earlier.plans.free, plan]
    known += known_plans(records.store, instance_id, instance, overruled(instance, visits))
    runner = CaseRunner(None, cases_of(records.store, instance_id), should_stop=should_stop)
    try:
        report_or_stop("Searching with the overrules", 0)
        for count, pair in enumerate(price(runner, instance, visits, known, effort), 1):
            records.write(Price(visits, pair, count))
            share = count / SEARCHES
            report_or_stop("Searching with and without them, so the price may move", share)
    except StoppedError:
        pass
    except NoPlanError as error:
        if not should_stop():
            records.write(Price(visits, None, 1, error.headline, error.causes))


def store_quotes(
    records: PlanRecords, moved: dict[str, Any], plan: Plan, asked: Quotes, effort: Effort
) -> None:
    """`moved` is the next plan's instance in its JSON form, and `plan` what is left of the old."""
    tell(("Trying each day", 0))
    instance, order = Instance.from_dict(moved), asked.order.after(asked.after)
    try:
        days = quote_order(instance, plan, order, effort, should_stop=should_stop)
        found = replace(asked, days=tuple(days))
    except NoPlanError as error:
        found = replace(asked, causes=error.causes or (error.headline,))
    if not should_stop():
        records.write(found)


def store_exposure(records: PlanRecords, uncertainty: Uncertainty) -> None:
    _, instance, plan = _solved(records.store, records.id)
    with suppress(StoppedError):
        records.write(simulate(instance, plan, uncertainty, report=report_or_stop))


def store_protection(
    records: PlanRecords, uncertainty: Uncertainty, level: float, effort: Effort
) -> None:
    instance_id, instance, plan = _solved(records.store, records.id)
    known = known_plans(records.store, instance_id, instance)
    run = partial(protect, known=known, should_stop=should_stop, report=report_or_stop)
    with suppress(StoppedError):
        records.write(run(instance, plan, uncertainty, level, effort))


def store_backtest(records: PlanRecords, trial: Backtest, scheduler: str | None) -> None:
    _, instance, plan = _solved(records.store, records.id)
    fixed = plan if trial.uncertainty else None  # the run's plan knew the file's demand
    with suppress(StoppedError):
        records.write(compare(instance, trial, fixed, scheduler=scheduler, report=report_or_stop))


def store_season(
    records: PlanRecords, scenario: Scenario, weeks: int, effort: Effort, varied: Uncertainty
) -> None:
    base_id, base, _ = _solved(records.store, records.id)
    known = map(cases_of(records.store, base_id).read, cases_for(base, scenario))
    instance = best_choices(known)[0].variant.instance  # with the vehicles that Scenarios shows
    with suppress(StoppedError):
        season = live_season(
            instance,
            weeks,
            effort,
            spread=varied.spread,
            distribution=varied.distribution,
            seed=varied.seed,
            should_stop=should_stop,
            report=report_or_stop,
        )
        records.write(replace(season, name=scenario.name))


def _solved(store: Store, run_id: str) -> tuple[str, Instance, Plan]:
    run, plan = store.run(run_id), store.plan(run_id)
    if run is None or plan is None or (instance := store.instance(run.instance_id)) is None:
        raise InputError(f"there is no run {run_id} with a plan")
    return run.instance_id, instance, plan
