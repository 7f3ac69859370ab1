"""Stress a plan with uncertain demand, protect it, and see what planning again is worth."""

from functools import partial

import streamlit as st

from mmirp_app.ui.common import open_plan
from mmirp_app.ui.common.frame import RISK, open_page
from mmirp_app.ui.common.open_plan import OpenPlan
from mmirp_app.ui.common.widgets import lazy_tabs
from mmirp_app.ui.risk import season, stress
from mmirp_app.ui.risk.backtest import backtest_view
from mmirp_app.ui.risk.protect import protect_panel
from mmirp_core.cases.risk.backtest import Scorecard
from mmirp_core.planning.risk.demand import Uncertainty
from mmirp_core.planning.risk.simulation import Exposure

view = open_page(RISK)
open_plan.pin_address(view)
header = st.container(horizontal=True, vertical_alignment="bottom")
with header:
    st.title(RISK.title, anchor=False)
    open_plan.way_back(view, RISK)
if (opened := open_plan.current_plan(view)) is None:
    st.stop()

testing, protecting, backtesting = (
    open_plan.job_of(opened.records, task) for task in ("stress", "protect", "backtest")
)
exposure = open_plan.stored(opened.records, Exposure)
scorecard = open_plan.stored(opened.records, Scorecard)
with header:
    latest = exposure or (scorecard and scorecard.trial)
    last = (latest and latest.uncertainty) or Uncertainty()
    chosen = stress.settings(opened, last, busy=testing.active or protecting.active)


def as_it_stands(opened: OpenPlan) -> None:
    shown = None if testing.active else exposure
    st.caption((last if shown else chosen).worded())
    with st.container():
        open_plan.watch_job(opened.records, "stress", testing, Exposure)
        if shown and chosen != last:
            st.warning("The settings have changed. Press **Stress test** to use them.")
        elif not shown and not testing.active:
            paths = f"{chosen.paths:,} trials"
            st.info(f"Press **Stress test** to drive this plan through {paths}.")
    if shown:
        stress.headline(opened, shown)
        with st.container(border=True, key="protection"):
            protection = protect_panel(opened, last, protecting)
        stress.details(opened, shown, protection)


lazy_tabs(
    {
        stress.AS_IT_STANDS: partial(as_it_stands, opened),
        season.TAB: partial(season.season_view, view, opened, chosen),
        "Planning again each period": partial(
            backtest_view, opened, chosen, scorecard, backtesting
        ),
    },
    key=stress.TAB_KEY,
)
