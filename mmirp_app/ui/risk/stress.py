"""The stress test: its settings, and how a plan fares."""

import numpy as np
import streamlit as st

from mmirp_app.present.risk_tables import (
    REAL_RISK,
    at_risk,
    customer_rows,
    percent,
    risk_workbook,
    riskiest_first,
    who_is_at_risk,
)
from mmirp_app.present.tables import as_frame
from mmirp_app.ui.common import open_plan
from mmirp_app.ui.common.open_plan import OpenPlan
from mmirp_app.ui.common.widgets import download, plot, table
from mmirp_core.cases.risk.protection import Protection
from mmirp_core.io.labels import quantity, with_unit
from mmirp_core.jobs.plan_jobs import store_exposure
from mmirp_core.planning.risk import demand
from mmirp_core.planning.risk.demand import Uncertainty
from mmirp_core.planning.risk.simulation import Exposure
from mmirp_core.plotting.exposure import MEASURES, cells_figure
from mmirp_core.plotting.exposure_by_period import periods_figure

MOST_ROWS = 30
TAB_KEY, AS_IT_STANDS = "risk_tab", "The plan as it stands"
_LARGEST_SEED = 2**53 - 1  # in a browser


def settings(opened: OpenPlan, last: Uncertainty, busy: bool) -> Uncertainty:
    """Inputs that begin at the last test's settings, and the button that starts another."""
    key = opened.records.id
    distribution = st.selectbox(
        "Kind of demand",
        ("gamma", "poisson"),
        index=int(last.distribution == "poisson"),
        format_func={"gamma": "Any amount", "poisson": "A few units"}.__getitem__,
        help="Any amount varies around the forecast by as much as you say. A few units suits "
        "single orders, whose number varies by chance (Poisson).",
        key=f"distribution_{key}",
        width=150,
    )
    spread = st.number_input(
        "It varies by (%)",
        float(demand.LEAST_SPREAD),
        float(demand.MOST_SPREAD),
        last.spread,
        step=5.0,
        format="%g",
        help="About two periods in three are this close to their forecast.",
        disabled=distribution == "poisson",
        key=f"spread_{key}",
        width=150,
    )
    with st.popover("Advanced"):
        least, most = demand.LEAST_PATHS, demand.MOST_PATHS
        paths = st.number_input("Trials", least, most, last.paths, 1000, key=f"paths_{key}")
        seed = st.number_input("Random draw", 0, _LARGEST_SEED, last.seed, key=f"path_seed_{key}")
    chosen = Uncertainty.of(distribution=distribution, spread=spread, paths=paths, seed=seed)
    if st.button("Stress test", type="primary", icon=":material/casino:", disabled=busy):
        st.session_state[TAB_KEY] = AS_IT_STANDS
        open_plan.start_job(opened.records, "stress", store_exposure, chosen)
        st.rerun()
    return chosen


def headline(opened: OpenPlan, exposure: Exposure) -> None:
    paths, fill = exposure.uncertainty.paths, exposure.fill_rate()
    figures = {
        "Customers at risk": (
            f"{len(at_risk(exposure)):,} of {len(exposure.risk):,}",
            f"Those whose chance of running out passes {REAL_RISK:.0%} in some period, if the plan "
            "is driven as it stands.",
        ),
        "Fill rate": (
            percent(fill),
            "The share of demand that is met, by weight: "
            f"±{quantity(100 * exposure.fill_margin, 2)} points at 95% confidence, "
            f"over {paths:,} trials.",
        ),
        "Highest risk": (
            percent(exposure.risk.max()),
            "Of any customer in any period. Each risk is within "
            f"±{quantity(100 * exposure.margin(0.5), 2)} points at 95% confidence.",
        ),
        "Lost (weight)": (quantity(exposure.lost.sum()), "Demand not met, in an average trial."),
        "Sent back (weight)": (
            quantity(exposure.returned.sum()),
            "Deliveries that did not fit a tank or storage after low demand, in an average trial.",
        ),
    }
    with st.container(border=True):
        with st.container(horizontal=True, horizontal_alignment="distribute"):
            for label, (value, about) in figures.items():
                st.metric(with_unit(label, opened.instance), value, help=about, width="content")
        st.text(who_is_at_risk(opened.instance, exposure))


def details(opened: OpenPlan, exposure: Exposure, protection: Protection | None) -> None:
    instance, plans = opened.instance, {"Your plan": exposure}
    with st.container(horizontal=True, vertical_alignment="center"):
        measure = st.segmented_control(
            "Show", MEASURES, default=MEASURES[0], required=True, label_visibility="collapsed"
        )
        name = "Your plan"
        if protection:
            plans["With buffers"] = protection.after
            name = st.segmented_control(
                "Plan", plans, default="With buffers", required=True, label_visibility="collapsed"
            )
        st.space("stretch")
        download(
            "Excel workbook",
            lambda: risk_workbook(instance, exposure, protection),
            f"{instance.name}-risk",
        )
    shown, rows = plans[name], np.arange(len(instance.customers))
    left, right = st.columns([5, 4], gap="medium")
    with left:
        if len(rows) > MOST_ROWS:
            st.caption(f"The {MOST_ROWS} customers most at risk. The workbook has every one.")
            rows = riskiest_first(shown)[:MOST_ROWS]
        level = protection.level if protection and shown is protection.after else None
        plot(cells_figure(instance, shown, rows, measure, level), "risk_cells")
    with right:
        plot(periods_figure(instance, plans, measure), "risk_periods", toolbar=False)
    rows_shown = customer_rows(instance, shown, protection if level else None)
    table(as_frame(rows_shown, instance))
