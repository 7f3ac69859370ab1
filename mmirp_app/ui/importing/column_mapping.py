"""What each uploaded table and column is taken for, open to correction."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import streamlit as st

from mmirp_app.ui.importing.uploads import Upload
from mmirp_core.io.answers import Answers
from mmirp_core.io.labels import counted
from mmirp_core.io.sheets.apply.left_out import value_counts, void_values
from mmirp_core.io.sheets.apply.today import level_dates
from mmirp_core.io.sheets.grid import Sheet, Table, letter, text_of
from mmirp_core.io.sheets.layout import DETAILS, FIELDS, FLOWS, IGNORE, INFO, SERIES, WEATHER
from mmirp_core.io.sheets.propose.headings import as_table, holds_numbers, near_miss
from mmirp_core.io.sheets.propose.past_tables import past_table
from mmirp_core.io.sheets.propose.roles import propose
from mmirp_core.io.sheets.propose.stated import columns_called, name_of

_TITLES = {IGNORE: "Ignored", SERIES: "One period", "period": "Period or date"}
_TITLES |= {"position": "Both coordinates"}
_TITLES |= {name: info.label for name, info in INFO.items() if name not in ("distance", *FIELDS)}
_TITLES |= {"details": "Note for people"}
_MOST_CARDS, _MOST_UNGROUPED, _MOST_VALUES = 48, 3, 20
_CLIPPED = "white-space: nowrap; overflow: hidden; text-overflow: ellipsis"


def mapped_tables(sheets: list[Sheet], hidden: str | None, upload: Upload) -> list[Table]:
    """Tables in our own layout need no look, so they are folded away."""
    chosen = {name: upload.answers.get(name, {}) for name in ("sheets", "header_rows", "columns")}
    proposed = propose(sheets, Answers(hidden=hidden, **chosen), lenient=True)
    tables = [_with_slips_mended(table) for table in proposed]
    doubtful = [table for table in tables if table.sheet.name not in upload.plain] or tables[:1]
    found = past_table(tables, Answers(past=upload.answers.get("past")))
    past = dict([found] if found else [])
    for table in doubtful:
        _table_card(table, upload, past.get(table))
    if plain := [table for table in tables if table not in doubtful]:
        with st.expander(f"{counted(len(plain), 'other table')}, with nothing to confirm"):
            for table in plain:
                _table_card(table, upload, past.get(table))
    return tables


def choose(upload: Upload, option: str, name: str, answer: object) -> None:
    """For one sheet or column. The latest choice comes last, and None takes one back."""
    others = {key: old for key, old in upload.answers.get(option, {}).items() if key != name}
    upload.answers[option] = others if answer is None else others | {name: answer}


def _with_slips_mended(table: Table) -> Table:
    """Here the user sees it, so "Capacty" may be taken for the capacity."""
    unread = [c for c in table.filled(IGNORE) if c not in table.chosen and c < _MOST_CARDS]
    return table.with_fields(
        {c: near_miss(table, c) or IGNORE for c in unread if _has_cards(table)}
    )


def _has_cards(table: Table) -> bool:
    return table.role != IGNORE and not table.is_grid


def _title(name: str) -> str:
    return _TITLES.get(name) or name.replace("_", " ").capitalize()


def _field_title(name: str) -> str:
    """A customer's list of vehicles has the name of a table."""
    return "Allowed vehicles" if name == "vehicles" else _title(name)


def _box(
    upload: Upload,
    name: str,
    label: str,
    options: list[Any],
    current: Any,
    on_pick: Callable[[Any], None],
    **look: Any,
) -> None:
    """It shows `current`. One choice can change another box, which is then drawn anew."""

    def key() -> str:
        return f"{label}_{name}_{upload.redrawn[label + name]}_{upload.token}"

    if st.session_state.get(key(), current) != current:
        upload.redrawn[label + name] += 1
    own = key()
    index = options.index(current) if current in options else None

    def changed() -> None:
        if st.session_state[own] != current:  # a box that was just replaced still reports its value
            on_pick(st.session_state[own])

    st.selectbox(label, options, index, key=own, on_change=changed, **look)


def _look(title: Callable[[str], str], past: str | None) -> dict[str, Any]:
    def shown(name: str) -> str:
        return f"Past {past}" if past and name == "demand" else title(name)

    return {"format_func": shown, "label_visibility": "collapsed", "width": 150}


def _table_card(table: Table, upload: Upload, past: str | None) -> None:
    """`past` says what it has, if it is of the past."""
    name = table.sheet.name

    def pick_role(role: str) -> None:
        choose(upload, "sheets", name, role)
        for column in [c for c in upload.answers.get("columns", {}) if columns_called(table, c)]:
            choose(upload, "columns", column, None)

    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.html(f"<b>{escape(name)}</b> is read as", width="content")
            look = _look(_title, past)
            _box(upload, name, "Table", [*FIELDS, IGNORE], table.role, pick_role, **look)
            if table.role in (IGNORE, WEATHER):
                return
            with st.popover("Wrong header row?", type="tertiary"):
                numbers = [None, *(row.number for row in table.sheet.rows[:30])]
                row = upload.answers.get("header_rows", {}).get(name)
                row = row if row in numbers else None
                pick = partial(choose, upload, "header_rows", name)
                look = {"format_func": lambda number: str(number or "As found")}
                _box(upload, name, "Row of the headings", numbers, row, pick, **look)
            rows = counted(len(table.rows), "row")
            below = f"{rows} below the headings in row {table.header.number}"
            st.caption("The headings run down the sheet" if table.sideways else below)
        if _has_cards(table):
            with st.container(horizontal=True):
                _column_cards(table, upload, _look(_field_title, past), used=True)
            if table.filled(IGNORE, DETAILS):
                st.caption("Other columns. You can give one a meaning, or leave rows out by it.")
            with st.container(horizontal=True):
                _column_cards(table, upload, _look(_field_title, past), used=False)


def _column_cards(table: Table, upload: Upload, look: dict[str, Any], used: bool) -> None:
    all_periods, series = f"{table.sheet.name}!{SERIES}", table.columns(SERIES)
    if all_periods in upload.answers.get("columns", {}):
        series = as_table(table.sheet, table.role, table.header).columns(SERIES)
    else:
        series = [column for column in series if column not in table.chosen]
    grouped = series if len(series) > _MOST_UNGROUPED else []
    empty = {*table.columns(IGNORE)} - {*table.filled(IGNORE)} - table.chosen
    columns = [c for c in range(len(table.fields)) if c not in empty and c not in grouped[1:]]

    dated = level_dates(table)

    def pick(name: str, field: str) -> None:
        for other in table.columns(field) if field in FLOWS else ():  # one for each product
            choose(upload, "columns", name_of(table, other), field)
        choose(upload, "columns", name, field)

    for column in columns[:_MOST_CARDS]:
        if used == (table.fields[column] in (IGNORE, DETAILS)):
            continue
        ends = sorted({column, grouped[-1] if column in grouped else column})
        heading = " … ".join(table.headings[c] or letter(c) for c in ends)
        values = [text_of(cell) for cell in table.sample(column)]
        values = values if used else [*dict.fromkeys(values)]
        name = all_periods if column in grouped else name_of(table, column)
        field, options = table.fields[column], [IGNORE, *FIELDS[table.role]]
        with st.container(width=150, gap="xxsmall"):
            st.html(_card(heading, " · ".join(values[:4]), field == IGNORE))
            label, place = f"Column {letter(column)}", f"{name}_{table.role}"
            _box(upload, place, label, options, field, partial(pick, name), **look)
            if column == dated:
                st.caption("It dates the level.")
            elif not used and column not in grouped:
                _leave_out_box(table, column, upload)
    if len(columns) > _MOST_CARDS and not used:
        st.caption(f"{counted(len(columns) - _MOST_CARDS, 'more column')}, read as proposed.")


def _leave_out_box(table: Table, column: int, upload: Upload) -> None:
    """For a column of a few values, such as a status."""
    counts, name = value_counts(table, column), name_of(table, column)
    said = upload.answers.get("leave_out", {}).get(name)
    values = [*(void_values(table, column) if said is None else said)]
    if not values and (not 1 < len(counts) <= _MOST_VALUES or holds_numbers(table, column)):
        return
    key = f"leave_out_{name}_{values}_{upload.token}"
    st.multiselect(
        "Leave out rows with",
        [*dict.fromkeys([*list(counts)[:_MOST_VALUES], *values])],
        values,
        lambda text: f"{text or 'A blank'} ({counts.get(text, 0):,})",
        key,
        on_change=lambda: choose(upload, "leave_out", name, tuple(st.session_state[key])),
        placeholder="None",
    )


def rows_left_out(tables: list[Table], upload: Upload) -> dict[str, tuple[str, ...]]:
    """Only what has a box counts."""
    said = upload.answers.get("leave_out", {})
    read = (table for table in tables if _has_cards(table) and table.rows)
    names = (name_of(table, column) for table in read for column in table.filled(IGNORE, DETAILS))
    return {name: said[name] for name in names if name in said}


def _card(heading: str, values: str, ignored: bool) -> str:
    look = "opacity: 0.55; text-decoration: line-through" if ignored else "font-weight: 600"
    return (
        f'<div title="{escape(heading)}" style="{_CLIPPED}; {look}">{escape(heading)}</div>'
        f'<div style="{_CLIPPED}; font-size: 0.85em; opacity: 0.65">{escape(values[:99])}</div>'
    )
