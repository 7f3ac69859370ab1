"""Change any table of the loaded instance."""

from functools import partial

import streamlit as st

from mmirp_app.ui.common import drafts
from mmirp_app.ui.common.frame import EDIT, open_page
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.widgets import lazy_tabs
from mmirp_app.ui.instance import editor
from mmirp_app.ui.instance.views import infeasibility_warning
from mmirp_app.ui.solve.settings_form import solve_or_watch
from mmirp_core.io.sheets.layout import COLUMNS

view = open_page(EDIT)
edited = drafts.exists(view.loaded)

with st.container(horizontal=True, vertical_alignment="bottom"):
    st.title("Edit", anchor=False)
    editor.stock_rules(view.loaded)
    editor.save_buttons(view.loaded)
    if edited:  # it keeps its place, so that the other buttons do not move under the pointer
        st.button(
            "Solve", icon=":material/play_arrow:", disabled=True, help="Save the edits first."
        )
    else:
        solve_or_watch(view)

editor.measuring(view.loaded)
with refusals("The unsaved edits cannot be read. Discard them"):
    lazy_tabs(
        {role.capitalize(): partial(editor.table_editor, view.loaded, role) for role in COLUMNS},
        key="edit_tab",
    )
with st.container():
    editor.verdict(view.loaded)
    if not edited:
        infeasibility_warning(view.loaded)
