"""The best plan that a store holds for an instance, wherever it was found."""

from contextlib import suppress

from mmirp_core.cases.case import Case
from mmirp_core.cases.folder import NAME, CaseFolder
from mmirp_core.cases.pricing import cheapest
from mmirp_core.cases.risk.protection import Protection
from mmirp_core.io.json_files import instance_json
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.store.database import Store, instance_id_of
from mmirp_core.store.plan_records import PlanRecords, Price
from mmirp_core.store.records import Run, RunFilter

MOST_RUNS_READ, MOST_PLANS_TRIED = 200, 3


def cases_of(store: Store, base_id: str) -> CaseFolder:
    return CaseFolder(store.folder / NAME / base_id)


def ended_runs(store: Store, instance_id: str) -> list[Run]:
    """Those that found a valid plan, the newest first."""
    runs = store.recent_runs(MOST_RUNS_READ, among=RunFilter(instance_id=instance_id))
    return [run for run in runs if run.plan_revision and run.ended and run.status != "no_plan"]


def best_of_runs(store: Store, instance_id: str, instance: Instance) -> Plan | None:
    """The cheapest of the runs' plans, and of those found in overruling or protecting them."""

    def stated_cost(run: Run) -> float:
        return (run.latest and run.latest.fitness) or 0

    runs = ended_runs(store, instance_id)
    plans = [store.plan(run.id) for run in sorted(runs, key=stated_cost)[:MOST_PLANS_TRIED]]
    for records in (PlanRecords(store, run.id) for run in runs):
        with suppress(InputError):  # its own page names the damage
            for found in (records.read(Price), records.read(Protection)):
                plans += [found.plans.free] if found and found.plans else []
    return cheapest(instance, filter(None, plans))


def known_plans(store: Store, base_id: str, *instances: Instance) -> list[Plan]:
    """The best that each has as a case of that base, and in runs of its own."""
    plans = []
    for instance in instances:
        plans.append(cases_of(store, base_id).read(Case.of(instance)).plan)
        plans.append(best_of_runs(store, instance_id_of(instance_json(instance)), instance))
    return [plan for plan in plans if plan]
