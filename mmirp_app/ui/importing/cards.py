"""A card for each thing that an upload leaves out: the start, supplier, fleet, times, horizon."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import streamlit as st

from mmirp_app.ui.importing.questions import amount_box, box, count_box, key_of, record, select_box
from mmirp_app.ui.importing.uploads import Upload
from mmirp_core.io.answers import NO_ANSWERS, Answers
from mmirp_core.io.sheets.apply.column_units import figures_of
from mmirp_core.io.sheets.apply.conversions import stated_length
from mmirp_core.io.sheets.apply.history import USUAL_PERIODS
from mmirp_core.io.sheets.apply.today import level_dates, starts_today
from mmirp_core.io.sheets.grid import Table
from mmirp_core.io.sheets.propose.past_tables import goes_by_period, past_table
from mmirp_core.io.sheets.propose.sites import is_our_layout, likely_depots, position_fields
from mmirp_core.io.sheets.propose.title_dates import TitleDate, title_date
from mmirp_core.io.sheets.values.units import MILES
from mmirp_core.model.calendar import day_name
from mmirp_core.model.fields import TIMED
from mmirp_core.model.limits import LARGEST_NUMBER, MOST
from mmirp_core.model.miles import names_miles
from mmirp_core.model.wording import quoted

_STORAGE_RULES = {"on_delivery": "On delivery, as a tank", "end_of_period": "After demand"}
_PAST = {
    "none": "Demand to plan for",
    "sales": "Past sales or use",
    "deliveries": "Past deliveries",
}
_SPEEDS = {"km": ("km/h", 45.0), "miles": ("mph", 28.0)}  # with the usual one
_PAUSES = {  # with their usual hours
    "service_hours": ("Unloading time (minutes a stop)", 0.25),
    "reload_hours": ("Reloading time (minutes between trips)", 0.5),
}
_AXES = {"lat": "Latitude", "lon": "Longitude", "x": "X", "y": "Y"}


def cards(tables: Sequence[Table], upload: Upload) -> dict[str, Any]:
    """Fields of Answers."""
    questions, roles = upload.questions, {table.role: table for table in tables}
    with st.container(horizontal=True, key="import_cards"):
        given = _past(tables, upload)
        past = past_table(tables, Answers(past=given.get("past", "none")))
        stated = any(table.gives_demand and not (past and table is past[0]) for table in tables)
        dated = past or any(level_dates(table) is not None for table in tables)
        if (forecast := bool(dated) and not stated) or {"periods", "first_day"} & questions.keys():
            with _card("Start"):
                today = starts_today(tables, past)
                given["first_day"] = _first_day(title_date(tables), today, forecast, upload)
                if forecast and "periods" not in questions:
                    given["periods"] = count_box(upload, "periods", "Periods ahead", USUAL_PERIODS)
        if "supplier" in questions and "customers" in roles:
            given["supplier"] = _supplier(tables, roles, upload)
        if "vehicles" in questions:
            given["vehicles"] = _vehicles(upload)
        stored = any(table.has("storage", "tanks") for table in tables)
        ours = "customers" in roles and is_our_layout(roles["customers"])
        rule = "end_of_period" if ours else "on_delivery"
        given |= _horizon(rule if stored and "settings" not in roles else None, upload)
        if "customers" in roles and (not ours or "speed" in questions):
            given |= _times(tables, roles["customers"], "speed" in questions, upload)
    return given


def _card(title: str) -> Any:
    card = st.container(border=True, gap="xsmall")
    card.markdown(f"**{title}**")
    return card


def _supplier(tables: Sequence[Table], roles: Mapping[str, Table], upload: Upload) -> object:
    table, distances = roles["customers"], roles.get("distances")
    names = dict.fromkeys(row.text(table.column("id")) for row in table.rows)
    extra = [row.text(0) for row in distances.rows] if distances else []
    outside = [name for name in dict.fromkeys(extra) if name not in names]
    options = ["", *outside, *filter(None, names)]
    likely = outside or likely_depots(names, tables)
    usual = likely[0] if len(likely) == 1 else ""
    said = upload.answers.get("supplier", usual)
    start = said if said in options else usual if isinstance(said, str) else ""
    with _card("Supplier"):
        look = {"options": options, "format_func": lambda n: n or "A place that is not in the file"}
        answer = box(st.selectbox, "Trips start at", key_of("supplier", "", upload), start, **look)
        if not answer:
            known, position = said if isinstance(said, tuple) else (None, None), []
            for side, axis, at in zip(st.columns(2), position_fields(table), known, strict=True):
                with side:
                    key, least = key_of(axis, None, upload), -float(LARGEST_NUMBER)
                    position.append(amount_box(_AXES[axis], key, at, min_value=least, step=0.1))
            answer = None if None in position else tuple(position)
    return record(upload, "supplier", answer, usual or None)


def _distance_unit(tables: Sequence[Table], upload: Upload) -> tuple[str, str | None]:
    """The firm's unit, and the answer, which is None if the tables lead to it."""
    if settings := next((table for table in tables if table.role == "settings"), None):
        in_miles = any(names_miles(cell) for row in settings.rows for cell in row.cells)
        return "miles" if in_miles else "km", None
    fleets = (table for table in tables if table.role == "vehicles")
    stated = stated_length([each for table in fleets for each in figures_of(table, NO_ANSWERS)])
    usual = "miles" if stated == MILES else "km"
    unit = select_box(upload, "distance_unit", "We count in", {n: n for n in _SPEEDS}, usual)
    return unit, None if unit == usual else unit


def _vehicles(upload: Upload) -> object:
    said: Sequence[Mapping[str, object]] = upload.answers.get("vehicles") or ({}, {})
    hint = "In the units of demand. Give each vehicle its own under Instance, Edit, after loading."

    def amount(field: str, label: str, usual: float | None, **look: Any) -> dict[str, Any]:
        key, start = key_of(field, None, upload), said[0].get(field, usual)
        return {field: amount_box(label, key, start, step=1.0, **look)}

    with _card("Vehicles"):
        left, right = st.columns(2, vertical_alignment="bottom")
        with left:
            key, most = key_of("count", None, upload), MOST["vehicles"]
            start = min(len(said), most)
            count = box(st.number_input, "How many", key, start, min_value=1, max_value=most)
            vehicle = amount("fixed_cost", "Cost per trip", 0, value="min")
        with right:
            vehicle |= amount("capacity", "Capacity", None, help=hint)
            vehicle |= amount("cost_per_distance", "Cost per distance", 1, value="min")
    fleet = tuple({"id": f"V{k + 1}", **vehicle} for k in range(count) if vehicle["capacity"])
    return record(upload, "vehicles", fleet, ())


def _times(tables: Sequence[Table], sites: Table, needed: bool, upload: Upload) -> dict[str, Any]:
    """Values are proposed only where shifts or opening hours depend on them."""
    fields = {name for table in tables for name in (*table.fields, table.role)}
    timed = any(
        name.removesuffix("_from").removesuffix("_to") in (*TIMED, "pause") for name in fields
    )
    drives = needed or not fields & {"speed", "duration", "durations"}
    pauses = ["service_hours", *["reload_hours"] * ("max_trips" in fields)]
    pauses = [field for field in pauses if field not in fields]
    given: dict[str, Any] = {}
    on_earth = position_fields(sites) == ("lat", "lon") and "distances" not in fields
    if not (drives or pauses or (on_earth and "settings" not in fields)):
        return given
    with _card("Distances and times" if on_earth else "Times"):
        unit, given["distance_unit"] = _distance_unit(tables, upload) if on_earth else ("", None)
        if drives:
            an_hour, usual = _SPEEDS.get(unit, ("distance an hour", None))
            label, usual = f"Average speed ({an_hour})", usual if timed else None
            key, start = key_of("speed", usual, upload), upload.answers.get("speed", usual)
            speed = amount_box(label, key, start, min_value=0.1, step=5.0)
            given["speed"] = record(upload, "speed", speed, usual)
        for field in pauses:
            label, usual = _PAUSES[field] if timed else (_PAUSES[field][0], None)
            hours, key = upload.answers.get(field, usual), key_of(field, usual, upload)
            minutes = amount_box(label, key, hours and round(hours * 60, 9), step=5.0)
            given[field] = record(upload, field, minutes and minutes / 60, usual)
    return given


def _past(tables: Sequence[Table], upload: Upload) -> dict[str, Any]:
    by_period = [table for table in tables if goes_by_period(table)]
    found = past_table(tables, NO_ANSWERS)
    if not found and (not by_period or any(table.role == "settings" for table in tables)):
        return {}
    with _card("Past or future"):
        usual = found[1] if found else "none"
        hint = "From past figures, demand is forecast. A delivery stands for the use since the one "
        hint += "before."
        label = "The figures by period are"
        return {"past": select_box(upload, "past", label, _PAST, usual, help=hint)}


def _horizon(rule: str | None, upload: Upload) -> dict[str, Any]:
    """`rule` is the storage rule to propose, where there is one to choose."""
    given: dict[str, Any] = {}
    rates = "periods" in upload.questions
    if not (rates or rule):
        return given
    with _card("Horizon" if rates else "Storage"):
        if rates:
            left, right = st.columns(2, vertical_alignment="bottom")
            with left:
                given["periods"] = count_box(upload, "periods", "Periods to plan", 7)
            with right:
                hint = "With weekly demand: 1 to plan week by week, 7 to plan day by day."
                spread = count_box(upload, "rate_periods", "Divide demand over", 1, help=hint)
            given["rate_periods"] = spread
            use = "its demand" if spread == 1 else f"1/{spread} of its demand"
            st.caption(f"Each period, a customer uses {use}.")
        if rule:
            label = "Stock must fit the storage"
            chosen = select_box(upload, "storage_rule", label, _STORAGE_RULES, rule)
            given["storage_rule"] = None if chosen == rule else chosen
            key, start = key_of("fill_limit", None, upload), upload.answers.get("fill_limit")
            look = {"min_value": 10.0, "max_value": 100.0, "step": 5.0, "placeholder": "100"}
            hint = "How far a tank may be filled, where the file does not say. Propane is often 80."
            limit = amount_box("Fill limit (%)", key, start, help=hint, **look)
            given["fill_limit"] = record(upload, "fill_limit", limit, None)
    return given


def _first_day(title: TitleDate | None, today: bool, forecast: bool, upload: Upload) -> date | None:
    offered = title.day if title else date.today() if today else None
    day: date | None = box(
        st.date_input,
        "First day",
        key_of("first_day", offered, upload),
        upload.answers.get("first_day", offered),
        value=None,
        min_value=date(1901, 1, 1),
        max_value=date(2199, 12, 31),
        help="It dates the periods, and places closed days such as Sat; Sun.",
    )
    record(upload, "first_day", day, offered)
    if title and day and day == offered:
        st.text(f"{day_name(day, with_year=True)} is the date on {title.place}. Is it right?")
    elif title and not day and not offered:
        st.text(f"{quoted(title.text)} on {title.place} is unclear. Choose the day.")
    elif not day and forecast:
        st.caption("Without it, the plan starts after the last row of the past.")
    elif not day:
        st.caption("Without it, run sheets say Period 1 and have no date.")
    return day
