"""What is wrong with the tables' columns, and what was guessed or ignored."""

from collections.abc import Sequence

from mmirp_core.formats.spreadsheets.cells import Cells
from mmirp_core.formats.spreadsheets.grid import Table, letter
from mmirp_core.formats.spreadsheets.headings import near_miss
from mmirp_core.formats.spreadsheets.layout import IGNORE, SERIES, folded
from mmirp_core.model.wording import quoted

HELP_SHEET = "help"
_NEEDED = {
    "customers": ("id",),
    "demand": ("customer",),
    "products": ("id",),
    "vehicles": ("capacity",),
    "periods": ("label",),
    "settings": ("setting", "value"),
}


def unread_columns(table: Table) -> list[int]:
    """Those that hold something."""
    return [c for c in table.columns(IGNORE) if any(row.at(c) is not None for row in table.rows)]


def guesses(tables: Sequence[Table]) -> list[str]:
    """Everything that a user should confirm. Our own layout gives none."""
    notes = []
    for table in tables:
        if table.role == IGNORE:
            if folded(table.sheet.name) != HELP_SHEET:
                notes.append(f"{table.place()} was ignored.")
            continue
        read = [
            f"{quoted(heading)} as {field}"
            for heading, field in zip(table.headings, table.fields, strict=True)
            if field not in (IGNORE, SERIES, "distance") and folded(heading) != folded(field)
        ]
        if read:
            notes.append(f"{table.place()}: read {', '.join(read)}.")
        if unread := [quoted(table.headings[c] or letter(c)) for c in unread_columns(table)]:
            notes.append(f"{table.place()}: ignored {', '.join(unread[:30])}.")
    return notes


def check_columns(cells: Cells, table: Table, confirmed: bool) -> None:
    """`confirmed`: the user has seen which columns are ignored."""
    for field in _NEEDED.get(table.role, ()):
        if field not in table.fields:
            cells.fault(table, table.header, None, f"no column gives the {field}")
    for field in dict.fromkeys(table.fields):
        if field not in (IGNORE, SERIES, "demand", "production", "distance"):
            for column in table.columns(field)[1:]:
                cells.fault(table, table.header, column, f"is a second column for {field}")
    dismissed = {heading.casefold() for heading in cells.answers.columns}
    for column in () if confirmed else unread_columns(table):
        if table.headings[column].casefold() not in dismissed and (
            meant := near_miss(table, column)
        ):
            problem = f"is unknown; if it is {quoted(meant)}, correct it, or else rename it"
            cells.fault(table, table.header, column, problem)


def check_row_widths(cells: Cells, table: Table) -> None:
    width, delimiter = len(table.header.cells), table.sheet.delimiter
    for row in table.rows if delimiter else ():
        if any(row.cells[width:]):
            problem = (
                f"has more cells than the header; a cell with {quoted(delimiter)} needs quotes"
            )
            cells.fault(table, row, None, problem)
