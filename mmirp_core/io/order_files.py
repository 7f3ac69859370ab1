"""A file of new orders, for an instance that exists already."""

from dataclasses import replace
from typing import Any

from mmirp_core.io.answers import Answers, with_remedies
from mmirp_core.io.by_format import files_in, noting
from mmirp_core.io.files import PathLike
from mmirp_core.io.keywords import answers_from
from mmirp_core.io.sheets.apply import column_checks
from mmirp_core.io.sheets.apply.conversions import Conversions
from mmirp_core.io.sheets.apply.extra_rows import without_extra_rows
from mmirp_core.io.sheets.apply.left_out import without_left_out
from mmirp_core.io.sheets.apply.orders import new_customers, orders_in
from mmirp_core.io.sheets.grid import Sheet
from mmirp_core.io.sheets.layout import COORDINATES
from mmirp_core.io.sheets.propose.order_tables import order_table
from mmirp_core.io.sheets.propose.sites import with_two_coordinates
from mmirp_core.io.sheets.propose.stated import with_columns
from mmirp_core.io.sheets.read.loading import File, load_sheets
from mmirp_core.io.sheets.values.cells import Cells, Names
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.order import NewOrder


def read_orders(
    path: PathLike | File, instance: Instance, *, notes: list[str] | None = None, **answers: Any
) -> list[NewOrder]:
    """For `add_orders`. The arguments are as those of `read_weather`, and `columns` too."""
    with noting(notes) as said:
        given = answers_from(answers)
        return _orders(load_sheets(files_in(path), given.encoding, said), instance, given, said)


def _orders(
    sheets: list[Sheet], instance: Instance, given: Answers, said: list[str]
) -> list[NewOrder]:
    tables = with_columns([*map(order_table, sheets)], given.columns, lenient=False)
    table = max(tables, key=lambda t: (not t.sheet.hidden, t.has("due"), t.has("quantity")))
    [table] = without_left_out([without_extra_rows(with_two_coordinates(table), said)], given, said)
    cells = Cells([table], given, said)
    column_checks.check_columns(cells, table, confirmed=True)
    column_checks.check_row_widths(cells, table)
    column_checks.note_what_is_hidden(cells, table)
    if cells.faults:
        raise InputError(cells.faults)
    units = {instance.unit_of(product) for product in instance.products}
    Conversions(cells, [table], False, {"weight_unit": units.pop() if len(units) == 1 else ""})
    known = instance.arrays.customer_index
    new = new_customers(cells, table, Names(known), len(known))
    names = Names([*known, *new]), Names(instance.arrays.product_index)
    orders = [
        replace(order, position={n: site[n] for n in COORDINATES if n in site})
        for _, order in orders_in(cells, table, instance.calendar, *names)
        for site in [new.get(order.customer, {})]
        if order.deliver
    ]
    if cells.faults:
        dated = all(getattr(fault, "option", "") != "first_day" for fault in cells.faults)
        remedy = "Give the periods by their numbers"
        raise InputError(cells.faults) if dated else with_remedies(cells.faults, first_day=remedy)
    said += column_checks.ignored_columns([table])
    return orders
