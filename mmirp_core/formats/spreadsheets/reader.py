"""Tables as an instance: the one reader behind workbooks, CSV files, the mapping and the editor."""

from collections.abc import Sequence
from typing import Any

from mmirp_core.formats.answers import Answers
from mmirp_core.formats.spreadsheets import column_checks, layout, sites
from mmirp_core.formats.spreadsheets.cells import Cells, Names
from mmirp_core.formats.spreadsheets.conversions import Conversions
from mmirp_core.formats.spreadsheets.dates import period_number
from mmirp_core.formats.spreadsheets.extra_rows import has_positions, without_extra_rows
from mmirp_core.formats.spreadsheets.flows import DEFAULT_PRODUCT, Flows, Timeline
from mmirp_core.formats.spreadsheets.grid import Row, Table, text_of
from mmirp_core.formats.spreadsheets.layout import COLUMNS, COORDINATES, IGNORE, SERIES, folded
from mmirp_core.formats.spreadsheets.matrix import read_matrix
from mmirp_core.formats.spreadsheets.settling import settle
from mmirp_core.model.errors import Fault, InputError
from mmirp_core.model.fields import PARTS
from mmirp_core.model.instance import FORMAT, VERSION, Instance
from mmirp_core.model.limits import MOST, size_faults
from mmirp_core.model.wording import nearest, quoted

Record = dict[str, Any]


def read_tables(
    tables: Sequence[Table], name: str, answers: Answers, notes: list[str], confirmed: bool = False
) -> Instance:
    """Raises InputError with every fault. `confirmed`: the user has checked the columns."""
    used = [sites.with_two_coordinates(t) for t in tables if t.role != IGNORE and t.rows]
    referred_to = any(table.role in ("demand", "stock", *layout.MATRICES) for table in used)
    used = [
        sites.with_distinct_names(without_extra_rows(t, notes), referred_to, notes) for t in used
    ]
    cells = Cells(used, answers, notes)
    by_role: dict[str, Table] = {}
    for table in used:
        if (first := by_role.setdefault(table.role, table)) is not table:
            cells.fault(table, None, None, f"the {table.role} are in {first.place()} already")
        column_checks.check_columns(cells, table, confirmed)
        column_checks.note_what_is_hidden(cells, table)
    if "customers" not in by_role:
        cells.faults.append(
            Fault(
                "no table lists customers: it needs a header and a row for each"
                + column_checks.unread_hint(tables)
            )
        )
    if cells.faults:
        raise InputError(cells.faults)
    for table in used:
        column_checks.check_row_widths(cells, table)
    column_checks.ask_about_unread_numbers(cells, used)
    document = {
        "format": FORMAT,
        "version": VERSION,
        "name": name,
        **_Reader(by_role, cells, tables).read(),
    }
    try:
        instance = Instance.from_dict(document)
    except InputError as error:
        fresh = (fault for fault in error.faults if not _reported(cells, fault))
        raise InputError([*cells.faults, *(_placed(cells, fault) for fault in fresh)]) from None
    if cells.faults:
        raise InputError(cells.faults)
    return instance


class _Reader:
    def __init__(self, tables: dict[str, Table], cells: Cells, proposed: Sequence[Table]) -> None:
        self.proposed = proposed
        self.tables, self.cells, self.answers = tables, cells, cells.answers
        self.customers: dict[str, Record] = {}
        self.customer_rows: list[tuple[Row, str]] = []
        self.supplier: Record = {}

    def read(self) -> Record:
        document = self._settings()
        self._storage_rule(document)
        on_earth = position_fields(self.tables["customers"]) == ("lat", "lon")
        read = [
            t for role, t in self.tables.items() if role != "vehicles" or not self.answers.vehicles
        ]
        conversions = Conversions(self.cells, read, on_earth and "distances" not in self.tables)
        self._read_customers()
        self._read_supplier()
        document |= {"supplier": self.supplier, "customers": list(self.customers.values())}
        document["vehicles"] = self._vehicles()
        self._read_flows(document)
        self._read_distances(document)
        for part in (PARTS.keys() & self.tables.keys()) - document.keys():
            document[part] = self._records(part)
        demands = (t for t in read if t.role != "production" and {"demand", SERIES} & {*t.fields})
        settle(document, self.cells, next(demands, None), conversions.rate)
        return document

    def _storage_rule(self, document: Record) -> None:
        """A planner's tank must hold the drop. Only our own layout has the paper's default."""
        if self.answers.storage_rule:
            document["storage_rule"] = self.answers.storage_rule
        elif "storage_rule" not in document and not is_our_layout(self.tables["customers"]):
            document["storage_rule"] = "on_delivery"
            if any("storage" in table.fields for table in self.tables.values()):
                self.cells.note(
                    "Each delivery must fit the storage as it arrives (on_delivery). With "
                    "--storage-rule end_of_period, only what is left after demand must."
                )

    def _settings(self) -> Record:
        cells, table = self.cells, self.tables.get("settings")
        settings: Record = {}
        known, seen = {folded(name): name for name in layout.SETTINGS}, set()
        for row in table.rows if table else ():
            assert table
            key, column = table.column("setting"), table.fields.index("value")
            text, cell = text_of(row.at(key)), row.at(column)
            if cell is None:
                continue
            if (name := known.get(folded(text))) is None:
                hint = quoted(nearest(text, layout.SETTINGS))
                cells.fault(table, row, key, f"is unknown; the nearest known setting is {hint}")
            elif name in seen:
                cells.fault(table, row, key, "is given twice")
            elif (value := cells.value(table, row, column, name)) is not None:
                settings[name] = value
            seen.add(name)
            cells.origins[(name or text,)] = (table, row, column)
        if (version := settings.pop("version", layout.VERSION)) != layout.VERSION:
            raise InputError(f"the tables are version {version:g}; a newer mmirp wrote them")
        return settings

    def _records(self, role: str) -> list[Record]:
        """A table with a row for each id."""
        cells, table = self.cells, self.tables[role]
        records: list[Record] = []
        first_rows: dict[str, Row] = {}
        for row, suffix in self._counted_rows(table):
            path = ("supplier",) if role == "supplier" else (role, len(records))
            record = cells.record(table, row, COLUMNS[role], path)
            if "id" not in table.fields:
                record["id"] = "Supplier" if role == "supplier" else f"V{len(records) + 1}"
            elif "id" in record:
                record["id"] += suffix
            if "id" in record and (first := first_rows.setdefault(record["id"], row)) is not row:
                cells.fault(table, row, table.column("id"), f"is used in row {first.number} too")
                cells.reported.add((*path, "id"))
            records.append(record)
        return records

    def _counted_rows(self, table: Table) -> list[tuple[Row, str]]:
        """A row for three vans, three times: each with what tells its id apart."""
        rows: list[tuple[Row, str]] = []
        column = table.column("count")
        for row in table.rows:
            count = None if column is None else self.cells.value(table, row, column, "count")
            if count in (None, 1):
                rows.append((row, ""))
            elif count % 1 == 0 and 0 <= count <= MOST["vehicles"] - len(rows):
                rows += [(row, f" {number + 1}") for number in range(int(count))]
            else:
                problem = (
                    f"must be a whole number, for at most {MOST['vehicles']:,} vehicles in all"
                )
                self.cells.fault(table, row, column, f"{problem} (got {count:g})")
        return rows

    def _read_customers(self) -> None:
        cells, table = self.cells, self.tables["customers"]
        column, repeats = table.column("id"), {"product", "period"} & set(table.fields)
        if too_many := size_faults(len({row.at(column) for row in table.rows}) - 1, 1, 1, 1):
            raise InputError(too_many)
        firsts: dict[str, tuple[Row, int]] = {}
        for row in table.rows:
            if (name := cells.required(table, row, column)) is None:
                continue
            if self._is_supplier(name):
                self.supplier = cells.record(table, row, COLUMNS["supplier"], ("supplier",))
                continue
            first, index = firsts.setdefault(name, (row, len(firsts)))
            if first is not row and not repeats:
                cells.fault(table, row, column, f"is used in row {first.number} too")
                continue
            customer = self.customers.setdefault(name, {"demand": {}})
            record = cells.record(table, row, (*COLUMNS["customers"], "open"), ("customers", index))
            for field, value in record.items():
                if customer.setdefault(field, value) != value:
                    cells.fault(table, row, table.column(field), "differs from an earlier row")
            self.customer_rows.append((row, name))

    def _is_supplier(self, name: str) -> bool:
        answer = self.answers.supplier
        return isinstance(answer, str) and name.split() == answer.split()

    def _read_supplier(self) -> None:
        cells, answer, table = self.cells, self.answers.supplier, self.tables.get("supplier")
        if isinstance(answer, tuple):
            pair = position_fields(self.tables["customers"])
            self.supplier = {"id": "Supplier", **dict(zip(pair, answer, strict=True))}
        elif answer and not self.supplier:
            self.supplier = {"id": answer}  # enough, if the table of distances names it
            if "distances" not in self.tables:
                cells.faults.append(Fault(f"no row is named {quoted(answer)}", "supplier"))
                cells.reported.add(("supplier",))
        elif table and not answer:
            self.supplier = self._records("supplier")[0]
            for row in table.rows[1:]:
                cells.fault(table, row, None, "is a second supplier, and there can be only one")
        elif not answer:
            position = ",".join(position_fields(self.tables["customers"])).upper()
            ways = (position, "its position"), ("NAME", "its row among the customers")
            cells.ask("supplier", "no table gives the supplier", "", *ways)
            cells.reported.add(("supplier",))

    def _vehicles(self) -> list[Any]:
        if self.answers.vehicles:
            return [dict(vehicle) for vehicle in self.answers.vehicles]
        if "vehicles" in self.tables:
            return self._records("vehicles")
        way = ("COUNTxCAPACITY", "such as 3x1200")
        self.cells.ask(
            "vehicles",
            "no table gives the vehicles"
            + column_checks.unread_hint([t for t in self.proposed if t.role == IGNORE]),
            "",
            way,
        )
        self.cells.reported.add(("vehicles",))
        return []

    def _labels(self) -> list[str]:
        if (table := self.tables.get("periods")) is None:
            return []
        number, label = table.column("period"), table.column("label")
        if all(row.at(label) is None for row in table.rows):
            return []
        self.cells.origins[("period_labels",)] = (table, None, label)
        rows = sorted(table.rows, key=lambda row: period_number(row.at(number)) or 0)
        for t, row in enumerate(rows if number is not None else (), 1):
            if period_number(row.at(number)) != t:
                self.cells.fault(table, row, number, "the periods must be numbered 1, 2, 3 and on")
                break
        return [self.cells.required(table, row, label) or "?" for row in rows]

    def _horizon(self, document: Record, tables: list[Table]) -> list[Timeline]:
        """Settles the number of periods and their labels."""
        cells, labels = self.cells, self._labels()
        stated = self.answers.periods or document.get("periods")
        if stated is not None and not (1 <= stated < 1e9 and stated % 1 == 0):
            fault = Fault(f"must be a whole number, at least 1 (got {stated:g})", "", ("periods",))
            cells.faults.append(_placed(cells, fault))
            stated = None
        periods, timelines = stated and int(stated), []
        for table in tables:
            timeline = Timeline(cells, table, periods, labels)
            periods, labels = periods or timeline.count, labels or timeline.labels
            if timeline.count not in (None, periods):
                problem = f"has {timeline.count} periods, and the instance has {periods}"
                cells.fault(table, table.header, None, problem)
                cells.reported.add(("period_labels",))
            timelines.append(timeline)
        if not (periods := periods or len(labels)):
            problem = "the tables do not say how many periods to plan"
            cells.ask("periods", problem, "", ("N", "such as 7"))
        longest = max([periods or 0, *(timeline.count or 0 for timeline in timelines)])
        if too_long := size_faults(1, longest, 1, 1):
            raise InputError(cells.faults + too_long)
        document |= {"periods": periods or 1, "period_labels": labels}
        return timelines

    def _read_flows(self, document: Record) -> None:
        cells = self.cells
        roles = [
            role for role in ("demand", "customers", "stock", "production") if role in self.tables
        ]
        flowing = {"demand", "production", SERIES, *layout.STOCKS}
        tables = [
            self.tables[role]
            for role in roles
            if role == "stock" or flowing & set(self.tables[role].fields)
        ]
        demands = [t for t in tables if t.role != "production" and {"demand", SERIES} & {*t.fields}]
        if len(demands) > 1:
            cells.fault(demands[1], None, None, f"demand is in {demands[0].place()} already")
        elif not demands and not ("products" in self.tables and "settings" in self.tables):
            cells.faults.append(
                Fault(
                    "no table or column gives the demand" + column_checks.unread_hint(self.proposed)
                )
            )
        listed = self._records("products") if "products" in self.tables else []
        products = [product["id"] for product in listed if "id" in product]
        paths = {name: ("customers", index) for index, name in enumerate(self.customers)}
        names = Names(self.customers)
        for table, timeline in zip(tables, self._horizon(document, tables), strict=True):
            named = "product" in table.fields or len(table.columns("demand")) > 1
            if len(products) > 1 and not named and flowing & set(table.fields):
                cells.fault(table, table.header, None, "no column says which product is meant")
            known = Names(products) if products else None
            flows = Flows(cells, table, timeline, document["periods"], known)
            if table.role == "production":
                for row in table.rows:
                    flows.add(row, self.supplier, ("supplier",), 1)
            else:
                rows = (
                    self.customer_rows if table.role == "customers" else self._owned(table, names)
                )
                for row, name in rows:
                    flows.add(row, self.customers[name], paths[name], len(paths))
            flows.finish()
            products = products or list(flows.products)
            if timeline.count not in (None, document["periods"]):
                field = "production" if table.role == "production" else "demand"
                cells.reported |= {(*path, field) for path in (*paths.values(), ("supplier",))}
        document["products"] = listed or [{"id": name} for name in products or [DEFAULT_PRODUCT]]

    def _owned(self, table: Table, names: Names) -> list[tuple[Row, str]]:
        column = table.column("customer")
        rows = [row for row in table.rows if not self._is_supplier(text_of(row.at(column)))]
        found = [(row, self.cells.name(table, row, column, names, "customer")) for row in rows]
        return [(row, name) for row, name in found if name is not None]

    def _read_distances(self, document: Record) -> None:
        for role, field in layout.MATRICES.items():
            if role in self.tables and "id" in self.supplier:
                ids = [self.supplier["id"], *self.customers]
                document[field] = read_matrix(self.cells, self.tables[role], ids)
            elif role in self.tables:
                self.cells.reported.add((field,))
        if table := self.tables.get("distances"):
            if document.setdefault("distance", "matrix") != "matrix":
                problem = 'is filled in, so the setting "distance" must be "matrix" or blank'
                self.cells.fault(table, None, None, problem)
        elif not has_positions(self.tables["customers"]):
            table, problem = self.tables["customers"], "needs lat and lon, x and y, or a table of "
            self.cells.fault(
                table, None, None, problem + "distances" + column_checks.unread_hint(self.proposed)
            )
            paths = [("supplier",), *(("customers", i) for i in range(len(self.customers)))]
            self.cells.reported |= {(*path, field) for path in paths for field in COORDINATES}
            self.cells.reported.add(("distance_matrix",))
        elif position_fields(self.tables["customers"]) == ("lat", "lon"):
            document.setdefault("distance", "great_circle")


def is_our_layout(customers: Table) -> bool:
    """Our own headings, with demand in a table of its own."""
    pairs = zip(customers.headings, customers.fields, strict=True)
    return all(
        f == IGNORE or (f in COLUMNS["customers"] and folded(h) == folded(f)) for h, f in pairs
    )


def position_fields(customers: Table) -> tuple[str, str]:
    customers = sites.with_two_coordinates(customers)
    columns = [customers.column("lat"), customers.column("lon")]
    on_earth = any(row.at(column) is not None for row in customers.rows for column in columns)
    return ("lat", "lon") if on_earth else ("x", "y")


def _reported(cells: Cells, fault: Fault) -> bool:
    return any(fault.path[:end] in cells.reported for end in range(1, len(fault.path) + 1))


def _placed(cells: Cells, fault: Fault) -> Fault:
    """The model's fault, at the cell that it came from."""
    for end in range(len(fault.path), 0, -1):
        if origin := cells.origins.get(fault.path[:end]):
            table, row, column = origin
            field = [f"{step} " for step in fault.path[end:][:1] if column is None]
            problem = "".join([*field, fault.problem])
            if fault.path[-1] == "lat" and "90" in problem.partition("(")[0]:
                problem += "; latitude and longitude may be swapped"
            return Fault(problem, table.place(row, column), fault.path)
    return fault
