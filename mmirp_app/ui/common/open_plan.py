"""The plan under review, its stored records and its background job."""

import json
from dataclasses import asdict, dataclass
from typing import Any, TypeVar

import streamlit as st

from mmirp_app.present.labels import money
from mmirp_app.ui.common import state
from mmirp_app.ui.common.base_instance import allowed, first_effort, most_seconds
from mmirp_app.ui.common.frame import PLAN, Page, go_button
from mmirp_app.ui.common.messages import problem, refusals
from mmirp_app.ui.common.run_status import follow, waiting_line
from mmirp_app.ui.common.state import Loaded, View
from mmirp_app.ui.instance.views import infeasibility_warning
from mmirp_app.ui.solve.settings_form import solve_or_watch
from mmirp_core import Evaluation, Instance, Plan
from mmirp_core.analysis.effort import Effort
from mmirp_core.jobs import plan_worker
from mmirp_core.jobs.queue import JobState
from mmirp_core.model.periods import period_titles
from mmirp_core.store.plan_records import NAMES, Activity, Origin, PlanRecords

T = TypeVar("T")
TASKS = {"price": "Re-optimising", "stress": "The stress test", "protect": "Protecting"}


@dataclass(frozen=True)
class OpenPlan:
    loaded: Loaded
    plan: Plan
    evaluation: Evaluation
    review: PlanRecords

    @property
    def instance(self) -> Instance:
        return self.loaded.instance


def subject_of(view: View, must_be_valid: bool = True) -> OpenPlan | None:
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


def stored(review: PlanRecords, kind: type[T]) -> T | None:
    with refusals("Earlier work cannot be read, and new work will replace it"):
        return _stored(review, kind, str(review.folder), NAMES[kind], review.stamp(kind))
    return None


@st.cache_resource(max_entries=32, show_spinner=False)
def _stored(_review: PlanRecords, _kind: type, folder: str, name: str, stamp: object) -> Any:
    return _review.read(_kind)


def seconds_input(loaded: Loaded, help: str) -> float:
    seconds = st.number_input(
        "Seconds a search",
        0.1,
        most_seconds(),
        first_effort(loaded).time_limit,
        step=1.0,
        format="%g",
        help=help,
        key=f"review_seconds_{loaded.id}",
        persist_state="session",
        width=150,
    )
    return seconds or 0.1


def search_effort(seconds: float) -> Effort:
    """Every search that these pages start has its time limit from here."""
    return allowed(Effort.of(seconds))


def start_job(review: PlanRecords, task: str, seconds: float | None = None, **options: Any) -> None:
    if seconds:
        options["effort"] = asdict(search_effort(seconds))
    arguments = str(review.store.folder), review.id, task, json.dumps(options)
    state.supervisor().start_job(_key(review, task), plan_worker.__name__, *arguments)


def job_of(review: PlanRecords, task: str) -> JobState:
    """Ask before reading the job's record, or one that ends in between would go unseen."""
    return state.supervisor().job_state(_key(review, task))


def watch_job(review: PlanRecords, task: str, job: JobState, record: type) -> None:
    """Progress and Stop. The page is drawn again when the job ends or `record` changes."""
    if job.active:
        _progress(review, task, record, review.stamp(record))
    elif job.failure:
        problem(f"{TASKS[task]} failed.", [job.failure])


@st.fragment(run_every=0.4)
def _progress(review: PlanRecords, task: str, record: type, drawn: object) -> None:
    if not (job := job_of(review, task)).active or review.stamp(record) != drawn:
        st.rerun()
    activity = Activity("Starting", 0)
    with refusals("The progress cannot be read"):
        activity = review.read(Activity) or activity
    line = waiting_line(job) if job.status == "waiting" else f"{activity.doing}…"
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.progress(min(activity.share, 1.0), "Stopping…" if job.stopping else line)
        stop, key = state.supervisor().stop_job, _key(review, task)
        st.button("Stop", f"stop_{task}", on_click=stop, args=(key,), icon=":material/stop:")


def _key(review: PlanRecords, task: str) -> str:
    return f"{task}-{review.id}"


def open_as_run(review: PlanRecords, instance: Instance, plan: Plan, name: str, note: str) -> None:
    with refusals("The plan was not kept"):
        state.supervisor().room()
        st.switch_page(PLAN.script, query_params={"run": review.keep(instance, plan, name, note)})


def way_back(view: View, page: Page) -> None:
    """An overruled or protected plan has an instance of its own, which holds the extra rules."""
    origin = stored(PlanRecords(state.store(), view.run.id), Origin) if view.run else None
    if origin and state.store().run(origin.run_id):
        hint = "This plan's overrules or buffers are part of its instance. Change them there."
        if st.button("Back to the original plan", icon=":material/undo:", help=hint):
            st.switch_page(page.script, query_params={"run": origin.run_id})


def signed(difference: float, reference: float) -> tuple[str, str | None]:
    """A change in cost, and its share of `reference` where there is one to show."""
    if round(difference, 2) == 0:
        return money(0), None
    sign = "+" if difference > 0 else "-"
    share = f"{sign}{abs(difference) / reference:.2%}" if reference else None
    return sign + money(abs(difference)), share


def broken_lines(instance: Instance, evaluation: Evaluation) -> list[str]:
    titles = period_titles(instance)
    return [f"{titles[each.period - 1]}: {each.message}" for each in evaluation.violations]
