"""The dashboard's entry and home page: `streamlit run app.py`."""

import streamlit as st

from mmirp_app.ui.common.frame import HOME, INSTANCE, PLAN, go_button, open_page
from mmirp_app.ui.common.own_instances import unsolved_instances
from mmirp_app.ui.common.run_status import recent_runs
from mmirp_app.ui.common.state import naming_damage
from mmirp_app.ui.common.warmup import compiling_notice
from mmirp_app.ui.home.ways_in import picture, ways_in
from mmirp_app.ui.instance.views import infeasibility_warning, name_and_story
from mmirp_app.ui.solve.preload import preload_live_elements
from mmirp_app.ui.solve.settings_form import solve_or_watch

view = open_page(HOME)
st.title("Who gets what, when, and on which route", anchor=False)
st.markdown(
    "mmirp plans deliveries so that no customer runs out, at the least cost of fleet, transport "
    "and stock."
)
left, right = st.columns([4, 5], gap="medium")
with left, naming_damage():
    ways_in(view)
with right:
    picture(view)
with st.container(border=True, horizontal=True, wrap=False, vertical_alignment="center"):
    name_and_story(view.loaded)
    go_button(INSTANCE, view, "Change instance")
    if view.run and view.run.plan_revision:
        go_button(PLAN, view, "See the plan")
    solve_or_watch(view)
infeasibility_warning(view.loaded)
compiling_notice()
with naming_damage():
    unsolved_instances()
    recent_runs()
preload_live_elements()
