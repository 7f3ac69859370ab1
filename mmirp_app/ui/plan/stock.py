"""One customer's saw-teeth, opening against closing stock, and every customer's cover."""

import numpy as np
import streamlit as st

from mmirp_app.present import attention
from mmirp_app.present.tables import as_frame
from mmirp_app.ui.common.state import Loaded, select, selected
from mmirp_app.ui.common.widgets import customer_heatmap, heading, plot, small_table, table
from mmirp_app.ui.plan.views import percent
from mmirp_core import Evaluation, plot_stock
from mmirp_core.io.exports.stock_tables import depot_stock_rows, given_up_sheets
from mmirp_core.model.cover import cover, lowest_stock, products_held
from mmirp_core.model.periods import period_labels
from mmirp_core.plotting.heatmap import heatmap_figure
from mmirp_core.plotting.style import SHORTAGE_SCALE

MOST_PANELS = 6
AMPLE_COVER = 3  # periods


def stock(loaded: Loaded, evaluation: Evaluation) -> None:
    instance = loaded.instance
    _one_customer(loaded, evaluation)
    for name, rows in given_up_sheets(instance, evaluation).items():
        heading("Who runs out" if name == "Shortage" else name)
        table(as_frame(rows, instance))
    heading("Opening against closing stock", help="Of all customers together, in units.")
    small_table(attention.opening_and_closing_rows(instance, evaluation), instance)
    heading("Every customer")
    limited = np.isfinite(instance.arrays.storage).any() or "tanks" in instance.rules
    views = ["Stock left", "Room used"]
    if (
        limited
        and st.segmented_control(
            "Show", views, default=views[0], required=True, label_visibility="collapsed"
        )
        == views[1]
    ):
        _room_used(loaded, evaluation)
    else:
        _cover(loaded, evaluation)
    if instance.arrays.depot_limited.any():
        heading("At the depots" if instance.depots else "At the supplier")
        table(as_frame(depot_stock_rows(instance, evaluation), instance))


def _one_customer(loaded: Loaded, evaluation: Evaluation) -> None:
    instance, key = loaded.instance, f"stock_customer_{loaded.id}"
    with st.container(horizontal=True, vertical_alignment="center"):
        lowest = lowest_stock(instance, evaluation)[0]
        st.session_state[key] = instance.arrays.customer_index.get(selected() or "", lowest)
        i = st.selectbox(
            "Customer",
            range(len(instance.customers)),
            format_func=lambda i: instance.customers[i].id,
            key=key,
            on_change=lambda: select(instance.customers[st.session_state[key]].id),
            label_visibility="collapsed",
            width=240,
        )
        products = products_held(instance, evaluation, i)
        groups = [products[n : n + MOST_PANELS] for n in range(0, len(products), MOST_PANELS)]
        if len(groups) > 1:
            products = st.selectbox(
                "Products",
                groups,
                format_func=lambda group: " to ".join(dict.fromkeys([group[0], group[-1]])),
                label_visibility="collapsed",
                width=240,
            )
        if not instance.arrays.on_delivery and instance.rules & {"tanks", "storage"}:
            st.caption("Only what is left at a period's end has to fit, so a peak may be higher.")
    if instance.arrays.will_call[i]:
        st.info("This customer orders for itself, so its stock is not known. See Orders.")
    else:
        plot(plot_stock(instance, evaluation, instance.customers[i].id, products), "stock")


def _cover(loaded: Loaded, evaluation: Evaluation) -> None:
    instance = loaded.instance
    lasts = cover(instance, evaluation.stock).min(axis=2)
    order = lasts.min(axis=1).argsort(kind="stable")
    st.caption("How many periods its lowest product would last, at mean demand. Red is empty.")
    figure = heatmap_figure(
        np.where(np.isinf(lasts), np.nan, lasts.round(1))[order],
        [instance.customers[i].id for i in order],
        period_labels(instance),
        row_title="Customer, lowest first",
        unit="Periods left",
        title="How long each customer's stock would last",
    )
    pale, strong = SHORTAGE_SCALE
    scale = [[0, strong], [1 / AMPLE_COVER, pale], [1, "#DCEFE9"]]
    plot(figure.update_traces(colorscale=scale, zmax=AMPLE_COVER), "cover")


def _room_used(loaded: Loaded, evaluation: Evaluation) -> None:
    data = loaded.instance.arrays
    units = evaluation.filled if data.on_delivery else evaluation.stock
    held = np.dstack([units, units @ data.weight])
    room = np.column_stack([data.tanks, data.storage])[:, None]
    shares = held / np.where(np.isfinite(room) & (room > 0), room, np.nan)
    st.caption("Its storage or its fullest tank. A blank row has no limit.")
    customer_heatmap(
        loaded, percent(np.fmax.reduce(shares, axis=2)), "Room used (%)", "storage", top=100
    )
