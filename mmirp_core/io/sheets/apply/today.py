"""Whether today is the likely first day: the sheets' last readings or tickets are recent."""

from collections.abc import Sequence
from datetime import date, timedelta

from mmirp_core.io.sheets.apply.observed import date_column
from mmirp_core.io.sheets.grid import Table
from mmirp_core.io.sheets.layout import IGNORE, OF_CUSTOMERS, is_detail
from mmirp_core.io.sheets.propose.past_tables import DELIVERIES, goes_by_period
from mmirp_core.io.sheets.values.dates import fitting_orders, possible_dates

_LATELY = timedelta(90)


def level_dates(table: Table, near: date | None = None) -> int | None:
    """The column that says when each level was read."""
    if table.role not in OF_CUSTOMERS or not table.has("initial_stock") or goes_by_period(table):
        return None
    return date_column(table, near, of_sites=True)


def without_dates_as_notes(table: Table, near: date | None) -> Table:
    """As a note, the day of a reading would stand on every later run sheet."""
    column = level_dates(table, near) if table.sheet.imported else None
    if column is None or is_detail(table.headings[column]):
        return table
    return table.with_fields({column: IGNORE})


def starts_today(tables: Sequence[Table], past: tuple[Table, str] | None) -> bool:
    """Sales by week or month say themselves when a period begins."""
    today, days = date.today(), set[date]()
    if past:
        days = _days(past[0], past[0].column("period"))
        daily = past[1] == DELIVERIES or any(day + timedelta(1) in days for day in days)
        if not (days and daily and max(days) < today):
            return False
    days = days.union(*(_days(table, level_dates(table)) for table in tables))
    return bool(days) and today - _LATELY <= max(days) <= today


def _days(table: Table, column: int | None) -> set[date]:
    """In either order of day and month, if both fit."""
    cells = () if column is None else set(table.values(column))
    found = [*filter(None, map(possible_dates, cells))]
    return {each[order] for order in fitting_orders(found) for each in found}
