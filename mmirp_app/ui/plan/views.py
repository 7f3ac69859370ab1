"""What several tabs of the Plan page share, and its delivery matrix."""

import numpy as np
import streamlit as st

from mmirp_app.present.tables import as_frame
from mmirp_app.ui.common.state import Loaded
from mmirp_app.ui.common.widgets import chosen_product, plot, table
from mmirp_core import Evaluation, plot_matrix
from mmirp_core.io.exports.stock_tables import order_rows
from mmirp_core.model.arrays import Floats
from mmirp_core.model.periods import period_titles

NO_TRIPS = "This plan makes no trips."


def chosen_period(loaded: Loaded, evaluation: Evaluation, key: str, everything: str = "") -> int:
    """From 1. It opens on the first broken rule or trip. 0 is `everything`, if that is offered."""
    titles = [everything, *period_titles(loaded.instance)]
    periods = [each.period for each in evaluation.violations] or [
        trip.route.period for trip in evaluation.trips
    ]
    st.session_state.setdefault(key, min(periods, default=1))
    return st.selectbox(
        "Period",
        range(0 if everything else 1, len(titles)),
        format_func=titles.__getitem__,
        key=key,
        persist_state="session",
        label_visibility="collapsed",
        width=240,
    )


def deliveries(loaded: Loaded, evaluation: Evaluation) -> None:
    with st.container(horizontal=True):
        shown = st.segmented_control(
            "Show", ["Quantities", "Visits"], default="Quantities", required=True
        )
        quantities = shown == "Quantities"
        product = chosen_product(loaded, "delivered_product") if quantities else None
    if evaluation.trips:
        plot(plot_matrix(loaded.instance, evaluation, product, quantities=quantities), "deliveries")
    else:
        st.info(NO_TRIPS)


def percent(share: Floats) -> Floats:
    """Whole numbers, in which a slight overload still shows."""
    return np.where(share > 1.00001, np.ceil(100 * share), (100 * share).round()) + 0.0


def orders(loaded: Loaded, evaluation: Evaluation) -> None:
    st.caption("An order that waits is due after this plan, and moves on with it.")
    rows = order_rows(loaded.instance, evaluation)
    table(as_frame(rows, loaded.instance), "Nothing is on order. Add an order on Next day.")
