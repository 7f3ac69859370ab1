"""Tables with a row for each record: settings, products, depots and vehicles."""

from collections.abc import Iterable
from datetime import date

from mmirp_core.io.answers import Answers
from mmirp_core.io.sheets import layout
from mmirp_core.io.sheets.apply.hours import add_shift_and_break, add_window
from mmirp_core.io.sheets.grid import Row, Table
from mmirp_core.io.sheets.layout import COLUMNS, DETAILS, SPANS, folded
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.model.calendar import Calendar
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
    if (version := settings.get("version", 1)) not in (1, layout.VERSION):
        raise InputError(f"the tables are version {version:g}; a newer mmirp wrote them")
    return settings


def first_day(settings: Record, answers: Answers) -> date | None:
    return answers.first_day or min(iso_dates([settings.get("first_day", "")]), default=None)


def calendar_of(document: Record, first: date | None) -> Calendar:
    step = max(int(document.get("period_days", 1)), 1)
    return Calendar(document["periods"], tuple(document["period_labels"]), first, step)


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
    """With its hours, which may stand in several columns."""
    plain = (field for field in fields if field not in (DETAILS, "window", "break"))
    record = cells.record(table, row, plain, path)
    if table.role in SPANS:
        (add_shift_and_break if table.role == "vehicles" else add_window)(cells, table, row, record)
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
