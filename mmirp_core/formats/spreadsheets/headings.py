"""Which table a sheet is, where its header stands, and what each column means: a proposal."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise, zip_longest
from typing import Any

from mmirp_core.formats.spreadsheets import layout
from mmirp_core.formats.spreadsheets.dates import is_period_heading
from mmirp_core.formats.spreadsheets.grid import Row, Sheet, Table, text_of
from mmirp_core.formats.spreadsheets.layout import FIELDS, IGNORE, MATRICES, SERIES, folded, words
from mmirp_core.model.errors import InputError
from mmirp_core.model.wording import nearest, quoted

_HEADER_WITHIN = 30  # rows
# Words that add nothing to a heading. Any other word might: "max speed" is not "max".
_FILLERS = frozenset(
    re.findall(
        r"\w+",
        "per pro par a the of in each day week month period daily weekly monthly tag woche avg "
        "average mean unit units l litre litres liter liters kg t tons tonnes gal m3 pallets pcs "
        "h hours km eur usd deg degrees gps coord coordinate position id name no nr number code "
        "customer site vehicle truck tank stock inventory level limit bound storage",
    )
)


def propose(sheets: Sequence[Sheet]) -> list[Table]:
    """One table for each sheet. A role goes to the sheet whose name, or else header, fits best."""
    roles: dict[Sheet, str] = {}
    claims = [(*claim, sheet) for sheet in sheets if (claim := _role_by_name(sheet))]
    for _, role, sheet in sorted(claims, key=lambda claim: claim[0]):
        if role not in roles.values():
            roles[sheet] = role
    for sheet in sheets:
        if sheet not in roles and (role := _role_by_header(sheet)) not in roles.values():
            roles[sheet] = role
    if "customers" not in roles.values():
        demand = [sheet for sheet, role in roles.items() if role == "demand"]
        unused = [sheet for sheet in sheets if roles.get(sheet, IGNORE) == IGNORE]
        if spare := demand or unused or (sheets if len(sheets) == 1 else []):
            roles[max(spare, key=lambda sheet: len(sheet.rows))] = "customers"
    tables = [as_table(sheet, roles.get(sheet, IGNORE)) for sheet in sheets]
    orders = next((table for table in tables if table.role == "demand"), None)
    return [_named_as_in(orders, t) if orders and t.role == "customers" else t for t in tables]


def _named_as_in(orders: Table, customers: Table) -> Table:
    """Customers may have a number and a name. Their id is the one that the orders use."""
    used = {text_of(row.at(orders.column("customer"))) for row in orders.rows} - {""}

    def shared(column: int | None) -> int:
        return len(used & {text_of(row.at(column)) for row in customers.rows})

    best = max(customers.columns(IGNORE), key=shared, default=None)
    if shared(customers.column("id")) or shared(best) * 2 <= len(used):
        return customers
    fields = (IGNORE if field == "id" else field for field in customers.fields)
    return replace(customers, fields=tuple("id" if c == best else f for c, f in enumerate(fields)))


def as_table(sheet: Sheet, role: str, header: Row | None = None) -> Table:
    header = header or _header(sheet, role)
    rows = [row for row in sheet.rows if row.number > header.number]
    if role not in MATRICES:  # a printed report repeats its header
        rows = [row for row in rows if row.cells != header.cells]
    width = max(len(row.cells) for row in (header, *rows))
    if role == IGNORE:
        return Table(sheet, role, header, rows, (IGNORE,) * width)
    fields = _fields(role, [header.at(column) for column in range(width)])
    if role == "customers" and "period" in fields and "id" in fields:
        ids = [row.at(fields.index("id")) for row in rows]
        stated = folded(text_of(header.at(fields.index("period")))) == "period"
        if len(set(ids)) == len(ids) and not stated:  # one row a customer: some other date
            fields[fields.index("period")] = IGNORE
    return Table(sheet, role, header, rows, tuple(fields))


def with_columns(tables: Sequence[Table], columns: Mapping[str, str]) -> list[Table]:
    """The tables, with the user's own choice of field for some headings."""
    tables = list(tables)
    for heading, field in columns.items():
        found = False
        for index, table in enumerate(tables):
            chosen = [h.casefold() == heading.strip().casefold() for h in table.headings]
            if any(chosen) and field in (*FIELDS.get(table.role, ()), IGNORE):
                # The choice takes the place of a guess, but not of another choice.
                kept = [f != field or f == SERIES or h in columns for h, f in _pairs(table)]
                fields = zip(table.fields, chosen, kept, strict=True)
                new = tuple(field if now else f if keep else IGNORE for f, now, keep in fields)
                tables[index], found = replace(table, fields=new), True
        if not found:
            known = nearest(field, {f for fields in FIELDS.values() for f in fields} | {IGNORE})
            raise InputError(
                f"no table has a column {quoted(heading)} that can be {quoted(field)}"
                + ("" if known == field else f"; the nearest field is {quoted(known)}")
            )
    return tables


def known_headings(cells: Sequence[Any], role: str | None = None) -> int:
    texts = [cell for cell in cells[:100] if isinstance(cell, str) and re.search("[a-zA-Z]", cell)]
    if role is None:
        return len({folded(text) for text in texts} & _all_names())
    return len({match[1] for text in texts if (match := _match(role, text))})


def near_miss(table: Table, column: int) -> str | None:
    """The missing field that an unread column's heading is probably a slip for."""
    absent = {folded(f): f for f in FIELDS[table.role] if f not in table.fields and len(f) > 3}
    close = difflib.get_close_matches(folded(table.headings[column]), absent, 1, 0.82)
    return absent[close[0]] if close and close[0] != folded(table.headings[column]) else None


def _pairs(table: Table) -> list[tuple[str, str]]:
    return list(zip(table.headings, table.fields, strict=True))


@cache
def _names(role: str) -> dict[str, tuple[int, str]]:
    """Folded heading: its rank among the field's names, and the field."""
    ranked = [
        (rank, field, name)
        for field in FIELDS[role]
        for rank, name in enumerate(layout.names(role, field))
    ]
    return {name: (rank, field) for rank, field, name in sorted(ranked, reverse=True)}


@cache
def _all_names() -> set[str]:
    return {name for role in FIELDS for name in _names(role)}


def _match(role: str, heading: str) -> tuple[int, str] | None:
    """The rank (lower is surer) and field of the longest known name amid filler words."""
    if re.search(r"(?i)%|percent|\bpct\b", heading):
        return None  # no field is a share
    if exact := _names(role).get(folded(heading)):
        return exact
    if re.search(r"(?i)\b(min|mins|minutes)\b", heading) and re.search("(?i)serv|time", heading):
        return None  # not hours
    parts = words(re.sub(r"\(.*?\)|\[.*?\]", " ", heading[:200]))[:8]
    found = [
        (field in ("id", "customer", "period"), start - end, rank, field)
        for start in range(len(parts))
        for end in range(start + 1, len(parts) + 1)
        if _FILLERS.issuperset(parts[:start] + parts[end:])
        for rank, field in filter(None, [_names(role).get("".join(parts[start:end]))])
    ]
    # "Minimum stock" and "Opening inventory" are named by their other word.
    telling = [each for each in found if each[3] != "initial_stock" or each[2] < 7] or found
    return (100 + min(telling)[2], min(telling)[3]) if telling else None


def _fields(role: str, cells: Sequence[Any]) -> list[str]:
    fields = [IGNORE] * len(cells)
    matches = []
    for column, cell in enumerate(cells):
        if SERIES in FIELDS[role] and is_period_heading(cell):
            fields[column] = SERIES
        elif isinstance(cell, str) and (match := _match(role, cell)):
            matches.append((*match, column))
    if fields.count(SERIES) == 1 and any(match[:2] == (0, "demand") for match in matches):
        fields[fields.index(SERIES)] = IGNORE  # beside a column of demand, "Dec" is something else
    for rank, field, column in sorted(matches):
        spare = SERIES in fields and field in ("demand", "production", "period")
        if rank == 0 or not (field in fields or spare):  # a repeat of our own name is a fault
            fields[column] = field
    if role in MATRICES and sorted(f for f in fields if f != IGNORE) != sorted(FIELDS[role]):
        return ["distance" if cell is not None else IGNORE for cell in cells]
    return fields


def _header(sheet: Sheet, role: str) -> Row:
    """Titles and notes above it are passed over."""
    rows = sheet.rows[:_HEADER_WITHIN]
    widest = max(row.filled for row in rows)
    if role in MATRICES:
        return next(row for row in rows if row.filled >= max(widest - 1, min(widest, 2)))
    wide = [row for row in rows if row.filled >= min(widest, 2)]
    best = max(wide, key=lambda row: known_headings(row.cells, None if role == IGNORE else role))
    if known_headings(best.cells, None if role == IGNORE else role):
        stacked = (_stacked(*pair) for pair in pairwise(wide) if best in pair)
        return next(filter(None, stacked), best)
    return next(row for row in wide if row.filled * 2 > widest)


def _stacked(upper: Row, lower: Row) -> Row | None:
    """A header of two rows, such as "Demand" over "Mon" and "Tue", as one."""
    pairs = list(zip_longest(upper.cells, lower.cells))
    own = [(above, below) for above, below in pairs if below not in (None, above)]
    name, under_name = next(pair for pair in pairs if pair[0] is not None)
    headings = sum(is_period_heading(below) or known_headings([below]) for _, below in own)
    spanning = any(above is None for above, _ in own)
    if under_name not in (None, name) or not spanning or headings < max(2, len(own) * 0.7):
        return None
    return Row(lower.number, [above if below is None else below for above, below in pairs])


def _role_by_name(sheet: Sheet) -> tuple[int, str] | None:
    name = sheet.name.rpartition(".")[0] if sheet.delimiter and sheet.lettered else sheet.name
    if folded(name) in FIELDS:
        return 0, folded(name)
    parts = {form for word in words(name) for form in (word, word.removesuffix("s"))}
    for role, names in layout.TABLE_NAMES.items():
        if parts & set(names.split(", ")):
            table = as_table(sheet, role)
            sited = role == "demand" and _role_by_header(sheet) == "customers"
            if not sited and (role in MATRICES or len(set(table.fields) - {IGNORE}) > 1):
                return 1, role
    close = difflib.get_close_matches(folded(name), FIELDS, 1, 0.85)
    return (2, close[0]) if close else None


def _role_by_header(sheet: Sheet) -> str:
    fields = set(as_table(sheet, "customers").fields)
    if fields & set(layout.COORDINATES):
        return "customers"
    if "id" in fields and fields & {"demand", SERIES} and not _is_matrix(sheet):
        return "demand"
    fleet = as_table(sheet, "vehicles")
    named = {word for heading in fleet.headings for word in words(heading)}
    if "capacity" in fleet.fields and named & set(layout.TABLE_NAMES["vehicles"].split(", ")):
        return "vehicles"
    return "distances" if _is_matrix(sheet) else IGNORE


def _is_matrix(sheet: Sheet) -> bool:
    header = _header(sheet, "distances")
    down = {text_of(row.at(0)) for row in sheet.rows if row.number > header.number}
    return len(down) > 1 and down == {text_of(cell) for cell in header.cells[1:]} - {""}
