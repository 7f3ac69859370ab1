"""Asks for what an upload leaves open or leaves out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import streamlit as st

from mmirp_app.present.field_words import answer_title
from mmirp_core.io.answers import NO_ANSWERS, Question
from mmirp_core.io.sheets.apply.history import USUAL_PERIODS
from mmirp_core.io.sheets.grid import Sheet, Table, text_of
from mmirp_core.io.sheets.layout import words
from mmirp_core.io.sheets.propose.past_tables import goes_by_period, past_table
from mmirp_core.io.sheets.propose.sites import is_our_layout, position_fields
from mmirp_core.io.sheets.propose.stated import columns_called
from mmirp_core.io.sheets.propose.title_dates import TitleDate, title_date
from mmirp_core.io.sheets.vocabulary import TABLE_NAMES
from mmirp_core.model.calendar import day_name
from mmirp_core.model.limits import MOST
from mmirp_core.model.wording import quoted

NEEDS = {
    "encoding": "the spelling of the names",
    "decimal": "the decimal mark",
    "date_order": "the order of day and month",
    "repeats": "what a repeated site means",
    "depot_stock": "what the depot's stock means",
    "days_off": "whether a day off comes back",
    "columns": "the meaning of a column of numbers",
    "units": "a unit",
    "first_day": "the first day",
    "rate_periods": "the periods to divide demand over",
    "periods": "the horizon",
    "supplier": "the supplier's position",
    "vehicles": "the vehicles' capacity",
    "speed": "the vehicles' speed",
}
_STORAGE_RULES = {"on_delivery": "On delivery, as a tank", "end_of_period": "After demand"}
_PAST = {
    "none": "Demand to plan for",
    "sales": "Past sales or use",
    "deliveries": "Past deliveries",
}
_HIDDEN = {"read": "Read them", "skip": "Leave them out"}
_USUAL_SPEED = 45.0
_PAUSES = {  # with their usual minutes
    "service_hours": ("Unloading time (minutes a stop)", 15.0),
    "reload_hours": ("Reloading time (minutes between trips)", 30.0),
}
_AXES = {"lat": "Latitude", "lon": "Longitude", "x": "X", "y": "Y"}


def choice(question: Question, token: str) -> str | None:
    outcomes = dict(question.choices)
    with st.container(border=True, gap="xsmall"):
        st.text(f"{question.where}: {question.problem}.")
        return st.selectbox(
            f"Choose {NEEDS[question.option]}",
            outcomes,
            None,
            format_func=lambda answer: f"{answer_title(answer)}: {outcomes[answer]}",
            key=f"{question.option}_{token}",
            persist_state="session",
            width=600,
        )


def hidden(sheets: Sequence[Sheet], token: str) -> str | None:
    if not any(sheet.hidden or sheet.hidden_rows or sheet.hidden_columns for sheet in sheets):
        return None
    return st.radio(
        "The workbook has hidden or filtered sheets, rows or columns",
        _HIDDEN,
        format_func=_HIDDEN.__getitem__,
        horizontal=True,
        key=f"hidden_{token}",
        persist_state="session",
    )


def with_dismissed(
    questions: Mapping[str, Question], tables: list[Table], token: str
) -> list[Table]:
    """An unread column of numbers must be given a meaning, or be left out on purpose."""
    dismissed = set()
    for question in (each for each in questions.values() if each.option == "columns"):
        with st.container(border=True, gap="xsmall"):
            st.text(f"{question.where}: {question.problem}. Choose its meaning below, or:")
            if st.checkbox("Leave it out", key=f"{question.key}_{token}", persist_state="session"):
                dismissed.add(question.subject)
    return (
        [
            replace(
                t,
                chosen=t.chosen | {c for name in dismissed for c in columns_called(t, name)},
            )
            for t in tables
        ]
        if dismissed
        else tables
    )


def _unit(question: Question, token: str) -> str | None:
    """One of the choices, or for "L=N kg" the number."""
    ways = [answer for answer, _ in question.choices]
    key = f"{question.key}_{token}"
    with st.container(border=True, gap="xsmall"):
        st.text(f"{question.where}: {question.problem}.")
        if not ways[0].startswith("N "):
            return st.selectbox(
                "Unit", ways, None, answer_title, key, persist_state="session", width=260
            )
        st.text(f"Say {question.choices[0][1]}.")
        count = st.number_input(
            "Factor", 0.0, value=None, format="%g", key=key, persist_state="session", width=260
        )
        return f"{count:.12f}{ways[0][1:]}" if count else None


def answers(
    questions: Mapping[str, Question], tables: Sequence[Table], token: str
) -> dict[str, Any]:
    """Fields of Answers."""
    given: dict[str, Any] = {
        option: choice(questions[option], token)
        for option in ("decimal", "date_order", "repeats", "depot_stock", "days_off")
        if option in questions
    }
    units = {q.subject: _unit(q, token) for q in questions.values() if q.option == "units"}
    given["units"] = {subject: unit for subject, unit in units.items() if unit}
    roles = {table.role: table for table in tables}
    with st.container(horizontal=True):
        if {"periods", "first_day"} & questions.keys():
            with _card("Start"):
                given["first_day"] = _first_day(title_date(tables), token)
        if "supplier" in questions and "customers" in roles:
            given["supplier"] = _supplier(roles["customers"], roles.get("distances"), token)
        if "vehicles" in questions:
            given["vehicles"] = _vehicles(token)
        stored = (
            any({"storage", "tanks"} & {*table.fields} for table in tables)
            and "settings" not in roles
        )
        ours = "customers" in roles and is_our_layout(roles["customers"])
        rules = list(_STORAGE_RULES)[:: -1 if ours else 1] if stored else []
        given |= _horizon(questions, rules, token)
        given |= _past(tables, "periods" not in given, token)
        if "customers" in roles and (not ours or "speed" in questions):
            given |= _times(tables, roles["customers"], "speed" in questions, token)
    return given


def _card(title: str) -> Any:
    card = st.container(border=True, gap="xsmall")
    card.markdown(f"**{title}**")
    return card


def _number(label: str, value: Any, token: str, **options: Any) -> Any:
    key = f"{label}_{token}"
    return st.number_input(label, value=value, key=key, persist_state="session", **options)


def _supplier(
    table: Table, distances: Table | None, token: str
) -> str | tuple[float, float] | None:
    names = dict.fromkeys(text_of(row.at(table.column("id"))) for row in table.rows)
    extra = [text_of(row.at(0)) for row in distances.rows] if distances else []
    outside = [name for name in dict.fromkeys(extra) if name not in names]
    options = ["", *outside, *filter(None, names)]
    depots = TABLE_NAMES["supplier"]
    likely = outside or [name for name in names if depots & set(words(name))]
    with _card("Supplier"):
        name = st.selectbox(
            "Trips start at",
            options,
            options.index(likely[0]) if len(likely) == 1 else 0,
            format_func=lambda name: name or "A place that is not in the file",
            key=f"supplier_{token}",
            persist_state="session",
        )
        if name:
            return name
        first, second = (
            _in(column, _AXES[axis], None, token, format="%g", step=0.1)
            for column, axis in zip(st.columns(2), position_fields(table), strict=True)
        )
    return None if first is None or second is None else (first, second)


def _in(column: Any, label: str, value: Any, token: str, **options: Any) -> Any:
    with column:
        return _number(label, value, token, **options)


def _vehicles(token: str) -> tuple[dict[str, object], ...]:
    amounts = {"min_value": 0.0, "format": "%g", "step": 1.0}
    with _card("Vehicles"):
        left, right = st.columns(2, vertical_alignment="bottom")
        count = _in(left, "How many", 2, token, min_value=1, max_value=MOST["vehicles"])
        hint = (
            "In the units of demand. Give each vehicle its own under Instance, Edit, after loading."
        )
        vehicle = {
            "capacity": _in(right, "Capacity", None, token, help=hint, **amounts),
            "fixed_cost": _in(left, "Cost per trip", 0.0, token, **amounts),
            "cost_per_distance": _in(right, "Cost per distance", 1.0, token, **amounts),
        }
    return tuple({"id": f"V{k + 1}", **vehicle} for k in range(count) if vehicle["capacity"])


def _times(tables: Sequence[Table], sites: Table, needed: bool, token: str) -> dict[str, Any]:
    """Values are proposed only where shifts or opening hours depend on them."""
    fields = {name for table in tables for name in (*table.fields, table.role)}
    timed = any(
        name.startswith(("max_hours", "window", "shift")) for name in fields - {"shift_cost"}
    )
    drives = needed or not fields & {"speed", "duration", "durations"}
    pauses = ["service_hours", *["reload_hours"] * ("max_trips" in fields)]
    pauses = [field for field in pauses if field not in fields]
    given: dict[str, Any] = {}
    if not (drives or pauses):
        return given
    with _card("Times"):
        if drives:
            in_km = position_fields(sites) == ("lat", "lon") and "distances" not in fields
            label = "Average speed (km/h)" if in_km else "Average speed (distance an hour)"
            usual = _USUAL_SPEED if timed and in_km else None
            given["speed"] = _number(label, usual, token, min_value=0.1, step=5.0, format="%g")
        for field in pauses:
            label, usual = _PAUSES[field]
            minutes = _number(
                label, usual if timed else None, token, min_value=0.0, step=5.0, format="%g"
            )
            given[field] = None if minutes is None else minutes / 60
    return given


def _past(tables: Sequence[Table], ask_periods: bool, token: str) -> dict[str, Any]:
    by_period = [table for table in tables if goes_by_period(table)]
    found = past_table(tables, NO_ANSWERS)
    if not found and (not by_period or any(table.role == "settings" for table in tables)):
        return {}
    with _card("Past or future"):
        usual = found[1] if found else "none"
        given: dict[str, Any] = {
            "past": st.selectbox(
                "The figures by period are",
                _PAST,
                list(_PAST).index(usual),
                format_func=_PAST.__getitem__,
                help="From past figures, demand is forecast. A delivery stands for the use since "
                "the one before.",
                key=f"past_{usual}_{token}",
                persist_state="session",
            )
        }
        if given["past"] != "none" and ask_periods and len(by_period) == 1:
            counts = {"min_value": 1, "max_value": MOST["periods"]}
            given["periods"] = _number("Periods ahead", USUAL_PERIODS, token, **counts)
    return given


def _horizon(questions: Mapping[str, Question], rules: list[str], token: str) -> dict[str, Any]:
    given: dict[str, Any] = {}
    rates = "periods" in questions
    if not (rates or rules):
        return given
    with _card("Horizon" if rates else "Storage"):
        if rates:
            left, right = st.columns(2, vertical_alignment="bottom")
            counts = {"min_value": 1, "max_value": MOST["periods"]}
            hint = "With weekly demand: 1 to plan week by week, 7 to plan day by day."
            given["periods"] = _in(left, "Periods to plan", 7, token, **counts)
            given["rate_periods"] = _in(right, "Divide demand over", 1, token, help=hint, **counts)
            spread = given["rate_periods"]
            use = "its demand" if spread == 1 else f"1/{spread} of its demand"
            st.caption(f"Each period, a customer uses {use}.")
        if rules:
            given["storage_rule"] = st.selectbox(
                "Stock must fit the storage",
                rules,
                format_func=_STORAGE_RULES.__getitem__,
                key=f"storage_rule_{token}",
                persist_state="session",
            )
    return given


def _first_day(title: TitleDate | None, token: str) -> date | None:
    """A file with a new date in its title gets a new box."""
    offered = title.day if title else None
    key = f"first_day_{offered}_{token}"
    st.session_state.setdefault(key, offered)  # a box with a default could not be emptied
    day = st.date_input(
        "First day",
        None,
        date(1901, 1, 1),
        date(2199, 12, 31),
        help="It dates the periods, and places closed days such as Sat; Sun.",
        key=key,
        persist_state="session",
    )
    if title and day and day == offered:
        st.text(f"{day_name(day, with_year=True)} is the date on {title.place}. Is it right?")
    elif title and not day and not offered:
        st.text(f"{quoted(title.text)} on {title.place} is unclear. Choose the day.")
    elif not day:
        st.caption("Without it, run sheets say Period 1 and have no date.")
    return day
