"""The plan that a page works on, its stored records and its background job."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from mmirp_app.ui.common import state
from mmirp_app.ui.common.base_instance import allowed, first_effort, time_input
from mmirp_app.ui.common.frame import PLAN, Page, go_button, switch_to
from mmirp_app.ui.common.job_panel import job_failure, watch
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.run_status import follow
from mmirp_app.ui.common.state import Loaded, View
from mmirp_app.ui.instance.views import infeasibility_warning
from mmirp_app.ui.solve.settings_form import solve_or_watch
from mmirp_core import Cost, Effort, Evaluation, Instance, Plan
from mmirp_core.io.labels import COST_PARTS, money
from mmirp_core.jobs.queue import JobState
from mmirp_core.model.periods import period_titles
from mmirp_core.model.shortage import compared_cost
from mmirp_core.store.plan_records import NAMES, Origin, PlanRecords

T = TypeVar("T")
TASKS = {
    "price": "Re-optimising",
    "quote": "Pricing the days",
    "stress": "The stress test",
    "protect": "Protecting",
    "backtest": "The backtest",
    "season": "The season",
}


@dataclass(frozen=True)
class OpenPlan:
    loaded: Loaded
    plan: Plan
    evaluation: Evaluation
    records: PlanRecords

    @property
    def instance(self) -> Instance:
        return self.loaded.instance

    @property
    def cost(self) -> float:
        return compared_cost(self.instance, self.evaluation).total


def current_plan(view: View, must_be_valid: bool = True) -> OpenPlan | None:
    """The plan of the run in the address; or else the way to one is shown."""
    run = view.run
    if run and not run.ended:
        follow(run)
        return None
    if run is None or (checked := state.checked_plan(view.loaded, run)) is None:
        infeasibility_warning(view.loaded)
        st.info("There is no plan yet. A solve makes one.")
        solve_or_watch(view)
        return None
    if must_be_valid and not checked[1].valid:
        st.info("This run has no valid plan. The Plan page says which rules it breaks.")
        go_button(PLAN, view, "See the plan")
        return None
    return OpenPlan(view.loaded, *checked, PlanRecords(state.store(), run.id))


def pin_address(view: View) -> None:
    """An instance's latest run can change, and the work on these pages belongs to one run."""
    if view.run and "run" not in st.query_params:
        st.query_params.from_dict(view.address)


def stored(records: PlanRecords, kind: type[T]) -> T | None:
    with refusals("Earlier work cannot be read, and new work will replace it"):
        return _stored(records, kind, str(records.folder), NAMES[kind], records.stamp(kind))
    return None


@st.cache_resource(max_entries=32, show_spinner=False)
def _stored(_records: PlanRecords, _kind: type, folder: str, name: str, stamp: object) -> Any:
    return _records.read(_kind)


def effort_input(loaded: Loaded, help: str) -> Effort:
    usual, key = first_effort(loaded), f"search_seconds_{loaded.id}"
    return time_input("Seconds a search", usual, key, help=help, persist_state="session", width=150)


def search_effort(seconds: float) -> Effort:
    return allowed(Effort.of(seconds))


def start_job(
    records: PlanRecords,
    task: str,
    job: Callable[..., None],
    *arguments: object,
    brief: bool = False,
) -> None:
    state.supervisor().start_job(_key(records, task), partial(job, records, *arguments), brief)


def job_of(records: PlanRecords, task: str) -> JobState:
    """Ask before reading the job's record, or one that ends in between would go unseen."""
    return state.supervisor().job_state(_key(records, task))


def watch_job(records: PlanRecords, task: str, job: JobState, record: type) -> None:
    """Progress and Stop. The page is drawn again when the job ends or `record` changes."""
    if job.active:
        drawn = records.stamp(record)
        watch(_key(records, task), lambda: records.stamp(record) != drawn)
    job_failure(job, f"{TASKS[task]} failed.")


def _key(records: PlanRecords, task: str) -> str:
    return f"{task}-{records.id}"


def open_as_run(records: PlanRecords, instance: Instance, plan: Plan, name: str, note: str) -> None:
    with refusals("The plan was not kept"):
        state.supervisor().room()
        switch_to(PLAN, {"run": records.keep(instance, plan, name, note)})


def way_back(view: View, page: Page) -> None:
    """An overruled or protected plan has an instance of its own, which holds the extra rules."""
    origin = stored(PlanRecords(state.store(), view.run.id), Origin) if view.run else None
    if origin and state.store().run(origin.run_id):
        hint = "Its overrules, buffers or new locks are part of this plan's instance."
        if st.button("Back to the original plan", icon=":material/undo:", help=hint):
            switch_to(page, {"run": origin.run_id})


def signed(difference: float, reference: float, instance: Instance) -> tuple[str, str | None]:
    """A change in cost, and its share of `reference` where there is one to show."""
    if round(difference, 2) == 0:
        return money(0, instance), None
    sign = "+" if difference > 0 else "-"
    share = f"{sign}{abs(difference) / reference:.2%}" if reference > 0 else None
    return sign + money(abs(difference), instance), share


def broken_lines(instance: Instance, evaluation: Evaluation) -> list[str]:
    titles = period_titles(instance)
    return [f"{titles[each.period - 1]}: {each.message}" for each in evaluation.violations]


def cost_changes(after: Cost, before: Cost, instance: Instance) -> str:
    """Such as "fleet +10.00, transport -2.50"."""
    return ", ".join(
        f"{COST_PARTS[part].lower()} {signed(after.parts[part] - was, 0, instance)[0]}"
        for part, was in before.parts.items()
    )
