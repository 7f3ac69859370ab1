"""Demand and production: one rate, a column a period, or a row a period."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from mmirp_core.io.sheets.apply import tanks
from mmirp_core.io.sheets.grid import Row, Table, text_of
from mmirp_core.io.sheets.layout import DASHES, SERIES, STOCKS, is_nothing
from mmirp_core.io.sheets.propose.product_columns import by_product
from mmirp_core.io.sheets.values import dates
from mmirp_core.io.sheets.values.cells import Cells, Names
from mmirp_core.io.sheets.values.period_order import in_time_order, week_span
from mmirp_core.model.errors import FieldPath
from mmirp_core.model.limits import MOST, check_counts
from mmirp_core.model.wording import counted, listed, no_such, quoted

DEFAULT_PRODUCT = "Product"
BELOW_0 = "must be at least 0 with the other rows of its period (got {:g})"
_IF_BLANK = {"initial_stock": "no stock", "tanks": "no limit"}


def sum_notes(table: Table, field: str, blanks: int, credits: int, sums: int) -> list[str]:
    counts = {
        f"blank {field} was read as 0, in {counted(blanks, 'cell')}": blanks,
        f"credit lines were taken off ({credits:,}×)": credits,
        f"rows for the same period were added up ({sums:,}×)": sums,
    }
    return [f"{table.place()}: {what}." for what, count in counts.items() if count]


class TankRow(NamedTuple):
    table: Table
    row: Row
    site: dict[str, Any]
    product: str
    size: Any
    level: Any
    rate: int | None  # the column of its use


class Timeline:
    """The periods that a table speaks of. `count` is None for a table of rates."""

    def __init__(
        self, cells: Cells, table: Table, stated: int | None, labels: Sequence[str] = ()
    ) -> None:
        self.count: int | None = None
        self.labels: list[str] = []
        self.of_cell: dict[Any, int] = {}  # a heading or a cell of the period column: its index
        self.columns = table.columns(SERIES)
        self._cells, self._table = cells, table
        if self.columns:
            self._from_headings()
        elif (column := table.column("period")) is not None and table.rows:
            self._from_column(column, stated, labels)

    def _from_headings(self) -> None:
        table, header = self._table, self._table.header
        spots = {header.at(column): (header, column) for column in self.columns}
        numbers = {cell: dates.period_number(cell) for cell in spots}
        self.count = len(self.columns)
        for column in self.columns:
            if spots[header.at(column)][1] != column and numbers[header.at(column)] is not None:
                self._cells.fault(table, header, column, "is the heading of two columns")
        if set(numbers.values()) == set(range(1, self.count + 1)):
            self.columns.sort(key=lambda column: numbers[header.at(column)] or 0)
        elif all(map(dates.possible_dates, spots)) and not in_time_order(list(map(text_of, spots))):
            days = self._cells.dates(table, spots)
            if all(day.year != dates.NO_YEAR for day in days.values()):
                self.columns.sort(key=lambda column: days[header.at(column)])
            self.labels = [dates.label(days[header.at(column)]) for column in self.columns]
        else:
            self.labels = [table.headings[column] or "?" for column in self.columns]

    def _from_column(self, column: int, stated: int | None, labels: Sequence[str]) -> None:
        cells, table = self._cells, self._table
        spots: dict[Any, tuple[Row, int]] = {}
        for row in table.rows:
            if cells.required(table, row, column):
                spots.setdefault(row.at(column), (row, column))
        numbers = {c: n for c in spots if (n := dates.period_number(c)) is not None}
        keys: dict[Any, Any]
        order: Sequence[Any]
        names = list(dict.fromkeys(map(text_of, spots)))
        weeks = re.search(r"(?i)\b[kc]?w", " ".join([table.headings[column], *names[:1]]))
        timed = in_time_order(names) if names else None
        if len(numbers) * 2 > len(spots):
            for cell in (cell for cell in spots if cell not in numbers):
                cells.fault(table, *spots[cell], f"{quoted(text_of(cell))} is not a period number")
            first, last = min(numbers.values()), max(numbers.values())
            within = stated is not None and 1 <= first <= last <= stated
            span = week_span(set(numbers.values())) if weeks else range(first, last + 1)
            keys, order = numbers, range(1, (stated or 0) + 1) if within else span
            self.labels = [] if order[0] == 1 else [str(number) for number in order]
        elif not timed and (keys := dates.over_new_year(cells.dates(table, spots))):
            order = dates.calendar(list(keys.values()))
            if {dates.label(day) for day in order} <= set(labels):
                keys, order = {cell: dates.label(day) for cell, day in keys.items()}, labels
            self.labels = [day if isinstance(day, str) else dates.label(day) for day in order]
        else:
            keys = {cell: text_of(cell) for cell in spots}
            known = set(names) <= set(labels)
            order = self.labels = list(labels if known else timed or names)
            if not known and len(order) > 1:
                shown = listed([*map(quoted, order)], 12)
                cells.notes.append(f"{table.place()}: the periods were put in the order {shown}.")
        index = {key: t for t, key in enumerate(order)}
        self.count, self.of_cell = len(order) or None, {c: index[key] for c, key in keys.items()}
        if unused := len(order) - len(set(keys.values())):
            cells.notes.append(
                f"{table.place()}: {unused:,} of the periods have no row: read as 0."
            )


class Flows:
    """Puts a table's series and stocks into the records of their sites."""

    def __init__(
        self,
        cells: Cells,
        table: Table,
        timeline: Timeline,
        periods: int,
        products: Names | None,
        past: bool = False,
    ) -> None:
        self.products: dict[str, None] = {}  # those met, in order
        self.tank_rows: list[TankRow] = []
        self._cells, self._table, self._timeline, self._periods = cells, table, timeline, periods
        self._known = products
        self._field = "production" if table.role == "production" else "demand"
        self._into = "history" if past else self._field
        self._length = (timeline.count or 1) if past else min(timeline.count or 1, MOST["periods"])
        self._amounts = table.columns(self._field)
        self._first_rows: dict[tuple[Any, ...], Row] = {}
        self._storages = tanks.Storages(cells, table)
        self._blanks = self._sums = 0
        self._credits: list[tuple[Row, int, list[float], int]] = []
        self._gaps: dict[int, list[Row]] = {}  # by column
        self._counted: set[tuple[int, int]] = set()
        groups = by_product(table)
        self._shared = groups.pop("", [])
        self._own = self._own_columns(groups)
        if len(self._amounts) > 1 and table.has("product", *STOCKS) and not self._own:
            problem = (
                f"several {self._field} columns stand for several products, so a product or "
                "stock column is unclear; give each product a row, or name it in each heading"
            )
            cells.fault(table, table.header, self._amounts[1], problem)
        if self._amounts and timeline.columns:
            problem = "cannot be used together with a column for each period"
            cells.fault(table, table.header, self._amounts[0], problem)

    def add(self, row: Row, site: dict[str, Any], path: FieldPath, sites: int) -> None:
        cells, table = self._cells, self._table
        for product, own in self._products_in(row):
            if product not in self.products:
                self.products[product] = None
                check_counts(sites, self._periods, len(self.products))
            first = self._first_rows.setdefault((path, product), row)
            stocks = cells.record(table, row, STOCKS, path, product, own)
            stocks = tanks.in_units(cells, stocks, self._storages.of_part(row))
            if "period" not in table.fields:
                size, rate = stocks.get("tanks") or self._storages.of_part(row), own.get("demand")
                rate = None if is_nothing(row.at(rate)) else rate
                level = stocks.get("initial_stock")
                self.tank_rows.append(TankRow(table, row, site, product, size, level, rate))
            if table.role != "customers" and "storage" in table.fields:
                self._storages.add(
                    row, site, cells.record(table, row, ["storage"], path).get("storage")
                )
            if first is not row and "period" not in table.fields:
                both = "tanks" in stocks and product in site.get("tanks", ())
                if row.number in self._storages.repeats or (both and row.cells != first.cells):
                    series = self._series(row, own.get(self._field), None)
                    tank = stocks | ({self._into: series} if series else {})
                    tanks.add_tank(cells, table, row, site, product, tank, own)
                else:
                    cells.fault(table, row, None, f"repeats row {first.number}")
                continue
            for field, value in stocks.items():
                if site.setdefault(field, {}).setdefault(product, value) != value:
                    cells.fault(table, row, own[field], "differs from an earlier row")
            if series := self._series(
                row, own.get(self._field), site.get(self._into, {}).get(product)
            ):
                site.setdefault(self._into, {})[product] = series
                if any(series) and self._field == "demand" and "period" not in table.fields:
                    self._find_gaps(row, own)

    def add_depot(self, row: Row, depot: dict[str, Any], path: FieldPath) -> None:
        """As a customer's row, with the shares of its storage worked out, and its production."""
        cells, table = self._cells, self._table
        self.add(row, depot, path, 1)
        if (column := table.column("storage")) is not None:
            size = cells.value(table, row, column, "storage")
            depot["initial_stock"] = tanks.in_units(cells, depot.get("initial_stock", {}), size)
        if (column := table.column("production")) is None or row.at(column) is None:
            return
        if len(products := [product for product, _ in self._products_in(row)]) > 1:
            cells.fault(table, row, column, "does not say which product it is")
        made = depot.setdefault("production", {})
        for product in products:
            made[product] = self._by_period(row, column, made.get(product))

    def _find_gaps(self, row: Row, own: dict[str, int]) -> None:
        """A level or a size may have been forgotten. Under our own headings, a blank is meant."""
        for field in _IF_BLANK:
            if (
                (c := own.get(field)) is not None
                and row.at(c) is None
                and self._table.headings[c] != field
            ):
                self._gaps.setdefault(c, []).append(row)

    def in_order(self) -> list[str]:
        """The products met: as the headings have them, or else as the rows do."""
        return [product for product in self._own or self.products if product in self.products]

    def finish(self) -> None:
        notes = self._cells.notes
        notes += sum_notes(self._table, self._field, self._blanks, len(self._credits), self._sums)
        for column, (row, *more) in self._gaps.items():
            others = f", as in {len(more):,} more of its rows" * bool(more)
            meaning = _IF_BLANK[self._table.fields[column]]
            notes.append(f"{self._table.place(row, column)} is blank{others}: read as {meaning}.")
        for row, column, series, period in self._credits:
            if series[period] < 0:
                self._cells.fault(self._table, row, column, BELOW_0.format(series[period]))
                series[period] = 0

    def _own_columns(self, groups: dict[str, list[int]]) -> dict[str, dict[str, int]]:
        """By product and field, where the headings name the products."""
        table, known, own = self._table, self._known, {}
        for name, columns in groups.items():
            only = known and len(groups) == len(known.ids) == 1
            product = (next(iter(known.ids)) if only else known.find(name)) if known else name
            if known and product is None:
                self._cells.fault(
                    table, table.header, columns[0], no_such("product", name, known.ids)
                )
            else:
                own[product or name] = {table.fields[c]: c for c in (*self._shared, *columns)}
        return own

    def _products_in(self, row: Row) -> Iterator[tuple[str, dict[str, int]]]:
        """Each with its columns, by field."""
        for name, own in self._own.items():
            cells = (row.at(column) for column in own.values() if column not in self._shared)
            if len(self._own) == 1 or not all(is_nothing(c) or c in (0, "0") for c in cells):
                yield name, own
        for column in () if self._own else self._amounts or (None,):
            if (product := self._product(row, column)) is not None:
                amounts = {} if column is None else {self._field: column}
                yield product, self._table.first_columns | amounts

    def _product(self, row: Row, amount_column: int | None) -> str | None:
        cells, table, known = self._cells, self._table, self._known
        if (column := table.column("product")) is not None:
            if known:
                return cells.name(table, row, column, known, "product")
            text = cells.required(table, row, column)
            if text is None or text in self.products:
                return text
            return Names(self.products).find(text) or text
        if len(self._amounts) > 1 and amount_column is not None:
            heading = table.headings[amount_column]
            return (known and known.find(heading)) or heading
        return next(iter(known.ids), DEFAULT_PRODUCT) if known else DEFAULT_PRODUCT

    def _series(self, row: Row, column: int | None, so_far: list[float] | None) -> list[Any] | None:
        timeline = self._timeline
        if timeline.columns:
            if all(row.at(each) is None for each in timeline.columns):
                return None
            unknown = self._into == "history"
            return [
                None if unknown and row.at(each) is None else self._amount(row, each)
                for each in timeline.columns
            ]
        return None if column is None else self._by_period(row, column, so_far)

    def _by_period(self, row: Row, column: int, so_far: list[float] | None) -> list[float]:
        amount = self._amount(row, column)
        if "period" not in self._table.fields:
            return [amount / self._cells.answers.rate_periods] * self._periods
        series = so_far or [0.0] * self._length
        period = self._timeline.of_cell.get(row.at(self._table.column("period")), 0)
        spot = id(series), period
        if spot in self._counted and (row.number, column) in self._table.sheet.merged:
            return series  # one quantity, merged over several lines of an order
        self._counted.add(spot)
        if amount < 0:
            self._credits.append((row, column, series, period))
        if series[period] and amount:
            self._sums += 1
            series[period] = round(series[period] + amount, 9)
        else:
            series[period] += amount
        return series

    def _amount(self, row: Row, column: int) -> float:
        if row.at(column) is None or row.at(column) in DASHES:
            self._blanks += 1
            return 0
        return self._cells.quantity(self._table, row, column, "period" in self._table.fields)
