"""The views of an evaluated plan, one a tab."""

import numpy as np
import streamlit as st

from mmirp_app.charts.cost_split import cost_parts, cost_split_figure
from mmirp_app.charts.heatmap import heatmap_figure
from mmirp_app.charts.routes import routes_figure
from mmirp_app.charts.stock import stock_figure, stored_units
from mmirp_app.present.labels import money
from mmirp_app.present.tables import as_frame
from mmirp_app.ui.common.maps import plot_map, street_map_switch
from mmirp_app.ui.common.messages import problem
from mmirp_app.ui.common.state import Loaded
from mmirp_app.ui.common.widgets import (
    by_product,
    customer_heatmap,
    heading,
    period_window,
    plot,
    table,
)
from mmirp_core import Evaluation
from mmirp_core.formats.exports.plan_tables import distance_unit, stop_rows, trip_rows
from mmirp_core.model.arrays import Floats
from mmirp_core.model.periods import period_labels, period_titles

NO_TRIPS = "This plan makes no trips."
_REMEDIES = {
    "capacity": ", or add vehicles or capacity",
    "max_hours": ", or lengthen the shifts",
    "storage": ", or add storage",
    "safety_stock": ", or add opening stock",
    "production": ", or give the supplier more stock",
}


def broken_rules(loaded: Loaded, evaluation: Evaluation) -> None:
    titles, violations = period_titles(loaded.instance), evaluation.violations
    remedies = dict.fromkeys(_REMEDIES[v.rule] for v in violations if v.rule in _REMEDIES)
    problem(
        "This plan is not valid, so it cannot be downloaded. It is the closest that the search "
        f"came, and a valid one may still exist. Allow more time{''.join(remedies)}.",
        [f"{titles[violation.period - 1]}: {violation.message}" for violation in violations],
    )


def costs(loaded: Loaded, evaluation: Evaluation) -> None:
    cost, trips = evaluation.cost, evaluation.trips
    figures = {
        "Total cost" if evaluation.valid else "Total cost (not valid)": money(cost.total),
        **{f"{name} cost": money(value) for name, value in cost_parts(cost).items()},
        "Trips": f"{len(trips):,}",
        f"Distance{distance_unit(loaded.instance)}": money(sum(trip.distance for trip in trips)),
    }
    with st.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, horizontal_alignment="distribute"):
            for label, value in figures.items():
                st.metric(label, value, width="content")
        plot(cost_split_figure(cost), "cost_split", toolbar=False)


def _first_view(loaded: Loaded, evaluation: Evaluation) -> int:
    """0 for all periods, or the one period to open on: the first with a broken rule or a trip."""
    if evaluation.violations:
        return evaluation.violations[0].period
    if evaluation.trips and (loaded.large or loaded.sites.kind == "globe"):
        return evaluation.trips[0].route.period
    return int(loaded.large)


def routes(loaded: Loaded, evaluation: Evaluation) -> None:
    titles = period_titles(loaded.instance)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        t = st.selectbox(
            "Period",
            range(-1, len(titles)),
            index=_first_view(loaded, evaluation),
            format_func=lambda t: "All periods, side by side" if t < 0 else titles[t],
            key=f"route_period_{loaded.id}",
            width=260,
        )
        periods = period_window(loaded, "route_periods") if t < 0 else range(t, t + 1)
        tiled = len(periods) == 1 and street_map_switch(loaded)
        st.caption("Point at a stop for its delivery, or at an arrow for the load on board.")
    chart = routes_figure(loaded.instance, evaluation, loaded.sites, periods)
    plot_map(loaded, chart, "routes", tiled)


def deliveries(loaded: Loaded, evaluation: Evaluation) -> None:
    with st.container(horizontal=True):
        shown = st.segmented_control(
            "Show", ["Quantities", "Visits"], default="Quantities", required=True
        )
        if shown == "Visits":
            values, unit = np.ones(evaluation.visited.shape), None
        else:
            values, measure = by_product(loaded, evaluation.delivered, "delivered_product")
            unit = f"Delivered ({measure})"
    if evaluation.trips:
        customer_heatmap(loaded, np.where(evaluation.visited, values, np.nan), unit, "deliveries")
    else:
        st.info(NO_TRIPS)


def stock(loaded: Loaded, evaluation: Evaluation) -> None:
    instance, data = loaded.instance, loaded.instance.arrays
    customer = st.selectbox(
        "Customer",
        range(len(instance.customers)),
        index=int((evaluation.stock.sum(axis=1) @ data.weight).argmax()),  # the most to look at
        format_func=lambda i: instance.customers[i].id,
        key=f"stock_customer_{loaded.id}",
        width=260,
    )
    plot(stock_figure(instance, evaluation, customer), "stock")
    bounded = np.isfinite(data.storage) & (data.storage > 0)
    if bounded.any():
        heading("Storage used by every customer", help="A blank row has no storage to fill up.")
        room = np.where(bounded, data.storage, np.nan)[:, None]
        share = 100 * (stored_units(instance, evaluation) @ data.weight) / room
        customer_heatmap(loaded, _percent(share), "Storage used (%)", "storage", top=100)


def vehicles(loaded: Loaded, evaluation: Evaluation) -> None:
    instance, data = loaded.instance, loaded.instance.arrays
    full = np.full(data.available.shape, np.nan)
    for trip in evaluation.trips:
        k, t = data.vehicle_index[trip.route.vehicle], trip.route.period - 1
        full[k, t] = np.fmax(full[k, t], 100 * trip.load / data.capacity[k])  # its fullest trip
    figure = heatmap_figure(
        _percent(full),
        [vehicle.id for vehicle in instance.vehicles],
        period_labels(instance),
        row_title="Vehicle",
        unit="Load (% of capacity)",
        top=100,
    )
    if evaluation.trips:
        plot(figure, "vehicle_use")
    table(as_frame(trip_rows(instance, evaluation)), NO_TRIPS)


def _percent(share: Floats) -> Floats:
    """Whole numbers, in which a slight overload still shows."""
    return np.where(share > 100.001, np.ceil(share), share.round()) + 0.0


def stops(loaded: Loaded, evaluation: Evaluation) -> None:
    table(as_frame(stop_rows(loaded.instance, evaluation)), NO_TRIPS)
