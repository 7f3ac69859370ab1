"""The loaded instance, shown."""

import html

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mmirp_app.ui.common.maps import plot_map, sites_on_roads, street_map_switch
from mmirp_app.ui.common.messages import problem
from mmirp_app.ui.common.roads import distance_note, roads_button, roads_status
from mmirp_app.ui.common.shortage import offer_least_shortage
from mmirp_app.ui.common.state import Loaded
from mmirp_app.ui.common.widgets import by_product, customer_heatmap, heading, plot
from mmirp_core.model.wording import no_plan_headline
from mmirp_core.plotting.capacity import capacity_figure
from mmirp_core.plotting.sites import sites_figure


def infeasibility_warning(loaded: Loaded) -> None:
    if loaded.causes:
        problem(f"{no_plan_headline(loaded.causes)} for this instance.", loaded.causes)
        offer_least_shortage(loaded.id)


def sites_and_capacity(loaded: Loaded) -> None:
    roads_status(loaded)
    left, right = st.columns(2, gap="large")
    with left:
        with _heading_row():
            heading("Sites")
            tiled = street_map_switch(loaded)
            roads_button(loaded)
        plot_map(loaded, sites_figure(loaded.instance, sites_on_roads(loaded)), "sites", tiled)
        if note := distance_note(loaded):
            st.caption(note)
    with right:
        with _heading_row():
            heading(
                "Capacity",
                help="A peak above the line can still be met, by delivering earlier and holding "
                "stock. The line drops to 0 where every customer is closed.",
            )
        plot(capacity_figure(loaded.instance), "capacity")


def _heading_row() -> DeltaGenerator:
    return st.container(horizontal=True, wrap=False, vertical_alignment="center")


def demand(loaded: Loaded) -> None:
    values, unit = by_product(loaded, loaded.instance.arrays.outflow, "demand_product")
    customer_heatmap(loaded, values, f"Demand ({unit})", "demand")


def name_and_story(loaded: Loaded) -> None:
    name, story = html.escape(loaded.instance.title), html.escape(loaded.instance.description)
    st.container().html(f'<b>{name}</b><div style="font-size: 0.9em; opacity: 0.7">{story}</div>')
    if loaded.instance.least_shortage:
        st.caption(
            "This is a copy for the least shortage. Its shortage costs only rank plans, and are "
            "not money. Edit and Next day start from your own rules."
        )
