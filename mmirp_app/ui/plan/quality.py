"""How good a valid plan is: how far from the optimum at worst, and what planning saved."""

import streamlit as st

from mmirp_app.present.labels import money
from mmirp_app.server.classroom import within_cap
from mmirp_app.ui.common import state
from mmirp_app.ui.common.run_status import waiting_line
from mmirp_app.ui.common.state import Loaded
from mmirp_core.jobs import plan_quality as jobs
from mmirp_core.model.gap import closes, verdict
from mmirp_core.store.records import Run

BOUND_SECONDS = (30, 120, 600)
MOST_VISITS_AT_ONCE = 30  # customers × periods; a larger baseline is routed by a job
_BASELINE = "delivering every period what is needed"


def appraisal(loaded: Loaded, run: Run, cost: float) -> None:
    _ensure_baseline(loaded)
    busy = _busy(loaded)
    st.fragment(_panel, run_every=1 if busy else None)(loaded, run, cost, busy)


def _panel(loaded: Loaded, run: Run, cost: float, was_busy: bool) -> None:
    if _busy(loaded) != was_busy:
        st.rerun()  # the whole page, so that polling begins or ends
    bound, saving = st.columns([4, 3], border=True)
    with bound, st.container(gap="xsmall", key="bound"):
        _bound(loaded, run, cost)
    with saving, st.container(gap="xsmall", key="saving"):
        _saving(loaded, cost)


def _bound(loaded: Loaded, run: Run, cost: float) -> None:
    supervisor, key = state.supervisor(), _key("bound", loaded)
    job, bound = supervisor.job_state(key), state.store().bound(loaded.id)
    with st.container(horizontal=True, vertical_alignment="center"):
        headline = verdict(bound.value, cost) if bound else "how far from the optimum?"
        st.markdown(f"**{headline.capitalize()}**", width="stretch")
        if job.active:
            st.button(
                "Stop",
                icon=":material/stop:",
                on_click=supervisor.stop_job,
                args=(key,),
                disabled=job.stopping,
            )
        elif not (bound and closes(bound.value, cost)):
            seconds = st.selectbox(
                "Time for the bound",
                sorted({within_cap(seconds) for seconds in BOUND_SECONDS}),
                format_func=lambda s: f"{s:g} s" if s % 60 else f"{s / 60:g} min",
                label_visibility="collapsed",
                key="bound_seconds",
                persist_state="session",
                width=105,
            )
            st.button(
                "Tighten it" if bound else "Find a bound",
                on_click=_start,
                args=("bound", loaded, run.id, str(seconds)),
                help="Searches for up to this long. A better bound may need more time than before.",
            )
    if bound:
        known = f"No plan costs less than {money(bound.value)}, from {bound.source}."
    else:
        known = "" if job.active else "A lower bound says how much any other plan could save."
    doing = {"running": "Searching for a higher bound…", "waiting": waiting_line(job)}
    st.caption(f"{known} {doing.get(job.status, '')}")
    if job.failure:
        st.error(f"The search for a bound failed. {job.failure}")


def _saving(loaded: Loaded, cost: float) -> None:
    # In this order, so that a job which ends in between is not taken for one that failed.
    job = state.supervisor().job_state(_key("baseline", loaded))
    baseline = state.store().baseline(loaded.id)
    if baseline is None:
        st.markdown("**What does planning save?**")
        doing = waiting_line(job) if job.status == "waiting" else f"Costing {_BASELINE}…"
        st.caption(job.failure or doing)
    elif baseline.cost is None:
        st.markdown(f"**No valid plan from {_BASELINE}**")
        st.text(baseline.obstacle)
    else:
        st.markdown(f"**{_difference(cost, baseline.cost)}**")
        advice = " Search for longer." * (round(cost - baseline.cost, 2) > 0)
        st.caption(f"Against {_BASELINE}, which costs {money(baseline.cost)}.{advice}")


def _difference(cost: float, baseline: float) -> str:
    if closes(baseline, cost):
        return "Planning saves nothing here"
    if cost > baseline:
        return f"This plan costs {money(cost - baseline)} more"
    return f"Planning saves {money(baseline - cost)} ({1 - cost / baseline:.1%})"


def _ensure_baseline(loaded: Loaded) -> None:
    job = state.supervisor().job_state(_key("baseline", loaded))
    if job.active or job.failure or state.store().baseline(loaded.id):
        return
    if len(loaded.instance.customers) * loaded.instance.periods <= MOST_VISITS_AT_ONCE:
        jobs.store_baseline(state.store(), loaded.id)
    else:
        _start("baseline", loaded, loaded.id)


def _start(task: str, loaded: Loaded, *arguments: str) -> None:
    folder = str(state.store().folder)
    state.supervisor().start_job(_key(task, loaded), jobs.__name__, task, folder, *arguments)


def _busy(loaded: Loaded) -> bool:
    keys = (_key(task, loaded) for task in ("bound", "baseline"))
    return any(state.supervisor().job_state(key).active for key in keys)


def _key(task: str, loaded: Loaded) -> str:
    return f"{task}-{loaded.id}"
