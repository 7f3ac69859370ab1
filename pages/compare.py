"""Scenarios or runs side by side."""

import streamlit as st

from mmirp_app.ui.common import base_instance
from mmirp_app.ui.common.frame import COMPARE, SCENARIOS, go_button, open_page
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.widgets import lazy_tabs
from mmirp_app.ui.scenarios import cases, compare_runs, compare_views, scenario_list

view = open_page(COMPARE)
header = st.container(horizontal=True, vertical_alignment="center")
with header:
    st.title(COMPARE.title, anchor=False)
    of_runs = compare_runs.runs_wanted()
if of_runs:
    compare_runs.compare_runs(view, header)
    st.stop()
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
        compare_views.downloads(view.loaded, chosen, sentences)

    solved = [case for case in chosen if case.outcome.shown]
    if chosen[0].outcome.shown and len(solved) > 1:
        lazy_tabs(compare_views.views(view.loaded, solved), "compare_tab")
        scenario_list.offer_more_checks(view, now)
