"""When each row of a sheet of readings or tickets was observed, in the plan's own periods."""

from itertools import compress

import numpy as np

from mmirp_core.io.sheets.apply.observed import date_column, moments_of, spare_columns
from mmirp_core.io.sheets.grid import Row, Table
from mmirp_core.io.sheets.layout import folded
from mmirp_core.io.sheets.propose.title_dates import title_date
from mmirp_core.io.sheets.values import clocks, dates
from mmirp_core.io.sheets.values.cells import Cells, Names
from mmirp_core.model.calendar import day_name
from mmirp_core.model.instance import Instance
from mmirp_core.model.ledger import time_of
from mmirp_core.model.periods import period_titles


def times_of(
    instance: Instance, after: int, cells: Cells, table: Table, delivered: bool
) -> list[tuple[float | None, float | None]]:
    """For each row: its day, and its time in the plan's periods, as far as anything says."""
    calendar, count = instance.calendar, len(table.rows)
    days = calendar.part(0, after + 1).dates if calendar.dates else ()
    column = date_column(table, near := days[-1] if days else None)
    if column is None and delivered:
        return [(None, _period(instance, after, cells, table, row)) for row in table.rows]
    moments, title = np.full(count, np.nan), title_date([table])
    if column is not None:
        moments = moments_of(cells, table, column, near)
    for clock in spare_columns(table) if column is None and not title else ():
        if (said := table.sample(clock)) and all(map(clocks.is_clock, said)):  # of this morning
            return [(1 + (clocks.hour_of(row.at(clock)) or 0) / 24, None) for row in table.rows]
    if not days:
        if delivered and after > 1:
            cells.fault(table, None, column, "holds dates, and the plan has none; give the period")
        elif len({*moments[moments > 0] // 1}) > 1:
            cells.note(f"{table.place(None, column)}: the plan has no dates, so all count as now.")
        return [(None if np.isnan(each) else each, None) for each in moments.tolist()]
    if column is None and title and title.day and not days[-2] <= title.day <= days[-1]:
        moments[:] = title.day.toordinal()
        early = title.day < days[-1]
        outcome = "are carried forward" if early else "count as now"
        cells.note(f"{title.place} is dated {day_name(title.day)}, and its readings {outcome}.")
    elif not delivered and (moments >= days[-1].toordinal() + (calendar.step or 1)).any():
        cells.note(
            f"{table.place()} has readings from after {day_name(days[-1])}, which count as now. "
            "Check up to which day the plan was driven."
        )
    times = time_of(moments, days, calendar.step or 1)
    pairs = zip(moments.tolist(), (np.floor(times) if delivered else times).tolist(), strict=True)
    for row in compress(table.rows, np.isnan(moments)) if delivered and after > 1 else ():
        cells.fault(table, row, column, "needs a date")
    return [(None, None) if np.isnan(day) else (day, time) for day, time in pairs]


def _period(instance: Instance, after: int, cells: Cells, table: Table, row: Row) -> int | None:
    """From 0. It may be given by its number, its name or its weekday."""
    text, titles = row.text(table.column("period")), period_titles(instance)
    for names in (titles, instance.period_labels):
        if found := Names(names).find(text):
            return names.index(found)
    weekdays = instance.calendar.weekdays[:after]
    if weekdays.count(weekday := dates.weekday(folded(text))) == 1:
        return weekdays.index(weekday)
    if (number := dates.period_number(text)) is not None:
        return number - 1
    if after > 1:
        problem = f"needs the period or the date of each delivery, as {after} periods have passed"
        cells.fault(table, row if table.has("period") else None, table.column("period"), problem)
    return None
