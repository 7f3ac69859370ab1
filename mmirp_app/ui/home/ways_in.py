"""Three ways in, and a picture of a solved plan."""

from collections import Counter

import streamlit as st

from mmirp_app.ui.common import state
from mmirp_app.ui.common.frame import IMPORT, INSTANCE, LEARN, SOLVE, go_button, switch_to
from mmirp_app.ui.common.maps import plot_map, sites_on_roads
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.run_status import page_of
from mmirp_app.ui.common.state import Loaded, View
from mmirp_app.ui.plan.next_day import next_day_button
from mmirp_core import Evaluation, plot_routes, solve
from mmirp_core.io.labels import shortened
from mmirp_core.model.periods import are_named, period_titles
from mmirp_core.plotting.geometry import site_map
from mmirp_core.solvers.settings import make_settings

PICTURE_HEIGHT = 440
DEMONSTRATION_SECONDS = 20


def ways_in(view: View) -> None:
    with st.container(border=True, gap="xsmall"):
        st.markdown("**I have a spreadsheet** of customers, with their stock and what they use.")
        go_button(IMPORT, view, "Plan my deliveries")
    with st.container(border=True, gap="xsmall"):
        _latest_work()
    with st.container(border=True, gap="xsmall"):
        st.markdown("**I teach or study.** Watch the search evolve, or take it apart step by step.")
        with st.container(horizontal=True):
            if st.button("See the genetic algorithm", icon=SOLVE.icon):
                _demonstrate()
            go_button(LEARN, view, "Step by step")


def picture(view: View) -> None:
    """The first day out of the plan in hand, or else the busiest of a sample's."""
    own = view.run if view.run and view.run.name != state.DEMONSTRATION else None
    checked = state.checked_plan(view.loaded, own) if own else None
    if checked and checked[1].valid and checked[1].trips:
        loaded, evaluation = view.loaded, checked[1]
        period, whose = min(trip.route.period for trip in evaluation.trips), "Your plan"
    else:
        loaded, evaluation = _sample_plan()
        [(period, _)] = Counter(trip.route.period for trip in evaluation.trips).most_common(1)
        whose = "A sample's plan"
    st.text(whose)
    sites = sites_on_roads(loaded)
    chart = plot_routes(loaded.instance, evaluation, period, height=PICTURE_HEIGHT, sites=sites)
    plot_map(loaded, chart, "picture", on_click=None)


def _latest_work() -> None:
    address = state.latest_work() or {}
    run = state.fresh_run(address["run"]) if "run" in address else None
    instance_id = run.instance_id if run else address.get("instance")
    if not (loaded := instance_id and state.load(instance_id)):
        st.markdown("**I have been here before.** Your latest plan will wait here.")
        st.button("Carry on with my latest work", icon=":material/resume:", disabled=True)
        return
    st.markdown("**I have been here before.**")
    start = f", from {period_titles(loaded.instance)[0]}" * are_named(loaded.instance)
    st.text(shortened(loaded.instance.name, 50) + start)
    with st.container(horizontal=True):
        if st.button("Carry on with my latest work", icon=":material/resume:"):
            switch_to(page_of(run) if run else INSTANCE, address)
        if run and run.status == "finished" and run.plan_revision:
            next_day_button(run)


def _demonstrate() -> None:
    with refusals("The search was not started"):
        sample = state.store().add_instance(state.samples()[state.FIRST_SAMPLE])
        settings = make_settings("maga", time_limit=DEMONSTRATION_SECONDS)
        run_id = state.supervisor().start(sample, settings)
        state.store().rename(run_id, state.DEMONSTRATION)
        switch_to(SOLVE, {"run": run_id})


@st.cache_resource(show_spinner=False)
def _sample_plan() -> tuple[Loaded, Evaluation]:
    instance = state.samples()[state.FIRST_SAMPLE]
    return Loaded("sample", instance, site_map(instance), []), solve(
        instance, "constructive"
    ).evaluation
