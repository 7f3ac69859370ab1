"""Overrule a plan: require or forbid visits, edit its stops, or hold today's plan against it."""

from functools import partial

import streamlit as st

from mmirp_app.ui.common.frame import OVERRULE, open_page
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.open_plan import pin_address, way_back
from mmirp_app.ui.common.widgets import lazy_tabs
from mmirp_app.ui.overrule.stops import stops_tab
from mmirp_app.ui.overrule.today import today_tab
from mmirp_app.ui.overrule.visits import visits_tab

view = open_page(OVERRULE)
pin_address(view)
with st.container(horizontal=True, vertical_alignment="center"):
    st.title(OVERRULE.title, anchor=False)
    way_back(view, OVERRULE)

tabs = {
    "Require or forbid visits": visits_tab,
    "Edit stops": stops_tab,
    "Your usual plan": today_tab,
}
with refusals("The stored work does not fit this instance"):
    lazy_tabs({name: partial(show, view) for name, show in tabs.items()}, "overrule_tab")
