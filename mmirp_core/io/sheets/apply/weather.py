"""A sheet of dates with mean temperatures, highs and lows, or degree-days, as `Weather`."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any, cast

import numpy as np

from mmirp_core.io.answers import Note, Setting
from mmirp_core.io.sheets.apply.column_checks import check_row_widths
from mmirp_core.io.sheets.grid import Row, Sheet, Table
from mmirp_core.io.sheets.propose.weather_columns import (
    WeatherColumns,
    is_missing,
    weather_columns,
    with_scale,
)
from mmirp_core.io.sheets.values import dates
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.model.errors import InputError
from mmirp_core.model.weather import DEGREE_DAYS, Scale, Weather
from mmirp_core.model.wording import quoted

_RANGES = {"C": (-70, 57), "F": (-94, 135), DEGREE_DAYS: (0, 150)}
_HOTTEST_MEAN = 45  # °C
_SURELY_CELSIUS = ((28, 20), (120, 32), (240, _HOTTEST_MEAN))  # so many days, hardly any above this
_CHOICES: tuple[tuple[Scale, str], ...] = ("C", "Celsius"), ("F", "Fahrenheit")


def weather_from(sheets: Sequence[Sheet], cells: Cells, kept: Weather | None) -> Weather | None:
    """`kept` with the sheets' days added or corrected. None if `cells` has got a fault."""
    layouts = [found for sheet in sheets if (found := weather_columns(sheet))]
    if not (layouts := [found for found in layouts if found.named] or layouts):
        raise InputError(f"{sheets[0].name} needs headings, and a column of dates with their year")
    for found in layouts:
        faults = len(cells.faults)
        kept = _read(found, cells, kept)
        if cells.faults[faults:]:
            return None
    return kept


def _read(found: WeatherColumns, cells: Cells, kept: Weather | None) -> Weather | None:
    table, faults = found.table, len(cells.faults)
    if not found.columns:
        problem = "needs one column headed Mean temperature or Degree-days, or a High and a Low"
        return _refused(cells, table, problem)
    check_row_widths(cells, table)
    rows = [row for row in table.rows if not any(is_missing(row.at(c)) for c in found.columns)]
    days = cells.dates(table, {row.at(found.dated): (row, found.dated) for row in rows})
    figures: dict[tuple[int, int], tuple[Row, float]] = {}
    by_day, firsts = defaultdict(list), dict[Any, tuple[Row, float]]()
    marks = {with_scale(row.at(c))[1] for row in rows for c in found.columns} - {""}
    for row in rows:
        both = [cells.number(table, row, c, with_scale(row.at(c))[0]) or 0 for c in found.columns]
        figures |= {(row.number, c): (row, x) for c, x in zip(found.columns, both, strict=True)}
        first, mean = firsts.setdefault(when := row.at(found.dated), (row, float(np.mean(both))))
        if mean != np.mean(both):
            cells.fault(table, row, found.dated, f"has another figure in row {first.number}")
        elif when in days and days[when].year <= dates.NO_YEAR:
            cells.fault(table, row, found.dated, "needs its year")
        elif when in days:
            by_day[days[when].toordinal()].append(mean)
    if cells.faults[faults:]:
        return None
    if not by_day or len(marks) > 1:
        return _refused(cells, table, "mixes °C and °F" if marks else "holds no figures")
    known = {day: float(np.mean(by_day[day])) for day in sorted(by_day)}
    steps = np.diff(list(known))
    if len(steps) > 2 and np.median(steps) > 1:
        return _refused(cells, table, "needs a row for each day, and not for each week or month")
    if steps.max(initial=0) > 3 * 366:
        day = date.fromordinal(list(known)[steps.argmax()])
        return _refused(cells, table, f"has no row for years after {day}; is a date mistyped?")
    stated = cast(Scale | None, next(iter(marks), found.unit) or cells.answers.degrees)
    if not (unit := stated or _likely_unit(found, known, cells, kept)):
        return None
    least, most = _RANGES[unit]
    for (_, column), (row, figure) in figures.items():
        if not least <= figure <= most:
            cells.fault(table, row, column, f"{figure:g} is no day's weather in {unit}")
    new, read = Weather.of(known, unit), (quoted(table.headings[c]) for c in found.columns)
    text = f"{table.place()}: the weather is from {' and '.join(read)}, in {new}."
    other = Setting("degrees", "F" if unit == "C" else "C")
    cells.note(Note(text, {} if stated else {"If that is the wrong scale": other}))
    if kept and (kept.unit == DEGREE_DAYS) == (unit == DEGREE_DAYS):
        added = {day: _converted(value, unit, kept.unit) for day, value in known.items()}
        return Weather.of(kept.by_day | added, kept.unit)
    if kept and len(known) < len(kept.by_day) / 2:
        problem = f"cannot be joined with the weather so far ({kept}); give that kind, or all days"
        return _refused(cells, table, problem)
    return new


def _likely_unit(
    found: WeatherColumns, known: dict[int, float], cells: Cells, kept: Weather | None
) -> Scale | None:
    values, where = np.array(list(known.values())), found.table.place(None, found.columns[0])
    if not found.named:
        ways = *_CHOICES, (DEGREE_DAYS, "for heating")
        cells.ask("degrees", "does not say what it holds", where, *ways)
        return None
    if (warmest := np.quantile(values, 0.95, method="lower")) > _HOTTEST_MEAN:
        return "F"
    if any(len(values) >= days and warmest <= most for days, most in _SURELY_CELSIUS):
        return "C"
    if kept and kept.unit != DEGREE_DAYS:
        usual = kept.on(np.array(list(known))).mean()
        off = {
            unit: abs(_converted(values.mean(), unit, kept.unit) - usual) for unit, _ in _CHOICES
        }
        if min(off, key=off.__getitem__) == kept.unit:
            return kept.unit
    cells.ask("degrees", "may be in Celsius or in Fahrenheit", where, *_CHOICES)
    return None


def _refused(cells: Cells, table: Table, problem: str) -> Weather | None:
    cells.fault(table, None, None, problem)
    return None


def _converted(value: float, unit: Scale, to: Scale) -> float:
    return value if unit == to else value * 1.8 + 32 if to == "F" else (value - 32) / 1.8
