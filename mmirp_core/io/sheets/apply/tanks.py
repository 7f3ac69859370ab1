"""Several rows of one site and product as one: its tanks, or rows that are to be added up."""

from typing import Any

from mmirp_core.io.sheets.apply.conversions import Relative, relative, tidy
from mmirp_core.io.sheets.apply.repeats import repeats_in
from mmirp_core.io.sheets.grid import Row, Table
from mmirp_core.io.sheets.layout import INFO
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.model.wording import quoted


class Storages:
    """The rows of a site's products agree on its storage. Each repeat of them adds its own."""

    def __init__(self, cells: Cells, table: Table) -> None:
        self._cells, self._table = cells, table
        found = list(repeats_in(table))
        self.repeats = {each.row.number: each.number for each in found}
        self._parts = {row.number for each in found for row in each[:2]}
        self._sizes: dict[tuple[int, int], float] = {}  # by site and repeat

    def add(self, row: Row, site: dict[str, Any], size: float | None) -> None:
        of_tanks = "tanks" in self._table.fields  # which stand in the one storage
        column = self._table.column("storage")
        key = id(site), 1 if of_tanks else self.repeats.get(row.number, 1)
        if size is None or (key[1] > 1 and (row.number, column) in self._table.sheet.merged):
            return
        if key[1] > 1 and key not in self._sizes and _are_plain(site.get("storage"), size):
            site["storage"] = tidy(site["storage"] + size)
        elif self._sizes.get(key, site.setdefault("storage", size)) != size:
            self._cells.fault(self._table, row, column, "differs from an earlier row")
        self._sizes.setdefault(key, size)

    def of_part(self, row: Row) -> float | None:
        """The storage of a row that is added to another, to which its shares refer."""
        column = self._table.column("storage")
        if column is None or row.number not in self._parts:
            return None
        if any("weight" in table.fields for table in self._cells.tables):  # it is not in units
            return None
        return self._cells.value(self._table, row, column, "storage")


def _are_plain(*numbers: Any) -> bool:
    """A negative one must stay in sight, to be refused."""
    return all(type(number) in (int, float) and number >= 0 for number in numbers)


def in_units(cells: Cells, stocks: dict[str, Any], storage: float | None) -> dict[str, Any]:
    """Shares of the row's own tank, or else of `storage`."""
    size = stocks.get("tanks", storage or 0)
    for field, value in stocks.items() if size and not isinstance(size, Relative) else ():
        if isinstance(value, Relative) and value.unit.measure == "share":
            cells.note(f"{value.figures.place} was converted from {value.unit.name} of each tank.")
            stocks[field] = tidy(value * value.unit.size * size)
    return stocks


def add_tank(
    cells: Cells,
    table: Table,
    row: Row,
    site: dict[str, Any],
    product: str,
    tank: dict[str, Any],
    own: dict[str, int],
) -> None:
    """`tank` has the row's stocks and demand, and `site` those of the earlier rows."""
    uses = sum(site["demand"].get(product, ())), sum(tank.get("demand", ()))
    for field, value in tank.items():
        column, known = own.get(field), site.setdefault(field, {})
        if (row.number, column) in table.sheet.merged:
            continue  # one number for both tanks
        adds_up = INFO[field].unit == "units"
        if (old := known.get(product)) is None:
            known[product] = value
        elif field == "demand":
            known[product] = [tidy(a + b) for a, b in zip(old, value, strict=False)]
        elif adds_up and _are_plain(old, value):
            known[product] = tidy(old + value)
        elif adds_up and _is_cover(old) and _is_cover(value) and all(uses):
            days = (old * uses[0] + value * uses[1]) / sum(uses)  # of cover, for both together
            known[product] = relative(days, old.unit, old.figures)
        elif old != value or type(old) is list:
            problem = f"differs from the site's other row (got {quoted(row.text(column))})"
            cells.fault(table, row, column, f"{problem}, and cannot be added to it")
    what = (
        f"a further tank of {quoted(product)}" if "tanks" in tank else "a further row of its site"
    )
    cells.note(f"{table.place(row)} is {what}: sizes, stocks and demand were added up.")


def _is_cover(value: Any) -> bool:
    return isinstance(value, Relative) and value.unit.measure == "time"
