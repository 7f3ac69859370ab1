"""Change an assumption, and see what it costs."""

from functools import partial

import streamlit as st

from mmirp_app.ui.common import base_instance
from mmirp_app.ui.common.frame import SCENARIOS, open_page
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.warmup import compiling_notice
from mmirp_app.ui.scenarios import cases, on_the_map, scenario_list
from mmirp_app.ui.scenarios.scenario_form import scenario_form

view = open_page(SCENARIOS)
if on_the_map.is_open():
    row = st.container(horizontal=True, vertical_alignment="center")
    row.title(SCENARIOS.title, anchor=False, width="content")
    with refusals("The scenario cannot be shown on the map"):
        on_the_map.editor(view, row)
    st.stop()

with st.container(horizontal=True, vertical_alignment="center"):
    st.title(SCENARIOS.title, anchor=False)
    effort = scenario_list.settings(view)
    scenario_list.files(view, effort)

with st.container():
    base_instance.way_back(view, SCENARIOS)
    compiling_notice()
    scenario_list.quick_buttons(view, effort)
    scenario_form(view, effort)
    scenario_list.undo_deleting(view)
cases.follow(view, partial(scenario_list.rows, view))
