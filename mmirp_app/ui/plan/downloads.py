"""A valid plan's files, and the exact model's. Each is made only when its button is pressed."""

from functools import partial

import streamlit as st

from mmirp_app.present.exports import EXPORTS
from mmirp_app.server import classroom
from mmirp_app.ui.common import state
from mmirp_app.ui.common.maps import roads_for_export
from mmirp_app.ui.common.state import Loaded
from mmirp_app.ui.common.widgets import download
from mmirp_core import InputError, Plan
from mmirp_core.io.exports.road_lines import NO_ROADS
from mmirp_core.store.records import Run

IN_PLAIN_SIGHT = (".xlsx", ".html")
MOST_CLASS_VARIABLES = 100_000  # a model's file is built in the server, which the class shares


def downloads(loaded: Loaded, run: Run, plan: Plan) -> None:
    instance, store = loaded.instance, state.store()
    read_roads = roads_for_export(loaded, plan)

    def content(suffix: str) -> bytes:
        bound = store.bound(loaded.id)  # read now: it may have risen since the page was drawn
        seconds = run.latest.seconds if run.latest else 0
        export = EXPORTS[suffix]
        roads = read_roads() if export.draws_routes else NO_ROADS
        return export.content(instance, plan, seconds, bound.value if bound else None, roads)

    def button(suffix: str) -> None:
        export, main = EXPORTS[suffix], suffix in IN_PLAIN_SIGHT
        look = {"help": export.purpose} if main else {"type": "tertiary"}
        download(export.label, partial(content, suffix), f"{instance.name}-plan", suffix, **look)
        if not main:
            st.caption(export.purpose)

    for suffix in IN_PLAIN_SIGHT:
        button(suffix)
    with st.popover("Other formats"):
        for suffix, export in EXPORTS.items():
            if suffix not in IN_PLAIN_SIGHT and export.fits(instance):
                with st.container(gap=None):
                    button(suffix)


def model_downloads(loaded: Loaded, formulation: str) -> None:
    # Imported here, as they load HiGHS.
    from mmirp_core.solvers.exact.export import model_file
    from mmirp_core.solvers.exact.size import check_size, model_size

    try:
        check_size(loaded.instance, formulation)
    except InputError as error:
        st.warning(str(error), icon=":material/warning:")  # it holds none of the user's text
        return
    if (
        classroom.current()
        and model_size(loaded.instance, formulation).variables > MOST_CLASS_VARIABLES
    ):
        st.caption("The model is too large to download from this server. `mmirp model` writes it.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        for kind in ("mps", "lp"):
            model = partial(model_file, loaded.instance, formulation, kind)
            name = f"{loaded.instance.name}-{formulation}"
            download(f"Model as {kind.upper()}", model, name, f".{kind}")
        st.caption("For another solver, such as CPLEX or Gurobi.")
