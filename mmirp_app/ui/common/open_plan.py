"""The plan that a page works on, its stored records and its background job."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from mmirp_app.ui.common import state
from mmirp_app.ui.common.base_instance import allowed, first_effort, most_seconds
from mmirp_app.ui.common.frame import PLAN, Page, go_button, switch_to
from mmirp_app.ui.common.job_panel import job_failure, job_progress
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.run_status import follow
from mmirp_app.ui.common.state import Loaded, View
from mmirp_app.ui.instance.views import infeasibility_warning
from mmirp_app.ui.solve.settings_form import solve_or_watch
from mmirp_core import Effort, Evaluation, Instance, Plan
from mmirp_core.io.labels import money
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
    if run and run.running:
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


def seconds_input(loaded: Loaded, help: str) -> float:
    seconds = st.number_input(
        "Seconds a search",
        0.1,
        most_seconds(),
        first_effort(loaded).time_limit,
        step=1.0,
        format="%g",
        help=help,
        key=f"search_seconds_{loaded.id}",
        persist_state="session",
        width=150,
    )
    return seconds or 0.1


def search_effort(seconds: float) -> Effort:
    """Every search that these pages start has its time limit from here."""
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
        _progress(records, task, record, records.stamp(record))
    job_failure(job, f"{TASKS[task]} failed.")


@st.fragment(run_every=0.4)
def _progress(records: PlanRecords, task: str, record: type, drawn: object) -> None:
    if not job_of(records, task).active or records.stamp(record) != drawn:
        st.rerun()
    job_progress(_key(records, task))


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
