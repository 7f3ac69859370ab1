"""Which sheet holds will-call orders. Dated orders of customers with tanks are their demand."""

from collections.abc import Mapping
from dataclasses import replace

from mmirp_core.io.sheets import clues
from mmirp_core.io.sheets.grid import Row, Sheet, Table, text_of
from mmirp_core.io.sheets.layout import (
    FIELDS,
    IGNORE,
    ORDERS,
    POSITIONS,
    ROOMS,
    SERIES,
    folded,
    is_nothing,
    spaced,
    words,
)
from mmirp_core.io.sheets.propose import meanings
from mmirp_core.io.sheets.propose.by_content import checked_by_values, refined_by_content
from mmirp_core.io.sheets.propose.headings import as_table, holds_numbers
from mmirp_core.io.sheets.propose.past_tables import looks_past
from mmirp_core.io.sheets.propose.product_columns import named
from mmirp_core.io.sheets.values import dates, days
from mmirp_core.io.sheets.values.cells import loosely
from mmirp_core.io.sheets.values.units import wording

UNCLEAR = "unclear"
_OF_USE, _OF_TANKS = ("demand", SERIES), (*ROOMS, "initial_stock", "holding_cost", "safety_stock")


def may_hold_orders(sheet: Sheet) -> bool:
    said = (words(cell) for row in sheet.rows[:30] for cell in row.cells[:50] if type(cell) is str)
    return is_titled(sheet) or any(map(clues.DUE.intersection, said))


def order_role(sheet: Sheet, others: Mapping[Sheet, str | None]) -> str | None:
    """ORDERS, UNCLEAR, or "customers" if it lists those too. `others` have their likely roles."""
    plain = as_table(sheet, "demand")
    own, due = order_table(sheet), _day_column(plain, clues.DUE) is not None
    if not (own.has("customer") and own.has("quantity") and own.has("due", "period")):
        return None
    if "customers" not in others.values():
        return "customers" if due else None
    if not due and (plain.has(*_OF_TANKS) or looks_past(plain)):
        return None
    roles = {"customers": "customers", "stock": "stock", "demand": "demand", "history": "demand"}
    tables = [as_table(s, roles[role]) for s, role in others.items() if role in roles]
    using, tanked = (_having(tables, fields) for fields in (_OF_USE, _OF_TANKS))
    names = set(map(loosely, own.texts(own.key_column)))
    if due:
        return ORDERS if using or names.isdisjoint(tanked) else UNCLEAR
    if not names.isdisjoint(using) or (tanked and not using):
        return None
    if using or "call" in folded(sheet.title):
        return ORDERS
    seldom = len(own.rows) < 2 * len(names) * max(len(own.texts(own.column("product"))), 1)
    return (
        UNCLEAR
        if seldom and all(map(dates.is_date, own.sample(own.fields.index("period"))))
        else None
    )


def order_table(sheet: Sheet, header: Row | None = None) -> Table:
    """Its columns are found as those of demand are, and a new customer's as in a list of sites."""
    own = as_table(sheet, ORDERS, header)
    if folded(sheet.title) == ORDERS and own.headings == list(own.fields):
        return own
    flows = refined_by_content(checked_by_values(as_table(sheet, "demand", header)))
    sites = as_table(sheet, "customers", flows.header)
    fields = (
        site if site in POSITIONS else flow if flow in (*FIELDS[ORDERS], "demand") else IGNORE
        for flow, site in zip(flows.fields, sites.fields, strict=True)
    )
    table = with_order_columns(replace(flows, role=ORDERS, fields=tuple(fields)))
    return table.with_fields(dict.fromkeys(table.columns("demand"), IGNORE))


def with_order_columns(table: Table) -> Table:
    """Beside a day by which it is due, another date is when the order was taken."""
    fields = list(table.fields)
    amounts = [
        c for c, field in enumerate(fields) if field in ("demand", IGNORE) and _is_asked(table, c)
    ]
    products = [named(table.headings[column]).product for column in amounts]
    if not all(products) or len(set(products)) < len(products):
        amounts = sorted(amounts, key=lambda column: fields[column] != "demand")[:1]
    for column in amounts:
        fields[column] = "quantity"
    for field, telling in (("earliest", clues.EARLIEST), ("due", clues.DUE)):
        if (found := _day_column(table, telling)) is not None:
            fields[found] = field
    if "due" in fields or "earliest" in fields:
        other = IGNORE if "due" in fields else "due"
        fields = [other if field == "period" else field for field in fields]
    return replace(table, fields=tuple(fields))


def is_titled(sheet: Sheet) -> bool:
    return not clues.ORDER_SHEETS.isdisjoint(words(sheet.title))


def _is_asked(table: Table, column: int) -> bool:
    """A quantity, and no rate of use."""
    heading = table.headings[column]
    known = table.fields[column] == "demand" or meanings.field_of("demand", heading) == "demand"
    used = "rate" in wording(heading).ideas or {"use", "usage", "consumption"} & {*words(heading)}
    return known and not used and holds_numbers(table, column)


def _day_column(table: Table, telling: frozenset[str]) -> int | None:
    """Bare numbers may be hours, unless the heading or the sheet's name says more."""
    for column, heading in enumerate(table.headings):
        plain = spaced(heading)
        said = set(plain.replace("not before", "earliest").replace("not after", "latest").split())
        if said & telling and said <= telling | clues.AROUND_DAYS:
            numbered = is_titled(table.sheet) or bool(said & {"period", "day", "week"})
            cells = table.sample(column)
            count = sum(
                _is_day(cell) or (numbered and bool(dates.period_number(cell))) for cell in cells
            )
            if count * 2 >= len(cells) > 0:
                return column
    return None


def _is_day(cell: object) -> bool:
    text = text_of(cell)
    return bool(dates.possible_dates(cell) or days.weekdays(text)) or folded(text) in clues.SOON


def _having(tables: list[Table], fields: tuple[str, ...]) -> set[str]:
    """The customers that have a figure for one of the fields."""
    return {
        loosely(row.text(table.key_column))
        for table in tables
        for column in table.columns(*fields)
        for row in table.rows
        if not is_nothing(row.at(column)) and row.at(column) not in (0, "0")
    }
