"""Cost to serve: the answer, a ranking, a map and every customer's figures."""

from functools import partial

import numpy as np
import streamlit as st

from mmirp_app.present import serving
from mmirp_app.present.tables import as_frame
from mmirp_app.ui.common import base_instance
from mmirp_app.ui.common.maps import plot_map, sites_on_roads
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.state import View
from mmirp_app.ui.common.widgets import plot, table
from mmirp_app.ui.scenarios import cases
from mmirp_core import Case, Evaluation, cost_to_serve
from mmirp_core.cases.cost_to_serve import PARTS, long_run_frame
from mmirp_core.io.labels import as_markdown
from mmirp_core.planning.serving import LARGER
from mmirp_core.plotting.dearest import dearest_figure
from mmirp_core.plotting.sites import sites_figure

MOST_RANKED = 15
MEASURES = "Cost", "Cost per unit", "Saving of a larger tank"  # the table's first columns


def serving_tab(view: View, evaluation: Evaluation) -> None:
    loaded, instance = view.loaded, view.loaded.instance
    if not instance.goes_on:
        work = partial(cost_to_serve, instance, evaluation)
    elif base := _long_run(view):
        work = partial(long_run_frame, base)
    else:
        return
    answer = st.container(key="answer")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        measure = st.segmented_control(
            "Rank by", MEASURES, default=MEASURES[0], required=True, key="serving_measure"
        )
        larger = st.number_input(
            "Tank larger by (%)", 1.0, 1000.0, LARGER, 25.0, "%g", "tank_larger", width=160
        )
        served = work(larger=larger)
        st.caption(as_markdown(serving.whole(instance, served)), help=serving.HOW)
    answer.text(serving.answer(instance, served))

    shown = serving.shown(instance, served)
    name = shown.columns[MEASURES.index(measure)]
    ranked = shown.sort_values(name, ascending=False, kind="stable")
    ranked = ranked[(np.arange(len(ranked)) < MOST_RANKED) | (ranked.index == view.customer)]
    parts = [part.capitalize() for part in PARTS] if measure == MEASURES[0] else [name]
    title = f"{name} ({instance.currency})" if instance.currency else name
    left, right = st.columns([2, 3])
    with left:
        plot(dearest_figure(ranked[parts], title), "dearest", toolbar=False)
    with right:
        values = shown[name][list(instance.arrays.customer_index)].to_numpy()
        chart = sites_figure(
            instance, sites_on_roads(loaded), values, title, title=f"{title} on the map"
        )
        plot_map(loaded, chart, "serving_map")
    rows = serving.rows(instance, served)
    table(as_frame(rows, instance))
    with st.container(horizontal=True):
        notes = [serving.answer(instance, served), serving.whole(instance, served), serving.HOW]
        base_instance.table_downloads(rows, notes, instance, "cost-to-serve")


def _long_run(view: View) -> Case | None:
    """That of the base on Scenarios, so that both pages have one figure."""
    busy = base_instance.scenario_jobs(view).state().active
    cases.follow(view)
    with refusals("The long run cannot be read"):
        if (base := cases.standing(view).cases[cases.BASE_ID]).lived:
            return base
    st.info("The firm goes on, so customers share what a week costs in the long run.")
    if st.button("Work out the long run", type="primary", disabled=busy):
        cases.solve(view)
        st.rerun()
    return None
