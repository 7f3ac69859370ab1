"""Choose, generate or upload an instance, and look at it."""

import streamlit as st

from mmirp_app.ui.common.frame import INSTANCE, open_page
from mmirp_app.ui.common.messages import remarks
from mmirp_app.ui.common.widgets import lazy_tabs, show_part
from mmirp_app.ui.instance import sources, views
from mmirp_app.ui.instance.forecast import forecast_view
from mmirp_app.ui.solve.settings_form import solve_or_watch
from mmirp_core.model.plausibility import likely_mistakes

view = open_page(INSTANCE)
loaded, instance = view.loaded, view.loaded.instance

with st.container(horizontal=True, vertical_alignment="bottom"):
    st.title("Instance", anchor=False)
    source = st.segmented_control(
        "Load from",
        ["Choose a sample", "Generate one", "Upload a file"],
        default="Choose a sample",
        required=True,
        label_visibility="collapsed",
        key="source",
        persist_state="session",
    )
with st.container():
    if source == "Generate one":
        sources.generate_instance()
    elif source == "Upload a file":
        sources.upload_instance(view)
    else:
        sources.choose_sample(loaded)

with st.container(border=True, horizontal=True, wrap=False, vertical_alignment="center"):
    views.name_and_story(loaded)
    sources.download_instance(instance)
    solve_or_watch(view)
with st.container():
    views.infeasibility_warning(loaded)
    remarks(likely_mistakes(instance))

lazy_tabs(
    {
        "Overview": lambda: views.sites_and_capacity(loaded),
        "Demand": lambda: views.demand(loaded),
        "Forecast": lambda: forecast_view(loaded),
        "Customers": lambda: show_part(instance, "customers"),
        "Fleet": lambda: show_part(instance, "vehicles"),
        "Depots": lambda: show_part(instance, "depots"),
        "Products": lambda: show_part(instance, "products"),
    },
    key="instance_tab",
)
