"""A sheet of stock readings or of deliveries, as observations."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from math import isclose
from operator import not_

import numpy as np

from mmirp_core.io.answers import Answers, Question
from mmirp_core.io.sheets.apply import column_checks
from mmirp_core.io.sheets.apply.column_units import SAME, figures_of
from mmirp_core.io.sheets.apply.extra_rows import without_extra_rows
from mmirp_core.io.sheets.apply.left_out import (
    marked_void,
    unclear_statuses,
    undelivered,
    void_values,
)
from mmirp_core.io.sheets.apply.levels import with_gauges_in_percent
from mmirp_core.io.sheets.apply.observed import (
    coded,
    date_column,
    is_no_reading,
    note_set_aside,
    repeated,
    spare_columns,
    tank_columns,
    tank_name,
    with_faults_shown,
)
from mmirp_core.io.sheets.grid import Row, Table
from mmirp_core.io.sheets.layout import DASHES, IGNORE, folded, is_total, words
from mmirp_core.io.sheets.read.loading import File, load_sheets
from mmirp_core.io.sheets.values import units
from mmirp_core.io.sheets.values.cells import Cells, Names
from mmirp_core.io.sheets.values.units import Unit
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.ledger import Key, Observation
from mmirp_core.model.order import OF_THE_ORDER
from mmirp_core.model.orders import on_order
from mmirp_core.model.periods import period_titles
from mmirp_core.model.wording import listed, quoted
from mmirp_core.planning.reading_columns import (
    Layout,
    layout_of,
    naming_tanks,
    product_in,
    site_names,
)
from mmirp_core.planning.reading_times import times_of
from mmirp_core.planning.tank_levels import Gauges, Reading
from mmirp_core.planning.yesterday import Levels

_GALLONS = {"us": units.UNITS["usgal"], "imperial": units.UNITS["impgal"]}
_NO_STATUS = "nothing"


@dataclass(frozen=True)
class ReadingAnswers:
    """The user's answers. Each is also an option of `mmirp replan`."""

    column: str | None = None  # the heading of the readings
    read_as: str | None = None  # "same", "%", or the unit that the plan counts in
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    gallon: str | None = None  # "us" or "imperial"
    delivered_status: str | None = None  # those that mean delivered, as A,B, or "nothing"

    def sized(self, unit: Unit) -> Unit:
        """A gallon has a size once the user has said which it is."""
        if not self.gallon:
            return unit
        if (gallon := _GALLONS.get(self.gallon.lower())) is None:
            raise InputError(f"a gallon is us or imperial (got {quoted(self.gallon)})")
        return gallon if unit.measure == "gallons" else unit


def read_readings(
    instance: Instance,
    expected: Levels,
    after: int,
    files: Sequence[File],
    given: ReadingAnswers,
    notes: list[str],
    delivered: bool = False,
) -> list[Observation]:
    """`instance` has not moved on yet. Raises InputError with every fault and `Question`."""
    products = Names(product.id for product in instance.products)
    layouts, names = [], {}
    sheets = load_sheets(files, given.encoding, notes)
    for sheet in sheets:
        sites = names[sheet] = site_names(instance, sheet)
        old_copy = sheet.hidden and not all(each.hidden for each in sheets)
        if not old_copy and (layout := layout_of(sheet, sites, products, given.column, delivered)):
            table = with_gauges_in_percent(without_extra_rows(layout.table, notes))
            if delivered:
                table = _tickets(table, given.delivered_status, notes)
            elif len(layout.levels) == 1:
                table = with_faults_shown(table, undated=date_column(table) is None)
            layouts.append(layout._replace(table=table))
        else:
            notes.append(
                f"{quoted(sheet.name)} {'is hidden' if old_copy else 'names no customer'}."
            )
    if not layouts:
        example = quoted(instance.customers[0].id)
        raise InputError(f"no column of the sheet names the customers, such as {example}")
    if any(layout.levels for layout in layouts):
        for layout in tuple(layouts):
            if _is_beside_the_point(layout, names[sheet := layout.table.sheet], instance):
                notes.append(f"{quoted(sheet.name)} names no customer, and was not read.")
                layouts.remove(layout)
    answers = Answers(decimal=given.decimal, date_order=given.date_order)
    cells = Cells([layout.table for layout in layouts], answers, notes)
    found: dict[Key, list[Reading]] = defaultdict(list)
    counted = {p.id: given.sized(units.named(instance.unit_of(p))) for p in instance.products}
    ordered = dict.fromkeys(on_order(instance), 0.0)
    expected = {**expected, **ordered} if delivered else expected
    for layout in layouts:
        sites, table = names[layout.table.sheet], layout.table
        if ordered and not delivered:
            will_call = {site for site, _ in ordered}
            gone = [sites.find(row.text(table.key_column)) in will_call for row in table.rows]
            table = _set_aside(table, gone, "the levels of will-call customers", notes)
            layout = layout._replace(table=table)
        times = times_of(instance, after, cells, table, delivered) if table.rows else []
        tanks = tank_columns(table) or naming_tanks(table, instance)
        rows = _rows(cells, layout, sites, products, expected, counted, times, tanks, delivered)
        for key, reading in rows:
            reading = _as_counted(instance, key[1], reading, cells, given)
            found[_for_whom(instance, key, reading, after) if delivered else key].append(reading)
    said = (each.row.at(each.column) for rows in found.values() for each in rows)
    if not (cells.faults or delivered or any(cell is not None for cell in said)):
        raise InputError("the sheet holds no readings")
    gauges = Gauges(instance, expected, cells, given.read_as)
    seen = [] if cells.faults else (gauges.deliveries if delivered else gauges.readings)(found)
    if cells.faults:
        raise InputError(cells.faults)
    if delivered and seen and not any(0 <= (each.time or 0) < after for each in seen):
        first, last = (period_titles(instance)[t] for t in (0, after - 1))
        raise InputError(f"no delivery is of the periods that were driven, {first} to {last}")
    return seen


def _tickets(table: Table, statuses: str | None, notes: list[str]) -> Table:
    """Without those that are void, did not come, or repeat another."""
    for column in spare_columns(table):
        void = void_values(replace(table, fields=(*table.fields, "period")), column)
        gone = marked_void(table, column, void + undelivered(table, column))
        table = _set_aside(table, gone, "as void", notes)
    for column in spare_columns(table):
        waiting = _waiting(table, column, statuses)
        gone = [row.text(column) in waiting for row in table.rows]
        table = _set_aside(table, gone, "as not delivered", notes)
    read = (column for column, field in enumerate(table.fields) if field != IGNORE)
    again = repeated(table, coded(table, *read)[0]).tolist() if table.rows else []
    return _set_aside(table, again, "as repeats", notes)


def _set_aside(table: Table, gone: list[bool], cause: str, notes: list[str]) -> Table:
    note_set_aside(notes, table, np.flatnonzero(gone).tolist(), cause)
    return replace(table, rows=list(compress(table.rows, map(not_, gone))))


def _waiting(table: Table, column: int, statuses: str | None) -> list[str]:
    """The unclear statuses that the user does not count as delivered. Asks if none is said."""
    unclear = unclear_statuses(table, column)
    if not unclear or statuses == _NO_STATUS:
        return unclear
    said = {*map(folded, (statuses or "").split(","))}
    came = [text for text in unclear if {*map(folded, text.split(","))} <= said]
    others = spare_columns(table)  # a misspelt answer must not drop every ticket
    if statuses and (came or any(said & {*map(folded, table.texts(c))} for c in others)):
        return [text for text in unclear if text not in came]
    ways = [(text, "if these were delivered") for text in unclear[:8]]
    ways += [(",".join(unclear), "if all were delivered")] * (len(unclear) > 1)
    ways.append((_NO_STATUS, "if none of these came"))
    problem = f"has {listed([*map(quoted, unclear)])}, which does not say that anything came"
    where = table.place(None, column)
    raise InputError([Question(problem, where, option="delivered_status", choices=tuple(ways))])


def _is_beside_the_point(layout: Layout, sites: Names, instance: Instance) -> bool:
    """It has no level and no customer, like the fleet or the depot in a planner's workbook."""
    table = layout.table
    named = {sites.find(row.text(table.key_column)) for row in (table.header, *table.rows)}
    return not layout.levels and named.isdisjoint(instance.arrays.customer_index)


def _for_whom(instance: Instance, key: Key, ticket: Reading, after: int) -> Key:
    """A ticket has the customer's own name, also for an order on top of its tank's needs."""
    i = instance.arrays.customer_index.get(name := key[0] + OF_THE_ORDER)
    for order in () if i is None else instance.customers[i].orders or ():
        asked = order.deliver.get(key[1], 0)
        if order.from_ <= after and isclose(ticket.number or 0, asked, rel_tol=0.1):
            return name, key[1]
    return key


def _as_counted(
    instance: Instance, product_id: str, reading: Reading, cells: Cells, given: ReadingAnswers
) -> Reading:
    """In the unit that the instance names for the product, if it names one."""
    product = instance.products[instance.arrays.product_index[product_id]]
    if not (name := instance.unit_of(product)):
        return reading
    own, unit = units.named(name), reading.unit
    if reading.number is None or unit is None or unit.measure in units.NOT_AMOUNTS:
        return reading
    weight, place = units.named(instance.weight_unit), reading.table.place(None, reading.column)
    own, unit, weight = map(given.sized, (own, unit, weight))
    one = {weight.measure: weight.size * product.weight, own.measure: own.size}.get(unit.measure)
    if one and unit != own:
        cells.note(f"{place} was converted from {unit.name} to {name}.")
    elif not one and given.read_as != SAME:
        problem = f"is in {unit.name}, and the plan counts in {name}"
        if {"gallons", "volume"} in ({unit.measure, each.measure} for each in (own, weight)):
            ways = ((answer, f"a gallon of {each.size:.3f} L") for answer, each in _GALLONS.items())
            cells.ask("gallon", problem, place, *ways)
        else:
            cells.ask("read_as", problem, place, (SAME, f"if the numbers are in {name} after all"))
    number = reading.number * unit.size / one if one else reading.number
    # With "%", a number that has no unit would be taken for a share.
    return reading._replace(number=number, unit=own if given.read_as == "%" else None)


def _rows(
    cells: Cells,
    layout: Layout,
    sites: Names,
    products: Names,
    expected: Levels,
    counted: dict[str, Unit],
    times: list[tuple[float | None, float | None]],
    tanks: list[int],
    delivered: bool,
) -> Iterator[tuple[Key, Reading]]:
    table, noun = layout.table, "quantity" if delivered else "stock"
    if sites.find(table.header.text(table.key_column)):
        cells.fault(
            table, table.header, None, "needs headings above it, such as Customer and Stock"
        )
        return
    if delivered and not table.rows:
        return
    if not layout.levels:
        ways = [(table.headings[c], f"if it holds the {noun}") for c in layout.doubtful]
        if ways := [way for way in ways if way[0]]:
            cells.ask(
                "column", f"it is not clear which column holds the {noun}", table.place(), *ways
            )
        else:
            cells.fault(
                table, None, None, f"has no column of numbers, under a heading like {noun.title()}"
            )
        return
    column_checks.check_row_widths(cells, table)
    column_checks.note_what_is_hidden(cells, table)
    unused = (c for c in table.filled(IGNORE) if c not in (*tanks, date_column(table)))
    if unread := [quoted(table.headings[c]) for c in unused]:
        read = ", ".join(quoted(table.headings[c]) for c in layout.levels)
        cells.note(f"{table.place()}: the {noun} is from {read}, and not {', '.join(unread)}.")
    uses = {(use.column, use.beside): use for use in figures_of(table, cells.answers)}
    for column, beside in uses:
        cells.scales.setdefault((table, column), {})[beside] = float
    stocked = defaultdict(list)
    for tank in expected:
        stocked[tank[0]].append(tank[1])

    def measured(row: Row, column: int | None) -> tuple[float | None, Unit | None]:
        if column is None or (cell := row.at(column)) is None or cell in DASHES:
            return None, None
        if is_no_reading(cell) and not delivered:
            cells.note(f"{table.place(row, column)} holds {quoted(cell)}, which is no reading.")
            return None, None
        use = uses.get((column, units.split(cell)[1] or row.text(table.column("unit"))))
        unit = use and (use.unit or use.letter_unit)  # over readings, L is no lower limit
        unit = unit if unit and not products.find(unit.name) else None
        return cells.quantity(table, row, column, signed=True) * (use.times if use else 1), unit

    for row, when in zip(table.rows, times, strict=True):
        name = row.text(table.key_column)
        if not sites.find(name) and (is_total(name) or (row.filled == 1 and len(words(name)) > 4)):
            cells.note(f"{table.place(row)} was taken for a sum or a remark, and ignored.")
            continue
        if (site := cells.name(table, row, table.key_column, sites, "customer")) is None:
            continue
        size, size_unit = measured(row, table.column("storage"))
        size = size and size * (size_unit.size if size_unit else 1)
        for column, product in layout.levels.items():
            number, unit = measured(row, column)
            if delivered and number is None and len(layout.levels) == 1:
                cells.note(f"{table.place(row, column)} is blank, so nothing was delivered.")
            if "product" in table.fields:
                product = cells.name(table, row, table.column("product"), products, "product")
            elif not (product := product or product_in(table.sheet.title, products)):
                if len(stocked[site]) == 1:
                    product = stocked[site][0]
                elif number is not None:
                    problem = "does not say which product it is; add a column for the product"
                    cells.fault(table, row, column, problem)
            if product and (site, product) in expected:
                which, own = tank_name(row, tanks), counted[product]
                alike = size_unit and size_unit.measure == own.measure
                room = size / own.size if size and alike else size
                yield (site, product), Reading(table, row, column, number, unit, room, which, *when)
            elif product and number:
                cells.fault(table, row, column, f"the plan keeps no stock of {product} there")
