"""Solve over a range of one or two parameters."""

import streamlit as st

from mmirp_app.ui.common import base_instance
from mmirp_app.ui.common.frame import SWEEPS, open_page
from mmirp_app.ui.common.warmup import compiling_notice
from mmirp_app.ui.sweeps import sweep_form, sweep_views

view = open_page(SWEEPS)
with st.container(horizontal=True, vertical_alignment="center"):
    st.title(SWEEPS.title, anchor=False)
    sweep_id = sweep_views.choose_sweep(view)
    with st.popover("Search settings", icon=":material/tune:"):
        effort = base_instance.effort_inputs(
            f"sweep_{view.loaded.id}", base_instance.first_effort(view.loaded)
        )

with st.container():
    base_instance.way_back(view, SWEEPS)
    base_instance.gather(view)
    compiling_notice()
    if st.query_params.get("sweep", sweep_id) != sweep_id:
        st.warning("The address names a sweep that is not stored for this instance.")
    sweep_form.quick_buttons(view, effort)
    sweep_views.undo_deleting(view)
with st.expander("Your own sweep", key=f"own_sweep_{sweep_id}"):
    sweep_form.own_sweep(view, effort)

if sweep_id is None:
    st.info(
        "Press a question above. A sweep solves the instance at each value of a parameter, and "
        "shows the least shortage where no plan exists."
    )
else:
    sweep_views.show_sweep(view, sweep_id)
