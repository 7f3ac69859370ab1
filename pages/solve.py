"""Set the search up, and watch it run."""

import streamlit as st

from mmirp_app.ui.common.frame import INSTANCE, SOLVE, go_button, open_page
from mmirp_app.ui.common.warmup import compiling_notice
from mmirp_app.ui.instance.views import infeasibility_warning
from mmirp_app.ui.solve.live import live_run
from mmirp_app.ui.solve.plan_charts import matrix_and_routes
from mmirp_app.ui.solve.preload import preload_live_elements
from mmirp_app.ui.solve.settings_form import settings_form

view = open_page(SOLVE)
with st.container():
    rest = settings_form(view)

with rest:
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
        matrix_and_routes(view.loaded, None)
        preload_live_elements()
