"""The one map: its gestures, its background, and the shapes of the roads that a plan drives on."""

import json
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal

import plotly
import plotly.graph_objects as go
import streamlit as st
from pydantic import TypeAdapter
from streamlit.components.v1 import declare_component

from mmirp_app.server.classroom import without_paths
from mmirp_app.ui.common import state
from mmirp_app.ui.common.job_panel import watch
from mmirp_app.ui.common.state import Loaded
from mmirp_app.ui.common.widgets import file_stem, layout_note
from mmirp_core import Plan
from mmirp_core.io.exports.road_lines import NO_ROADS, RoadLines, is_by_road
from mmirp_core.jobs.queue import POLL_SECONDS
from mmirp_core.jobs.roads_jobs import store_shapes
from mmirp_core.plotting.geometry import SiteMap
from mmirp_core.plotting.gestures import Gesture
from mmirp_core.plotting.sites import with_tiles
from mmirp_core.roads import shapes, sources

Tool = Literal["click", "drag", "area"]  # what a drag moves: the map, a site, or an area's corner

MOST_WAIT_SECONDS = 30
_HTML = '<div class="map" style="position: relative; overflow: hidden"></div>'
_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_GESTURES, _TAKING = TypeAdapter(list[Gesture]), threading.Lock()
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


def plot_map(
    loaded: Loaded,
    chart: go.Figure,
    key: str,
    tiled: bool = False,
    *,
    ringed: str | None = None,
    on_click: Callable[[str], object] | None = state.select,
    on_gesture: Callable[[Gesture], object] | None = None,
    tool: Tool = "click",
) -> None:
    """Draws a figure of `plot_routes` or `sites_figure`. A ring is on `ringed`, or the selection.

    The callbacks run before the page does. `on_click` is given the id of a clicked customer.
    """
    confirmed = st.session_state.setdefault("gestures_confirmed", {})

    def take_gestures() -> None:
        with _TAKING:  # a quick gesture starts a new run while the last may still be storing
            for gesture in _GESTURES.validate_python(st.session_state[key].gestures or []):
                if gesture.serial > confirmed.get(key, 0):
                    confirmed[key] = gesture.serial
                    if on_click and gesture.kind == "click" and gesture.customer:
                        on_click(gesture.customer)
                    elif on_gesture:
                        on_gesture(gesture)

    layout_note(loaded)
    drawn = with_tiles(chart, sites_on_roads(loaded)) if tiled else chart
    figure = json.loads(drawn.update_layout(template=None).to_json())
    # Only the older interface serves a folder of another package.
    files = declare_component("plotly", Path(plotly.__file__).with_name("package_data"))
    data = {
        "figure": figure,
        "plotly": f"component/{files.name}/plotly.min.js?{plotly.__version__}",
        "view": f"{key} {loaded.id} {chart.layout.xaxis.uirevision}",
        "file": file_stem(f"{loaded.instance.name}-map"),
        "selected": ringed or state.selected(),
        "tool": tool if on_click or on_gesture else None,
        "tall": bool(on_click and not on_gesture),  # a map to drag on must fit the window
        "confirmed": confirmed.get(key, 0),
    }
    component = st.components.v2.component("map", html=_HTML, js=_SCRIPT, isolate_styles=False)
    component(data=data, key=key, on_gestures_change=take_gestures)
    if tiled:
        st.caption(_CREDIT, text_alignment="right")


def sites_on_roads(loaded: Loaded) -> SiteMap:
    """With the shapes that are kept, which may be none."""
    if not is_by_road(loaded.instance):
        return loaded.sites
    files = tuple(map(str, shapes.shape_files(state.store().folder, loaded.instance)))
    return _sites_on_roads(loaded, files) if files else loaded.sites


@st.cache_resource(max_entries=8, show_spinner=False)
def _sites_on_roads(_loaded: Loaded, files: tuple[str, ...]) -> SiteMap:
    """The files' paths tell the store, the positions and the content."""
    return replace(_loaded.sites, roads=shapes.read_shapes(state.store().folder, _loaded.instance))


def follow_roads(loaded: Loaded, plan: Plan) -> None:
    """Has the shapes fetched that the plan lacks, and says why any line is still straight."""
    with st.container():
        if not _ask_for_shapes(loaded, plan):
            return
        if (job := state.supervisor().job_state(_shapes_key(loaded))).active:
            watch(_shapes_key(loaded))
        elif shapes.missing_legs(loaded.instance, plan, sites_on_roads(loaded).roads):
            why = _obstacle(loaded) or job.failure or "fetching the roads was stopped"
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.text(f"Some lines are drawn straight: {without_paths(why)}", width="stretch")
                if not _obstacle(loaded):
                    st.button("Try again", on_click=st.session_state.shapes_asked.clear)


def roads_for_export(loaded: Loaded, plan: Plan) -> Callable[[], RoadLines]:
    """For a download's own thread, where it waits a while for shapes that are on their way."""
    supervisor = state.supervisor()
    _ask_for_shapes(loaded, plan)

    def read() -> RoadLines:
        deadline = time.monotonic() + MOST_WAIT_SECONDS
        while supervisor.job_state(_shapes_key(loaded)).active and time.monotonic() < deadline:
            time.sleep(POLL_SECONDS)
        return shapes.read_shapes(supervisor.store.folder, loaded.instance)

    return read


def _ask_for_shapes(loaded: Loaded, plan: Plan) -> bool:
    """Whether any are missing. A session asks once for a plan, or a failure would repeat."""
    if not shapes.missing_legs(loaded.instance, plan, sites_on_roads(loaded).roads):
        return False
    asked, supervisor = st.session_state.setdefault("shapes_asked", set()), state.supervisor()
    wanted = loaded.id, tuple(shapes.missing_legs(loaded.instance, plan, NO_ROADS))
    busy = supervisor.job_state(_shapes_key(loaded)).active
    if not (busy or wanted in asked or _obstacle(loaded)):
        asked.add(wanted)
        job = partial(store_shapes, supervisor.store, loaded.id, plan)
        supervisor.start_job(_shapes_key(loaded), job)
    return True


def _obstacle(loaded: Loaded) -> str:
    source = sources.source_of(loaded.instance)
    return sources.obstacle(source.name) if source else ""


def _shapes_key(loaded: Loaded) -> str:
    return f"shapes-{loaded.id}"
