"""A sheet of stock readings, as units by site and product."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time

from mmirp_core.io.answers import Answers
from mmirp_core.io.sheets.apply import column_checks
from mmirp_core.io.sheets.apply.column_units import SAME, figures_of
from mmirp_core.io.sheets.apply.extra_rows import without_extra_rows
from mmirp_core.io.sheets.grid import Row, Sheet, Table, text_of
from mmirp_core.io.sheets.layout import DASHES, IGNORE, is_total, words
from mmirp_core.io.sheets.propose.title_dates import title_date
from mmirp_core.io.sheets.read.loading import File, load_sheets
from mmirp_core.io.sheets.values import dates, units
from mmirp_core.io.sheets.values.cells import Cells, Names
from mmirp_core.io.sheets.values.numerals import is_number
from mmirp_core.io.sheets.values.units import Unit
from mmirp_core.model.calendar import day_name
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.wording import quoted
from mmirp_core.planning.reading_columns import Layout, layout_of, product_in
from mmirp_core.planning.tank_levels import Gauges, Reading
from mmirp_core.planning.yesterday import Key, Levels


@dataclass(frozen=True)
class Clarified:
    """The user's answers. Each is also an option of `mmirp replan`."""

    column: str | None = None  # the heading of the readings
    read_as: str | None = None  # "same", "%", or the unit that the plan counts in
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None


def read_readings(
    instance: Instance,
    expected: Levels,
    after: int,
    files: Sequence[File],
    given: Clarified,
    notes: list[str],
) -> Levels:
    """`instance` has not moved on yet. Raises InputError with every fault and `Question`."""
    products = Names(product.id for product in instance.products)
    layouts, names = [], {}
    sheets = load_sheets(files, given.encoding, notes)
    for sheet in sheets:
        sites = names[sheet] = _site_names(instance, sheet)
        old_copy = sheet.hidden and not all(each.hidden for each in sheets)
        if not old_copy and (layout := layout_of(sheet, sites, products, given.column)):
            layouts.append(layout._replace(table=without_extra_rows(layout.table, notes)))
        else:
            notes.append(
                f"{quoted(sheet.name)} {'is hidden' if old_copy else 'names no customer'}."
            )
    if not layouts:
        example = quoted(instance.customers[0].id)
        raise InputError(f"no column of the readings names the customers, such as {example}")
    if any(layout.levels for layout in layouts):
        for layout in tuple(layouts):
            if _is_beside_the_point(layout, names[sheet := layout.table.sheet], instance):
                notes.append(f"{quoted(sheet.name)} names no customer, and was not read.")
                layouts.remove(layout)
    answers = Answers(decimal=given.decimal, date_order=given.date_order)
    cells = Cells([layout.table for layout in layouts], answers, notes)
    found: dict[Key, list[Reading]] = defaultdict(list)
    counted = {each.id: units.named(instance.unit_of(each)) for each in instance.products}
    for layout in layouts:
        sites = names[layout.table.sheet]
        for key, reading in _rows(cells, layout, sites, products, expected, counted):
            found[key].append(_as_counted(instance, key[1], reading, cells, given.read_as))
    if not (cells.faults or any(r.number is not None for rows in found.values() for r in rows)):
        raise InputError("the sheet holds no readings")
    levels = {} if cells.faults else Gauges(instance, expected, cells, given.read_as).levels(found)
    if cells.faults:
        raise InputError(cells.faults)
    _remark_on_dates(instance, after, found, [layout.table for layout in layouts], notes)
    return levels


class _OtherNames(Names):
    """Finds a customer by a note of its own, such as its account number."""

    def __init__(self, owners: dict[str, str]) -> None:
        super().__init__(owners)
        self._owners = owners

    def find(self, text: str) -> str | None:
        return self._owners.get(super().find(text) or "")


def _site_names(instance: Instance, sheet: Sheet) -> Names:
    """Their ids, unless the sheet has none of them, and calls the customers as a note does."""
    ids = Names(site.id for site in instance.sites)
    texts = {text_of(cell) for row in sheet.rows[:100] for cell in row.cells[:20]}
    if any(map(ids.find, texts)):
        return ids
    others, headings = [], Names(texts)
    for note in instance.customers[0].details:
        owners = {each.details.get(note, ""): each.id for each in instance.customers}
        numbered = any(map(is_number, owners))  # then a level may look like one
        if len(owners.keys() - {""}) == len(instance.customers) and (
            headings.find(note) or not numbered
        ):
            others.append(_OtherNames(owners))
    return max([ids, *others], key=lambda each: sum(bool(each.find(text)) for text in texts))


def _is_beside_the_point(layout: Layout, sites: Names, instance: Instance) -> bool:
    """It has no level and no customer, like the fleet or the depot in a planner's workbook."""
    table = layout.table
    named = {sites.find(row.text(table.key_column)) for row in (table.header, *table.rows)}
    return not layout.levels and named.isdisjoint(instance.arrays.customer_index)


def _as_counted(
    instance: Instance, product_id: str, reading: Reading, cells: Cells, read_as: str | None
) -> Reading:
    """In the unit that the instance names for the product, if it names one."""
    product = instance.products[instance.arrays.product_index[product_id]]
    if not (name := instance.unit_of(product)):
        return reading
    own, unit = units.named(name), reading.unit
    if reading.number is None or unit is None or unit.measure in units.NOT_AMOUNTS:
        return reading
    weight, place = units.named(instance.weight_unit), reading.table.place(None, reading.column)
    one = {weight.measure: weight.size * product.weight, own.measure: own.size}.get(unit.measure)
    if one and unit != own:
        cells.note(f"{place} was converted from {unit.name} to {name}.")
    elif not one and read_as != SAME:
        problem = f"is in {unit.name}, and the plan counts in {name}"
        cells.ask("read_as", problem, place, (SAME, f"if the numbers are in {name} after all"))
    number = reading.number * unit.size / one if one else reading.number
    # With "%", a number that has no unit would be taken for a share.
    return reading._replace(number=number, unit=own if read_as == "%" else None)


def _rows(
    cells: Cells,
    layout: Layout,
    sites: Names,
    products: Names,
    expected: Levels,
    counted: dict[str, Unit],
) -> Iterator[tuple[Key, Reading]]:
    table = layout.table
    if sites.find(table.header.text(table.key_column)):
        cells.fault(
            table, table.header, None, "needs headings above it, such as Customer and Stock"
        )
        return
    if not layout.levels:
        ways = [(table.headings[c], "if it holds the stock now") for c in layout.doubtful]
        if ways := [way for way in ways if way[0]]:
            cells.ask(
                "column", "it is not clear which column holds the stock", table.place(), *ways
            )
        else:
            cells.fault(table, None, None, "has no column of readings, under a heading like Stock")
        return
    column_checks.check_row_widths(cells, table)
    column_checks.note_what_is_hidden(cells, table)
    if unread := [quoted(table.headings[c]) for c in column_checks.unread_columns(table)]:
        read = ", ".join(quoted(table.headings[c]) for c in layout.levels)
        cells.note(f"{table.place()}: the stock is from {read}, and not {', '.join(unread)}.")
    uses = {(use.column, use.beside): use for use in figures_of(table, cells.answers)}
    for column, beside in uses:
        cells.scales.setdefault((table, column), {})[beside] = float
    days, stocked = _times(cells, table), defaultdict(list)
    for tank in expected:
        stocked[tank[0]].append(tank[1])

    def measured(row: Row, column: int | None) -> tuple[float | None, Unit | None]:
        if column is None or (cell := row.at(column)) is None or cell in DASHES:
            return None, None
        use = uses.get((column, units.split(cell)[1] or row.text(table.column("unit"))))
        unit = use and (use.unit or use.letter_unit)  # over readings, L is no lower limit
        unit = unit if unit and not products.find(unit.name) else None
        return cells.quantity(table, row, column) * (use.times if use else 1), unit

    for row in table.rows:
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
            if "product" in table.fields:
                product = cells.name(table, row, table.column("product"), products, "product")
            elif not (product := product or product_in(table.sheet.title, products)):
                if len(stocked[site]) == 1:
                    product = stocked[site][0]
                elif number is not None:
                    problem = "does not say which product it is; add a column for the product"
                    cells.fault(table, row, column, problem)
            if product and (site, product) in expected:
                when, own = days.get(row.number), counted[product]
                alike = size_unit and size_unit.measure == own.measure
                room = size / own.size if size and alike else size
                yield (site, product), Reading(table, row, column, number, unit, room, when)
            elif product and number:
                cells.fault(table, row, column, f"the plan keeps no stock of {product} there")


def _times(cells: Cells, table: Table) -> dict[int, datetime]:
    """When each row was read, by its number, if a column says."""
    for column in table.columns(IGNORE):
        filled = table.sample(column)
        if filled and all(isinstance(c, date | str) and dates.possible_dates(c) for c in filled):
            rows = [row for row in table.rows if row.at(column) is not None]
            days = cells.dates(table, {row.at(column): (row, column) for row in rows})
            return {
                row.number: cell if isinstance(cell, datetime) else datetime.combine(day, time())
                for row in rows
                if (day := days.get(cell := row.at(column)))
            }
    return {}


def _remark_on_dates(
    instance: Instance,
    after: int,
    found: dict[Key, list[Reading]],
    tables: list[Table],
    notes: list[str],
) -> None:
    """Readings are from the last period that was driven, or from the morning after it."""
    if not (planned := instance.calendar.dates):
        return

    def is_amiss(day: date) -> bool:
        return day < planned[after - 1] or (after < len(planned) and day > planned[after])

    if (title := title_date(tables)) and title.day and is_amiss(title.day):
        notes.append(
            f"{title.place} is dated {day_name(title.day)}, but its readings count as the stock "
            f"after {day_name(planned[after - 1])}. Check up to which day the plan was driven."
        )
    for (site, product), rows in found.items():
        latest = max((each.when.date() for each in rows if each.when), default=None)
        if latest and latest.year > dates.NO_YEAR and is_amiss(latest):
            notes.append(f"{site}'s {product} was read on {day_name(latest)}, but counts as now.")
