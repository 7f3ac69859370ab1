"""Which columns of a sheet of weather hold the date, and the temperature or the degree-days."""

import re
from collections import Counter
from typing import Any, NamedTuple

from mmirp_core.io.sheets.grid import Measured, Sheet, Table, text_of
from mmirp_core.io.sheets.layout import IGNORE, is_nothing, is_total, spaced, words
from mmirp_core.io.sheets.values import dates
from mmirp_core.io.sheets.values.numerals import is_number
from mmirp_core.model.weather import DEGREE_DAYS, Scale

# Searched in a heading's words, in English, German, French, Spanish and Dutch.
_OF_TEMPERATURE = r"temp|celsius|fahrenheit|\b(t(avg|mean|max|min|mk|xk|nk|[gxnm])|(deg ?)?[cf])\b"
_OF_DEGREE_DAYS = r"\b(hdd|dd\b|dju|gtz)|deg(ree)? ?day|gradtag|graaddag|degres? jour|grados? dia"
_OF_WEATHER = rf"weather|wetter|meteo|\btemp(erat|\b)|\bt(avg|mean|max)\b|{_OF_DEGREE_DAYS}"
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


class WeatherColumns(NamedTuple):
    table: Table
    dated: int  # the column of dates
    columns: list[int]  # one, or a high and a low. Empty if no heading says
    unit: Scale | None
    named: bool  # a heading speaks of temperatures or degree-days


def is_weather(sheet: Sheet) -> bool:
    """A row for each day, and not for each delivery with that day's degree-days."""
    top = " ".join([sheet.title, *(text_of(c) for row in sheet.rows[:8] for c in row.cells[:40])])
    hinted = re.search("°[CF]", top) or re.search(_OF_WEATHER, " ".join(map(spaced, top.split())))
    if not (hinted and not sheet.hidden and (found := weather_columns(sheet)) and found.columns):
        return False
    return len(found.table.texts(found.dated)) > 0.9 * len(found.table.rows)


def weather_columns(sheet: Sheet) -> WeatherColumns | None:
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
        c: spaced(" ".join(row.text(c) for row in under))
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
        return WeatherColumns(table, dated, counted[:1], DEGREE_DAYS, True)
    chosen = mean[:1] or ends or lone
    titles = spaced(" ".join(r.text(0) for r in sheet.rows[:start] if r.filled == 1))
    for text in (" ".join(said[c] for c in chosen), titles):
        if len(scales := [unit for unit, form in _SCALES.items() if re.search(form, text)]) == 1:
            return WeatherColumns(table, dated, chosen, scales[0], True)
    return WeatherColumns(table, dated, chosen, None, bool(warm or ends))


def with_scale(cell: Any) -> tuple[Any, str]:
    """41 °F gives 41 and F."""
    if isinstance(cell, Measured) and cell.unit[-1:] in _SCALES:
        return float(cell), cell.unit[-1]
    match = isinstance(cell, str) and _WITH_SCALE.fullmatch(cell)
    return (match[1], words(match[2])[0].upper()) if match else (cell, "")


def is_missing(cell: Any) -> bool:
    return is_nothing(cell) or text_of(cell).lower().removesuffix(".0") in _MISSING


def _is_date(cell: Any) -> bool:
    return any(day.year > dates.NO_YEAR for day in dates.possible_dates(cell).values())


def _holds_numbers(table: Table, column: int) -> bool:
    cells = [cell for cell in table.sample(column) if not is_missing(cell)]
    return sum(is_number(with_scale(cell)[0]) for cell in cells) > len(cells) / 2
