"""A chart of the sites, with what it needs said about its background."""

import plotly.graph_objects as go
import streamlit as st

from mmirp_app.charts.sites import with_tiles
from mmirp_app.ui.common.state import Loaded
from mmirp_app.ui.common.widgets import layout_note, plot

_CREDIT = "Map © [OpenStreetMap](https://www.openstreetmap.org/copyright) contributors"


def street_map_switch(loaded: Loaded) -> bool:
    """Whether tiles are wanted. It is kept out of the address, so a link never fetches any."""
    return loaded.sites.kind == "globe" and st.toggle(
        "Street map",
        key="street_map",
        persist_state="session",
        help="Needs the internet. Your browser fetches map tiles from openstreetmap.org, which "
        "so learns the area that you look at. While this is off, nothing is fetched.",
    )


def plot_map(loaded: Loaded, chart: go.Figure, key: str, tiled: bool) -> None:
    layout_note(loaded)
    plot(with_tiles(chart, loaded.sites) if tiled else chart, key)
    if tiled:
        st.caption(_CREDIT, text_alignment="right")
