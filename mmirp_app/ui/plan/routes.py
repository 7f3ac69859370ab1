"""The map of a period with its trips and lowest stocks beside it, and playing the periods."""

import time

import streamlit as st

from mmirp_app.present.attention import lowest_rows
from mmirp_app.ui.common.maps import follow_roads, plot_map, sites_on_roads, street_map_switch
from mmirp_app.ui.common.roads import distance_note, roads_button, roads_status
from mmirp_app.ui.common.state import Loaded, select
from mmirp_app.ui.common.widgets import period_window, small_table
from mmirp_app.ui.plan.views import chosen_period
from mmirp_core import Evaluation, Plan, plot_routes
from mmirp_core.io.exports.plan_tables import trip_names
from mmirp_core.io.exports.rows import Rows, filled_columns
from mmirp_core.io.exports.trip_facts import clock_span, has_clock
from mmirp_core.model.locks import locked_shifts

HINT = "Point at a stop for its delivery, or at an arrow for the load on board."
MAP_HEIGHT = 400  # with this, the map fits a 768-pixel screen
SECONDS_A_PERIOD, LOWEST_LISTED = 2.0, 4


def routes(loaded: Loaded, evaluation: Evaluation) -> None:
    plan = Plan(tuple(trip.route for trip in evaluation.trips))
    roads_status(loaded, plan)
    follow_roads(loaded, plan)
    playing = st.session_state.get(_clock_key(loaded)) is not None
    st.fragment(_routes, run_every=SECONDS_A_PERIOD if playing else None)(
        loaded, evaluation, playing
    )


def _routes(loaded: Loaded, evaluation: Evaluation, was_playing: bool) -> None:
    if _advance(loaded) != was_playing:
        st.rerun()  # the whole page, so that the timer begins or ends
    with st.container(horizontal=True, vertical_alignment="center"):
        period = chosen_period(loaded, evaluation, _period_key(loaded), "All periods, side by side")
        if loaded.instance.periods > 1:
            if was_playing:
                st.button("Pause", icon=":material/pause:", on_click=_pause, args=(loaded,))
            else:
                st.button("Play", icon=":material/play_arrow:", on_click=_play, args=(loaded,))
        periods = range(period - 1, period) if period else period_window(loaded, "route_periods")
        tiled = len(periods) == 1 and street_map_switch(loaded)
        sites = sites_on_roads(loaded)
        if period and not tiled and sites.is_tall and not _north_up():
            sites = sites.on_its_side
        roads_button(loaded)
        st.caption(distance_note(loaded) or HINT)
    shown = [t + 1 for t in periods]
    chart = plot_routes(loaded.instance, evaluation, shown, height=MAP_HEIGHT, sites=sites)
    if not period:
        plot_map(loaded, chart, "routes", tiled)
        return
    left, right = st.columns([2, 1])
    with left:
        plot_map(loaded, chart, "routes", tiled, on_click=lambda name: select(name, str(period)))
    with right, st.container(gap="xsmall", key="day"):
        trips = _trip_rows(loaded, evaluation, period)
        if len(trips) == 1:
            st.caption("No vehicle goes out in this period.")
        small_table(trips)
        small_table(lowest_rows(loaded.instance, evaluation, period - 1, LOWEST_LISTED))


def _north_up() -> bool:
    hint = "The region is long from north to south, so it is drawn larger on its side."
    return st.toggle("North up", key="north_up", persist_state="session", help=hint)


def _trip_rows(loaded: Loaded, evaluation: Evaluation, period: int) -> Rows:
    data, names = loaded.instance.arrays, trip_names(evaluation)
    rows: Rows = [["Trip", "Time", "Stops", "Full", "Locked"]]
    clocked, locks = has_clock(loaded.instance, evaluation), locked_shifts(loaded.instance)
    for trip in evaluation.trips:
        if trip.route.period == period:
            when = clock_span(trip.departs, trip.returns) if clocked and trip.returns else None
            full = trip.load / data.payload[data.vehicle_index[trip.route.vehicle]]
            locked = "yes" if trip.route.shift in locks else None
            rows.append([names[trip.key], when, len(trip.calls), f"{full:.0%}", locked])
    return filled_columns(rows)


def _pause(loaded: Loaded) -> None:
    st.session_state[_clock_key(loaded)] = None


def _play(loaded: Loaded) -> None:
    session = st.session_state
    session[_clock_key(loaded)] = time.monotonic()
    if session[_period_key(loaded)] in (0, loaded.instance.periods):
        session[_period_key(loaded)] = 1


def _advance(loaded: Loaded) -> bool:
    """Moves to the next period when it is due. Returns whether the playing goes on."""
    session = st.session_state
    shown_at = session.get(_clock_key(loaded))
    # A rerun for another reason, such as the click on Play, must not skip a period.
    if shown_at is not None and time.monotonic() - shown_at > SECONDS_A_PERIOD / 2:
        period = min(session.get(_period_key(loaded), 0) + 1, loaded.instance.periods)
        session[_period_key(loaded)] = period
        session[_clock_key(loaded)] = time.monotonic() if period < loaded.instance.periods else None
    return session.get(_clock_key(loaded)) is not None


def _period_key(loaded: Loaded) -> str:
    return f"route_period_{loaded.id}"


def _clock_key(loaded: Loaded) -> str:
    return f"period_shown_at_{loaded.id}"
