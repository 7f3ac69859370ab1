"""How good a valid plan is: how far from the optimum at worst, and what planning saved."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mmirp_app.present.baseline import rule_for, saving_words
from mmirp_app.server.classroom import within_cap
from mmirp_app.ui.common import state
from mmirp_app.ui.common.job_panel import job_failure, job_progress, waiting_line
from mmirp_app.ui.common.state import Loaded
from mmirp_core import Evaluation
from mmirp_core.io.labels import money
from mmirp_core.jobs.plan_jobs import store_baseline, store_bound
from mmirp_core.model.gap import ALONE, closes, verdict
from mmirp_core.solvers.warmup import is_compiled
from mmirp_core.store.records import Run

BOUND_SECONDS = (30, 120, 600)
MOST_VISITS_AT_ONCE = 30  # customers × periods; a larger baseline is routed by a job


def quality_panel(loaded: Loaded, run: Run, evaluation: Evaluation) -> None:
    _ensure_baseline(loaded)
    busy = _busy(loaded)
    st.fragment(_panel, run_every=1 if busy else None)(loaded, run, evaluation, busy)


def _panel(loaded: Loaded, run: Run, evaluation: Evaluation, was_busy: bool) -> None:
    if _busy(loaded) != was_busy:
        st.rerun()  # the whole page, so that polling begins or ends
    line = st.container(horizontal=True, vertical_alignment="center")
    bound = line.container(
        horizontal=True, vertical_alignment="center", width="content", key="bound"
    )
    saving = line.container(gap=None, key="saving")
    details = line.popover("Details", type="tertiary").container(key="quality_details")
    if loaded.instance.goes_on:
        _bound_of_these_periods(loaded, details)
    else:
        _bound(loaded, run, evaluation.cost.total, bound, details)
    with saving:
        _saving(loaded, evaluation.with_later.total, details)


def _bound(
    loaded: Loaded, run: Run, cost: float, line: DeltaGenerator, details: DeltaGenerator
) -> None:
    supervisor, key = state.supervisor(), _key("bound", loaded)
    job, bound = supervisor.job_state(key), state.store().bound(loaded.id)
    headline = verdict(bound.value, cost) if bound else "how far from the optimum?"
    line.markdown(f"**{headline.capitalize()}**", width="content")
    if not job.active and not (bound and closes(bound.value, cost)):
        seconds = line.selectbox(
            "Time for the bound",
            sorted({within_cap(seconds) for seconds in BOUND_SECONDS}),
            format_func=lambda s: f"{s:g} s" if s % 60 else f"{s / 60:g} min",
            label_visibility="collapsed",
            key="bound_seconds",
            persist_state="session",
            width=105,
        )
        line.button(
            "Tighten it" if bound else "Find a bound",
            on_click=supervisor.start_job,
            args=(key, partial(store_bound, state.store(), run.id, seconds)),
            help="Searches for up to this long. A better bound may need more time than before.",
        )
    if bound:
        details.caption(
            f"No plan costs less than {money(bound.value, loaded.instance)}, from {bound.source}."
        )
    else:
        details.caption("A lower bound says how much any other plan could save.")
    if job.active:
        job_progress(key)
    job_failure(job, "The search for a bound failed.")


def _bound_of_these_periods(loaded: Loaded, details: DeltaGenerator) -> None:
    """It ignores what is left for later, so the gap to it says nothing of a plan's quality."""
    if bound := state.store().bound(loaded.id):
        least = money(bound.value, loaded.instance)
        details.text(f"No plan costs less than {least} {ALONE}, from {bound.source}.")


def _saving(loaded: Loaded, cost: float, details: DeltaGenerator) -> None:
    # In this order, so that a job which ends in between is not taken for one that failed.
    job = state.supervisor().job_state(_key("baseline", loaded))
    baseline = state.store().baseline(loaded.id)
    if baseline is None:
        st.markdown("**What does planning save?**")
        if job.active:
            costing = f"Costing {rule_for(loaded.instance)}…"
            details.caption(waiting_line(job) if job.status == "waiting" else costing)
        job_failure(job, "The saving could not be worked out.")
    else:
        words = saving_words(cost, baseline, loaded.instance)
        st.markdown(words.headline)
        details.text(words.detail)


def _ensure_baseline(loaded: Loaded) -> None:
    job = state.supervisor().job_state(_key("baseline", loaded))
    if job.active or job.failure or state.store().baseline(loaded.id):
        return
    call = partial(store_baseline, state.store(), loaded.id)
    if (
        len(loaded.instance.customers) * loaded.instance.periods <= MOST_VISITS_AT_ONCE
        and is_compiled()
    ):
        call()
    else:
        state.supervisor().start_job(_key("baseline", loaded), call)


def _busy(loaded: Loaded) -> bool:
    keys = (_key(task, loaded) for task in ("bound", "baseline"))
    return any(state.supervisor().job_state(key).active for key in keys)


def _key(task: str, loaded: Loaded) -> str:
    return f"{task}-{loaded.id}"
