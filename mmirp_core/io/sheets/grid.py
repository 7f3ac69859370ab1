"""Cells as a file holds them, and as a table whose columns have a meaning."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from mmirp_core.io.sheets.layout import DETAILS, IGNORE, MATRICES, SERIES, title_of, unspelled
from mmirp_core.model.wording import quoted

ROWS_SAMPLED = 50


class Broken(str):
    """A cell that holds an error such as #N/A, or a formula with no stored result."""


class Measured(float):
    """A number whose cell's format adds a unit, such as 0 "kg"."""

    unit: str
    divisor: float  # 1,000 if it is shown in thousands, with no word of that

    def __new__(cls, number: float | str, unit: str = "", divisor: float = 1) -> "Measured":
        cell = super().__new__(cls, number)
        cell.unit, cell.divisor = unit, divisor
        return cell


class Row(NamedTuple):
    number: int  # as a spreadsheet program shows it
    cells: Sequence[Any]  # None if blank; text is trimmed

    def at(self, column: int | None) -> Any:
        return self.cells[column] if column is not None and column < len(self.cells) else None

    def text(self, column: int | None) -> str:
        return text_of(self.at(column))

    def with_cell(self, column: int, cell: Any) -> "Row":
        width = max(len(self.cells), column + 1)
        return Row(self.number, [cell if c == column else self.at(c) for c in range(width)])

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count(None)


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str  # a worksheet's, or a CSV file's
    rows: Sequence[Row]  # without the empty ones
    delimiter: str = ""  # a CSV file's
    imported: bool = True  # not a table of the editor, whose columns have no letters
    formats_unseen: bool = False  # 0.45 may be shown as 45%, and any row may be hidden
    hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()  # by number; filtered ones too
    hidden_columns: frozenset[int] = frozenset()
    merged: frozenset[tuple[int, int]] = frozenset()  # row, column: a merged number's repeats

    @property
    def title(self) -> str:
        """Without a file's suffix."""
        stem = self.name.rpartition(".")[0]
        return stem if stem and self.delimiter and self.imported else self.name

    @property
    def names(self) -> tuple[str, str]:
        return self.name, self.title

    def below(self, header: Row, repeats_it: bool) -> tuple[list[Row], int]:
        """The rows under a header, without its repeats if it has any, and the widest's width."""
        if (key := (header.number, repeats_it and tuple(header.cells))) not in self._bodies:
            rows = [row for row in self.rows if row.number > header.number]
            rows = [row for row in rows if row.cells != header.cells] if repeats_it else rows
            self._bodies[key] = rows, max(len(row.cells) for row in (header, *rows))
        return self._bodies[key]

    @cached_property
    def _bodies(self) -> dict[object, tuple[list[Row], int]]:
        return {}  # a sheet is tried as many tables

    def column_of(self, rows: Sequence[Row], column: int) -> list[Any]:
        """Kept if the rows are those of `below`, as a long log is gone through many times."""
        if (key := (id(rows), column)) in self._columns:
            return self._columns[key]
        found = [cells[column] if column < len(cells) else None for _, cells in rows]
        if any(rows is body for body, _ in self._bodies.values()):
            self._columns[key] = found
        return found

    @cached_property
    def _columns(self) -> dict[tuple[int, int], list[Any]]:
        return {}

    def as_shown(self) -> "Sheet":
        """Without what is hidden."""
        rows = [
            Row(number, [None if c in self.hidden_columns else v for c, v in enumerate(cells)])
            for number, cells in self.rows
            if not self.hidden and number not in self.hidden_rows
        ]
        return replace(self, rows=[row for row in rows if row.filled])


@dataclass(frozen=True, eq=False)
class Table:
    sheet: Sheet
    role: str  # a key of layout.FIELDS, or IGNORE
    header: Row
    rows: Sequence[Row]
    fields: tuple[str, ...]  # one for each column
    chosen: frozenset[int] = frozenset()  # the columns whose field the user has stated
    units: Row | None = None  # a row of them under the header
    split: tuple[int, int] | None = None  # an added column, and the one that it is half of
    may_be_orders: bool = False  # read as demand, though nothing says that it is
    sideways: tuple[int, ...] = ()  # for headings that run down the sheet: the row of each

    @cached_property
    def headings(self) -> list[str]:
        return [text_of(self.header.at(column)) for column in range(len(self.fields))]

    @cached_property
    def key_column(self) -> int | None:
        """The column that names a row."""
        corner = 0 if self.role in MATRICES else None
        return next((self.column(field) for field in _KEYS if field in self.fields), corner)

    @cached_property
    def first_columns(self) -> dict[str, int]:
        return {field: self.fields.index(field) for field in dict.fromkeys(self.fields)}

    @property
    def gives_demand(self) -> bool:
        return self.role != "production" and self.has("demand", SERIES)

    @property
    def is_grid(self) -> bool:
        """A matrix with its sites on two sides, and not a row for each pair."""
        return self.role in MATRICES and not self.has("to")

    def has(self, *fields: str) -> bool:
        """Any of them."""
        return not self.first_columns.keys().isdisjoint(fields)

    def column(self, field: str) -> int | None:
        return self.first_columns.get(field)

    def values(self, column: int | None) -> Iterator[Any]:
        """Its filled cells."""
        return (cell for row in self.rows if (cell := row.at(column)) is not None)

    def cells(self, column: int) -> list[Any]:
        """One for each row."""
        return self.sheet.column_of(self.rows, column)

    def distinct(self, column: int | None) -> Collection[Any]:
        """Its filled cells. Those of a CSV file are all text, so each is given only once."""
        if column is None or not self.sheet.delimiter:
            return list(self.values(column))
        return {*self.cells(column)} - {None}

    def sample(self, column: int) -> list[Any]:
        return list(islice(self.values(column), ROWS_SAMPLED))

    def spread(self, count: int) -> Sequence[Row]:
        """About so many rows, from all over the table."""
        return self.rows[:: max(1, len(self.rows) // count)]

    def guessing(self, column: int, field: str) -> "Table":
        """With the field moved to that column, unless the user has said otherwise."""
        rivals = () if field == DETAILS else self.columns(field)
        if not self.chosen.isdisjoint([column, *rivals]):
            return self
        return self.with_fields(dict.fromkeys(rivals, IGNORE) | {column: field})

    def texts(self, column: int | None) -> set[str]:
        return set(map(text_of, self.distinct(column)))

    def columns(self, *fields: str) -> list[int]:
        return [c for field in fields for c, each in enumerate(self.fields) if each == field]

    def filled(self, *fields: str) -> list[int]:
        """Those of their columns that hold something, from left to right."""
        return [column for column in sorted(self.columns(*fields)) if self.sample(column)]

    def with_fields(self, changes: Mapping[int, str]) -> "Table":
        return replace(self, fields=tuple(changes.get(c, f) for c, f in enumerate(self.fields)))

    def with_cells(self, column: int, changes: Mapping[Any, Any]) -> "Table":
        """Each of these cells of the column is replaced."""
        rows = [
            r.with_cell(column, changes[c]) if (c := r.at(column)) in changes else r
            for r in self.rows
        ]
        return replace(self, rows=rows)

    def called(self, name: str) -> list[int]:
        """The columns with that heading, which may be given as SHEET!HEADING."""
        starts, wanted = ("", *(f"{sheet}!" for sheet in self.sheet.names)), name.casefold().split()
        ways = ([(start + each).casefold().split() for start in starts] for each in self.headings)
        return [column for column, spellings in enumerate(ways) if wanted in spellings]

    def place(self, row: Row | None = None, column: int | None = None) -> str:
        """Such as: sheet "customers", row 4 ("Mill"), column F ("storage")."""
        kind = "file" if self.sheet.delimiter else "sheet"
        parts = [f"{kind if self.sheet.imported else 'table'} {quoted(self.sheet.name)}"]
        column = self.split[1] if self.split and column == self.split[0] else column
        if self.sideways:
            if column is not None:
                parts.append(f"row {self.sideways[column]} ({quoted(self.headings[column])})")
            return ", ".join(parts)
        if row:
            name = "" if row is self.header else text_of(row.at(self.key_column))
            name = title_of(name) if self.role == "settings" and not self.sheet.imported else name
            parts.append(f"row {row.number}" + (f" ({quoted(name)})" if name else ""))
        if column is not None:
            heading = text_of(self.header.at(column))
            title = f"{letter(column)} ({quoted(heading)})" if heading else letter(column)
            shown = heading if self.role in MATRICES else title_of(heading)  # in the editor
            parts.append(f"column {title if self.sheet.imported else quoted(shown)}")
        return ", ".join(parts)


_KEYS = ("id", "customer", "from", "setting", "product")


def text_of(cell: Any) -> str:
    if isinstance(cell, str):
        return unspelled(cell)
    if isinstance(cell, Measured) and cell.unit == "%":
        return f"{cell:g}%"
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e21:
        return str(int(cell))
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    return "" if cell is None else cell.isoformat() if type(cell) is date else str(cell)


def letter(column: int) -> str:
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
