"""Runs with different settings on one pair of axes, by generation and by time."""

from string import ascii_uppercase

import streamlit as st

from mmirp_app.charts.learn.curves import MEASURES, overlay_option
from mmirp_app.charts.live.curves import CLOCK_TITLES
from mmirp_app.present.run_labels import differences, distinct_labels
from mmirp_app.ui.common import state
from mmirp_app.ui.common.run_status import badge, method_of, outcome
from mmirp_app.ui.common.state import View
from mmirp_app.ui.common.warmup import compiling_notice
from mmirp_app.ui.common.widgets import live_chart
from mmirp_app.ui.learn.lesson_form import lesson_form
from mmirp_core.io.labels import counted, shortened
from mmirp_core.model.amounts import in_currency
from mmirp_core.store.records import Run, RunFilter

MOST_OFFERED, MOST_OVERLAID = 50, 6


@state.naming_damage()
def genetic_runs(view: View) -> list[Run]:
    """Of the loaded instance, newest first: the latest ones, and the one in the address."""
    runs = state.store().recent_runs(MOST_OFFERED, among=RunFilter(instance_id=view.loaded.id))
    if view.run and view.run.id not in {run.id for run in runs}:
        runs.append(view.run)
    return [run for run in runs if method_of(run).genetic and not run.outcome.kept]


def score_note(view: View) -> None:
    if view.loaded.instance.least_shortage:
        st.caption(
            "This instance seeks the least shortage, so its curves and its fitness are a score "
            "that ranks plans, and not money."
        )


def race_tab(view: View) -> None:
    session = st.session_state
    if started := lesson_form(view):
        earlier = session.get("overlaid", []) if len(started) == 1 else []
        session.overlaid = [*earlier, *started][-MOST_OVERLAID:]
        st.rerun()
    with st.container():
        compiling_notice()
    runs = genetic_runs(view)
    if not runs:
        st.info(
            "Start a run or a pair, and their curves appear here by generation and by time. "
            "Change a setting and press **Run** to add another."
        )
        return
    labels = distinct_labels(runs)
    known = [run_id for run_id in session.get("overlaid", ()) if run_id in labels]
    session.overlaid = known or list(labels)[-2:]
    with st.container(horizontal=True, vertical_alignment="center"):
        field = st.segmented_control(
            "Measure",
            MEASURES,
            default="best",
            format_func=lambda field: MEASURES[field].label,
            required=True,
            label_visibility="collapsed",
            key="measure",
            persist_state="session",
        )
        name = shortened(view.loaded.instance.name, 32)
        st.text(f"On {name}", width="stretch", text_alignment="right")
        with st.popover("Runs shown", icon=":material/stacked_line_chart:"):
            chosen = st.multiselect(
                "Runs of the loaded instance",
                labels,
                format_func=labels.__getitem__,
                max_selections=MOST_OVERLAID,
                key="overlaid",
                persist_state="session",
                width=560,
            )
    score_note(view)
    live = any(run.running for run in runs if run.id in chosen)
    shown = {run_id: labels[run_id] for run_id in chosen}
    st.fragment(_overlay, run_every=1 if live else None)(shown, field, live)


def _overlay(labels: dict[str, str], field: str, was_live: bool) -> None:
    found = filter(None, map(state.fresh_run, labels))
    runs = dict(zip(ascii_uppercase, found, strict=False))
    if was_live and not any(run.running for run in runs.values()):
        st.rerun()  # the whole page, so that polling ends
    keys = differences([labels[run.id] for run in runs.values()])
    points = {
        f"{letter}  {shortened(key, 34)}": state.store().points(run.id)
        for (letter, run), key in zip(runs.items(), keys, strict=True)
    }
    scored = any(run.least_shortage for run in runs.values())
    for column, clock in zip(st.columns(2), CLOCK_TITLES, strict=True):
        with column:
            option = overlay_option(points, field, clock, scored)
            live_chart(option, f"overlay_{clock}", 300)
    with st.container(gap="xsmall", key="standings"):
        for letter, run in runs.items():
            _standing(f"{letter}  {labels[run.id]}", run)


def _standing(label: str, run: Run) -> None:
    name, cost, effort, status, action = st.columns(
        [4.6, 1.5, 2.3, 1.5, 0.8], vertical_alignment="center"
    )
    name.text(label)
    if run.latest:
        best = run.latest.best
        measure, unit = ("Score", "") if run.least_shortage else ("Cost", run.currency)
        cost.text("No plan" if best is None else f"{measure} {in_currency(best, unit)}")
        effort.text(f"{counted(run.latest.generation, 'generation')}, {run.latest.seconds:.1f} s")
    status.markdown(badge(run))
    if run.running:
        stop = state.supervisor().stop
        action.button("Stop", f"stop_{run.id}", on_click=stop, args=(run.id,), type="tertiary")
    outcome(run)
