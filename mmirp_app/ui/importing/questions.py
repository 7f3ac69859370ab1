"""Asks for what an upload leaves open or leaves out."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any, cast

import streamlit as st

from mmirp_app.present.field_words import answer_title
from mmirp_app.ui.importing.column_mapping import choose
from mmirp_app.ui.importing.uploads import Upload
from mmirp_core.io.answers import NO_ANSWERS, Answers, Question
from mmirp_core.io.sheets.apply.column_units import figures_of
from mmirp_core.io.sheets.apply.conversions import stated_length
from mmirp_core.io.sheets.apply.history import USUAL_PERIODS
from mmirp_core.io.sheets.apply.today import level_dates, starts_today
from mmirp_core.io.sheets.grid import Sheet, Table
from mmirp_core.io.sheets.layout import IGNORE
from mmirp_core.io.sheets.propose.past_tables import goes_by_period, past_table
from mmirp_core.io.sheets.propose.sites import is_our_layout, likely_depots, position_fields
from mmirp_core.io.sheets.propose.stated import columns_called, name_of
from mmirp_core.io.sheets.propose.title_dates import TitleDate, title_date
from mmirp_core.io.sheets.values.numerals import plain_number
from mmirp_core.io.sheets.values.units import MILES
from mmirp_core.model.calendar import day_name
from mmirp_core.model.fields import TIMED
from mmirp_core.model.limits import LARGEST_NUMBER, MOST
from mmirp_core.model.miles import names_miles
from mmirp_core.model.wording import quoted

NEEDS = {
    "encoding": "the spelling of the names",
    "decimal": "the decimal mark",
    "date_order": "the order of day and month",
    "degrees": "the scale of the weather",
    "repeats": "what a repeated site means",
    "depot_stock": "what the depot's stock means",
    "days_off": "whether a day off comes back",
    "unknown_use": "the use of customers with too few tickets",
    "no_levels": "how the tanks open",
    "columns": "the meaning of a column of numbers",
    "sheets": "whether a sheet holds orders or demand",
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
_SPEEDS = {"km": ("km/h", 45.0), "miles": ("mph", 28.0)}  # with the usual one
_PAUSES = {  # with their usual hours
    "service_hours": ("Unloading time (minutes a stop)", 0.25),
    "reload_hours": ("Reloading time (minutes between trips)", 0.5),
}
_AXES = {"lat": "Latitude", "lon": "Longitude", "x": "X", "y": "Y"}


def key_of(option: str, usual: object, upload: Upload) -> str:
    """A box whose proposal changes is a new box."""
    return f"{option}_{usual}_{upload.token}"


def _box(draw: Callable[..., Any], label: str, key: str, start: Any, **look: Any) -> Any:
    st.session_state.setdefault(key, start)  # a box with a default could not be emptied
    return draw(label, key=key, persist_state="session", **look)


def _record(upload: Upload, option: str, answer: Any, usual: object) -> Any:
    """The mapping holds what differs from the proposal, which next week's file makes afresh."""
    upload.answers[option] = answer
    if answer == usual:
        del upload.answers[option]
    return answer


def _select(
    upload: Upload,
    option: str,
    label: str,
    titles: Mapping[str, str],
    usual: str | None,
    draw: Callable[..., Any] = st.selectbox,
    **look: Any,
) -> Any:
    start = said if (said := upload.answers.get(option)) in titles else usual
    look |= {"options": list(titles), "format_func": titles.get, "index": 0 if usual else None}
    return _record(
        upload, option, _box(draw, label, key_of(option, usual, upload), start, **look), usual
    )


def _count(upload: Upload, option: str, label: str, usual: int, **look: Any) -> int:
    start = min(upload.answers.get(option) or usual, MOST["periods"])
    look |= {"min_value": 1, "max_value": MOST["periods"]}
    count: int = _box(st.number_input, label, key_of(label, usual, upload), start, **look)
    _record(upload, option, count, usual)
    return count


def _amount(label: str, key: str, start: object, **look: Any) -> Any:
    """Unless `look` gives another `value`, it may be empty."""
    look = {"value": None, "min_value": 0.0, "format": "%g"} | look
    fits = isinstance(start, int | float) and look["min_value"] <= start <= LARGEST_NUMBER
    least = None if look["value"] is None else look["min_value"]
    return _box(st.number_input, label, key, float(cast(float, start)) if fits else least, **look)


def choice(question: Question, upload: Upload) -> str | None:
    titles = {answer: f"{answer_title(answer)}: {then}" for answer, then in question.choices}
    with st.container(border=True, gap="xsmall"):
        st.text(f"{question.where}: {question.problem}.")
        label = f"Choose {NEEDS[question.option]}"
        return cast(str | None, _select(upload, question.option, label, titles, None, width=600))


def hidden(sheets: Sequence[Sheet], upload: Upload) -> str | None:
    if not any(sheet.hidden or sheet.hidden_rows or sheet.hidden_columns for sheet in sheets):
        return None
    label = "The workbook has hidden or filtered sheets, rows or columns"
    return str(_select(upload, "hidden", label, _HIDDEN, "read", st.radio, horizontal=True))


def unread_numbers(tables: Sequence[Table], upload: Upload) -> None:
    """An unread column of numbers must be given a meaning, or be left out on purpose."""

    def leave_out(names: list[str], key: str, ticked: bool) -> None:
        for name in names if st.session_state[key] != ticked else ():
            choose(upload, "columns", name, IGNORE if st.session_state[key] else None)

    for question in (each for each in upload.questions.values() if each.option == "columns"):
        read = (table for table in tables if table.role != IGNORE)
        names = [name_of(t, c) for t in read for c in columns_called(t, question.subject)]
        ticked = any(upload.answers.get("columns", {}).get(name) == IGNORE for name in names)
        key = key_of(question.key, None, upload)
        with st.container(border=True, gap="xsmall"):
            st.text(f"{question.where}: {question.problem}.")
            with st.container(horizontal=True, vertical_alignment="center"):
                for field, label in question.choices[:-1] if names else ():
                    pick = upload, "columns", names[0], field
                    taken = upload.answers.get("columns", {}).get(names[0]) == field
                    look: dict[str, Any] = {
                        "args": pick,
                        "icon": ":material/check:" * taken or None,
                    }
                    st.button(f"Read it as {label}", key + field, on_click=choose, **look)
                ticking = names, key, ticked
                st.checkbox("Leave it out", ticked, key, on_change=leave_out, args=ticking)


def sheet_roles(upload: Upload) -> None:
    for question in (each for each in upload.questions.values() if each.option == "sheets"):
        if question.subject not in upload.answers.get("sheets", {}):
            with st.container(border=True, gap="xsmall"):
                st.text(f"{question.where}: {question.problem}.")
                for role, then in question.choices:
                    pick = upload, "sheets", question.subject, role
                    st.button(f"Read it as {role}: {then}", on_click=choose, args=pick)


def _unit(question: Question, upload: Upload) -> str | None:
    """One of the choices, or for "N kg" the number."""
    ways, key = [answer for answer, _ in question.choices], key_of(question.key, None, upload)
    said = upload.answers.get("units", {}).get(question.subject, "")
    with st.container(border=True, gap="xsmall"):
        st.text(f"{question.where}: {question.problem}.")
        if ways[0].startswith("N "):
            st.text(f"Say {question.choices[0][1]}.")
            count = _amount("Factor", key, plain_number(said.partition(" ")[0]), width=260)
            unit = f"{count:.12f}{ways[0][1:]}" if count else None
        else:
            look = {"options": ways, "index": None, "format_func": answer_title, "width": 260}
            unit = _box(st.selectbox, "Unit", key, said if said in ways else None, **look)
    choose(upload, "units", question.subject, unit)
    return unit


def answers(tables: Sequence[Table], upload: Upload) -> dict[str, Any]:
    """Fields of Answers. Only what has a box counts, so nothing recalled applies unseen."""
    questions = upload.questions
    given: dict[str, Any] = {
        option: choice(questions[option], upload)
        for option in (
            "decimal",
            "date_order",
            "degrees",
            "repeats",
            "depot_stock",
            "days_off",
            "unknown_use",
            "no_levels",
        )
        if option in questions
    }
    units = {q.subject: _unit(q, upload) for q in questions.values() if q.option == "units"}
    given["units"] = {subject: unit for subject, unit in units.items() if unit}
    roles = {table.role: table for table in tables}
    with st.container(horizontal=True, key="import_cards"):
        given |= _past(tables, upload)
        past = past_table(tables, Answers(past=given.get("past", "none")))
        stated = any(table.gives_demand and not (past and table is past[0]) for table in tables)
        dated = past or any(level_dates(table) is not None for table in tables)
        if (forecast := bool(dated) and not stated) or {"periods", "first_day"} & questions.keys():
            with _card("Start"):
                today = starts_today(tables, past)
                given["first_day"] = _first_day(title_date(tables), today, forecast, upload)
                if forecast and "periods" not in questions:
                    given["periods"] = _count(upload, "periods", "Periods ahead", USUAL_PERIODS)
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
        answer = _box(st.selectbox, "Trips start at", key_of("supplier", "", upload), start, **look)
        if not answer:
            known, position = said if isinstance(said, tuple) else (None, None), []
            for side, axis, at in zip(st.columns(2), position_fields(table), known, strict=True):
                with side:
                    key, least = key_of(axis, None, upload), -float(LARGEST_NUMBER)
                    position.append(_amount(_AXES[axis], key, at, min_value=least, step=0.1))
            answer = None if None in position else tuple(position)
    return _record(upload, "supplier", answer, usual or None)


def _distance_unit(tables: Sequence[Table], upload: Upload) -> tuple[str, str | None]:
    """The firm's unit, and the answer, which is None if the tables lead to it."""
    if settings := next((table for table in tables if table.role == "settings"), None):
        in_miles = any(names_miles(cell) for row in settings.rows for cell in row.cells)
        return "miles" if in_miles else "km", None
    fleets = (table for table in tables if table.role == "vehicles")
    stated = stated_length([each for table in fleets for each in figures_of(table, NO_ANSWERS)])
    usual = "miles" if stated == MILES else "km"
    unit = _select(upload, "distance_unit", "We count in", {n: n for n in _SPEEDS}, usual)
    return unit, None if unit == usual else unit


def _vehicles(upload: Upload) -> object:
    said: Sequence[Mapping[str, object]] = upload.answers.get("vehicles") or ({}, {})
    hint = "In the units of demand. Give each vehicle its own under Instance, Edit, after loading."

    def amount(field: str, label: str, usual: float | None, **look: Any) -> dict[str, Any]:
        key, start = key_of(field, None, upload), said[0].get(field, usual)
        return {field: _amount(label, key, start, step=1.0, **look)}

    with _card("Vehicles"):
        left, right = st.columns(2, vertical_alignment="bottom")
        with left:
            key, most = key_of("count", None, upload), MOST["vehicles"]
            start = min(len(said), most)
            count = _box(st.number_input, "How many", key, start, min_value=1, max_value=most)
            vehicle = amount("fixed_cost", "Cost per trip", 0, value="min")
        with right:
            vehicle |= amount("capacity", "Capacity", None, help=hint)
            vehicle |= amount("cost_per_distance", "Cost per distance", 1, value="min")
    fleet = tuple({"id": f"V{k + 1}", **vehicle} for k in range(count) if vehicle["capacity"])
    return _record(upload, "vehicles", fleet, ())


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
            speed = _amount(label, key, start, min_value=0.1, step=5.0)
            given["speed"] = _record(upload, "speed", speed, usual)
        for field in pauses:
            label, usual = _PAUSES[field] if timed else (_PAUSES[field][0], None)
            hours, key = upload.answers.get(field, usual), key_of(field, usual, upload)
            minutes = _amount(label, key, hours and round(hours * 60, 9), step=5.0)
            given[field] = _record(upload, field, minutes and minutes / 60, usual)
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
        return {"past": _select(upload, "past", label, _PAST, usual, help=hint)}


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
                given["periods"] = _count(upload, "periods", "Periods to plan", 7)
            with right:
                hint = "With weekly demand: 1 to plan week by week, 7 to plan day by day."
                spread = _count(upload, "rate_periods", "Divide demand over", 1, help=hint)
            given["rate_periods"] = spread
            use = "its demand" if spread == 1 else f"1/{spread} of its demand"
            st.caption(f"Each period, a customer uses {use}.")
        if rule:
            label = "Stock must fit the storage"
            chosen = _select(upload, "storage_rule", label, _STORAGE_RULES, rule)
            given["storage_rule"] = None if chosen == rule else chosen
            key, start = key_of("fill_limit", None, upload), upload.answers.get("fill_limit")
            look = {"min_value": 10.0, "max_value": 100.0, "step": 5.0, "placeholder": "100"}
            hint = "How far a tank may be filled, where the file does not say. Propane is often 80."
            limit = _amount("Fill limit (%)", key, start, help=hint, **look)
            given["fill_limit"] = _record(upload, "fill_limit", limit, None)
    return given


def _first_day(title: TitleDate | None, today: bool, forecast: bool, upload: Upload) -> date | None:
    offered = title.day if title else date.today() if today else None
    day: date | None = _box(
        st.date_input,
        "First day",
        key_of("first_day", offered, upload),
        upload.answers.get("first_day", offered),
        value=None,
        min_value=date(1901, 1, 1),
        max_value=date(2199, 12, 31),
        help="It dates the periods, and places closed days such as Sat; Sun.",
    )
    _record(upload, "first_day", day, offered)
    if title and day and day == offered:
        st.text(f"{day_name(day, with_year=True)} is the date on {title.place}. Is it right?")
    elif title and not day and not offered:
        st.text(f"{quoted(title.text)} on {title.place} is unclear. Choose the day.")
    elif not day and forecast:
        st.caption("Without it, the plan starts after the last row of the past.")
    elif not day:
        st.caption("Without it, run sheets say Period 1 and have no date.")
    return day
