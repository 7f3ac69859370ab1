"""One MAGA run, a generation at a time, with its population."""

import streamlit as st

from mmirp_app.ui.common.state import View
from mmirp_app.ui.learn.lesson_form import lesson_form
from mmirp_app.ui.solve.live import live_run


def steer_tab(view: View) -> None:
    run = view.run if view.run and view.run.steerable else None
    with st.expander("A new run", expanded=True) if run is None else st.expander("Another run"):
        if lesson_form(view, "steer"):
            st.rerun()
    if run:
        live_run(view.loaded, run, shown_first="Population")
    else:
        st.info(
            "Press **Start paused** to see MAGA's first population. Then step through its "
            "generations, change its rates or operators, and click a member for its parents."
        )
