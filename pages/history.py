"""Every run: find, name, reopen, continue or delete it. Export or import the whole workspace."""

import streamlit as st

from mmirp_app.ui.common.frame import COMPARE, HISTORY, open_page
from mmirp_app.ui.common.state import store
from mmirp_app.ui.history import runs, workspace_file
from mmirp_app.ui.solve.settings_form import solve_or_watch

view = open_page(HISTORY)
with st.container(horizontal=True, vertical_alignment="center"):
    st.title(HISTORY.title, anchor=False, width="stretch")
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
        workspace_file.name_damage(export)
    workspace_file.import_files(dropped)

if store().count_runs():
    runs.run_list(view)
else:
    st.info(
        "There is no run yet. Every solve is kept here with its instance, settings and best plan, "
        "also after a restart."
    )
    solve_or_watch(view)
