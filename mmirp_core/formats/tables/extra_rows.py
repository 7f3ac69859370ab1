"""Rows that are no records: units under the header, and sums at the foot."""

import math
import re
from dataclasses import replace

from mmirp_core.formats.tables import numerals
from mmirp_core.formats.tables.grid import Broken, Row, Table
from mmirp_core.formats.tables.layout import NOT_NUMBERS, is_total

_NO_NAME = re.compile(r"[-–]|\(.*\)|\[.*\]")


def without_extra_rows(table: Table, notes: list[str]) -> Table:
    rows = list(table.rows)
    if len(rows) < 2 or not table.sheet.lettered:  # the editor has no such rows
        return table
    numeric = [column for column, field in enumerate(table.fields) if field not in NOT_NUMBERS]
    if _holds_units(table, rows[0], numeric):
        notes.append(f"{table.place(rows.pop(0))} was taken for units, and ignored.")
    if len(rows) > 1 and _holds_sums(rows, numeric):
        notes.append(f"{table.place(rows.pop())} was taken for a sum, and ignored.")
    return replace(table, rows=rows)


def _holds_units(table: Table, row: Row, numeric: list[int]) -> bool:
    name = row.at(table.key_column)
    cells = [row.at(column) for column in numeric if row.at(column) is not None]
    wordy = all(type(cell) is str and not re.match(r"\W*\d", cell) for cell in cells)
    return bool(cells) and wordy and (name is None or bool(_NO_NAME.fullmatch(str(name))))


def _holds_sums(rows: list[Row], numeric: list[int]) -> bool:
    """A filling station may be called Total, so the numbers must bear the name out."""
    *above, last = rows
    if not any(type(cell) is str and is_total(cell) for cell in last.cells[:3]):
        return False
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
    if isinstance(cell, int | float):
        return cell
    return numerals.readings(cell).get(mark, 0) if isinstance(cell, str) else 0
