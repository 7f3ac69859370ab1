"""Tables with a row for each record: settings, products, depots and vehicles."""

from collections.abc import Iterable
from datetime import date

from mmirp_core.io.answers import Answers
from mmirp_core.io.sheets import layout
from mmirp_core.io.sheets.grid import Row, Table, text_of
from mmirp_core.io.sheets.layout import COLUMNS, DETAILS, SPANS, folded
from mmirp_core.io.sheets.values import clocks
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.model.errors import FieldPath, InputError
from mmirp_core.model.labels import iso_dates
from mmirp_core.model.limits import MOST
from mmirp_core.model.schema import Record
from mmirp_core.model.wording import nearest, quoted


def read_settings(cells: Cells, table: Table) -> Record:
    settings: Record = {}
    known, seen = {folded(name): name for name in layout.SETTINGS}, set()
    key, column = table.column("setting"), table.fields.index("value")
    for row in table.rows:
        text = row.text(key)
        if row.at(column) is None:
            continue
        if (name := known.get(folded(text))) is None:
            hint = quoted(nearest(text, layout.SETTINGS))
            cells.fault(table, row, key, f"is unknown; the nearest known setting is {hint}")
        elif name in seen:
            cells.fault(table, row, key, "is given twice")
        elif (value := cells.value(table, row, column, name)) is not None:
            settings[name] = value
        seen.add(name)
        cells.origins[(name or text,)] = (table, row, column)
    if (version := settings.pop("version", layout.VERSION)) != layout.VERSION:
        raise InputError(f"the tables are version {version:g}; a newer mmirp wrote them")
    return settings


def first_day(settings: Record, answers: Answers) -> date | None:
    return answers.first_day or min(iso_dates([settings.get("first_day", "")]), default=None)


def read_records(cells: Cells, table: Table) -> list[tuple[Row, Record]]:
    """Of products or vehicles, each with its row."""
    records: list[tuple[Row, Record]] = []
    first_rows: dict[str, Row] = {}
    for row, suffix in _counted_rows(cells, table):
        path = (table.role, len(records))
        record = read_row(cells, table, row, (*COLUMNS[table.role], "working_days"), path)
        if "id" not in table.fields:
            record["id"] = f"V{len(records) + 1}"
        elif "id" in record:
            record["id"] += suffix
        if "id" in record and (first := first_rows.setdefault(record["id"], row)) is not row:
            cells.fault(table, row, table.column("id"), f"is used in row {first.number} too")
            cells.reported.add((*path, "id"))
        records.append((row, record))
    return records


def read_row(
    cells: Cells, table: Table, row: Row, fields: Iterable[str], path: FieldPath
) -> Record:
    """With a window or a shift that stands in two columns."""
    record = cells.record(table, row, (field for field in fields if field != DETAILS), path)
    if not (span := SPANS.get(table.role)):
        return record
    columns = [table.column(f"{span}_{side}") for side in ("from", "to")]
    first, last = (None if clocks.is_always(row.at(c)) else row.at(c) for c in columns)
    if first is None and last is None:
        return record
    if all(type(cell) is float and 0 < cell < 1 for cell in (first, last) if cell is not None):
        first, last = (cell and round(24 * cell, 9) for cell in (first, last))  # parts of a day
    if not (hours := clocks.between(first or 0, "24:00" if last is None else last)):
        column = columns[first is None or clocks.hour_of(first) is not None]
        cells.fault(table, row, column, "must be a time of day, such as 08:30")
        return record
    if clocks.is_unclear(first, last):
        said = f"{text_of(first)} to {text_of(last)}"
        cells.note(f"{table.place(row, columns[0])}: {said} {clocks.unclear_words(hours)}")
    if last is None and span == "shift":
        hours[1] += hours[0]
    if record.setdefault(span, hours) != hours:
        cells.fault(table, row, table.column(span), "differs from the columns for from and to")
    return record


def _counted_rows(cells: Cells, table: Table) -> list[tuple[Row, str]]:
    """A row for three vans, three times: each with what tells its id apart."""
    rows: list[tuple[Row, str]] = []
    column = table.column("count")
    for row in table.rows:
        count = None if column is None else cells.value(table, row, column, "count")
        if count in (None, 1):
            rows.append((row, ""))
        elif count % 1 == 0 and 0 <= count <= MOST["vehicles"] - len(rows):
            rows += [(row, f" {number + 1}") for number in range(int(count))]
        else:
            problem = f"must be a whole number, for at most {MOST['vehicles']:,} vehicles in all"
            cells.fault(table, row, column, f"{problem} (got {count:g})")
    return rows
