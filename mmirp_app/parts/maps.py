"""A chart of the sites, with what it needs said about its background."""

import plotly.graph_objects as go
import streamlit as st

from mmirp_app.charts.sites import with_tiles
from mmirp_app.parts.state import Loaded
from mmirp_app.parts.widgets import layout_note, plot

_CREDIT = "Map © [OpenStreetMap](https://www.openstreetmap.org/copyright) contributors"


def plot_map(loaded: Loaded, chart: go.Figure, key: str, one_panel: bool = True) -> None:
    place, tiled = st.container(), False
    if loaded.sites.kind == "globe" and one_panel:
        with st.container(horizontal=True, vertical_alignment="center"):
            # Kept out of the address, so that opening a link never contacts another host.
            tiled = st.toggle(
                "Street map",
                key="street_map",
                persist_state="session",
                help="Your browser fetches map tiles from openstreetmap.org, which so learns the "
                "area that you look at. Nothing else is sent.",
            )
            st.caption(_CREDIT if tiled else "Needs the internet. Off, nothing is fetched.")
    with place:
        plot(with_tiles(chart, loaded.sites) if tiled else chart, key)
    layout_note(loaded)
