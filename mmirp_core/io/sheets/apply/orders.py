"""A table of will-call orders. Rows with the same customer and days are one order."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from datetime import date
from typing import Any

from mmirp_core.io.sheets.apply.flows import DEFAULT_PRODUCT
from mmirp_core.io.sheets.apply.records import Record, calendar_of
from mmirp_core.io.sheets.clues import SOON
from mmirp_core.io.sheets.grid import Row, Table, text_of
from mmirp_core.io.sheets.layout import COORDINATES, ORDERS, folded
from mmirp_core.io.sheets.propose.product_columns import named
from mmirp_core.io.sheets.values import dates, days
from mmirp_core.io.sheets.values.cells import Cells, Names
from mmirp_core.model.calendar import Calendar
from mmirp_core.model.causes.orders import too_large
from mmirp_core.model.consistency import without_stock
from mmirp_core.model.errors import Fault
from mmirp_core.model.instance import Instance
from mmirp_core.model.order import LAST_PERIOD, NewOrder
from mmirp_core.model.wording import listed, quoted


def new_customers(cells: Cells, table: Table, known: Names, first_index: int) -> dict[str, Record]:
    """Those whom only their order names, with a position."""
    found: dict[str, Record] = {}
    for row in table.rows:
        name = row.text(table.key_column)
        if name and known.find(name) is None and Names(found).find(name) is None:
            path = ("customers", first_index + len(found))
            if position := cells.record(table, row, COORDINATES, path):
                found[name] = {"id": name, "demand": {}, **position}
    if found:
        cells.note(f"{table.place()}: new customers are {listed([*map(quoted, found)])}.")
    return found


def products_in(table: Table) -> list[str]:
    found: list[str] = []
    texts = [row.text(table.column("product")) for row in table.rows]
    if (columns := table.columns("quantity"))[1:]:
        texts = [named(table.headings[column]).product for column in columns]
    for text in dict.fromkeys(filter(None, texts)):
        found += [text] * (Names(found).find(text) is None)
    return found


def orders_in(
    cells: Cells, table: Table, calendar: Calendar, customers: Names, products: Names
) -> Iterator[tuple[Row, NewOrder]]:
    """The first due first. A row with only a name gives an order of nothing."""
    when, found = _Days(cells, table, calendar), dict[Any, tuple[Row, NewOrder]]()
    for row in table.rows:
        blank = all(row.at(c) is None for c in (*table.columns("quantity"), *when.columns))
        if blank and table.role != ORDERS:
            continue
        name = cells.name(table, row, table.key_column, customers, "customer")
        if name and blank:
            yield row, NewOrder(name, {}, 1)
        elif (span := when.of(row)) and (asked := _asked(cells, table, row, products)) and name:
            new = NewOrder(name, {}, span[1], span[0], place=table.place(row))
            first, order = found.setdefault((name, span), (row, new))
            if asked.keys() & order.deliver.keys():
                cells.fault(table, row, None, _overlap(first))
            order.deliver.update(asked)
    yield from sorted(found.values(), key=lambda each: each[1].by)


def read_orders(cells: Cells, table: Table, document: Record) -> None:
    """Whoever has a row is a will-call customer."""
    sites = {site["id"]: (i, site) for i, site in enumerate(document["customers"]) if "id" in site}
    first_days = dates.possible_dates(document.get("first_day")).values()
    calendar = calendar_of(document, min(first_days, default=None))
    products = Names(each["id"] for each in document["products"] if "id" in each)
    rows: dict[str, Row] = {}
    for row, order in orders_in(cells, table, calendar, Names(sites), products):
        i, site = sites[order.customer]
        if "orders" not in site:
            _make_will_call(cells, table, row, site)
        if order.deliver:
            taken = max((each["by"] for each in site["orders"]), default=0)
            if (first := order.first or min(taken + 1, order.by)) <= taken:
                cells.fault(table, row, None, _overlap(rows[order.customer]))
                continue
            cells.origins["customers", i, "orders", len(site["orders"])] = table, row, None
            site["orders"].append({"deliver": order.deliver, "from": first, "by": order.by})
            rows[order.customer] = row


def oversize_orders(cells: Cells, instance: Instance) -> Iterator[Fault]:
    for i, site in enumerate(instance.customers):
        for n, order in enumerate(site.orders or ()):
            if problem := too_large(instance, i, order):
                table, row, _ = cells.origins["customers", i, "orders", n]
                yield Fault(problem, table.place(row))


def _overlap(other: Row) -> str:
    return f"overlaps the order in row {other.number}; make them one, or give each its own days"


def _make_will_call(cells: Cells, table: Table, row: Row, site: Record) -> None:
    """A firm often knows such a customer's tank and past tickets. Our own tables hold neither."""
    site["orders"] = []
    forecast = "history" in site and not site.get("initial_stock")
    if any(map(any, site.pop("demand", {}).values())) and not forecast:
        problem = "is an order of a customer that has a demand. Clear that, or remove the order"
        cells.fault(table, row, None, problem)
    own = not table.sheet.imported or any(each.role == "settings" for each in cells.tables)
    if not own and [site.pop(field) for field in site.keys() - without_stock(site).keys()]:
        cells.note(f"{table.place()}: those who order get only their orders, whatever their tanks.")


def _asked(cells: Cells, table: Table, row: Row, products: Names) -> dict[str, float]:
    columns, asked, faults = table.columns("quantity"), {}, len(cells.faults)
    only = next(iter(products.ids)) if len(products.ids) == 1 else None
    for column in (column for column in columns if row.at(column) is not None):
        if columns[1:]:
            product = products.find(named(table.headings[column]).product)
        elif only and (
            row.at(table.column("product")) is None
            or (only == DEFAULT_PRODUCT and not products_in(table)[1:])
        ):
            product = only
        elif table.has("product"):
            product = cells.name(table, row, table.column("product"), products, "product")
        else:
            product = None
        if product is None and len(cells.faults) == faults:
            cells.fault(
                table, None, column, f"does not say which of {listed([*products.ids])} it is"
            )
        elif (units := cells.quantity(table, row, column)) and product:
            asked[product] = units
    if not asked and len(cells.faults) == faults:
        cells.fault(table, row, columns[0], "must be a quantity above 0")
    return asked


class _Days:
    """Dates, weekdays, labels and numbers as periods. They may lie past the last one."""

    def __init__(self, cells: Cells, table: Table, calendar: Calendar) -> None:
        self._cells, self._table, self._labels = cells, table, Names(calendar.labels)
        self._dates = calendar.part(0, LAST_PERIOD).dates if calendar.dates else ()
        self._weekdays = calendar.weekdays_up_to(LAST_PERIOD)
        self._due = table.column("due" if table.has("due") else "period")
        self._first = table.column("earliest" if table.has("due") else "period")
        self.columns = [column for column in (self._first, self._due) if column is not None]
        spots = {row.at(c): (row, c) for c in self.columns for row in table.rows[::-1]}
        dated = {c: at for c, at in spots.items() if c is not None and dates.possible_dates(c)}
        self._days = cells.dates(
            table, {c: at for c, at in dated.items() if text_of(c) not in calendar.labels}
        )

    def of(self, row: Row) -> tuple[int | None, int] | None:
        """Its first period, if it says, and its last. None after a fault."""
        cells, table, first = self._cells, self._table, None
        if not cells.required(table, row, self._due) or self._due is None:
            return None
        stated = self._first is not None and row.at(self._first) is not None
        if stated and (first := self._period(row, self._first or 0, 1)) is None:
            return None
        if (by := self._period(row, self._due, max(first or 1, 1))) is None:
            return None
        if by < 1:
            cells.note(f"{table.place(row)} was due before the plan starts, so it is due at once.")
        first, by = first if first is None else max(first, 1), max(by, 1)
        if first and first > by:
            cells.fault(
                table, row, self._due, "leaves no day from its earliest on which to deliver"
            )
            return None
        return first, by

    def _period(self, row: Row, column: int, since: int) -> int | None:
        """A weekday is the first from period `since`. 0 is before the plan."""
        cell, text, table = row.at(column), row.text(column), self._table
        weekday, day = days.weekdays(text), self._days.get(cell)
        if text.isdecimal() and not day and table.headings[column] == table.fields[column]:
            return int(text[:9])
        if folded(text) in SOON:
            return SOON[folded(text)]
        if weekday & {*self._weekdays}:
            week = enumerate(self._weekdays[since - 1 :][:7], since)
            found = [t for t, each in week if each in weekday]
            return max(found, default=None) if column == self._due else min(found)
        if label := self._labels.find(text):
            return list(self._labels.ids).index(label) + 1
        if day and self._dates:
            return self._of_date(day, column == self._due)
        if (number := dates.period_number(cell)) and not day:
            return number
        if day or (weekday and not self._weekdays and not self._dates):
            self._cells.ask_first_day(table.place(row, column))
        else:
            problem = f"must be a date, a weekday of the plan or a period (got {quoted(text)})"
            self._cells.fault(table, row, column, problem)
        return None

    def _of_date(self, day: date, due: bool) -> int:
        number = dates.ordinal(day, self._dates[0])
        if due or not self._weekdays:  # a week holds the day, where a day off lies between periods
            return bisect_right(self._dates, number, key=date.toordinal)
        return bisect_left(self._dates, number, key=date.toordinal) + 1
