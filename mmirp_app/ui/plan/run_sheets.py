"""The stops of one period or one vehicle, and their run sheets to print."""

import re

import streamlit as st

from mmirp_app.present.exports import chosen_trips
from mmirp_app.present.exports import run_sheets as printable
from mmirp_app.present.tables import as_frame
from mmirp_app.ui.common.maps import roads_for_export
from mmirp_app.ui.common.state import Loaded
from mmirp_app.ui.common.widgets import file_stem, table
from mmirp_app.ui.plan.views import chosen_period
from mmirp_core import Evaluation, Instance, Plan
from mmirp_core.io.exports.plan_tables import EXACT_DEPARTURE, detail_titles, stop_rows
from mmirp_core.io.exports.rows import filled_columns
from mmirp_core.io.labels import counted, with_unit
from mmirp_core.model.periods import period_titles

_ADDRESS = re.compile(
    r"(?i)(?<!mail )(add?res|\baddr\b)|street|post ?code|postal|\b(zip|town|city|village|plz)\b|"
    r"anschrift|stra(ss|ß)e|straat|plaats|\b(ort|ville)\b|direcci|indirizzo"
)


def run_sheets(loaded: Loaded, evaluation: Evaluation) -> None:
    instance = loaded.instance
    with st.container(horizontal=True, vertical_alignment="center"):
        period = (
            chosen_period(loaded, evaluation, f"sheet_period_{loaded.id}", "All periods") or None
        )
        vehicle = st.selectbox(
            "Vehicle",
            [each.id for each in instance.vehicles],
            index=None,
            placeholder="All vehicles",
            key=f"sheet_vehicle_{loaded.id}",
            label_visibility="collapsed",
            width=240,
        )
        trips = chosen_trips(evaluation, period, vehicle)
        if trips and evaluation.valid:
            plan = Plan(tuple(trip.route for trip in evaluation.trips))
            names = instance.name, period and period_titles(instance)[period - 1], vehicle
            read_roads = roads_for_export(loaded, plan)
            st.download_button(
                f"{counted(len(trips), 'run sheet')} to print",
                lambda: printable(instance, plan, period, vehicle, read_roads()),
                f"{file_stem(' '.join(name for name in names if name))}-run-sheets.html",
                "text/html",
                on_click="ignore",
                type="primary",
                icon=":material/print:",
            )
    keys = {trip.key for trip in trips}
    titles, *rows = stop_rows(instance, evaluation)
    wanted = (trip.key in keys for trip in evaluation.trips for _ in trip.calls)
    rows = [row for row, shown in zip(rows, wanted, strict=True) if shown]
    shown = filled_columns([titles, *rows], but=(EXACT_DEPARTURE, "Latitude", "Longitude"))
    frame = as_frame(shown, instance)
    own = {title: name for name, title in detail_titles(instance).items() if name not in frame}
    order = sorted(range(len(shown[0])), key=lambda column: _rank(shown[0][column], instance))
    table(
        frame.iloc[:, order]
        .rename(columns=own | {"Break": "Then a break"})
        .round({with_unit("Leg distance", instance): 2}),
        "No vehicle goes out then." if vehicle is None else "It makes no trip then.",
    )


def _rank(title: str, instance: Instance) -> int:
    """Where, when and how much come first, as the last columns are out of a laptop's view."""
    if title in detail_titles(instance).values():
        return 1 if _ADDRESS.search(title) else 4
    if title in ("Period", "Vehicle", "Trip", "Stop", "Customer"):
        return 0
    if title in (f"{product.id} (units)" for product in instance.products):
        return 3
    return 2 if title in ("Depart", "Arrival", "Break") else 5
