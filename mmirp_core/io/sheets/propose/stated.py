"""The user's own choices: which sheet or column each names, and how it overrules a guess."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from mmirp_core.io.answers import Answers, Mendable, Setting
from mmirp_core.io.sheets.grid import Row, Sheet, Table, letter
from mmirp_core.io.sheets.layout import FIELDS, IGNORE, IN_PARTS, SERIES, folded
from mmirp_core.io.sheets.propose.past_tables import SHEET_KINDS
from mmirp_core.io.sheets.propose.product_columns import by_product, named
from mmirp_core.io.sheets.propose.sites import numbered
from mmirp_core.model.errors import InputError
from mmirp_core.model.wording import nearest, quoted


def distinctly_named(sheets: Sequence[Sheet]) -> list[Sheet]:
    """Two workbooks may each have a Sheet1, and a choice must name one of them."""
    names = [sheet.name.strip().casefold() for sheet in sheets]
    taken = {sheet.name for sheet in sheets}
    return [
        replace(sheet, name=numbered(sheet.name, taken)) if names[n] in names[:n] else sheet
        for n, sheet in enumerate(sheets)
    ]


def name_of(table: Table, column: int) -> str:
    """A name that `columns_called` takes for this column alone, even if the columns are moved."""
    heading = table.headings[column]
    name = f"{table.sheet.name}!{heading}"
    if heading and table.called(name) == [column]:
        return name
    return f"{name}#{table.headings[: column + 1].count(heading)}"


def columns_called(table: Table, name: str) -> list[int]:
    """HEADING, or after SHEET! a heading, HEADING#2 for its second use, a letter or by_period."""
    if columns := table.called(name):
        return columns
    for start in (f"{sheet}!" for sheet in table.sheet.names):
        if name[: len(start)].casefold() == start.casefold():
            if (rest := name[len(start) :]) == SERIES:
                return table.columns(SERIES)
            heading, _, number = rest.rpartition("#")
            if "#" in rest and number.isdecimal():
                alike = [c for c, each in enumerate(table.headings) if each == heading]
                return alike[int(number) - 1 : int(number)]
            return [c for c in range(len(table.fields)) if letter(c) == rest.upper()]
    return []


def for_sheets(answers: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, Any]:
    """Fields of `Answers`, for sheets that now have other `names`. Those of lost sheets go."""

    def moved(name: str) -> str | None:
        old = max(
            (each for each in names if f"{name}!".startswith(f"{each}!")), key=len, default=""
        )
        return names[old] + name[len(old) :] if old else None

    return dict(answers) | {
        option: {new: value for name, value in answers[option].items() if (new := moved(name))}
        for option in answers.keys() & {"sheets", "header_rows", "columns", "leave_out"}
    }


def stated_roles(sheets: Sequence[Sheet], answers: Answers, lenient: bool) -> dict[Sheet, str]:
    found = ((_sheet(sheets, name, lenient), role) for name, role in answers.sheets.items())
    return {sheet: _role(role) for sheet, role in found if sheet}


def stated_headers(sheets: Sequence[Sheet], answers: Answers, lenient: bool) -> dict[Sheet, Row]:
    headers = {}
    for name, number in answers.header_rows.items():
        if sheet := _sheet(sheets, name, lenient):
            if row := next((row for row in sheet.rows if row.number == number), None):
                headers[sheet] = row
            elif not lenient:
                raise InputError(f"row {number} of {quoted(name)} is empty, so it is no header")
    return headers


def with_columns(tables: list[Table], columns: Mapping[str, str], lenient: bool) -> list[Table]:
    for name, field in columns.items():
        able = (table for table in tables if field in (*FIELDS.get(table.role, ()), IGNORE))
        changed = {t: _with(t, now, field) for t in able if (now := columns_called(t, name))}
        if not (changed or lenient):
            problem = f"no table has a column {quoted(name)} that can be {quoted(field)}"
            known = nearest(field, {f for fields in FIELDS.values() for f in fields} | {IGNORE})
            if known != field:
                raise InputError(f"{problem}; the nearest field is {quoted(known)}")
            advice = {"To say which table a sheet is": Setting("sheets", "TABLE", "NAME")}
            raise InputError([Mendable(problem, advice=advice)])
        tables = [changed.get(table, table) for table in tables]
    return tables


def _with(table: Table, columns: list[int], field: str) -> Table:
    """The choice takes the place of a guess, but not of another choice or product."""
    own = {folded(named(table.headings[c]).product) for c in columns}
    others = [cs for product, cs in by_product(table).items() if folded(product) not in own]
    guessed = set(table.columns(field)) - table.chosen.union(*(others if any(own) else ()))
    freed = () if field in IN_PARTS else guessed
    table = table.with_fields(dict.fromkeys(freed, IGNORE) | dict.fromkeys(columns, field))
    return replace(table, chosen=table.chosen.union(columns))


def _sheet(sheets: Sequence[Sheet], name: str, lenient: bool) -> Sheet | None:
    wanted = name.strip().casefold()
    found = [sheet for sheet in sheets if sheet.name.strip().casefold() == wanted]
    found += [sheet for sheet in sheets if sheet.title.casefold() == wanted]
    if not (found or lenient):
        listed = ", ".join(quoted(sheet.name) for sheet in sheets[:30])
        raise InputError(f"there is no sheet or file {quoted(name)}, only {listed}")
    return found[0] if found else None


def _role(role: str) -> str:
    if role.lower() not in (*FIELDS, *SHEET_KINDS, IGNORE):
        raise InputError(
            f"a table is {', '.join([*FIELDS, *SHEET_KINDS])} or {IGNORE} (got {quoted(role)})"
        )
    return role.lower()
