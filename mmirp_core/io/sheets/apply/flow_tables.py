"""The tables that go by product and period: the horizon, the products, demand and stocks."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from mmirp_core.io.answers import Mendable, Note
from mmirp_core.io.sheets.apply.depot_rows import read_depot_rows
from mmirp_core.io.sheets.apply.flows import DEFAULT_PRODUCT, Flows, Timeline
from mmirp_core.io.sheets.apply.history import LEVELS, USUAL_PERIODS, History
from mmirp_core.io.sheets.apply.opening import Opening
from mmirp_core.io.sheets.apply.orders import products_in
from mmirp_core.io.sheets.apply.places import Places
from mmirp_core.io.sheets.apply.records import Record, read_records
from mmirp_core.io.sheets.grid import Row, Table
from mmirp_core.io.sheets.layout import SERIES, STOCKS
from mmirp_core.io.sheets.propose.product_columns import by_product
from mmirp_core.io.sheets.values.cells import Cells, Names
from mmirp_core.io.sheets.values.dates import period_number
from mmirp_core.model.errors import Fault, FieldPath, InputError
from mmirp_core.model.limits import size_faults
from mmirp_core.model.wording import listed, quoted

_FLOWING = {"demand", "production", SERIES, *STOCKS}


def read_flows(
    cells: Cells,
    by_role: Mapping[str, Table],
    places: Places,
    document: Record,
    hint: Note,
    history: History | None,
    opening: Opening,
    period_days: float,
) -> None:
    """`hint` says where the demand may be, if no table gives it."""
    tables = [
        by_role[role]
        for role in ("demand", "customers", "stock", "production")
        if role in by_role and (role == "stock" or by_role[role].has(*_FLOWING))
    ]
    past = history.table if history else None
    coming = [table for table in tables if table is not past]
    demands = [t for t in coming if t.gives_demand]
    orders = next((table for table in by_role.values() if table.has("quantity")), None)
    if len(demands) > 1:
        cells.fault(demands[1], None, None, f"demand is in {demands[0].place()} already")
    elif not (demands or past or orders) and not ("products" in by_role and "settings" in by_role):
        cells.faults.append(
            Mendable(f"no table or column gives the demand{hint}", advice=hint.advice)
        )
    rows = read_records(cells, by_role["products"]) if "products" in by_role else []
    stated = [product for _, product in rows]
    products = [product["id"] for product in stated if "id" in product]
    usual = USUAL_PERIODS if (past or orders) and not demands else 0
    timelines = _horizon(cells, document, coming, by_role.get("periods"), usual)
    steps = list(zip(coming, timelines, strict=True))
    logged = history.levels.table.sheet if history and history.levels else None
    if history:
        history.place_before(document, period_days)
        steps += [(history.table, history.timeline)] * (history.kind != LEVELS)
    if history and not demands:  # then the past names the products, if any table does
        steps.sort(key=lambda s: (not _names_products(s[0]), s[0].sheet is not history.table.sheet))
    for table, timeline in steps:
        if len(products) > 1 and not _names_products(table) and table.has(*_FLOWING):
            cells.fault(table, table.header, None, "no column says which product is meant")
        known = Names(products) if products else None
        flows = Flows(cells, table, timeline, document["periods"], known, table is past)
        made = table.role == "production"
        read = table
        if history and history.log and table is past:  # which reads the quantities itself
            read = replace(table, rows=history.log.first_rows())
        if table is past or table.sheet is logged:
            read = _without_former_customers(cells, read, places)
        for row, site, path in (_depot_rows if made else _customer_rows)(cells, read, places):
            flows.add(row, site, path, 1 if made else len(places.customers))
            if table is not past and timeline.count not in (None, document["periods"]):
                cells.reported.add((*path, "production" if made else "demand"))
        flows.finish()
        opening.add(flows.tank_rows)
        products = products or flows.in_order()
    if orders and not (demands or past or stated):
        products = products_in(orders)
    document["products"] = stated or [{"id": name} for name in products or [DEFAULT_PRODUCT]]
    known = Names(product["id"] for product in document["products"] if "id" in product)
    fresh = {
        table: Flows(cells, table, timeline, document["periods"], known)
        for table, timeline in steps
        if table.role != "production" and (table is not past or table.role == "customers")
    }
    read_depot_rows(cells, places, fresh, document["periods"])
    if history and not cells.faults:
        history.finish(document, opening, forecast=not demands)


def _names_products(table: Table) -> bool:
    return table.has("product") or len(table.columns("demand")) > 1 or bool(by_product(table))


def _without_former_customers(cells: Cells, table: Table, places: Places) -> Table:
    """Years of sales name many who are no longer served."""
    names, column = Names(places.customers), table.column("customer")
    named = dict.fromkeys(row.text(column) for row in table.rows)
    gone = {name: None for name in named if name and names.find(name) is None}
    if table.role == "customers" or len(gone) in (0, len(named)):
        return table
    former = listed([*map(quoted, gone)])
    cells.note(f"{table.place()}: left out those who are not among the customers: {former}.")
    return replace(table, rows=[row for row in table.rows if row.text(column) not in gone])


def _customer_rows(
    cells: Cells, table: Table, places: Places
) -> Iterator[tuple[Row, Record, FieldPath]]:
    numbers = {name: index for index, name in enumerate(places.customers)}
    names, column = Names(numbers), table.column("customer")
    rows = places.customer_rows
    if table.role != "customers":
        others = (row for row in table.rows if not places.is_depot(row.text(column)))
        rows = [
            (r, name) for r in others if (name := cells.name(table, r, column, names, "customer"))
        ]
    return ((row, places.customers[name], ("customers", numbers[name])) for row, name in rows)


def _depot_rows(
    cells: Cells, table: Table, places: Places
) -> Iterator[tuple[Row, Record, FieldPath]]:
    """A row that names no depot is the supplier's."""
    numbers = {depot["id"]: index for index, depot in enumerate(places.depots) if "id" in depot}
    names, column = Names([places.supplier.get("id", ""), *numbers]), table.column("depot")
    for row in table.rows:
        name = "" if row.at(column) is None else cells.name(table, row, column, names, "depot")
        if name in numbers:
            yield row, places.depots[numbers[name]], ("depots", numbers[name])
        elif name is not None:
            yield row, places.supplier, ("supplier",)


def _labels(cells: Cells, table: Table | None) -> list[str]:
    if table is None or not table.texts(table.column("label")):
        return []
    number, label = table.column("period"), table.column("label")
    cells.origins[("period_labels",)] = (table, None, label)
    rows = sorted(table.rows, key=lambda row: period_number(row.at(number)) or 0)
    for t, row in enumerate(rows if number is not None else (), 1):
        if period_number(row.at(number)) != t:
            cells.fault(table, row, number, "the periods must be numbered 1, 2, 3 and on")
            break
    return [cells.required(table, row, label) or "?" for row in rows]


def _horizon(
    cells: Cells, document: Record, tables: list[Table], periods_table: Table | None, usual: int
) -> list[Timeline]:
    """Settles the number of periods and their labels."""
    labels = _labels(cells, periods_table)
    stated = cells.answers.periods or document.get("periods")
    if stated is not None and not (1 <= stated < 1e9 and stated % 1 == 0):
        fault = Fault(f"must be a whole number, at least 1 (got {stated:g})", "", ("periods",))
        cells.faults.append(cells.placed(fault))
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
    if not (periods := periods or len(labels) or usual):
        problem = "the tables do not say how many periods to plan"
        cells.ask("periods", problem, "", ("N", "such as 7"))
    longest = max([periods or 0, *(timeline.count or 0 for timeline in timelines)])
    if too_long := size_faults(1, longest, 1, 1):
        raise InputError(cells.faults + too_long)
    document |= {"periods": periods or 1, "period_labels": labels}
    return timelines
