"""A plan from a user's file: our JSON, or the stop list that the exports write."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from mmirp_core.io.answers import NO_ANSWERS, Question, with_remedies
from mmirp_core.io.exports.plan_tables import detail_titles
from mmirp_core.io.files import check_size
from mmirp_core.io.json_files import parse_json
from mmirp_core.io.sheets.grid import Row, Sheet, Table, text_of
from mmirp_core.io.sheets.layout import DASHES, folded, is_total
from mmirp_core.io.sheets.read.loading import holds_tables, load_sheets
from mmirp_core.io.sheets.values import dates
from mmirp_core.io.sheets.values.cells import Cells, Names
from mmirp_core.io.table_files import workbook_bytes
from mmirp_core.io.trip_columns import TripColumns
from mmirp_core.model.errors import Fault, InputError
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import period_labels
from mmirp_core.model.plan import Plan, Route, Stop
from mmirp_core.model.wording import no_such, quoted

_NEEDED = ("period", "vehicle", "customer")
_COMPUTED = (
    *("weight", "leftonboard", "legdistance", "arrival", "latitude", "longitude", "planstatus"),
)
_CLOCK_COLUMNS = ("waitingh", "doneat", "window")
_UNITS, _MOST_TITLE_ROWS = "(units)", 30
_REMEDIES = {
    "decimal": "Write it with no thousands separator, and with two or four decimals if it has any",
    "encoding": "Save it as CSV UTF-8, or as a workbook",
}


class PlanFile(NamedTuple):
    plan: Plan
    notes: list[str]  # what was assumed or ignored
    stated_cost: dict[str, float]  # by part, where the file has one


def parse_plan(instance: Instance, name: str, content: bytes, to_repair: bool = False) -> PlanFile:
    """The plan may break rules. Only JSON that is `to_repair` may name what the instance lacks."""
    check_size(len(content), name)
    faults: Sequence[Fault]
    try:
        return _parsed(instance, name, content, None, to_repair)
    except InputError as error:
        faults = error.faults
    # The right code page is the one in which the names are the instance's.
    for fault in faults:
        if isinstance(fault, Question) and fault.option == "encoding":
            for encoding, _ in fault.choices:
                with suppress(InputError):
                    return _parsed(instance, name, content, encoding, to_repair)
    raise with_remedies(faults, **_REMEDIES)


def stop_list_template(instance: Instance) -> bytes:
    """A workbook with the headings and one trip as an example."""
    numbered = "max_trips" in instance.rules
    heading = ["Period", "Vehicle", *["Trip"] * numbered, "Stop", "Customer"]
    heading += [f"{product.id} {_UNITS}" for product in instance.products]
    trip = period_labels(instance)[0] if instance.period_labels else 1, instance.vehicles[0].id
    example = [
        [*trip, *[1] * numbered, i + 1, customer.id, *instance.arrays.demand[i, 0]]
        for i, customer in enumerate(instance.customers[:2])
    ]
    heading += ["Depart"] * bool(instance.rules & {"window", "shift", "break"})
    heading += ["Break"] * ("break" in instance.rules)
    compartments = max(len(vehicle.compartments) for vehicle in instance.vehicles)
    heading += [f"Compartment {n + 1}" for n in range(compartments)]
    return workbook_bytes({"Stops": [heading, *example]})


def _parsed(
    instance: Instance, name: str, content: bytes, encoding: str | None, to_repair: bool
) -> PlanFile:
    notes: list[str] = []
    if holds_tables(name, content):
        sheets = load_sheets([(name, content)], encoding, notes)
        return PlanFile(_StopList(instance, _stop_table(sheets, name), notes).plan(), notes, {})
    if not name.lower().endswith(".json") and b"{" not in content.lstrip()[:9]:
        raise InputError(f"{name} is not a .json, .csv or .xlsx file")
    document = parse_json(content, name, encoding, notes)
    plan = Plan.from_dict(document)
    if not to_repair:
        evaluate(instance, plan)  # refuses unknown names
    return PlanFile(plan, notes, document.get("cost") or {})


def _stop_table(sheets: Sequence[Sheet], name: str) -> Table:
    candidates = []
    for sheet in sorted(sheets, key=lambda sheet: folded(sheet.name) != "stops"):
        for index, row in enumerate(sheet.rows[:_MOST_TITLE_ROWS]):
            fields = tuple(folded(text_of(cell)) for cell in row.cells)
            missing = [field.capitalize() for field in _NEEDED if field not in fields]
            candidates.append(
                (missing, Table(sheet, "stops", row, sheet.rows[index + 1 :], fields))
            )
    missing, table = min(candidates, key=lambda candidate: len(candidate[0]))
    if len(missing) == len(_NEEDED):
        raise InputError(
            f"{name} has no row with the headings Period, Vehicle and Customer; see the template"
        )
    if missing:
        place = table.place(table.header)
        raise InputError(Fault(f"there is no column {quoted(each)}", place) for each in missing)
    return table


class _StopList:
    def __init__(self, instance: Instance, table: Table, notes: list[str]) -> None:
        self.instance, self.table, self.notes = instance, table, notes
        self.cells = Cells([table], NO_ANSWERS, notes)
        self.rows = [row for row in table.rows if not self._is_heading_or_sum(row)]

    def plan(self) -> Plan:
        table, cells, data = self.table, self.cells, self.instance.arrays
        (products, unread), period_of = self._product_columns(), self._period_reader()
        of_trips = TripColumns(self.instance, table, cells, products.values())
        self.notes += [
            f"{table.place(None, column)} was not read."
            for column in unread
            if column not in of_trips.columns.values()
        ]
        vehicles, customers = Names(data.vehicle_index), Names(data.customer_index)
        shifts: dict[tuple[int, str], list[tuple[Row, float, Stop]]] = {}
        for row in self.rows:
            period, number = period_of(row), self._number(row, table.column("stop"))
            vehicle = cells.name(table, row, table.column("vehicle"), vehicles, "vehicle")
            customer = cells.name(table, row, table.column("customer"), customers, "customer")
            deliver = {
                product: float(units)
                for product, column in products.items()
                if row.at(column) not in (None, *DASHES)
                and (units := cells.quantity(table, row, column))
            }
            if period and vehicle and customer and number is not None:
                stop = Stop(customer, deliver, of_trips.has_break(row))
                shifts.setdefault((period, vehicle), []).append((row, number, stop))
        trip_column = None if table.column("trip") in products.values() else table.column("trip")
        routes = []
        for key, rows in shifts.items():
            routes += of_trips.shift(list(self._routes(*key, rows, trip_column)))
        if cells.faults:
            raise InputError(cells.faults)
        return Plan(tuple(routes))

    def _routes(
        self, period: int, vehicle: str, rows: list[tuple[Row, float, Stop]], column: int | None
    ) -> Iterator[tuple[Route, list[Row]]]:
        """A vehicle's trips of a period. Trip has to be a number only where it tells them apart."""
        several = len({row.at(column) for row, _, _ in rows} - {None}) > 1
        trips: dict[float, dict[float, tuple[Stop, Row]]] = {}
        for row, number, stop in rows:
            if (trip := self._number(row, column) if several else 1) is None:
                continue
            if number in (stops := trips.setdefault(trip, {})):
                where = "trip" if several else "period"
                problem = f"{vehicle} has a stop {number:g} in this {where} already"
                self.cells.fault(self.table, row, self.table.column("stop"), problem)
            stops[number] = stop, row
        for _, stops in sorted(trips.items()):
            listed = [stops[n] for n in sorted(stops)]
            route = Route(period, vehicle, tuple(stop for stop, _ in listed))
            yield route, [row for _, row in listed]

    def _is_heading_or_sum(self, row: Row) -> bool:
        first = text_of(next((cell for cell in row.cells if cell is not None), None))
        unnamed = row.at(self.table.column("customer")) is None
        return row.cells == self.table.header.cells or (is_total(first) and unnamed)

    def _number(self, row: Row, column: int | None) -> float | None:
        """Without a Stop column, the rows are in driving order."""
        if column is None:
            return row.number
        if self.cells.required(self.table, row, column) is None:
            return None
        return self.cells.number(self.table, row, column, row.at(column))

    def _product_columns(self) -> tuple[dict[str, int], list[int]]:
        """Each product's column, and the columns that mean nothing for a stop."""
        table, names = self.table, Names(self.instance.arrays.product_index)
        columns: dict[str, int] = {}
        trip, unread = table.column("trip"), []
        details = Names(detail_titles(self.instance).values())
        for column, (heading, field) in enumerate(zip(table.headings, table.fields, strict=True)):
            if field.startswith("site") and details.find(heading):
                continue
            marked = heading.casefold().endswith(_UNITS)
            text = heading[: -len(_UNITS)].strip() if marked else heading
            reserved = not marked and field in (*_NEEDED, "stop")
            product = None if reserved else names.find(text)
            if product and not marked and Names(table.headings).find(f"{text} {_UNITS}"):
                continue  # a product may be called Weight
            if product in columns or (reserved and table.column(field) != column):
                self.cells.fault(table, table.header, column, "is there twice")
            elif product:
                columns[product] = column
            elif marked:
                self.cells.fault(table, table.header, column, no_such("product", text, names.ids))
            elif heading and not (reserved or field.startswith(_COMPUTED) or column == trip):
                written = field == "driver" and any(each.driver for each in self.instance.vehicles)
                unread += [column] * (field not in _CLOCK_COLUMNS and not written)
        absent = [f"{product} {_UNITS}" for product in names.ids if product not in columns]
        if not columns and not self.cells.faults:
            problem = f"there is no column of quantities, such as {quoted(absent[0])}"
            self.cells.fault(table, table.header, None, problem)
        self.notes += [f"There is no column {quoted(each)}, so it counts as 0." for each in absent]
        for row in self.rows:
            if any(cell is not None for cell in row.cells[len(table.fields) :]):
                self.cells.fault(table, row, None, "has more cells than there are headings")
        return columns, unread

    def _period_reader(self) -> Callable[[Row], int | None]:
        """A period's label comes first, then the same date in another spelling, then its number."""
        table, column = self.table, self.table.column("period")
        labels = period_labels(self.instance)
        names, numbered = Names(labels), not any(label.isdecimal() for label in labels)
        numbered = numbered or not self.instance.period_labels
        days = [day.isoformat() for day in self.instance.calendar.dates]
        dated = self._dated({row.at(column) for row in self.rows}, days or labels)

        def period_of(row: Row) -> int | None:
            if (text := self.cells.required(table, row, column)) is None:
                return None
            if label := names.find(text):
                return labels.index(label) + 1
            number = dates.period_number(text) if numbered else None
            found = dated.get(row.at(column)) or {number or 0}
            if len(found) == 1 and 1 <= min(found) <= len(labels):
                return min(found)
            problem = f"must be a period from {quoted(labels[0])} to {quoted(labels[-1])}"
            if len(found) > 1:
                problem = f"can be read as two dates, so write it like {quoted(labels[0])}"
            self.cells.fault(table, row, column, f"{problem} (got {quoted(text)})")
            return None

        return period_of

    @staticmethod
    def _dated(cells: set[Any], labels: list[str]) -> dict[Any, set[int]]:
        """The periods that each cell can be, under the orders of day and month that fit best."""
        days = {
            read["dmy"]: period
            for period, label in enumerate(labels, 1)
            if len(set((read := dates.possible_dates(label)).values())) == 1 and "dmy" in read
        }
        fitting = [
            {c: days[day] for c in cells if (day := dates.possible_dates(c).get(order)) in days}
            for order in (("dmy", "mdy") if days else ())
        ]
        best = [each for each in fitting if len(each) == max(map(len, fitting))]
        return {cell: {each[cell] for each in best if cell in each} for cell in cells}
