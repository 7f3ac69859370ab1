"""The customers, the supplier and the further depots."""

import unicodedata
from collections.abc import Callable, Mapping

from mmirp_core.io.sheets.apply.records import Record, read_row
from mmirp_core.io.sheets.apply.tanks import Storages
from mmirp_core.io.sheets.grid import Broken, Row, Table
from mmirp_core.io.sheets.layout import COLUMNS, DASHES, DETAILS, SERIES, detail_name
from mmirp_core.io.sheets.propose.sites import position_fields
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.model.daily import DAY, Span, spans_of
from mmirp_core.model.errors import Fault, FieldPath
from mmirp_core.model.limits import check_counts
from mmirp_core.model.wording import quoted

_LONGEST_NOTE = 2_000
# A visit has one of each, where the rows of a site's tanks may give several.
_OF_TANKS: dict[str, tuple[Callable[..., float], str]] = {
    "min_delivery": (min, "smallest"),
    "service_hours": (max, "longest"),
}


class Places:
    def __init__(self, cells: Cells, tables: Mapping[str, Table]) -> None:
        self._cells, self._tables = cells, tables
        self.customers: dict[str, Record] = {}
        self.customer_rows: list[tuple[Row, str]] = []
        self.supplier: Record = {}
        self.depots: list[Record] = []
        self.opening_hours: dict[str, tuple[list[Span], str]] = {}  # by depot, with their place
        self._depot_rows = [
            (tables[role], row)
            for role in ("supplier", "depots")
            if role in tables
            for row in tables[role].rows
        ]
        self._read_customers(tables["customers"])
        self._read_depots()

    @property
    def ids(self) -> list[str]:
        """In the order of a matrix."""
        depots = (depot.get("id", "?") for depot in self.depots)
        return [self.supplier["id"], *self.customers, *depots]

    def is_supplier(self, name: str) -> bool:
        answer = self._cells.answers.supplier
        return isinstance(answer, str) and _words(name) == _words(answer)

    def is_depot(self, name: str) -> bool:
        """For a row of a table of customers."""
        named = any(name == depot.get("id") for depot in (self.supplier, *self.depots))
        return self.is_supplier(name) or (named and name not in self.customers)

    def _read_customers(self, table: Table) -> None:
        cells = self._cells
        column, several = table.column("id"), table.has("product", "period", "tanks", "due")
        check_counts(len({row.at(column) for row in table.rows}) - 1)
        firsts: dict[str, tuple[Row, int]] = {}
        bases, storages = self._bases(), Storages(cells, table)
        for row in table.rows:
            if (name := cells.required(table, row, column)) is None:
                continue
            if self.is_supplier(name):
                self.supplier = self._depot(table, row, ("supplier",))
                continue
            if name in bases and _uses_nothing(table, row):
                self._depot_rows.append((table, row))
                cells.note(
                    f"{table.place(row)} was taken for a depot, as a vehicle is based there."
                )
                continue
            first, index = firsts.setdefault(name, (row, len(firsts)))
            if first is not row and not (several or row.number in storages.repeats):
                cells.fault(table, row, column, f"is used in row {first.number} too")
                continue
            customer = self.customers.setdefault(name, {"demand": {}})
            fields = (*COLUMNS["customers"], "open")
            record = read_row(cells, table, row, fields, ("customers", index))
            storages.add(row, customer, record.pop("storage", None))
            for field, value in record.items():
                if (known := customer.setdefault(field, value)) == value:
                    continue
                if field in _OF_TANKS and (table.has("tanks") or row.number in storages.repeats):
                    customer[field] = _OF_TANKS[field][0](known, value)
                    place = table.place(None, table.column(field))
                    cells.note(f"{place}: of a site's tanks, the {_OF_TANKS[field][1]} counts.")
                else:
                    cells.fault(table, row, table.column(field), "differs from an earlier row")
            _add_details(table, row, customer)
            self.customer_rows.append((row, name))

    def _bases(self) -> set[str]:
        """The depots that the fleet names, if they have no table."""
        fleet = self._tables.get("vehicles")
        return fleet.texts(fleet.column("depot")) if fleet and not self._depot_rows else set()

    def _read_depots(self) -> None:
        """The first is the supplier, unless the user names or places another."""
        cells, answer, rows = self._cells, self._cells.answers.supplier, self._depot_rows
        pair = position_fields(self._tables["customers"])
        named = [(t, row) for t, row in rows if self.is_supplier(row.text(t.column("id")))]
        first = next(iter(named if answer else rows), None)
        if first and not self.supplier:
            self.supplier = self._depot(*first, ("supplier",))
        elif isinstance(answer, tuple):
            self.supplier = {"id": "Supplier", **dict(zip(pair, answer, strict=True))}
        elif answer and not self.supplier:
            self.supplier = {"id": answer}  # enough, if the table of distances names it
            if "distances" not in self._tables:
                cells.faults.append(Fault(f"no row is named {quoted(answer)}", "supplier"))
                cells.reported.add(("supplier",))
        elif not answer:
            ways = (",".join(pair).upper(), "its position"), ("NAME", "its row among the customers")
            cells.ask("supplier", "no table gives the supplier", "", *ways)
            cells.reported.add(("supplier",))
        for table, row in rows:
            replaced = table.role == "supplier" and len(table.rows) == 1
            if not replaced and not (first and row is first[1]):
                path = ("depots", len(self.depots))
                self.depots.append(self._depot(table, row, path))

    def _depot(self, table: Table, row: Row, path: FieldPath) -> Record:
        depot = read_row(self._cells, table, row, COLUMNS["depots"], path)
        if "id" not in table.fields and path == ("supplier",):
            depot["id"] = "Supplier"
        if (hours := spans_of(depot.pop("window", None))) and hours[0][1] - hours[0][0] < DAY:
            self.opening_hours[depot.get("id", "")] = hours, table.place(row)
        return depot


def _words(name: str) -> list[str]:
    return unicodedata.normalize("NFC", name).split()


def _uses_nothing(table: Table, row: Row) -> bool:
    columns = table.columns("demand", SERIES)
    return bool(columns) and all(row.at(column) in (None, 0, "0", *DASHES) for column in columns)


def _add_details(table: Table, row: Row, customer: Record) -> None:
    """What several rows of one customer say is joined."""
    for column in table.columns(DETAILS):
        if (text := row.text(column)) and not isinstance(row.at(column), Broken):
            details, name = customer.setdefault(DETAILS, {}), detail_name(table.headings[column])
            if f"; {text}; " not in f"; {details.get(name, '')}; ":
                joined = f"{details[name]}; {text}" if name in details else text
                details[name] = joined[:_LONGEST_NOTE]
