"""Runs of the loaded instance side by side, with their curves overlaid."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mmirp_app.charts.learn.curves import overlay_option
from mmirp_app.charts.live.curves import CLOCK_TITLES
from mmirp_app.present.run_labels import distinct_labels
from mmirp_app.ui.common import state
from mmirp_app.ui.common.state import View
from mmirp_app.ui.common.widgets import lazy_tabs, live_chart
from mmirp_app.ui.scenarios import compare_views
from mmirp_core import Case, Scenario
from mmirp_core.cases.outcome import Figures, Outcome
from mmirp_core.cases.scenarios.scenario import Variant
from mmirp_core.io.labels import shortened
from mmirp_core.store.best_plans import ended_runs
from mmirp_core.store.records import Run

MOST_COMPARED = 6


def runs_wanted() -> bool:
    """`?runs=ID,ID` compares runs, and keeps the choice. The first is the reference."""

    def keep() -> None:
        if st.session_state.compare_what == "Runs":
            st.query_params.runs = ""
        else:
            st.query_params.pop("runs", None)

    st.session_state.compare_what = "Runs" if "runs" in st.query_params else "Scenarios"
    st.segmented_control(
        "What to compare",
        ("Scenarios", "Runs"),
        required=True,
        key="compare_what",
        on_change=keep,
        label_visibility="collapsed",
    )
    return "runs" in st.query_params


def compare_runs(view: View, header: DeltaGenerator) -> None:
    runs = {run.id: run for run in ended_runs(state.store(), view.loaded.id)}
    if len(runs) < 2:
        st.info("Solve this instance twice, with two methods perhaps, to compare the runs here.")
        return
    labels = distinct_labels(list(runs.values()), with_seeds=False)
    chosen = {labels[run_id]: runs[run_id] for run_id in _choose(labels)}
    cases = [case for name, run in chosen.items() if (case := _case(view, name, run))]
    if len(cases) < 2:
        st.info("Choose two runs or more that have a valid plan.")
        return
    sentences = compare_views.summary(cases)
    with header:
        compare_views.downloads(view.loaded, cases, sentences)
    tabs = compare_views.views(view.loaded, cases)
    if not view.loaded.instance.least_shortage:  # whose curves are not in money
        tabs["Search curves"] = partial(_curves, chosen)
    lazy_tabs(tabs, "compare_runs_tab")


def _choose(labels: dict[str, str]) -> list[str]:
    """An id is only ever looked up in `labels`, which has the oldest run first."""
    named = [each for each in st.query_params.get("runs", "").split(",") if each]
    if any(each not in labels for each in named):
        st.warning("The address names a run that is not stored for this instance.")
    known = [each for each in dict.fromkeys(named) if each in labels][:MOST_COMPARED]
    st.session_state.compared_runs = known or list(labels)[-2:]
    return st.multiselect(
        "Runs, each against the first",
        labels,
        format_func=labels.__getitem__,
        key="compared_runs",
        on_change=lambda: st.query_params.update(runs=",".join(st.session_state.compared_runs)),
        max_selections=MOST_COMPARED,
    )


def _case(view: View, name: str, run: Run) -> Case | None:
    checked = state.checked_plan(view.loaded, run)
    if checked is None or not checked[1].valid:
        return None
    variant = Variant(view.loaded.instance)
    outcome = Outcome(name, "plan", Figures.of(variant, checked[1]), final=True)
    return Case(Scenario(name, ()), variant, outcome, *checked)


def _curves(runs: dict[str, Run]) -> None:
    points = {
        f"{n}  {shortened(name, 34)}": state.store().points(run.id)
        for n, (name, run) in enumerate(runs.items(), 1)
    }
    for column, clock in zip(st.columns(2), CLOCK_TITLES, strict=True):
        with column:
            option = overlay_option(points, "best", clock)
            live_chart(option, f"curves_{clock}", 340)
