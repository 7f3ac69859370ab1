"""Asks for what an upload leaves open or leaves out."""

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from mmirp_core.formats.answers import Question
from mmirp_core.formats.decoding import CODE_PAGES
from mmirp_core.formats.spreadsheets.grid import Table, text_of
from mmirp_core.formats.spreadsheets.layout import TABLE_NAMES, words
from mmirp_core.formats.spreadsheets.reader import position_fields
from mmirp_core.model.limits import MOST

NEEDS = {
    "encoding": "the spelling of the names",
    "decimal": "the decimal mark",
    "date_order": "the order of day and month",
    "periods": "the horizon",
    "supplier": "the supplier's position",
    "vehicles": "the vehicles' capacity",
}
_ANSWERS = CODE_PAGES | {
    "point": "Decimal point",
    "comma": "Decimal comma",
    "dmy": "Day first",
    "mdy": "Month first",
}
_STORAGE_RULES = {"end_of_period": "After demand", "on_delivery": "On delivery, as a tank"}
_AXES = {"lat": "Latitude", "lon": "Longitude", "x": "X", "y": "Y"}


def choice(question: Question, token: str) -> str | None:
    outcomes = dict(question.choices)
    with st.container(border=True, gap="xsmall"):
        st.text(f"{question.where}: {question.problem}.")
        return st.selectbox(
            f"Choose {NEEDS[question.option]}",
            outcomes,
            None,
            format_func=lambda answer: f"{_ANSWERS[answer]}: {outcomes[answer]}",
            key=f"{question.option}_{token}",
            persist_state="session",
            width=420,
        )


def answers(
    questions: Mapping[str, Question], tables: Sequence[Table], token: str
) -> dict[str, Any]:
    """Fields of Answers."""
    given: dict[str, Any] = {
        option: choice(questions[option], token)
        for option in ("decimal", "date_order")
        if option in questions
    }
    roles = {table.role: table for table in tables}
    with st.container(horizontal=True):
        if "supplier" in questions and "customers" in roles:
            given["supplier"] = _supplier(roles["customers"], roles.get("distances"), token)
        if "vehicles" in questions:
            given["vehicles"] = _vehicles(token)
        stored = "customers" in roles and "storage" in roles["customers"].fields
        given |= _horizon("periods" in questions, stored and "settings" not in roles, token)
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
    options = [None, *outside, *filter(None, names)]
    depots = set(TABLE_NAMES["supplier"].split(", "))
    likely = outside or [name for name in names if depots & set(words(name))]
    with _card("Supplier"):
        name = st.selectbox(
            "Trips start at",
            range(len(options)),
            options.index(likely[0]) if len(likely) == 1 else 0,
            format_func=lambda index: options[index] or "A place that is not in the file",
            key=f"supplier_{token}_{table.column('id')}",
            persist_state="session",
        )
        if name:
            return options[name]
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
        left, right = st.columns(2)
        count = _in(left, "How many", 2, token, min_value=1, max_value=MOST["vehicles"])
        hint = "In the units of demand. Give each vehicle its own on the Edit page, after loading."
        vehicle = {
            "capacity": _in(right, "Capacity", None, token, help=hint, **amounts),
            "fixed_cost": _in(left, "Cost per trip", 0.0, token, **amounts),
            "cost_per_distance": _in(right, "Cost per distance", 1.0, token, **amounts),
        }
    return tuple({"id": f"V{k + 1}", **vehicle} for k in range(count) if vehicle["capacity"])


def _horizon(rates: bool, stored: bool, token: str) -> dict[str, Any]:
    given: dict[str, Any] = {}
    if not (rates or stored):
        return given
    with _card("Horizon" if rates else "Storage"):
        if rates:
            left, right = st.columns(2)
            counts = {"min_value": 1, "max_value": MOST["periods"]}
            hint = "With weekly demand: 1 to plan week by week, 7 to plan day by day."
            given["periods"] = _in(left, "Periods to plan", 7, token, **counts)
            given["rate_periods"] = _in(right, "Spread demand over", 1, token, help=hint, **counts)
            spread = given["rate_periods"]
            use = "its demand" if spread == 1 else f"1/{spread} of its demand"
            st.caption(f"Each period, a customer uses {use}.")
        if stored:
            given["storage_rule"] = st.selectbox(
                "Stock must fit the storage",
                _STORAGE_RULES,
                format_func=_STORAGE_RULES.__getitem__,
                key=f"storage_rule_{token}",
                persist_state="session",
            )
    return given
