"""A sheet of dates with mean temperatures, highs and lows, or degree-days, as `Weather`."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple, cast

import numpy as np

from mmirp_core.io.answers import Note, Setting
from mmirp_core.io.sheets.apply.column_checks import check_row_widths
from mmirp_core.io.sheets.grid import Measured, Row, Sheet, Table, text_of
from mmirp_core.io.sheets.layout import IGNORE, is_nothing, is_total, words
from mmirp_core.io.sheets.values import dates
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.io.sheets.values.numerals import is_number
from mmirp_core.model.errors import InputError
from mmirp_core.model.weather import DEGREE_DAYS, Scale, Weather
from mmirp_core.model.wording import quoted

# Searched in a heading's words, in English, German, French, Spanish and Dutch.
_OF_TEMPERATURE = r"temp|celsius|fahrenheit|\b(t(avg|mean|max|min|mk|xk|nk|[gxnm])|(deg ?)?[cf])\b"
_OF_DEGREE_DAYS = r"\b(hdd|dd\b|dju|gtz)|deg(ree)? ?day|gradtag|graaddag|degres? jour|grados? dia"
_OF_OTHERS = (
    r"cool|cdd|cum|kum|ytd|to date|normal|record|year|depart|dew|feel|apparent|chill|soil|"
    r"wind|humid|rain|precip|snow|press|flag|attrib|estimated|range"
)
_PARTS = {
    "high": r"high|max|hoch|\b(hi|txk?)\b",
    "low": r"low|min|tief|\b(lo|tnk?)\b",
    "mean": r"mean|avg|average|mittel|moy|media|gem|\b(tmk?|tg)\b",
}
_SCALES: dict[Scale, str] = {
    "C": r"celsius|centigrade|\b(deg ?|o)?c\b",
    "F": r"fahrenheit|\b(deg ?|o)?f\b",
}
_WITH_SCALE = re.compile(r"(?i)(.*\d) ?(?:[°º] ?)?([CF℃℉])")
_MISSING = {"m", "na", "nan", "null", "missing", "#n/a", "?", "-99", "-999", "-9999", "9999.9"}
_RANGES = {"C": (-70, 57), "F": (-94, 135), DEGREE_DAYS: (0, 150)}
_HOTTEST_MEAN = 45  # °C
_SURELY_CELSIUS = ((28, 20), (120, 32), (240, _HOTTEST_MEAN))  # so many days, hardly any above this
_CHOICES = ("C", "Celsius"), ("F", "Fahrenheit")


class _Found(NamedTuple):
    table: Table
    dated: int  # the column of dates
    columns: list[int]  # one, or a high and a low. Empty if no heading says
    unit: Scale | None
    named: bool  # a heading speaks of temperatures or degree-days


def is_weather(sheet: Sheet) -> bool:
    """A row for each day, and not for each delivery with that day's degree-days."""
    said = " ".join(words(" ".join(text_of(c) for row in sheet.rows[:4] for c in row.cells)))
    hinted = re.search(f"{_OF_TEMPERATURE}|{_OF_DEGREE_DAYS}", said)
    found = hinted and not sheet.hidden and _layout(sheet)
    if not (found and found.named):
        return False
    table = found.table
    texts = (table.texts(c) for c in range(len(table.fields)) if not _holds_numbers(table, c))
    varied = sum(len(each) > 2 and not dates.possible_dates(min(each)) for each in texts)
    return len(table.texts(found.dated)) > len(table.rows) * (0.95 if varied else 0.5)


def weather_from(sheets: Sequence[Sheet], cells: Cells, kept: Weather | None) -> Weather | None:
    """`kept` with the sheets' days added or corrected. None if `cells` has got a fault."""
    layouts = [found for sheet in sheets if (found := _layout(sheet))]
    if not (layouts := [found for found in layouts if found.named] or layouts):
        raise InputError(f"{sheets[0].name} needs headings, and a column of dates with their year")
    for found in layouts:
        faults = len(cells.faults)
        kept = _read(found, cells, kept)
        if cells.faults[faults:]:
            return None
    return kept


def _layout(sheet: Sheet) -> _Found | None:
    cells = {(c, cell) for row in sheet.rows[:60] for c, cell in enumerate(row.cells[:40])}
    if not (columns := Counter(c for c, cell in cells if _is_date(cell))):
        return None
    dated = min(columns, key=lambda c: (-columns[c], c))
    start = next((n for n, r in enumerate(sheet.rows) if r.filled > 1 and _is_date(r.at(dated))), 0)
    if not (above := [row for row in sheet.rows[:start] if row.at(dated) and row.filled > 1]):
        return None
    header, rows = above[-1], sheet.rows[start:]
    under = [row for row in sheet.rows[:start] if row.number >= header.number]  # such as units
    rows = [r for r in rows if r.cells != header.cells and not is_total(r.text(dated))]
    while not any(map(str.isdigit, rows[-1].text(dated))) or rows[-1].filled == 1:
        rows.pop()  # a mean, a footnote, or a day with no figure yet
    table = Table(sheet, IGNORE, header, rows, (IGNORE,) * len(header.cells))
    said = {
        c: " ".join(words(" ".join(row.text(c) for row in under)))
        for c in range(len(header.cells))
        if c != dated and _holds_numbers(table, c)
    }
    said = {c: text for c, text in said.items() if not re.search(_OF_OTHERS, text)}
    counted = [c for c in said if re.search(_OF_DEGREE_DAYS, said[c])]
    warm = [c for c in said if c not in counted and re.search(_OF_TEMPERATURE, said[c])]
    part = {
        c: next((name for name, form in _PARTS.items() if re.search(form, said[c])), "")
        for c in warm or said
        if c not in counted
    }
    mean, high, low, bare = ([c for c in part if part[c] == p] for p in ("mean", "high", "low", ""))
    ends = [high[0], low[0]] if high and low else []
    lone = bare if len(bare) == 1 and (warm or len(said) == 1) else []
    if counted and not (warm and (mean or ends or lone)):
        return _Found(table, dated, counted[:1], DEGREE_DAYS, True)
    chosen = mean[:1] or ends or lone
    titles = " ".join(words(" ".join(r.text(0) for r in sheet.rows[:start] if r.filled == 1)))
    for text in (" ".join(said[c] for c in chosen), titles):
        if len(scales := [unit for unit, form in _SCALES.items() if re.search(form, text)]) == 1:
            return _Found(table, dated, chosen, scales[0], True)
    return _Found(table, dated, chosen, None, bool(warm or ends))


def _read(found: _Found, cells: Cells, kept: Weather | None) -> Weather | None:
    table, faults = found.table, len(cells.faults)
    if not found.columns:
        problem = "needs one column headed Mean temperature or Degree-days, or a High and a Low"
        return _refused(cells, table, problem)
    check_row_widths(cells, table)
    rows = [row for row in table.rows if not any(_is_missing(row.at(c)) for c in found.columns)]
    days = cells.dates(table, {row.at(found.dated): (row, found.dated) for row in rows})
    figures: dict[tuple[int, int], tuple[Row, float]] = {}
    by_day, firsts = defaultdict(list), dict[Any, tuple[Row, float]]()
    marks = {_split(row.at(c))[1] for row in rows for c in found.columns} - {""}
    for row in rows:
        both = [cells.number(table, row, c, _split(row.at(c))[0]) or 0 for c in found.columns]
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
    found: _Found, known: dict[int, float], cells: Cells, kept: Weather | None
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
        off = {unit: abs(_converted(values.mean(), unit, kept.unit) - usual) for unit in _SCALES}
        if min(off, key=off.__getitem__) == kept.unit:
            return kept.unit
    cells.ask("degrees", "may be in Celsius or in Fahrenheit", where, *_CHOICES)
    return None


def _refused(cells: Cells, table: Table, problem: str) -> Weather | None:
    cells.fault(table, None, None, problem)
    return None


def _converted(value: float, unit: Scale, to: Scale) -> float:
    return value if unit == to else value * 1.8 + 32 if to == "F" else (value - 32) / 1.8


def _split(cell: Any) -> tuple[Any, str]:
    """41 °F gives 41 and F."""
    if isinstance(cell, Measured) and cell.unit[-1:] in _SCALES:
        return float(cell), cell.unit[-1]
    match = isinstance(cell, str) and _WITH_SCALE.fullmatch(cell)
    return (match[1], words(match[2])[0].upper()) if match else (cell, "")


def _is_missing(cell: Any) -> bool:
    return is_nothing(cell) or text_of(cell).lower().removesuffix(".0") in _MISSING


def _is_date(cell: Any) -> bool:
    return any(day.year > dates.NO_YEAR for day in dates.possible_dates(cell).values())


def _holds_numbers(table: Table, column: int) -> bool:
    cells = [cell for cell in table.sample(column) if not _is_missing(cell)]
    return sum(is_number(_split(cell)[0]) for cell in cells) > len(cells) / 2
