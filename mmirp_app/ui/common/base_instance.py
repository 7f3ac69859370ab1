"""What the three pages have in common: their base, their limits and the way to a plan."""

from dataclasses import replace
from typing import Any

import streamlit as st

from mmirp_app.server.classroom import within_cap
from mmirp_app.ui.common.frame import PLAN, Page, switch_to
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.state import Loaded, View, load, store, supervisor
from mmirp_app.ui.common.widgets import download
from mmirp_core import Case, Effort, Instance, Plan
from mmirp_core.cases.comparison import table_workbook
from mmirp_core.cases.effort import DEFAULT_SECONDS, MOST_SEEDS, usual_seconds
from mmirp_core.cases.outcome import relaxed_for
from mmirp_core.io import trash
from mmirp_core.io.exports.rows import Rows
from mmirp_core.io.table_files import csv_bytes
from mmirp_core.jobs.scenario_jobs import ScenarioJobs
from mmirp_core.solvers.settings import Settings
from mmirp_core.store.best_plans import best_of_runs, cases_of, ended_runs
from mmirp_core.store.plan_records import PlanRecords, Price, Protection

MOST_SECONDS = 3600.0
CHECKING_SECONDS = 300.0


def scenario_jobs(view: View) -> ScenarioJobs:
    return ScenarioJobs(supervisor(), view.loaded.id)


def most_seconds() -> float:
    return within_cap(MOST_SECONDS)


def allowed(effort: Effort) -> Effort:
    """Every search that these pages start has its time limit from here."""
    seconds = min(effort.time_limit or MOST_SECONDS, most_seconds())
    return Effort.of(seconds, effort.generations, effort.seeds)


def first_effort(loaded: Loaded, seconds: float = 2) -> Effort:
    return allowed(Effort.of(usual_seconds(loaded.instance, seconds)))


def scenario_effort(view: View) -> Effort:
    return scenario_jobs(view).stored.effort(first_effort(view.loaded, DEFAULT_SECONDS))


def checking_seconds() -> float:
    """In a class, checking leaves half of a job's time, so that others get their turn."""
    return within_cap(2 * CHECKING_SECONDS) / 2


def base_plan(view: View) -> Plan | None:
    """The best plan of the loaded instance's runs. Not of its cases, whose seeds stay apart."""
    return best_of_runs(store(), view.loaded.id, view.loaded.instance)


def gather(view: View) -> None:
    """Bring the loaded instance's cases up to date with what was found on other pages."""
    work, stamps = scenario_jobs(view), list[object]()
    for instance_id in work.relatives():
        for run in ended_runs(store(), instance_id):
            records = PlanRecords(store(), run.id)
            stamps.append((run.id, run.latest, records.stamp(Price), records.stamp(Protection)))
        stamps.append(cases_of(store(), instance_id).stamps())
    with refusals("The plans found on other pages cannot be taken in"):
        work.upgrade(view.loaded.instance)
        trash.last_deleted(work.cases.path)  # frees the space of what can no longer come back
        _gather(work, view.loaded.instance, str((work.cases.path, stamps)))


@st.cache_resource(max_entries=64, show_spinner=False)
def _gather(_work: ScenarioJobs, _base: Instance, identity: str) -> None:
    _work.gather(_base)


def time_input(label: str, usual: Effort, key: str, step: float = 1.0, **look: Any) -> Effort:
    """A search's time limit, within what this dashboard allows."""
    first, look = max(allowed(usual).time_limit or 0, 0.1), {"width": 160} | look
    seconds = st.number_input(label, 0.1, most_seconds(), first, step, "%g", key, **look)
    return allowed(Effort.of(seconds))


def effort_inputs(key: str, effort: Effort) -> Effort:
    timed = time_input("Seconds a search", effort, f"{key}_seconds")
    seeds = st.number_input(
        "Repeats",
        1,
        MOST_SEEDS,
        effort.seeds,
        key=f"{key}_seeds",
        help="Each case is searched this many times, independently. A difference is provisional "
        "until the repeats bear it out.",
        width=160,
    )
    return replace(timed, seeds=seeds)


def way_back(view: View, page: Page) -> None:
    """Opening a scenario's plan loads that scenario, which then has no scenarios of its own."""
    if (base_id := scenario_jobs(view).stored.origin()) and load(base_id):
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            st.markdown("The loaded instance is itself a scenario. New changes go on top of it.")
            if st.button("Back to its base", icon=":material/undo:", type="primary"):
                switch_to(page, {"instance": base_id})


def searches_done(done: int, total: int) -> tuple[str, float]:
    return f"{done:,} of {total:,} searches done. Costs may still fall.", done / max(total, 1)


def open_button(view: View, case: Case, settings: Settings, key: str | None = None) -> None:
    """Opens its best plan as a run, or else the plan with the least shortage."""
    plan, variant = case.plan or case.short_plan, case.variant
    label = "Short plan" if case.short_plan else "Open plan"
    if not (st.button(label, key, disabled=not plan) and plan):
        return
    note = "This is the best plan that any of the what-if searches found."
    with refusals("The plan was not kept"):
        if case.short_plan:
            note = "This case has no full plan. Of the plans found, this leaves the least unmet."
            relaxed = relaxed_for(variant.instance, plan)
            assert relaxed  # or the case would not have taken the plan
            variant = replace(variant, instance=relaxed)
        supervisor().room()
        run_id = scenario_jobs(view).as_run(variant, plan, settings, [note, *variant.notes])
        switch_to(PLAN, {"run": run_id})


def table_downloads(table: Rows, notes: list[str], instance: Instance, kind: str) -> None:
    name = f"{instance.name}-{kind}"
    download("Excel workbook", lambda: table_workbook(table, notes, instance), name)
    download("CSV table", lambda: csv_bytes(table), name, ".csv")
