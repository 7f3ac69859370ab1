"""What each uploaded table and column is taken for, open to correction."""

from dataclasses import replace
from html import escape

import streamlit as st

from mmirp_app.ui.importing.uploads import Upload
from mmirp_core.io.labels import counted
from mmirp_core.io.sheets.apply.column_checks import guesses, unread_columns
from mmirp_core.io.sheets.grid import Table, letter, text_of
from mmirp_core.io.sheets.layout import FIELDS, IGNORE, INFO, MATRICES, SERIES
from mmirp_core.io.sheets.propose.by_content import reconsidered
from mmirp_core.io.sheets.propose.headings import as_table, near_miss
from mmirp_core.io.sheets.propose.past_tables import goes_by_period, looks_past

_TITLES = {IGNORE: "Ignored", SERIES: "One period", "period": "Period or date"}
_TITLES |= {"position": "Both coordinates"}
_TITLES |= {name: info.label for name, info in INFO.items() if name not in ("distance", *FIELDS)}
_TITLES |= {"details": "Note for people"}
_MOST_CARDS, _MOST_UNGROUPED = 48, 3
_CLIPPED = "white-space: nowrap; overflow: hidden; text-overflow: ellipsis"


def mapped_tables(proposed: list[Table], token: str) -> list[Table]:
    """Tables in our own layout need no look, so they are folded away."""
    doubtful = [table for table in proposed if guesses([table])] or proposed[:1]
    plain = [table for table in proposed if table not in doubtful]
    keys = dict(
        zip(
            proposed,
            _distinct([f"{token}_{Upload.sheet_key(t.sheet)}" for t in proposed]),
            strict=True,
        )
    )
    tables = {table: _table_card(table, keys[table]) for table in doubtful}
    if plain:
        with st.expander(f"{counted(len(plain), 'other table')}, with nothing to confirm"):
            tables |= {table: _table_card(table, keys[table]) for table in plain}
    return [tables[table] for table in proposed]


def _distinct(names: list[str]) -> list[str]:
    return [f"{name}_{names[:index].count(name)}" for index, name in enumerate(names)]


def _title(name: str) -> str:
    return _TITLES.get(name) or name.replace("_", " ").capitalize()


def _field_title(name: str) -> str:
    """A customer's list of vehicles has the name of a table."""
    return "Allowed vehicles" if name == "vehicles" else _title(name)


def _is_past(table: Table) -> bool:
    return goes_by_period(table) and looks_past(table)


def _choice(label: str, options: list[str], current: str, key: str, past: bool) -> str:
    title = _title if label == "Table" else _field_title
    return st.selectbox(
        label,
        options,
        options.index(current),
        format_func=lambda name: "Past sales" if past and name == "demand" else title(name),
        key=key,
        label_visibility="collapsed",
        persist_state="session",
        width=150,
    )


def _table_card(table: Table, key: str) -> Table:
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.html(f"<b>{escape(table.sheet.name)}</b> is read as", width="content")
            role = _choice(
                "Table", [*FIELDS, IGNORE], table.role, f"role_{key}_{table.role}", _is_past(table)
            )
            table = table if role == table.role else reconsidered(as_table(table.sheet, role))
            if role == IGNORE:
                return table
            with st.popover("Wrong header row?", type="tertiary"):
                header = st.selectbox(
                    "Row of the headings",
                    [row.number for row in table.sheet.rows[:30]],
                    None,
                    key=f"header_{key}",
                    persist_state="session",
                )
            if header:
                row = next(row for row in table.sheet.rows if row.number == header)
                table = reconsidered(as_table(table.sheet, role, row))
            rows = counted(len(table.rows), "row")
            below = f"{rows} below the headings in row {table.header.number}"
            st.caption("The headings run down the sheet" if table.sideways else below)
        if role in MATRICES and "to" not in table.fields:
            return table
        with st.container(horizontal=True):
            return _column_cards(table, f"{key}_{role}")


def _column_cards(table: Table, key: str) -> Table:
    series, fields = table.columns(SERIES), list(table.fields)
    grouped = series if len(series) > _MOST_UNGROUPED else []
    filled = set(unread_columns(table))
    columns = [
        c for c, f in enumerate(fields) if (f != IGNORE or c in filled) and c not in grouped[1:]
    ]
    past = _is_past(table)
    chosen, names = set(), _distinct(table.headings)
    for column in columns[:_MOST_CARDS]:
        members = grouped if column in grouped else [column]
        heading = " … ".join(table.headings[c] or letter(c) for c in sorted({column, members[-1]}))
        values = [text_of(row.at(column)) for row in table.rows[:50] if row.at(column) is not None]
        with st.container(width=150, gap="xxsmall"):
            card = st.empty()
            options = [IGNORE, *FIELDS[table.role]]
            proposed = near_miss(table, column) if fields[column] == IGNORE else None
            label = f"Column {letter(column)}"
            proposed = proposed or fields[column]
            field = _choice(
                label, options, proposed, f"field_{key}_{names[column]}_{proposed}", past
            )
            chosen |= set(members if field != proposed else ())
            card.html(_card(heading, " · ".join(values[:4]), field == IGNORE))
        for member in members:
            fields[member] = field
    if len(columns) > _MOST_CARDS:
        st.caption(f"{counted(len(columns) - _MOST_CARDS, 'more column')}, read as proposed.")
    return replace(table, fields=tuple(fields), chosen=frozenset(chosen))


def _card(heading: str, values: str, ignored: bool) -> str:
    look = "opacity: 0.55; text-decoration: line-through" if ignored else "font-weight: 600"
    return (
        f'<div title="{escape(heading)}" style="{_CLIPPED}; {look}">{escape(heading)}</div>'
        f'<div style="{_CLIPPED}; font-size: 0.85em; opacity: 0.65">{escape(values[:99])}</div>'
    )
