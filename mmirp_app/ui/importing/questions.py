"""Asks about what can be read in several ways."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, cast

import streamlit as st

from mmirp_app.present.field_words import answer_title
from mmirp_app.ui.importing.column_mapping import choose
from mmirp_app.ui.importing.uploads import Upload
from mmirp_core.io.answers import CHOICES, Question
from mmirp_core.io.sheets.grid import Sheet, Table
from mmirp_core.io.sheets.layout import IGNORE
from mmirp_core.io.sheets.propose.stated import columns_called, name_of
from mmirp_core.io.sheets.values.numerals import plain_number
from mmirp_core.model.limits import LARGEST_NUMBER, MOST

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
_HIDDEN = {"read": "Read them", "skip": "Leave them out"}


def key_of(option: str, usual: object, upload: Upload) -> str:
    """A box whose proposal changes is a new box."""
    return f"{option}_{usual}_{upload.token}"


def box(draw: Callable[..., Any], label: str, key: str, start: Any, **look: Any) -> Any:
    st.session_state.setdefault(key, start)  # a box with a default could not be emptied
    return draw(label, key=key, persist_state="session", **look)


def record(upload: Upload, option: str, answer: Any, usual: object) -> Any:
    """The mapping holds what differs from the proposal, which next week's file makes afresh."""
    upload.answers[option] = answer
    if answer == usual:
        del upload.answers[option]
    return answer


def select_box(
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
    return record(
        upload, option, box(draw, label, key_of(option, usual, upload), start, **look), usual
    )


def count_box(upload: Upload, option: str, label: str, usual: int, **look: Any) -> int:
    start = min(upload.answers.get(option) or usual, MOST["periods"])
    look |= {"min_value": 1, "max_value": MOST["periods"]}
    count: int = box(st.number_input, label, key_of(label, usual, upload), start, **look)
    record(upload, option, count, usual)
    return count


def amount_box(label: str, key: str, start: object, **look: Any) -> Any:
    """Unless `look` gives another `value`, it may be empty."""
    look = {"value": None, "min_value": 0.0, "format": "%g"} | look
    fits = isinstance(start, int | float) and look["min_value"] <= start <= LARGEST_NUMBER
    least = None if look["value"] is None else look["min_value"]
    return box(st.number_input, label, key, float(cast(float, start)) if fits else least, **look)


def choice(question: Question, upload: Upload) -> str | None:
    titles = {answer: f"{answer_title(answer)}: {then}" for answer, then in question.choices}
    with st.container(border=True, gap="xsmall"):
        st.text(f"{question.where}: {question.problem}.")
        label = f"Choose {NEEDS[question.option]}"
        return cast(str | None, select_box(upload, question.option, label, titles, None, width=600))


def hidden(sheets: Sequence[Sheet], upload: Upload) -> str | None:
    if not any(sheet.hidden or sheet.hidden_rows or sheet.hidden_columns for sheet in sheets):
        return None
    label = "The workbook has hidden or filtered sheets, rows or columns"
    return str(select_box(upload, "hidden", label, _HIDDEN, "read", st.radio, horizontal=True))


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
            count = amount_box("Factor", key, plain_number(said.partition(" ")[0]), width=260)
            unit = f"{count:.12f}{ways[0][1:]}" if count else None
        else:
            look = {"options": ways, "index": None, "format_func": answer_title, "width": 260}
            unit = box(st.selectbox, "Unit", key, said if said in ways else None, **look)
    choose(upload, "units", question.subject, unit)
    return unit


def answers(upload: Upload) -> dict[str, Any]:
    """Fields of Answers. Only what has a box counts, so nothing recalled applies unseen."""
    questions = upload.questions
    asked = (option for option in NEEDS if option in CHOICES and option in questions)
    given: dict[str, Any] = {option: choice(questions[option], upload) for option in asked}
    units = {q.subject: _unit(q, upload) for q in questions.values() if q.option == "units"}
    given["units"] = {subject: unit for subject, unit in units.items() if unit}
    return given
