"""A depot's stock, production and holding cost, where its row stands among the customers'."""

from collections.abc import Mapping
from typing import Any

from mmirp_core.io.sheets.apply.conversions import Relative
from mmirp_core.io.sheets.apply.flows import Flows
from mmirp_core.io.sheets.apply.places import Places
from mmirp_core.io.sheets.apply.records import Record
from mmirp_core.io.sheets.grid import Broken, Row, Table
from mmirp_core.io.sheets.layout import COLUMNS, SERIES, STOCKS
from mmirp_core.io.sheets.values import units
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.io.sheets.values.numerals import is_number
from mmirp_core.model.errors import FieldPath
from mmirp_core.model.wording import listed, quoted

_USE = ("demand", SERIES)
_KEPT = [field for field in COLUMNS["production"] if field in STOCKS]
_FIGURES = (*STOCKS, "storage", "production", *_USE)
_ZERO = (0, "0", "0.0", "0.00", "0,0", "0,00")


def read_depot_rows(
    cells: Cells, places: Places, flows: Mapping[Table, Flows], periods: int
) -> None:
    """`flows` have read nothing yet, and know the products."""
    depots: dict[str, tuple[Record, FieldPath]] = {
        depot.get("id", ""): (depot, ("depots", index)) for index, depot in enumerate(places.depots)
    }
    found: dict[str, list[tuple[Table, Row]]] = {}
    for table in flows:
        for row in table.rows:
            if places.is_depot(name := row.text(table.key_column)):
                found.setdefault(name, []).append((table, _figures_only(table, row)))
            elif "production" in _stated(table, row).values():
                cells.note(
                    f"{table.place(None, table.column('production'))} was read only for depots."
                )
    for name, rows in found.items():
        depot, path = depots.get(name, (places.supplier, ("supplier",)))
        read = _fields_to_read(cells, depot, rows)
        own: Record = {"demand": {}}
        for table, row in rows:
            stated = _stated(table, row)
            if unread := [quoted(table.headings[c]) for c in stated if stated[c] not in read]:
                supply = "" if read else " Its supply has no limit."
                cells.note(f"{table.place(row)} is a depot: {listed(unread)} was not read.{supply}")
            if {*stated.values()} & {*read}:
                flows[table].add_depot(row, own, path)
        made = own.get("production") or (own["demand"] if "demand" in read else {})
        for product in [*made, *(p for field in _KEPT for p in own.get(field, ()))]:
            if product in made or own.get("initial_stock", {}).get(product):
                limits = depot.setdefault("production", {})
                limits.setdefault(product, made.get(product, [0] * periods))
        for field in _KEPT:
            for product, value in own.get(field, {}).items():
                if product in depot.get("production", ()):
                    _put(cells, depot, (*path, field, product), value)


def _stated(table: Table, row: Row) -> dict[int, str]:
    """The fields of its figures, by column."""
    return {
        column: field
        for column, field in enumerate(table.fields)
        if field in _FIGURES and row.at(column) not in (None, *_ZERO)
    }


def _figures_only(table: Table, row: Row) -> Row:
    """In place of a figure, a depot's row may say "n/a" or "unlimited"."""

    def counts(field: str, cell: Any) -> bool:
        return field not in _FIGURES or isinstance(cell, Broken) or is_number(units.split(cell)[0])

    pairs = zip(table.fields, row.cells, strict=False)
    return Row(row.number, [cell if counts(field, cell) else None for field, cell in pairs])


def _fields_to_read(cells: Cells, depot: Record, rows: list[tuple[Table, Row]]) -> tuple[str, ...]:
    """A stock with no production may be all that there is, or be topped up as needed."""
    stated = {field: (t, row) for t, row in rows for field in _stated(t, row).values()}
    answer = cells.answers.depot_stock
    if answer == "unlimited":
        return ()
    if answer == "refilled" and "production" not in stated:
        return (*_KEPT, *_USE)
    if answer or "production" in stated or "production" in depot:
        return (*_KEPT, "production")
    if "initial_stock" in stated:
        table, row = stated["initial_stock"]
        ways = [("unlimited", "it never runs out"), ("limited", "its stock is all that it has")]
        if stated.keys() & {*_USE}:
            ways.append(("refilled", "its figure for demand is what it gains each period"))
        problem = "is a depot with a stock, and no column gives its production"
        cells.ask("depot_stock", problem, table.place(row), *ways)
    return ()


def _put(cells: Cells, depot: Record, path: FieldPath, value: float) -> None:
    field, product = map(str, path[-2:])
    if isinstance(value, Relative) and field == "initial_stock":
        cells.fault(*cells.origins[path], "must be a quantity, as it is a depot's")
    elif depot.setdefault(field, {}).setdefault(product, value) != value:
        cells.fault(*cells.origins[path], "differs from the depot's row among the customers")
