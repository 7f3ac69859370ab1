"""Cells as values. Faults are collected with their place, so that one message has them all."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any

from mmirp_core.io.answers import Advice, Answers, Mendable, Question
from mmirp_core.io.sheets.grid import Broken, Measured, Row, Table, text_of
from mmirp_core.io.sheets.layout import COORDINATES, INFO, NUMBERS, title_of
from mmirp_core.io.sheets.values import dates, numerals, units
from mmirp_core.io.sheets.values.kinds import KINDS, Column
from mmirp_core.model.errors import Fault, FieldPath, InputError
from mmirp_core.model.limits import LARGEST_NUMBER
from mmirp_core.model.wording import amount, no_such, quoted

MOST_FAULTS = 2_000  # a file with more is the wrong file, and reading on would take long


Scale = Callable[[float], float]


class Names:
    """Finds an id as typed, or else the only one that differs just in case or spacing."""

    def __init__(self, ids: Iterable[str]) -> None:
        self.ids = dict.fromkeys(ids)
        self._loose: dict[str, list[str]] = {}
        for each in self.ids:
            self._loose.setdefault(loosely(each), []).append(each)

    def find(self, text: str) -> str | None:
        if text in self.ids:
            return text
        alike = self._loose.get(loosely(text), [])
        return alike[0] if len(alike) == 1 else None


def loosely(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).replace("\u200b", "").casefold().split())


class Cells:
    def __init__(self, tables: Sequence[Table], answers: Answers, notes: list[str]) -> None:
        self.answers, self.notes = answers, notes
        self.faults: list[Fault] = []
        self.origins: dict[FieldPath, tuple[Table, Row | None, int | None]] = {}
        self.reported: set[FieldPath] = set()  # the model need not complain of these again
        self.assumed: set[str] = set()  # rules that the sheets leave open
        # For a column that has units: how a number converts, by the unit written beside it.
        self.scales: dict[tuple[Table, int], dict[str, Scale]] = {}
        self.tables = tables
        self._marks: dict[tuple[Table, int], set[str]] = {}
        self._decimals: dict[tuple[Table, int], str | None] = {}

    def fault(
        self,
        table: Table,
        row: Row | None,
        column: int | None,
        problem: str,
        advice: Advice | None = None,
    ) -> None:
        where = table.place(row, column)
        fault = Mendable(problem, where, advice=advice) if advice else Fault(problem, where)
        if fault not in self.faults[-10:]:  # a row that stands for several is read for each
            self.faults.append(fault)
        if len(self.faults) >= MOST_FAULTS:
            raise InputError(self.faults)

    def ask(
        self, option: str, problem: str, where: str, *choices: tuple[str, str], subject: str = ""
    ) -> None:
        question = Question(problem, where, option=option, choices=choices, subject=subject)
        if not any(isinstance(f, Question) and f.key == question.key for f in self.faults):
            self.faults.append(question)

    def ask_first_day(self, where: str) -> None:
        problem = "names days, and nothing says on which day the plan starts"
        self.ask("first_day", problem, where, ("DATE", "such as 2027-03-01"))

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def is_reported(self, fault: Fault) -> bool:
        return any(fault.path[:end] in self.reported for end in range(1, len(fault.path) + 1))

    def placed(self, fault: Fault) -> Fault:
        """The model's fault, at the cell that it came from, or else with its fields in words."""
        for end in range(len(fault.path), 0, -1):
            if origin := self.origins.get(fault.path[:end]):
                table, row, column = origin
                steps = fault.path[end:][:1] if column is None else ()
                problem = " ".join([*(title_of(str(s)).lower() for s in steps), fault.problem])
                if fault.path[-1] == "lat" and "90" in problem.partition("(")[0]:
                    problem += "; latitude and longitude may be swapped"
                return Fault(problem, table.place(row, column), fault.path)
        where = fault.where
        for name in (str(step) for step in fault.path if step in INFO):
            where = re.sub(rf"(?:^|(?<=, )){name}\b", title_of(name).lower(), where)
        return Fault(fault.problem, where, fault.path) if where != fault.where else fault

    def record(
        self,
        table: Table,
        row: Row,
        fields: Iterable[str],
        path: FieldPath,
        key: str | None = None,
        own: Mapping[str, int] | None = None,
    ) -> dict[str, Any]:
        """The row's filled cells by field.

        For fields that go by product, `key` is the product, and `own` its columns.
        """
        record = {}
        self.origins.setdefault(path, (table, row, None))
        for field in fields:
            if (column := (own or table.first_columns).get(field)) is not None:
                place = (*path, field) if key is None else (*path, field, key)
                self.origins.setdefault(place, (table, row, column))
                if (value := self.value(table, row, column, field)) is not None:
                    record[field] = value
                elif row.at(column) is not None:
                    self.reported.add(place)
        return record

    def value(self, table: Table, row: Row, column: int, field: str) -> Any:
        cell = row.at(column)
        if cell is None:
            return None
        if isinstance(cell, Broken):
            return self.text(table, row, column)
        context = Column(
            INFO[field],
            partial(self.number, table, row, column),
            lambda text: self.note(f"{table.place(row, column)}: {text}"),
            table.headings[column],
        )
        try:
            return KINDS[context.info.kind].read(cell, context)
        except ValueError as error:
            self.fault(table, row, column, f"{error} (got {quoted(text_of(cell))})")
            return None

    def text(self, table: Table, row: Row, column: int | None) -> str | None:
        if isinstance(cell := row.at(column), Broken):
            self.fault(table, row, column, f"holds {cell}")
            return None
        return text_of(cell) or None

    def required(self, table: Table, row: Row, column: int | None) -> str | None:
        if row.at(column) is None:
            self.fault(table, row, column, "is blank")
        return self.text(table, row, column)

    def name(
        self, table: Table, row: Row, column: int | None, names: Names, noun: str
    ) -> str | None:
        """The id that the cell refers to."""
        if (text := self.required(table, row, column)) is None:
            return None
        if (found := names.find(text)) is None:
            self.fault(
                table, row, column, no_such(noun, text, names.ids if len(self.faults) < 20 else ())
            )
        return found

    def number(self, table: Table, row: Row, column: int, cell: Any) -> float | None:
        if isinstance(cell, Measured) and cell.divisor > 1:
            shown = units.counts_thousands(table.headings[column])  # it speaks of what is shown
            cell = cell / cell.divisor if shown else float(cell)
        if not self.scales or (scales := self.scales.get((table, column))) is None:
            return self.bare_number(table, row, column, cell)
        bare, unit = units.split(cell)
        if (scale := scales.get(unit or row.text(table.column("unit")))) is None:
            return self.bare_number(table, row, column, cell)
        if (thousands := self._thousands(table, column, bare, unit)) is not None:
            return scale(thousands)
        number = self.bare_number(table, row, column, bare)
        return None if number is None else scale(number)

    def _thousands(self, table: Table, column: int, bare: Any, unit: str) -> float | None:
        """Nobody gives a tank to the millilitre, so "1,200 L" needs no question."""
        small = unit and any(
            u.name in ("L", "kg", "lb", "gal", "m") for u in units.wording(unit).units
        )
        if not (small and isinstance(bare, str) and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", bare)):
            return None
        if self.answers.decimal or self._column_marks(table, column):
            return None
        self.note(f"{table.place(None, column)}: a mark before three digits was read as thousands.")
        return float(re.sub("[.,]", "", bare))

    def bare_number(self, table: Table, row: Row, column: int, cell: Any) -> float | None:
        if type(cell) in (int, float):
            return cell
        if isinstance(cell, Measured) and cell.unit != "%":  # 45% full is not 45, nor 0.45
            return float(cell)
        if type(cell) is str:
            if (plain := numerals.plain_number(cell)) is not None:
                return plain
            if found := numerals.possible_numbers(cell):
                return self._choose(table, row, column, cell, found)
        problem = f"must be a number (got {quoted(text_of(cell))})"
        self.fault(table, row, column, f"holds {cell}" if isinstance(cell, Broken) else problem)
        return None

    def quantity(self, table: Table, row: Row, column: int, signed: bool = False) -> float:
        """A filled cell of a series or a matrix; 0 stands in for a faulty one."""
        number = self.number(table, row, column, row.cells[column]) or 0
        if abs(number) <= LARGEST_NUMBER and (signed or number >= 0):
            return number
        bound = "at least 0" if number < 0 else f"at most {amount(LARGEST_NUMBER)}"
        self.fault(table, row, column, f"must be {bound} (got {text_of(row.cells[column])[:30]})")
        return 0

    def dates(self, table: Table, spots: dict[Any, tuple[Row, int]]) -> dict[Any, date]:
        """The date of each cell, if all are dates. One order of day and month must fit them all."""
        found = {cell: dates.possible_dates(cell) for cell in spots}
        if not any(found.values()):
            return {}
        orders = dates.fitting_orders(filter(None, found.values()))
        order = self.answers.date_order if len(orders) != 1 else orders[0]
        for cell, each in found.items():
            if not each or (not orders and (order or "dmy") not in each):
                problem = f"{quoted(text_of(cell))} is not a date written like the others"
                self.fault(table, *spots[cell], problem)
            elif order is None and orders and each["dmy"] != each["mdy"]:
                choices = [(o, f"{day.day} {day:%B}") for o, day in each.items()]
                problem = f"{quoted(cell)} can be read as two dates"
                self.ask("date_order", problem, table.place(*spots[cell]), *choices)
        return {c: e.get(order or "dmy") or next(iter(e.values())) for c, e in found.items() if e}

    def _choose(
        self, table: Table, row: Row, column: int, cell: str, found: dict[str, float]
    ) -> float:
        values = set(found.values())
        if len(values) == 1 or table.fields[column] in ("lat", "lon"):  # never in the thousands
            return min(values, key=abs)
        if (table, column) not in self._decimals:
            self._decimals[table, column] = self.answers.decimal or self._shown_mark(table, column)
        decimal = self._decimals[table, column]
        fraction = decimal and abs(found[decimal]) < 1000
        stated = self.answers.decimal or self._column_marks(table, column)
        if fraction and cell.endswith("0") and not stated:
            decimal = None  # 1.200 among whole numbers looks like thousands, whatever the rest says
        if decimal is None and table.sheet.delimiter == "," and "." in cell:
            decimal = "point"  # where commas are decimal, they do not also separate the cells
        if decimal is None:
            choices = [(mark, f"{value:g}") for mark, value in found.items()]
            problem = f"{quoted(cell)} can be read as two numbers"
            self.ask("decimal", problem, table.place(row, column), *choices)
        return found[decimal or "point"]

    def _shown_mark(self, table: Table, column: int) -> str | None:
        """The decimal mark of the column's other cells, or else the table's, or its siblings'."""
        siblings = [t for t in self.tables if t.sheet.delimiter == table.sheet.delimiter]
        marks = self._column_marks(table, column)
        for tables in ([table], siblings):
            for other in () if marks else tables:
                for index, field in enumerate(other.fields):
                    shown = self._column_marks(other, index) if field in NUMBERS else set()
                    # Coordinates are pasted in with points, whatever the rest of the sheet uses.
                    pasted = field in COORDINATES and other.sheet.delimiter != ","
                    marks = marks | (shown - {"point"} if pasted else shown)
        return next(iter(marks)) if len(marks) == 1 else None

    def _column_marks(self, table: Table, column: int) -> set[str]:
        if (table, column) not in self._marks:
            self._marks[table, column] = numerals.shown_marks(
                units.split(cell)[0] for cell in table.distinct(column)
            )
        return self._marks[table, column]
