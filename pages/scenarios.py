"""Change an assumption, and see what it costs."""

from functools import partial

import streamlit as st

from mmirp_app.ui.common import base_instance
from mmirp_app.ui.common.frame import SCENARIOS, open_page
from mmirp_app.ui.common.warmup import compiling_notice
from mmirp_app.ui.scenarios import cases, scenario_list
from mmirp_app.ui.scenarios.scenario_form import scenario_form

view = open_page(SCENARIOS)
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
