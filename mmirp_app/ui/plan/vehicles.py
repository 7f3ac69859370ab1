"""Each vehicle's day and loads, and the use of the fleet over all periods."""

import numpy as np
import streamlit as st

from mmirp_app.present.tables import as_frame
from mmirp_app.ui.common.state import Loaded
from mmirp_app.ui.common.widgets import heading, plot, table
from mmirp_app.ui.plan.views import NO_TRIPS, chosen_period, percent
from mmirp_core import Evaluation
from mmirp_core.io.exports.plan_tables import trip_names, trip_rows
from mmirp_core.io.exports.trip_facts import has_clock
from mmirp_core.io.labels import with_unit
from mmirp_core.model.periods import period_labels, period_titles
from mmirp_core.plotting.heatmap import heatmap_figure
from mmirp_core.plotting.loads import loads_figure
from mmirp_core.plotting.timeline import timeline_figure


def vehicles(loaded: Loaded, evaluation: Evaluation) -> None:
    if not evaluation.trips:
        st.info(NO_TRIPS)
        return
    instance, names = loaded.instance, trip_names(evaluation)
    period = chosen_period(loaded, evaluation, f"vehicle_period_{loaded.id}")
    shifts = [shift for shift in evaluation.shifts if shift.period == period]
    if timed := [shift for shift in shifts if shift.hours is not None]:
        plot(timeline_figure(instance, timed, has_clock(instance, evaluation)), "timeline")
    if shifts:
        trips = {names[trip.key]: trip for shift in shifts for trip in shift.trips}
        plot(
            loads_figure(instance, trips, f"Loads, {period_titles(instance)[period - 1]}"), "loads"
        )
    else:
        st.info("No vehicle goes out in this period.")
    heading("All periods", help="A trip is as full as its weight or its volume makes it.")
    _use(loaded, evaluation)
    table(as_frame(trip_rows(instance, evaluation), instance))


def _use(loaded: Loaded, evaluation: Evaluation) -> None:
    instance, data = loaded.instance, loaded.instance.arrays
    carried, full = np.full((2, *data.available.shape), np.nan)
    for trip in evaluation.trips:
        k, t = data.vehicle_index[trip.route.vehicle], trip.route.period - 1
        share = max(trip.load / data.payload[k], trip.volume / data.volume_capacity[k])
        carried[k, t] = np.nan_to_num(carried[k, t]) + trip.load
        full[k, t] = np.fmax(full[k, t], share)
    views = ["Load of all trips", "Fullest trip"]
    shown = st.segmented_control(
        "Show",
        views,
        default=views[bool((percent(full) > 100).any())],  # an overload shows first, in red
        required=True,
        label_visibility="collapsed",
    )
    values, unit, top = (
        (carried, with_unit("Load of all trips (weight)", instance), None)
        if shown == views[0]
        else (percent(full), "Fullest trip (% of capacity)", 100)
    )
    names, periods = [vehicle.id for vehicle in instance.vehicles], period_labels(instance)
    figure = heatmap_figure(values, names, periods, row_title="Vehicle", unit=unit, top=top)
    plot(figure, "vehicle_use")
