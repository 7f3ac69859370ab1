"""Scenarios side by side."""

from functools import partial

import streamlit as st

from mmirp_app.present.comparison import outcome_table
from mmirp_app.ui.common import base_instance
from mmirp_app.ui.common.frame import COMPARE, SCENARIOS, go_button, open_page
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.widgets import lazy_tabs
from mmirp_app.ui.scenarios import cases, compare_views, scenario_list

view = open_page(COMPARE)
header = st.container(horizontal=True, vertical_alignment="center")
header.title(COMPARE.title, anchor=False)
with st.container():
    base_instance.way_back(view, COMPARE)
    cases.follow(view)

with refusals("The scenarios cannot be compared"):
    now = cases.standing(view)
    if len(now.cases) == 1:
        st.info("There is nothing to compare yet. Add a scenario, such as more demand.")
        go_button(SCENARIOS, view, "Add a scenario")
        st.stop()
    chosen = compare_views.choose(now.cases)
    if len(chosen) == 1:
        st.info("Choose one scenario or more, other than the one to compare against.")
        st.stop()
    sentences = compare_views.summary(chosen)
    with header:
        table = outcome_table([case.outcome for case in chosen], chosen[0].outcome, "Scenario")
        base_instance.table_downloads(table, sentences, f"{view.loaded.instance.name}-comparison")

    solved = [case for case in chosen if case.plan]
    if chosen[0].plan and len(solved) > 1:
        tabs = {
            "Costs": partial(compare_views.costs, solved),
            "Deliveries": partial(compare_views.deliveries, view.loaded, solved),
            "Routes": partial(compare_views.routes, view.loaded, solved),
            "Vehicles and stock": partial(compare_views.fleet_and_stock, view.loaded, solved),
        }
        if any(case.outcome.figures and case.outcome.figures.co2 for case in solved):
            tabs["Cost against CO₂"] = partial(compare_views.co2, solved)
        lazy_tabs(tabs, "compare_tab")
        scenario_list.offer_more_seeds(view, now)
