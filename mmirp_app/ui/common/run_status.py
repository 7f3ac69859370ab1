"""How a run stands, in words."""

from datetime import datetime

import streamlit as st

from mmirp_app.ui.common import state
from mmirp_app.ui.common.frame import HISTORY, PLAN, SOLVE, Page
from mmirp_app.ui.common.job_panel import waiting_line
from mmirp_app.ui.common.messages import problem
from mmirp_app.ui.common.shortage import offer_least_shortage
from mmirp_app.ui.common.widgets import heading
from mmirp_core.io.labels import shortened
from mmirp_core.model.amounts import in_currency
from mmirp_core.solvers.search import STOP_REASONS
from mmirp_core.solvers.settings import METHODS, Method, NoParams
from mmirp_core.store.records import Run, Status

MOST_RECENT = 6
_BADGES: dict[Status, str] = {
    "running": ":violet-badge[Running]",
    "paused": ":blue-badge[Paused]",
    "finished": ":green-badge[Finished]",
    "no_plan": ":red-badge[No valid plan]",
    "interrupted": ":orange-badge[Interrupted]",
    "failed": ":red-badge[Failed]",
    "cancelled": ":gray-badge[Cancelled]",
}


def badge(run: Run) -> str:
    """Markdown."""
    if run.running and (job := state.supervisor().job_state(run.id)).status == "waiting":
        return f":gray-badge[Waiting, number {job.place}]"
    if run.least_shortage and run.status == "finished":
        return ":orange-badge[Least shortage]"
    return _BADGES[run.status]


def listed_badge(run: Run) -> str:
    """In a list, where no plan is shown beside it."""
    return ":red-badge[Short]" if run.short and run.status == "finished" else badge(run)


def page_of(run: Run) -> Page:
    return PLAN if run.plan_revision and run.ended else SOLVE


def status_line(run: Run) -> str:
    """Markdown."""
    if run.running and (job := state.supervisor().job_state(run.id)).status == "waiting":
        return f":gray-badge[Waiting] {waiting_line(job)}"
    if run.status == "cancelled":
        detail = "It was stopped before its turn came."
    elif run.running and run.stop_requested:
        detail = "Stopping…"
    elif run.status == "paused":
        detail = "Its clock has stopped."
    elif run.running and run.latest and run.pause_at is not None:
        detail = f"Pausing after generation {max(run.pause_at, run.generation):,}…"
    elif run.running:
        waiting = "A quick plan, until the search starts…" if run.plan_revision else ""
        detail = "Searching." if run.latest else waiting or "Starting the search…"
    elif run.outcome.stop_reason in STOP_REASONS:
        detail = f"The search ended because {STOP_REASONS[run.outcome.stop_reason]}."
    else:
        detail = ""
    return f"{badge(run)} {detail}"


def provenance(run: Run) -> str:
    if run.outcome.kept:
        return f"Kept on {moment(run.created_at)}"
    return f"{method_of(run).label}, {moment(run.created_at)}"


def method_of(run: Run) -> Method:
    name = run.settings["method"]
    return METHODS.get(name) or Method(name, "", {"": NoParams()})  # from a newer release


def outcome(run: Run) -> None:
    """What went wrong, if anything, and the method's notes."""
    if run.outcome.headline:
        kept = run.plan_revision and run.status != "no_plan"
        headline = f"{run.outcome.headline}.{' Its best plan is kept.' if kept else ''}"
        problem(headline, run.outcome.causes)
    if run.status == "no_plan":
        offer_least_shortage(run.instance_id, run)
    for note in run.outcome.notes:
        st.text(f"Note: {note}")


def follow(run: Run) -> None:
    """For a page that is not live: say that the run goes on, and redraw when it has ended."""
    if run.running:
        st.info("The solve is still running. This page shows its final plan when it ends.")
        _redraw_when_ended(run)
    elif not run.ended:
        st.info("The solve is paused. To work on its plan, press **Go on** or **Stop** on Solve.")


@st.fragment(run_every=1)
def _redraw_when_ended(drawn: Run) -> None:
    run = state.fresh_run(drawn.id)
    if run is None or not run.running or (run.plan_revision and not drawn.plan_revision):
        st.rerun()


def recent_runs() -> None:
    runs = state.store().recent_runs(MOST_RECENT)
    if runs:
        heading("Recent runs")
    for run in runs:
        name, how, status, cost, link = st.columns([3, 4, 1.5, 1.7, 1], vertical_alignment="center")
        name.text(shortened(run.name or run.instance_name, 36))
        how.caption(provenance(run))
        status.markdown(listed_badge(run))
        if run.cost is not None:
            cost.text(f"Cost {in_currency(run.cost, run.currency)}")
        page = page_of(run)
        link.page_link(page.script, label="Open", icon=page.icon, query_params={"run": run.id})
    if len(runs) == MOST_RECENT:
        address = st.query_params.to_dict()
        st.page_link(HISTORY.script, label="All runs", icon=HISTORY.icon, query_params=address)


def moment(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds):%d %b %Y %H:%M}"
