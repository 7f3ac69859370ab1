"""A row for each tank: a level as a share of it, and two tanks of one product as one."""

from typing import Any

from mmirp_core.formats.spreadsheets.cells import Cells
from mmirp_core.formats.spreadsheets.conversions import Relative, relative, tidy
from mmirp_core.formats.spreadsheets.grid import Row, Table
from mmirp_core.model.wording import quoted

_ADDED = ("tanks", "initial_stock", "safety_stock", "closing_stock")


def in_units(cells: Cells, stocks: dict[str, Any]) -> dict[str, Any]:
    """Shares of the row's own tank."""
    size = stocks.get("tanks", 0)
    for field, value in stocks.items() if size and not isinstance(size, Relative) else ():
        if isinstance(value, Relative) and value.unit.measure == "share":
            cells.note(f"{value.use.place} was converted from {value.unit.name} of each tank.")
            stocks[field] = tidy(value * value.unit.size * size)
    return stocks


def add_tank(
    cells: Cells,
    table: Table,
    row: Row,
    site: dict[str, Any],
    product: str,
    tank: dict[str, Any],
    own: dict[str, int] | None,
) -> None:
    """`tank` has the row's stocks and demand, and `site` those of the earlier rows.

    `own` are the product's columns, where each has its own.
    """
    uses = sum(site["demand"].get(product, ())), sum(tank.get("demand", ()))
    for field, value in tank.items():
        column, known = own[field] if own else table.column(field), site.setdefault(field, {})
        if (row.number, column) in table.sheet.merged:
            continue  # one number for both tanks
        if (old := known.get(product)) is None:
            known[product] = value
        elif field == "demand":
            known[product] = [tidy(a + b) for a, b in zip(old, value, strict=False)]
        elif field in _ADDED and {type(old), type(value)} <= {int, float}:
            known[product] = tidy(old + value)
        elif type(old) is type(value) is Relative and field in _ADDED and all(uses):
            days = (old * uses[0] + value * uses[1]) / sum(uses)  # of cover, for both together
            known[product] = relative(days, old.unit, old.use)
        elif old != value or type(old) is list:
            cells.fault(table, row, column, "differs from the site's other tank of this product")
    cells.note(
        f"{table.place(row)} is a further tank of {quoted(product)}: sizes, stocks and demand "
        "were added up."
    )
