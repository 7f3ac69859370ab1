"""Which column names a row's customer: the one whose values the list of customers has too."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from mmirp_core.io.sheets.grid import Table
from mmirp_core.io.sheets.layout import DETAILS, IGNORE
from mmirp_core.io.sheets.values.cells import Names, loosely

_ROWS_COMPARED, _MOST_COLUMNS = 2_000, 30
_FORMATTED = re.compile(r"(\d{1,3}(?:[., ']\d{3})+|\d+)(?:[.,]00?)?")


class Key(NamedTuple):
    column: int
    of_customers: int  # their column with the same values, such as an account
    names: dict[str, str]  # by those values


def better_key(table: Table, customers: Table, columns: list[int]) -> Key | None:
    """Of `columns`, one that finds more customers than their names do, and contradicts none."""
    if (own := customers.column("id")) is None:
        return None
    rows, ids = table.spread(_ROWS_COMPARED), Names(customers.texts(own))
    named = [ids.find(row.text(table.column("customer"))) for row in rows]
    if all(named):
        return None
    others = [own, *customers.columns(DETAILS), *customers.columns(IGNORE)][:_MOST_COLUMNS]
    lookups = {other: _names_by(customers, other) for other in others}
    best, most = None, (len({*named} - {None}), sum(map(bool, named)))
    for column in columns[:_MOST_COLUMNS]:
        values = [plain_key(row.text(column)) for row in rows]
        for other, names in lookups.items():
            found = [*map(names.get, values)]
            score = len({*found} - {None}), sum(map(bool, found))
            clashes = sum(a != b for a, b in zip(named, found, strict=True) if a and b)
            if score > most and score[1] * 2 >= len(rows) and clashes * 10 <= len(rows):
                best, most = Key(column, other, names), score
    return best


def with_customers_names(table: Table, customers: Table, notes: list[str]) -> Table:
    """In place of the accounts by which its rows go."""
    if not (key := better_key(table, customers, table.columns("customer"))):
        return table
    place, known = customers.place(None, key.of_customers), Names(key.names.values())
    notes.append(f"{table.place(None, key.column)} was matched with {place}.")
    found = {text: key.names.get(plain_key(text)) for text in table.texts(key.column)}
    found = {text: name or known.find(text) for text, name in found.items()}
    rows = [
        row.with_cell(key.column, name) if (name := found.get(row.text(key.column))) else row
        for row in table.rows
    ]
    return replace(table, rows=rows)


def _names_by(customers: Table, column: int) -> dict[str, str]:
    """A value that two of them share names neither."""
    names = defaultdict(set)
    for row in customers.rows:
        names[plain_key(row.text(column))].add(row.text(customers.column("id")))
    return {value: min(own) for value, own in names.items() if value and len(own) == 1}


def plain_key(text: str) -> str:
    """One of two exports may have lost its leading zeros, or have 10045 as 10,045 or 10045.0."""
    plain = loosely(text)
    if number := _FORMATTED.fullmatch(plain):
        plain = re.sub(r"\D", "", number[1])
    return plain.lstrip("0")
