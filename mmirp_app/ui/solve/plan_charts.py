"""A plan's matrix and routes, as charts that update without flicker."""

import streamlit as st

from mmirp_app.charts.live.curves import Option
from mmirp_app.charts.live.matrix import matrix_option
from mmirp_app.charts.live.routes import routes_option
from mmirp_app.ui.common.state import Loaded
from mmirp_app.ui.common.widgets import layout_note, live_chart, period_window
from mmirp_core import Evaluation
from mmirp_core.plotting.sites import MOST_NAMED

MOST_PANELS, FEW_PANELS = 8, 3
PLAN_HEIGHT = 260  # with the curves, it fits a 768-pixel screen


def matrix_and_routes(
    loaded: Loaded,
    evaluation: Evaluation | None,
    titles: tuple[str, str] = ("Best delivery matrix", "Best routes"),
    key: str = "live",
) -> None:
    instance = loaded.instance
    left, right = st.columns([2, 3])
    with left, st.container(gap="xsmall"):
        plan_chart(loaded, matrix_option(instance, evaluation, titles[0]), f"{key}_matrix")
    with right, st.container(gap="xsmall"):
        place = st.container()
        periods = period_window(loaded, "live_periods", FEW_PANELS if loaded.large else MOST_PANELS)
        with place:
            routes = routes_option(instance, evaluation, loaded.sites, periods, titles[1])
            plan_chart(loaded, routes, f"{key}_routes")
        layout_note(loaded)


def plan_chart(loaded: Loaded, option: Option, key: str) -> None:
    live_chart(option, key, PLAN_HEIGHT, busy=len(loaded.instance.customers) > MOST_NAMED)
