"""Every run and instance, and the firm's own weeks. Export or import the workspace."""

import streamlit as st

from mmirp_app.ui.common.frame import COMPARE, HISTORY, open_page
from mmirp_app.ui.history import instances, runs, weeks, workspace_file

view = open_page(HISTORY)
with st.container(horizontal=True, vertical_alignment="center"):
    st.title(HISTORY.title, anchor=False, width="content")
    listed = st.segmented_control(
        "List",
        ["Runs", "Instances", "Weeks"],
        default="Runs",
        required=True,
        label_visibility="collapsed",
        key="history_list",
    )
    st.space("stretch")
    st.page_link(
        COMPARE.script,
        label="Compare runs",
        icon=COMPARE.icon,
        help="Those of the loaded instance, with their curves overlaid.",
        query_params=view.address | {"runs": ""},
    )
    export, dropped = workspace_file.buttons()
with st.container():
    if export:
        workspace_file.name_left_out(export)
    workspace_file.import_files(dropped)

if listed == "Runs":
    runs.run_list(view)
elif listed == "Instances":
    instances.instance_list(view)
else:
    weeks.own_weeks()
