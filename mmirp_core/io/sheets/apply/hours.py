"""A row's opening hours, shift and break, from all the columns that speak of them."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from mmirp_core.io.sheets.apply.column_checks import ask_what_it_is
from mmirp_core.io.sheets.apply.observed import spare_columns
from mmirp_core.io.sheets.clues import OPENING, TIMES
from mmirp_core.io.sheets.grid import Row, Table, text_of
from mmirp_core.io.sheets.layout import SPANS, is_nothing, spaced
from mmirp_core.io.sheets.values import clocks
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.io.sheets.values.kinds import is_all_day
from mmirp_core.model import daily
from mmirp_core.model.daily import DAY, Span
from mmirp_core.model.instance import Instance
from mmirp_core.model.schema import Record
from mmirp_core.model.wording import quoted

_DIFFERS = "differs from the columns for from and to"
_LONGEST_MEAL = 1  # hours; a longer span is the time in which the break starts


def add_window(cells: Cells, table: Table, row: Row, record: Record) -> None:
    def read(field: str) -> tuple[list[Any], list[Span]]:
        whole = [cells.value(table, row, column, field) for column in table.columns(field)]
        spans = [span for each in whole for span in daily.spans_of(each)]
        return whole, _paired(cells, table, row, field) or spans

    (whole, spans), (_, pauses) = read("window"), read("pause")
    if whole and whole[0] and not isinstance(whole[0], daily.Daily):
        record["window"] = whole[0]  # it holds once
    elif not daily.is_of_the_clock(spans):
        record["window"] = daily.window_of(spans)
    elif spans or pauses:
        if whole and not {*map(tuple, daily.spans_of(whole[0]))} <= {*map(tuple, spans)}:
            cells.fault(table, row, table.column("window"), _DIFFERS)
        spans = spans or [[0, DAY]]
        for pause in pauses:
            spans = daily.without(spans, pause)
        if spans:
            record["window"] = daily.daily_window(spans)
        else:
            cells.fault(table, row, None, "is closed in all of its opening hours")


def add_shift_and_break(cells: Cells, table: Table, row: Row, record: Record) -> None:
    for shift in _paired(cells, table, row, "shift"):
        if record.setdefault("shift", shift) != shift:
            cells.fault(table, row, table.column("shift"), _DIFFERS)
    said = [cells.value(table, row, column, "break") or {} for column in table.columns("break")]
    facts = {name: value for each in said for name, value in each.items() if value is not None}
    if not any(said) or facts.get("hours") == 0:
        return
    place, window = table.place(None, table.column("break")), facts.get("window")
    if "from" in facts:
        window = clocks.between(facts["from"], facts.get("to", facts["from"]), in_one_cell=True)
    elif "to" in facts and (latest := clocks.hour_of(facts["to"])) is not None:
        window = daily.days_later([(latest - 3) % DAY, (latest - 3) % DAY + 3], 0)
        cells.note(f"{place}: a break was taken to start in the three hours before that.")
    if not (hours := facts.get("hours")) and window and 0 < window[1] - window[0] <= _LONGEST_MEAL:
        hours, window = round((window[1] - window[0]) * 60) / 60, [window[0]] * 2
    if not hours:
        cells.note(f"{place}: where no length is given, a break was taken to last 30 minutes.")
    if window and not facts.get("once") and daily.is_of_the_clock(window):
        window = daily.Daily(window)
    record["break"] = {"hours": hours or daily.USUAL_BREAK, "window": window}


def time_breaks(cells: Cells, fleet: Sequence[Record]) -> None:
    """Those for which no time is given, once the shifts are known."""
    for vehicle in (each for each in fleet if each.get("break") and not each["break"]["window"]):
        vehicle["break"]["window"] = daily.usual_break_window(vehicle.get("shift"))
        cells.note(
            "A break with no time starts three to six hours into the shift."
            if vehicle.get("shift")
            else "A break with no time and no shift starts between 11:00 and 14:00. A day that "
            "ends before 14:00 or starts after 11:00 has none, so give the shift."
        )


def _paired(cells: Cells, table: Table, row: Row, field: str) -> list[Span]:
    """The spans that stand in a column for from and one for to."""
    starts, ends = (table.columns(f"{field}_{side}") for side in ("from", "to"))
    pairs: list[list[Any]] = []
    for columns in zip_longest(starts, ends):
        first, last = (
            None if is_nothing(row.at(c)) or clocks.is_always(row.at(c)) else row.at(c)
            for c in columns
        )
        if all(type(cell) is float and 0 < cell < 1 for cell in (first, last) if cell is not None):
            first, last = (cell and round(24 * cell, 9) for cell in (first, last))  # parts of a day
        for column, cell in zip(columns, (first, last), strict=True):
            half = field == "pause" and (first is None) != (last is None)  # it needs both ends
            if clocks.hour_of(cell) is None and (cell is not None or half):
                cells.fault(table, row, column, "must be a time of day, such as 08:30")
                return []
        if pairs and pairs[-1][1] is None and first is None:  # open right through
            pairs[-1][1] = last
        elif first is not None or last is not None:
            pairs.append([first, last])
    if not pairs:
        return []
    known = [[first or 0, "24:00" if last is None else last] for first, last in pairs]
    all_day = is_all_day(field, table.headings[(starts + ends)[0]])
    spans = clocks.spans_between(known, field == "pause", all_day)
    if field != "pause" and clocks.is_unclear(*pairs[0]):
        said = " to ".join(map(text_of, pairs[0]))
        cells.note(f"{table.place(row, starts[0])}: {said} {clocks.unclear_words(spans[0])}")
    return (
        [[spans[0][0], spans[0][0] + DAY]] if field == "shift" and pairs[0][1] is None else [*spans]
    )


def doubt_hours_out_of_reach(cells: Cells, instance: Instance) -> None:
    """That no plan exists must not rest on a guess at some hours, or on an unread column."""
    if "window" not in instance.rules:
        return
    fleet = [cells.origins.get(("vehicles", k)) for k in range(len(instance.vehicles))]
    for i, site in enumerate(instance.customers):
        if not site.window or instance.arrays.in_time[i].any():
            continue
        hours = clocks.spelled_span(site.spans[0])
        problem = f"no vehicle can be at {quoted(site.id)} in the hours that were read, {hours}"
        for table, row, _ in filter(None, [cells.origins.get(("customers", i)), *fleet]):
            if row:
                _doubt_row(cells, table, row, problem)


def _doubt_row(cells: Cells, table: Table, row: Row, problem: str) -> None:
    span = SPANS[table.role]
    sides = [f"{span}_from", f"{span}_to"]
    read = [
        [row.at(table.column(side)) for side in sides],
        *clocks.ends_of(row.at(table.column(span)))[:1],
    ]
    if any(clocks.is_unclear(*ends) for ends in read):
        cells.fault(table, row, None, f"{problem}. Write its hours like 05:00-17:00")
    for column in spare_columns(table):
        cell, heading = row.at(column), spaced(table.headings[column])
        fields = [span] * any(clocks.is_clock(last) for _, last in clocks.ends_of(cell))
        if clocks.is_clock(cell) and re.search(f"{TIMES}|{OPENING}", heading):
            fields = sides
        if fields:
            ask_what_it_is(cells, table, column, f"is not read, and {problem}", fields)
