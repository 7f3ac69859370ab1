"""Rows that are no records of their own: units, sums, captions, and a site's further products."""

import math
import re
from dataclasses import replace

from mmirp_core.io.sheets.grid import Broken, Row, Table
from mmirp_core.io.sheets.layout import NUMBERS, folded, is_total
from mmirp_core.io.sheets.propose.sites import has_positions, without_hidden_repeats
from mmirp_core.io.sheets.values import numerals, units

_SUM = re.compile(r"(?i)total|\bsum\b|summe|gesamt|totaal")
_NO_NAME = re.compile(r"[-–]|\(.*\)|\[.*\]")
_AS_ABOVE = (None, '"', "〃")


def without_extra_rows(table: Table, notes: list[str]) -> Table:
    rows = list(table.rows)
    if len(rows) < 2 or not table.sheet.imported:  # the editor has no such rows
        return table
    numeric = [column for column, field in enumerate(table.fields) if field in NUMBERS]
    if _holds_units(table, rows[0], numeric):
        table = replace(table, units=rows.pop(0))
        notes.append(f"{table.place(table.units)} was taken for units.")
    placeless = _placeless(table, rows)
    kept: list[Row] = []
    group = 0  # where the rows since the last sum or caption begin
    for row in rows:
        if row.number not in placeless and row is not rows[-1]:
            kept.append(row)
            continue
        name = row.text(table.key_column)
        labelled = any(type(cell) is str and is_total(cell) for cell in row.cells[:3])
        # Each check adds up the rows above, so a table of orders from Total gets just one.
        suspect = (labelled and row is rows[-1]) or (
            row.number in placeless and (not name or _SUM.search(name))
        )
        if suspect and kept and any(_holds_sums(row, kept[i:], numeric) for i in {0, group}):
            notes.append(f"{table.place(row)} was taken for a sum, and ignored.")
        elif row.number in placeless and row.filled == 1:
            notes.append(f"{table.place(row)} was taken for a caption, and ignored.")
        else:
            kept.append(row)
            continue
        group = len(kept)
    table = replace(table, rows=kept) if len(kept) < len(table.rows) else table
    return without_hidden_repeats(_with_names_carried_down(table, notes), notes)


def _with_names_carried_down(table: Table, notes: list[str]) -> Table:
    """A site's further products may stand right below it, with no name of their own."""
    key, product = table.key_column, table.column("product")
    if key is None or product in (None, key):
        return table
    if {*table.cells(key)}.isdisjoint(_AS_ABOVE):
        return table
    rows, products, carried = list(table.rows), set(), False
    for index, row in enumerate(table.rows):
        above, own = rows[index - 1], folded(row.text(product))
        if row.at(key) not in _AS_ABOVE:
            products = {own}
        elif (
            products
            and own not in ("", *products)
            and row.number == above.number + 1
            and above.at(key) not in _AS_ABOVE
            and not has_positions(table, [row])
            and not any(type(cell) is str and _SUM.search(cell) for cell in row.cells)
        ):
            rows[index], carried = row.with_cell(key, above.at(key)), True
            products.add(own)
    if carried:
        notes.append(f"{table.place(None, key)}: a row with no name belongs to the site above it.")
    return replace(table, rows=rows) if carried else table


def _placeless(table: Table, rows: list[Row]) -> set[int]:
    """Rows without a position, in somebody's own list of sites. In our layout all are records."""
    if table.role != "customers" or "id" in table.headings or not has_positions(table):
        return set()
    return {row.number for row in rows if not has_positions(table, [row])}


def _holds_units(table: Table, row: Row, numeric: list[int]) -> bool:
    name = row.at(table.key_column)
    cells = [row.at(column) for column in numeric if row.at(column) is not None]
    wordy = all(type(cell) is str and not re.match(r"\W*\d", cell) for cell in cells)
    return bool(cells) and wordy and (name is None or bool(_NO_NAME.fullmatch(str(name))))


def _holds_sums(last: Row, above: list[Row], numeric: list[int]) -> bool:
    """A filling station may be called Total, so the numbers must bear the name out."""
    verdicts = [
        any(
            math.isclose(stated, sum(_number(row.at(column), mark) for row in above), rel_tol=1e-3)
            for mark in ("point", "comma")
            if (stated := _number(last.at(column), mark))
        )
        for column in numeric
        if _number(last.at(column), "point") or _number(last.at(column), "comma")
    ]
    if not verdicts:
        return sum(not isinstance(cell, Broken | None) for cell in last.cells) == 1
    return sum(verdicts) * 2 > len(verdicts)


def _number(cell: object, mark: str) -> float:
    return numerals.possible_numbers(units.split(cell)[0]).get(mark, 0)
