"""Turn somebody's own spreadsheets into an instance."""

import streamlit as st

from mmirp_app.ui.common.frame import IMPORT, open_page
from mmirp_app.ui.importing import memory, steps, uploads
from mmirp_app.ui.importing.adding import add_files

open_page(IMPORT)
with st.container():
    upload = memory.current_upload()

with st.container(horizontal=True, vertical_alignment="bottom"):
    st.title("Import", anchor=False)
    if upload:
        with st.popover("Add files", icon=":material/upload:"):
            add_files("More tables, or a newer file in place of one")
        st.button("Start again", icon=":material/close:", on_click=uploads.hold, args=(None,))
    uploads.template_button()

if upload:
    steps.review(upload)
else:
    st.markdown(
        "Bring the sheet that you already have: **a row for each customer**, with its position "
        "and demand, under your own headings. You will see how each column is read, and be asked "
        "for whatever is missing. Demand may be one rate, a column for each period, or a second "
        "table of dated orders."
    )
    add_files("Excel workbook, or CSV files")
    st.caption("The template has a place for everything: products, shifts, closed days, distances.")
