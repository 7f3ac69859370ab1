"""Set the search up, and watch it run."""

import streamlit as st

from mmirp_app.parts.frame import INSTANCE, SOLVE, go_button, open_page
from mmirp_app.parts.instance_views import infeasibility_warning
from mmirp_app.parts.live import live_run
from mmirp_app.parts.settings_form import settings_form
from mmirp_app.parts.warmup import compiling_notice

view = open_page(SOLVE)
with st.container():
    settings_form(view)
compiling_notice()

if view.loaded.causes:
    infeasibility_warning(view.loaded)
    go_button(INSTANCE, view, "Change instance")
elif view.run:
    live_run(view.loaded, view.run)
else:
    st.info(
        "Press **Solve** to watch the search here: its costs, and the best deliveries "
        "and routes so far. You can stop it at any time and keep its best plan."
    )
