"""History and forecast, and the planner's word on what to plan for."""

import uuid
from typing import NamedTuple

import numpy as np
import pandas as pd
import streamlit as st

from mmirp_app.present.risk_tables import percent
from mmirp_app.ui.common import state
from mmirp_app.ui.common.drop_box import drop_box
from mmirp_app.ui.common.messages import problem, refusals
from mmirp_app.ui.common.state import Loaded
from mmirp_app.ui.common.widgets import GRID_NUMBER, plot
from mmirp_core import DemandForecast, InputError, Instance, forecast_demand, read_weather
from mmirp_core.io.answers import Question
from mmirp_core.io.labels import counted, quantity
from mmirp_core.model.arrays import Floats
from mmirp_core.model.forecasting.heating import Use, weather_notes
from mmirp_core.model.forecasting.series import HeldBack, held_back
from mmirp_core.model.limits import LARGEST_NUMBER
from mmirp_core.model.periods import period_labels, period_titles
from mmirp_core.planning.forecast import (
    has_history,
    history_table,
    with_demand,
    with_weather,
)
from mmirp_core.planning.risk.buffers import DEFAULT_LEVEL, LEAST_LEVEL, MOST_LEVEL
from mmirp_core.planning.risk.spread import with_buffers
from mmirp_core.plotting.forecast import forecast_figure

_BUFFERS = {"level": "A service level", "cost": "The cost of shortage"}


class _Grid(NamedTuple):
    """A grid reports its edits against the row that it was given, so that must not change."""

    series: tuple[str, int, int]  # the instance's id, the customer and the product
    key: str
    row: Floats


@st.cache_resource(max_entries=4, show_spinner="Forecasting")
def _worked_out(
    _instance: Instance, instance_id: str
) -> tuple[list[tuple[int, int]], Floats, DemandForecast, HeldBack]:
    pairs, table = history_table(_instance)
    found, test = forecast_demand(_instance), held_back(table)
    if heating := found.use.heating:
        errors = np.where(heating.follows, heating.errors, test[1:])
        test = HeldBack(test.periods, *errors)
    return pairs, table, found, test


def forecast_view(loaded: Loaded) -> None:
    instance = loaded.instance
    if not has_history(instance):
        st.info("There is no history to forecast from. Import a table of past sales or deliveries.")
        return
    pairs, table, found, test = _worked_out(instance, loaded.id)
    chosen = state.selected()
    names = [f"{instance.customers[i].id}: {instance.products[p].id}" for i, p in pairs]
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
        row = st.selectbox(
            "Customer and product",
            range(len(pairs)),
            next((n for n, (i, _) in enumerate(pairs) if instance.customers[i].id == chosen), 0),
            format_func=names.__getitem__,
            key=f"forecast_series_{len(pairs)}{chosen or ''}",
            persist_state="session",
            width=300,
        )
        _errors(test, row, found.use)
    (i, p), past = pairs[row], table[row]
    planned = _overrule(loaded, found, i, p)
    mean, spread, demand = (each[i, :, p] for each in (found.mean, found.spread, planned))
    known, unit = past[np.isnan(past).argmin() :], instance.unit_of(instance.products[p])
    plot(
        forecast_figure(known, mean, spread, demand, period_titles(instance), unit, names[row]),
        "forecast",
    )
    st.caption(_pattern(found.use, row))
    _weather(loaded, found.use)
    _buffers(loaded, found, planned)


def _errors(test: HeldBack, row: int, use: Use) -> None:
    follows = use.heating.follows if use.heating else np.zeros(len(test.error), dtype=bool)
    heats = follows[row]
    held = (
        "Each week, or time between two fills, was"
        if heats
        else f"The last {test.periods} periods were"
    )
    about = (
        f"{held} held back and forecast from those before. This is by how much the forecast was "
        "off, as a share of demand."
    )
    group = "who follow the weather" if heats else "others" if follows.any() else "customers"
    for label, shares in (
        ("Forecast error", test.shares(slice(row, row + 1))),
        (f"Of all {group}", test.shares(follows == heats)),
    ):
        if shares:
            plain = f"{'without weather' if heats else 'a plain mean'}: {percent(shares[1])}"
            st.metric(
                label, percent(shares[0]), plain, "off", help=about, delta_arrow="off", width=240
            )


def _pattern(use: Use, row: int) -> str:
    found, heating = use.plain, use.heating
    trend, way = found.trend[row], "rise" if found.trend[row] > 0 else "fall"
    parts = [f"a cycle of {found.cycle[row]} periods"] if found.cycle[row] else []
    parts += ["a yearly season"] if found.yearly[row] else []
    parts += [f"a {way} of {quantity(abs(trend))} a period"] if trend else []
    if heating and heating.follows[row]:
        base, slope = heating.base[row], heating.per_degree_day[row]
        parts = [f"a base use of {base:,.1f} a day, and {slope:,.2f} more for each degree-day"]
    return f"Found in {found.known[row]:,} past periods: {', '.join(parts) or 'no cycle or trend'}."


def _weather(loaded: Loaded, use: Use) -> None:
    """A dropped sheet waits, with the answers given so far, until it leaves nothing open."""
    instance, key = loaded.instance, f"weather_{loaded.id}"
    with st.container(border=True, gap="xsmall"):
        if instance.weather:
            notes = weather_notes(use, instance.calendar, instance.weather)
            st.text(" ".join([f"Weather: {instance.weather}.", *notes]))
        label = "Weather, for heating: a sheet of dates with temperatures or degree-days"
        if dropped := drop_box(label, "weather"):
            st.session_state[key] = dropped[0], {}
        if key not in st.session_state:
            return
        file, answers = st.session_state[key]
        with refusals("The weather was not read"):
            try:
                weather = read_weather(file, instance, notes=[], **answers)
            except InputError as error:
                if not isinstance(asked := error.faults[0], Question):
                    raise
                st.text(f"{asked.where}: {asked.problem}.")
                choices = dict(asked.choices)
                if answer := st.selectbox(
                    "Read it as", choices, None, format_func=choices.__getitem__, width=320
                ):
                    answers[asked.option] = answer
                    st.rerun()
                return
            del st.session_state[key]
            demand = _typed(loaded)
            typed = not np.array_equal(demand, instance.arrays.demand)
            _load(
                loaded, with_weather(with_demand(instance, demand) if typed else instance, weather)
            )


def _overrule(loaded: Loaded, found: DemandForecast, i: int, p: int) -> Floats:
    """Returns the demand with the figures typed so far, for any customer."""
    instance, stated, demand = loaded.instance, loaded.instance.arrays.demand, _typed(loaded)
    grid = st.session_state.get("forecast_grid")
    if not grid or grid.series != (loaded.id, i, p) or grid.key not in st.session_state:
        grid = _Grid((loaded.id, i, p), f"figures_{uuid.uuid4().hex}", demand[i, :, p].copy())
        st.session_state.forecast_grid = grid
    columns = {
        str(t): st.column_config.NumberColumn(
            label, min_value=0, max_value=LARGEST_NUMBER, required=True, format=GRID_NUMBER
        )
        for t, label in enumerate(period_labels(instance))
    }
    unit = instance.unit_of(instance.products[p])
    title = "Demand to plan for" + f" ({unit})" * bool(unit)
    st.data_editor(
        pd.DataFrame([grid.row.round(3)], [title], list(columns)),
        column_config=columns,
        disabled=["_index"],
        key=grid.key,
        on_change=_note_figures,  # it runs even if the same click picks another customer
        args=(loaded, grid),
    )
    changed = int((demand != stated).any(axis=(1, 2)).sum())
    with st.container(horizontal=True, vertical_alignment="center"):
        hint = "Type over the figures above where you know better than the forecast."
        # Never disabled: the click may be what ends the first edit.
        if st.button("Keep my figures", help=hint, type="primary" if changed else "secondary"):
            if changed:
                _load(loaded, with_demand(instance, demand))
            else:
                st.toast(hint)
        same = np.array_equal(found.instance.arrays.demand, demand)
        hint = "For every customer with a history, in place of the demand that it has now."
        if st.button("Use the forecast everywhere", help=hint, disabled=same):
            _load(loaded, found.instance)
        if changed:
            with st.popover("Discard my figures", icon=":material/undo:"):
                st.button("Yes, discard them", on_click=_forget, args=(loaded,))
            st.caption(f"Typed for {counted(changed, 'customer')}, and not yet kept.")
    return demand


def _typed(loaded: Loaded) -> Floats:
    typed: Floats = st.session_state.get(f"typed_{loaded.id}", loaded.instance.arrays.demand)
    return typed


def _note_figures(loaded: Loaded, grid: _Grid) -> None:
    demand, (_, i, p) = _typed(loaded).copy(), grid.series
    demand[i, :, p] = grid.row
    for cells in st.session_state[grid.key]["edited_rows"].values():
        for t, figure in cells.items():
            demand[i, int(t), p] = figure or 0
    st.session_state[f"typed_{loaded.id}"] = demand


def _forget(loaded: Loaded) -> None:
    st.session_state.pop(f"typed_{loaded.id}", None)
    st.session_state.forecast_grid = None


def _buffers(loaded: Loaded, found: DemandForecast, planned: Floats) -> None:
    priced = "shortage_cost" in loaded.instance.rules
    with st.container(border=True, horizontal=True, vertical_alignment="bottom"):
        ways = list(_BUFFERS)[: 1 + priced]
        way = st.selectbox("Set buffers by", ways, format_func=_BUFFERS.__getitem__, width=220)
        level = None
        if way == "level":
            bounds = LEAST_LEVEL, MOST_LEVEL, DEFAULT_LEVEL
            level = st.number_input("Level (%)", *bounds, step=1.0, format="%g", width=140)
        pressed = st.button("Add buffers", icon=":material/shield:")
        st.caption(
            "Safety stock for the forecast's error until a vehicle can call again, as you plan "
            "again each period."
        )
    if pressed:
        typed = not np.array_equal(planned, loaded.instance.arrays.demand)
        instance = with_demand(loaded.instance, planned) if typed else loaded.instance
        buffered, cramped = with_buffers(instance, found.spread, level)
        unchanged = np.array_equal(buffered.arrays.floor, instance.arrays.floor)
        if unchanged and not cramped and not priced:
            st.toast("The safety stock is large enough already.")
        else:
            _load(loaded, buffered, cramped)
    if cramped := st.session_state.get(f"cramped_{loaded.id}", []):
        problem("Some buffers had to be smaller.", cramped)


def _load(loaded: Loaded, instance: Instance, cramped: list[str] | None = None) -> None:
    """As a new instance: the old one keeps its address and its runs."""
    with refusals("The change was not kept"):
        instance_id = state.keep_instance(Instance.from_dict(instance.to_dict()))
        _forget(loaded)
        st.session_state[f"cramped_{instance_id}"] = cramped
        st.query_params.from_dict({"instance": instance_id})
        st.rerun()
