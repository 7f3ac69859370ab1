"""Somebody's own list of sites, made regular: a column for each coordinate, and a name for each."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from mmirp_core.io.sheets.grid import Row, Table, text_of
from mmirp_core.io.sheets.layout import COLUMNS, COORDINATES, DETAILS, IGNORE, SERIES, folded, words
from mmirp_core.io.sheets.values import numerals
from mmirp_core.io.sheets.values.cells import loosely
from mmirp_core.io.sheets.vocabulary import TABLE_NAMES
from mmirp_core.model.wording import quoted

_WRAPPING = re.compile(r"(?i)^(point ?)?[(\[]\s*|\s*[)\]]$")
_BETWEEN = (r"\s*[;|/]\s*", r"\s*,\s+", r"(?<=[NS])[\s,]*(?=\d)", r"\s+(?=[EW])", r"\s+", ",")


def halves(text: str) -> list[str]:
    """The two coordinates in one cell, as written, or nothing."""
    inner = _WRAPPING.sub("", text[:100])
    for between in _BETWEEN:
        if between == "," and inner == text and "." not in text and text.count(",") == 1:
            break  # 51,6 is one number
        parts = re.split(between, inner)
        if len(parts) == 2 and all(map(_is_coordinate, parts)):
            return parts
    return []


def is_position(text: str, unlabelled: bool = False) -> bool:
    """With no heading to say so, whole numbers are too little: 3/4 may be anything."""
    parts = halves(text)
    return bool(parts) and (not unlabelled or all(re.search(r"[.,]\d\d|°", p) for p in parts))


def _is_coordinate(text: str) -> bool:
    return numerals.is_number(text) or any(numerals.degrees(text, a) for a in ("lat", "lon"))


def with_two_coordinates(table: Table) -> Table:
    if (column := table.column("position")) is None:
        return table
    heading, texts = folded(table.headings[column]), [r.text(column) for r in table.rows]
    numbers = (numerals.plain_number(part) or 0 for text in texts for part in halves(text))
    pair = ("lat", "lon")
    if heading.endswith("xy") or any(abs(number) > 180 for number in numbers):
        pair = ("x", "y")
    elif re.search("(lon|lng).*lat", heading) or any(t.upper().startswith("POINT") for t in texts):
        pair = ("lon", "lat")
    end = max(len(table.header.cells), column + 1)

    def spread(cells: Any, first: Any, second: Any) -> list[Any]:
        padded = [*cells, *[None] * (end - len(cells))]
        return [*padded[:column], first, *padded[column + 1 : end], second, *padded[end:]]

    rows = [
        Row(row.number, spread(row.cells, *(halves(text) or [row.at(column)] * 2)))
        for row, text in zip(table.rows, texts, strict=True)
    ]
    header = Row(table.header.number, spread(table.header.cells, *[table.header.at(column)] * 2))
    fields = tuple(spread(table.fields, *pair))
    return replace(table, header=header, rows=rows, fields=fields, split=(end, column))


def with_distinct_names(table: Table, referred_to: bool, notes: list[str]) -> Table:
    """Names get ordinary spaces, and a second site of one name a number.

    If another table refers to sites by name, nobody can tell which is meant, so that stays a fault.
    """
    column = table.column("id")
    if table.role != "customers" or column is None or table.headings[column] == "id":
        return table
    rows, taken = [], table.texts(column)
    places: dict[str, dict[tuple[Any, ...], str]] = {}
    latest: dict[str, str] = {}
    spellings: dict[tuple[str, tuple[Any, ...]], str] = {}
    for row in table.rows:
        if (cell := row.at(column)) is None or type(cell) not in (str, int, float):
            rows.append(row)
            continue
        name = _plainly_spaced(cell if isinstance(cell, str) else text_of(cell))
        place = position(table, row)
        if place and not referred_to:
            name = spellings.setdefault((loosely(name), place), name)  # MILL where Mill stands
            known = places.setdefault(name, {})
            if known and place not in known:
                known[place] = numbered(name, taken)
                notes.append(
                    f"{table.place(row)} has the name of a site at another place. Both are kept, "
                    f"this one as {quoted(known[place])}."
                )
            latest[name] = known.setdefault(place, name)
        rows.append(row.with_cell(column, latest.get(name, name)))
    return replace(table, rows=rows)


def without_hidden_repeats(table: Table, notes: list[str]) -> Table:
    """People hide a row that a newer one replaces."""
    hidden = table.sheet.hidden_rows
    if not hidden or table.key_column is None:
        return table
    others = "product", "period", "due", "to", *["depot"] * (table.role == "production")
    columns = [table.key_column, *map(table.column, others)]
    keys = {row.number: tuple(loosely(row.text(c)) for c in columns) for row in table.rows}
    shown = {key: number for number, key in keys.items() if key[0] and number not in hidden}
    old = {number for number, key in keys.items() if number in hidden and key in shown}
    notes += [
        f"{table.place(row)} is hidden and repeats row {shown[keys[row.number]]}, so it was left "
        "out. Unhide it if it counts."
        for row in table.rows
        if row.number in old
    ]
    return replace(table, rows=[row for row in table.rows if row.number not in old])


def numbered(name: str, taken: set[str]) -> str:
    """Such as "Mill (2)", which is then taken too."""
    taken.add(free := next(each for n in count(2) if (each := f"{name} ({n})") not in taken))
    return free


def position_columns(table: Table) -> list[int]:
    return [column for field in COORDINATES if (column := table.column(field)) is not None]


def position(table: Table, row: Row) -> tuple[Any, ...]:
    """Empty if the row gives none. 52.10 and 52.1 are one place."""
    written = map(row.at, position_columns(table))
    cells = [min(numerals.possible_numbers(cell).values(), default=cell) for cell in written]
    return tuple(cells) if cells.count(None) < len(cells) else ()


def has_positions(table: Table, rows: Sequence[Row] | None = None) -> bool:
    columns = position_columns(table)
    return any(row.at(column) is not None for row in rows or table.rows for column in columns)


def _plainly_spaced(name: str) -> str:
    if name.isascii():
        return name
    return "".join(" " if unicodedata.category(c) == "Zs" else c for c in name if c != "\u200b")


def is_our_layout(customers: Table) -> bool:
    """Our own headings, with demand in a table of its own."""
    pairs = zip(customers.headings, customers.fields, strict=True)
    return all(
        f in (IGNORE, DETAILS) or (f in COLUMNS["customers"] and folded(h) == folded(f))
        for h, f in pairs
    )


def position_fields(customers: Table) -> tuple[str, str]:
    return ("lat", "lon") if with_two_coordinates(customers).filled("lat", "lon") else ("x", "y")


def likely_depots(names: Iterable[str], tables: Sequence[Table]) -> list[str]:
    """Named like a depot, and with no customer's figures: "Cedar Yard" may well be a customer."""
    depot_words, likely = TABLE_NAMES["supplier"], []
    for name in (name for name in names if depot_words & {*words(name)}):
        fields = {"demand", SERIES}
        if not {*words(name)} <= depot_words:  # plain "Depot" may state its own stock
            fields |= {"storage", "tanks", "initial_stock"}
        if not any(_has_figures(table, name, fields) for table in tables):
            likely.append(name)
    return likely


def _has_figures(table: Table, name: str, fields: set[str]) -> bool:
    rows = (row for row in table.rows if loosely(row.text(table.key_column)) == loosely(name))
    cells = (row.at(column) for row in rows for column in table.columns(*fields))
    return any(re.search("[1-9]", text_of(cell)) for cell in cells)
