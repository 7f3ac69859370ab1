"""Where a sheet's header stands, and which field each column is: a proposal."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import filterfalse, islice, pairwise, zip_longest
from typing import Any

from mmirp_core.io.sheets.grid import ROWS_SAMPLED, Row, Sheet, Table, text_of
from mmirp_core.io.sheets.layout import (
    ALLOWED_DAYS,
    COORDINATES,
    FIELDS,
    FLOWS,
    IGNORE,
    IN_PARTS,
    MATRICES,
    NUMBERS,
    OF_ORDERS,
    POSITIONS,
    ROOMS,
    SERIES,
    WEATHER,
    folded,
    is_detail,
    is_nothing,
)
from mmirp_core.io.sheets.propose import meanings
from mmirp_core.io.sheets.propose.product_columns import MEASURES, OF_EACH, named
from mmirp_core.io.sheets.propose.sites import is_position
from mmirp_core.io.sheets.values import days, units
from mmirp_core.io.sheets.values.cells import loosely
from mmirp_core.io.sheets.values.dates import is_period_heading
from mmirp_core.io.sheets.values.numerals import is_number
from mmirp_core.io.sheets.vocabulary import FIRMS
from mmirp_core.model.limits import MOST
from mmirp_core.model.weekly import weekday_numbers

_HEADER_WITHIN, _MOST_GROUPED = 30, 500
# Ordinary headings lie close to these: "Vehicle", "Tank", "Detail".
_NEVER_MISSED = (
    *("unit", "open", "workingdays", "position", "production", "vehicles", "vehicletype"),
    *("tanks", "driver", "pause", "pausefrom", "pauseto", *OF_ORDERS, *IN_PARTS),
)


def as_table(sheet: Sheet, role: str, header: Row | None = None) -> Table:
    if role == WEATHER:
        return Table(sheet, role, sheet.rows[0], (), ())
    if header is None:
        table = as_table(sheet, role, _header(sheet, role))
        unplaced = role in ("supplier", "depots") and not _has_position(table)
        return (_as_form(sheet, role) if unplaced else None) or table
    rows, width = sheet.below(header, role not in MATRICES)  # a printed report repeats its header
    table = Table(sheet, role, header, rows, (IGNORE,) * width)
    if role == IGNORE:
        return table
    fields = _matrix_fields(table) if role in MATRICES else _fields(table)
    if role == "customers" and "period" in fields and "id" in fields:
        ids = {*map(loosely, table.texts(fields.index("id")))}
        named = sum(cell is not None for cell in table.cells(fields.index("id")))
        stated = folded(header.text(fields.index("period"))) == "period"
        once = len(ids) == named >= len(rows) - 1
        if not once and "initial_stock" in fields and len(rows) <= MOST["customers"]:
            ideas = [units.wording(heading).ideas for heading in table.headings]
            own = [
                c
                for c, f in enumerate(fields)
                if f in ("id", *ROOMS) or ideas[c] == {"tank", "code"}
            ]
            tanks = {tuple(map(row.text, own)) for row in rows}
            once = len(tanks) == len(rows) and all(map(all, tanks)) and "product" not in fields
        if once and not stated:  # one row a customer or a tank: some other date
            fields[fields.index("period")] = IGNORE
    return replace(table, fields=tuple(fields))


def known_headings(cells: Sequence[Any], role: str | None = None) -> int:
    texts = [cell for cell in cells[:100] if isinstance(cell, str) and re.search("[a-zA-Z]", cell)]
    if role is None:
        return len({folded(text) for text in texts} & meanings.all_names())
    texts = [text for text in texts if not text[0].isdigit()]  # "300 L/day" is a value
    return len({found[1] for text in texts if (found := meanings.match(role, text))} - {"unit"})


def near_miss(table: Table, column: int) -> str | None:
    """The missing field that an unread column's heading is probably a slip for."""
    absent = {folded(f): f for f in FIELDS[table.role] if f not in table.fields and len(f) > 3}
    close = difflib.get_close_matches(folded(table.headings[column]), absent, 1, 0.82)
    slip = close and close[0] not in (folded(table.headings[column]), *_NEVER_MISSED)
    return absent[close[0]] if slip else None


def holds_numbers(table: Table, column: int) -> bool:
    filled = filterfalse(is_nothing, table.values(column))
    cells = list(islice(filled, ROWS_SAMPLED))
    return bool(cells) and sum(is_number(units.split(c)[0]) for c in cells) * 2 >= len(cells)


def is_square(table: Table) -> bool:
    """Whether it has the same names across as down."""
    across = {folded(heading) for heading in table.headings[1:]} - {""}
    if len(table.rows) < 2 or folded(table.rows[0].text(0)) not in {"", *across}:
        return False
    return set(map(folded, table.texts(0))) - {""} == across


def _as_form(sheet: Sheet, role: str) -> Table | None:
    """A depot whose headings run down the sheet, each with its value beside it."""
    lines = [row for row in sheet.rows[:_HEADER_WITHIN] if row.filled > 1]
    if not lines or len(sheet.rows) > _HEADER_WITHIN:
        return None
    left = min(next(c for c, cell in enumerate(row.cells) if cell is not None) for row in lines)
    width = max(len(row.cells) for row in lines)
    header, *rows = (Row(lines[0].number, [r.at(c) for r in lines]) for c in range(left, width))
    rows = [row for row in rows if row.filled * 2 > len(lines)]  # and not a remark further right
    table = Table(sheet, role, header, rows, (IGNORE,) * len(lines))
    table = replace(table, fields=tuple(_fields(table)), sideways=tuple(r.number for r in lines))
    return table if _has_position(table) else None


def _has_position(table: Table) -> bool:
    """Under headings that say so."""
    both = any(meanings.match(table.role, table.headings[c]) for c in table.columns("position"))
    return both or any({*pair} <= {*table.fields} for pair in (("lat", "lon"), ("x", "y")))


def _fields(table: Table) -> list[str]:
    role, headings = table.role, table.headings
    periods = _period_columns(table) if SERIES in FIELDS[role] else set()
    fields = [SERIES if column in periods else IGNORE for column in range(len(headings))]
    matches = [
        (*found, column)
        for column, heading in enumerate(headings)
        if column not in periods
        and (found := meanings.match(role, heading))
        and _borne_out(table, column, found[1])
    ]
    if len(periods) == 1 and any(match[:2] == (0, "demand") for match in matches):
        fields[periods.pop()] = IGNORE  # beside a column of demand, "Dec" is something else
    for rank, field, column in sorted(matches, key=lambda match: _preference(table, *match)):
        spare = periods and field in (*FLOWS, "period")
        rival = field in fields and column in table.sheet.hidden_columns
        if (rank == 0 and not rival) or not (field in fields or spare):
            fields[column] = field  # a repeat of our own name is a fault
    if "demand" in FIELDS[role] or role == "stock":
        _by_products(table, fields)
    _by_content(table, fields)
    return fields


def _by_products(table: Table, fields: list[str]) -> None:
    """A name is a product's if it stands with two measures, as "Kero tank" and "Kero level" do."""
    found: dict[str, dict[str, int]] = {}
    parts = [named(heading) for heading in table.headings]
    matches = [
        (*match, column)
        for column, part in enumerate(parts)
        if part.product
        and fields[column] in (IGNORE, "storage", *MEASURES)
        and (match := part.match)
        and match[1] in FIELDS[table.role]
        and (holds_numbers(table, column) or all(map(is_nothing, table.sample(column))))
    ]
    for _, field, column in sorted(matches, key=lambda match: _preference(table, *match)):
        found.setdefault(folded(parts[column].product), {}).setdefault(field, column)
    products = [own for own in found.values() if len(own) > 1]
    plain = {field for field, part in zip(fields, parts, strict=True) if not part.product}
    several = len(products) > 1
    if not products or {"product", SERIES} & {*fields}:
        return
    if plain & ({"demand"} if several else {*products[0]}):  # the plain columns say it already
        return
    taken = {*OF_EACH} if several else {*products[0]}
    for column, field in enumerate(fields):
        room = field == "storage" and "tanks" in taken and not several
        if room or field in taken or (field in ("storage", *MEASURES) and parts[column].product):
            fields[column] = IGNORE
    for field, column in (pair for own in products for pair in own.items()):
        fields[column] = field


def _preference(table: Table, rank: int, field: str, column: int) -> tuple[float, ...]:
    """Among columns for one field: a visible one, a plain amount, and the shortest rate."""
    said = units.wording(table.headings[column])
    relative = field in NUMBERS and bool(said.ideas & {"share", "span"})
    depth = field == "initial_stock" and "length" in said.ideas
    per = max((unit.size for unit in said.per if unit.measure == "time"), default=0)
    return column in table.sheet.hidden_columns, depth, relative, rank, per, column


def _period_columns(table: Table) -> set[int]:
    headings = table.headings
    found = {c for c in range(len(headings)) if is_period_heading(table.header.at(c))}
    found -= {c for c in found if is_detail(headings[c])}
    if not any(folded(headings[c]).endswith(("m2", "m4")) for c in found):
        found -= {c for c in found if folded(headings[c]).endswith("m3")}  # cubic metres
    short = [c for c, text in enumerate(headings) if weekday_numbers([text], True)]
    run = len(short) >= 3 and weekday_numbers([headings[c] for c in short])  # Mo, Di, Mi
    return found | set(short if run else ())


def _borne_out(table: Table, column: int, field: str) -> bool:
    """A heading such as Unit or Location has several meanings, and its cells tell which."""
    if field == "initial_stock" and folded(table.headings[column]) == "contents":
        return holds_numbers(table, column)
    if field == "production" and table.role == "customers":  # a depot's, and not each farm's
        filled = [c for c in table.sample(column) if not is_nothing(c) and c not in (0, "0")]
        few = len(filled) * 2 <= min(len(table.rows), ROWS_SAMPLED)
        return few and holds_numbers(table, column)
    if field in FLOWS and units.wording(table.headings[column]).ideas == {"delivery"}:
        return holds_numbers(table, column) and folded(table.headings[column]) != "delivery"
    if field == "driver":
        return table.headings[column] == field or not holds_numbers(table, column)
    if field not in ("unit", *ALLOWED_DAYS, "position", "id"):
        return True
    texts = [text_of(cell) for cell in table.sample(column)]
    if field == "id" and folded(table.headings[column]) in FIRMS.split(", "):  # or their owner?
        first, names = table.texts(0), table.texts(column)
        return len(names) * 5 >= len(first) * 4
    if field == "id":
        own = table.headings[column] == "id"
        return own or not texts or not all(is_position(text, unlabelled=True) for text in texts)
    test = {"unit": units.is_unit, "position": is_position}.get(field, days.names_a_weekday)
    return any(map(test, texts))


def _by_content(table: Table, fields: list[str]) -> None:
    """Positions and names are plain to see, under any heading."""
    key = {"customers": "id", "demand": "customer", "stock": "customer"}.get(table.role)
    if "position" in fields and set(COORDINATES) & set(fields):
        fields[fields.index("position")] = IGNORE
    placed = "position" not in FIELDS[table.role] or {*POSITIONS} & {*fields}
    for column in (column for column, field in enumerate(fields) if field == IGNORE):
        if placed and (not key or key in fields):
            return
        texts = [text_of(cell) for cell in table.sample(column)]
        if texts and not placed and all(is_position(text, unlabelled=True) for text in texts):
            fields[column], placed = "position", True
        elif key and key not in fields and column == 0 and NUMBERS & set(fields):
            fields[column] = key if texts and not holds_numbers(table, column) else IGNORE


def _matrix_fields(table: Table) -> list[str]:
    """A row for each pair of sites, or else a square."""
    if len(table.fields) < 30 and not is_square(table):
        fields = _fields(table)
        ends = [c for c, field in enumerate(fields) if field in ("from", "to")]
        alike = len({holds_numbers(table, column) for column in ends}) == 1
        if fields.count("from") == fields.count("to") == 1 and (
            alike or {"distance", "duration"} & {*fields}
        ):
            return fields
    return [IGNORE if table.header.at(c) is None else "distance" for c in range(len(table.fields))]


def _header(sheet: Sheet, role: str) -> Row:
    """Titles and notes above it are passed over."""
    rows = sheet.rows[:_HEADER_WITHIN]
    widest = max(row.filled for row in rows)
    if role in MATRICES:
        return next(row for row in rows if row.filled >= max(widest - 1, min(widest, 2)))
    wide = [row for row in rows if row.filled >= min(widest, 2)]
    best = max(wide, key=lambda row: known_headings(row.cells, None if role == IGNORE else role))
    grouped = (_grouped(*pair) for pair in pairwise(wide) if best in pair)
    if header := next(filter(None, grouped), None):
        return header
    if known_headings(best.cells, None if role == IGNORE else role):
        stacked = (_stacked(*pair) for pair in pairwise(wide) if best in pair)
        return next(filter(None, stacked), best)
    return next(row for row in wide if row.filled * 2 > widest)


def _grouped(upper: Row, lower: Row) -> Row | None:
    """Each product over its "Tank" and "Level", or each of these over the products, as one row."""
    if not all(isinstance(cell, str | None) for cell in lower.cells):
        return None
    cells, label, joined, spanning = [], "", [], False
    for above, below in islice(zip_longest(upper.cells, lower.cells), _MOST_GROUPED):
        label = text_of(above) or label
        own = below and units.wording(below).units
        both = f"{units.without_unit(label) if own else label} {below}"
        if below and below != above and named(both).product and named(both).match:
            joined.append((below, both))
            spanning |= above is None
            below = both
        cells.append(above if below is None else below)
    alone, together = ({pair[side] for pair in joined} for side in (0, 1))
    fits = spanning and len(alone) < len(together) == len(joined)
    return Row(lower.number, [*cells, *lower.cells[_MOST_GROUPED:]]) if fits else None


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
