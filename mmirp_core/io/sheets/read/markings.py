"""What a workbook says of a sheet besides its values, and the sheet that both make."""

from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element

from mmirp_core.io.sheets.grid import Broken, Measured, Row, Sheet, letter
from mmirp_core.io.sheets.values.units import stored_unit
from mmirp_core.model.errors import InputError
from mmirp_core.model.limits import MOST_IN_ALL
from mmirp_core.model.wording import quoted

UNCALCULATED = Broken("a formula with no result; open the workbook and save it again")
_MERGED_ACROSS = Broken("part of a number merged across columns; give each column its own")


@dataclass
class Markings:
    """Rows count from 1, and columns from 0."""

    unseen: bool = False  # its file does not tell us what is hidden, or how numbers are shown
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    # Top left and bottom right, with rows from 0. None: the library has to be asked.
    merges: list[tuple[tuple[int, int], tuple[int, int]]] | None = None
    cells: dict[tuple[int, int], Any] = field(default_factory=dict)  # that are not what they seem


@dataclass
class CellLimit:
    """python-calamine takes memory for a sheet's whole span, and aborts if there is none."""

    file: str
    spans: dict[str, int] = field(default_factory=dict)  # by sheet

    def check(self, sheet: str, rows: int, columns: int) -> None:
        self.spans[sheet] = max(rows * columns, self.spans.get(sheet, 0))
        if sum(self.spans.values()) > (most := MOST_IN_ALL["table cells"]):
            raise InputError(
                f"{self.file} spans more than {most:,} cells: sheet {quoted(sheet)} reaches row "
                f"{rows:,} and column {letter(columns - 1)}. Delete any stray cells there"
            )


def attributes(element: Element) -> dict[str, str]:
    """Without their namespaces, which differ between programs."""
    return {key.rpartition("}")[2]: value for key, value in element.attrib.items()}


def marked_sheet(name: str, rows: dict[int, list[Any]], markings: Markings) -> Sheet:
    def put(number: int, column: int, value: Any) -> None:
        row = rows.setdefault(number, [])
        row += [None] * (column + 1 - len(row))
        row[column] = value

    for (number, column), value in markings.cells.items():
        put(number, column, value)
    rows = {n: row for n, row in sorted(rows.items()) if row.count(None) < len(row)}
    repeats, width = set(), max(map(len, rows.values()), default=0)
    room = len(rows) * (width + 20)  # merged ranges that overlap must not keep us busy
    for (above, left), (bottom, right) in markings.merges or ():
        if (value := Row(0, rows.get(top := above + 1, ())).at(left)) is None:
            continue
        numeric = isinstance(value, int | float)
        below = range(top + 1, bottom + 2)[: max(room, 0)]
        beside = range(left + 1, min(right + 1, width))[: max(room, 0) * numeric]
        room -= len(below) + len(beside)
        for number in (n for n in below if n in rows and (numeric or left == right)):
            put(number, left, value)
            repeats |= {(number, left)} if numeric else set()
        for column in beside:  # for each of them, or for all together?
            put(top, column, _MERGED_ACROSS)
    return Sheet(
        name,
        [Row(number, row) for number, row in rows.items()],
        formats_unseen=markings.unseen,
        hidden=markings.hidden,
        hidden_rows=frozenset(markings.hidden_rows & rows.keys()),
        hidden_columns=frozenset(markings.hidden_columns),
        merged=frozenset(repeats),
    )


def measured(number: float, unit: str, divisor: float = 1) -> Any:
    """Its format divides the stored `number` by `divisor`, and adds `unit`."""
    if unit:
        unit, divisor = stored_unit(unit, divisor)
        number, divisor = number / divisor, 1
    return Measured(f"{number:.15g}", unit, divisor) if unit or divisor != 1 else number
