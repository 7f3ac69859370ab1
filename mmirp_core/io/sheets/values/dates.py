"""Dates as people spell them, and the periods that headings or a column of dates stand for."""

import math
import re
from calendar import monthrange
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import Any

from dateutil import parser

from mmirp_core.io.sheets.grid import text_of
from mmirp_core.io.sheets.layout import folded, spaced
from mmirp_core.io.sheets.values.units import without_unit
from mmirp_core.model.weekly import LANGUAGES

# English, German, French, Spanish and Dutch, without accents.
_MONTHS = (
    "january januar janvier enero januari",
    "february februar fevrier febrero februari",
    "march marz mars marzo maart mrz mrt",
    "april avril abril",
    "may mai mayo mei",
    "june juni juin junio",
    "july juli juillet julio",
    "august aout agosto augustus",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre diciembre",
)
_FLOW = "(?:demand|qty|quantity|forecast|sales|usage|consumption)?"
_NUMBERED = re.compile(
    _FLOW
    + r"(?:period|week|wk|kw|cw|day|month|tag|woche|dag|jour|semaine|dia|semana|[pwtdm])?(\d{1,3})"
)
_TIME = re.compile(r"(?i)[T ,]+\d\d?:\d\d.*")
_JOINING = ("st", "nd", "rd", "th", "of", "de")
_EXCEL_DAYS, _EXCEL_EPOCH = range(30_000, 70_000), date(1899, 12, 30)
NO_YEAR = 1904  # a leap year, and nobody's planning horizon


def period_number(cell: Any) -> int | None:
    """3 for "3", "Week 3" or "P3"."""
    text = re.sub(r"(?i)(\.0+)?(E\+?0+)?$", "", without_unit(text_of(cell)))
    match = not re.search(r"\d\W+\d|^-", text) and _NUMBERED.fullmatch(folded(text))
    return int(match[1]) if match else None


def is_period_heading(cell: Any) -> bool:
    if cell is None:
        return False
    name = re.sub(rf"^{_FLOW}|\d+$", "", folded(without_unit(text_of(cell))))
    named = month(name) or weekday(name)
    coded = re.fullmatch(r"(?i)20\d\d\W?[WQ]?\d\d?", text_of(cell))  # 2027-W03, 2027-01
    return bool(named or coded or period_number(cell) is not None or possible_dates(cell))


def possible_dates(cell: Any) -> dict[str, date]:
    """The date that the cell is with the day first ("dmy"), and with the month first ("mdy")."""
    if isinstance(cell, date):
        return dict.fromkeys(("dmy", "mdy"), cell.date() if isinstance(cell, datetime) else cell)
    text = _TIME.sub("", without_unit(text_of(cell)[:100]))
    if re.fullmatch(r"\d{5}", text) and int(text) in _EXCEL_DAYS:
        return possible_dates(_EXCEL_EPOCH + timedelta(int(text)))
    parts = re.findall(r"\d+|[^\W\d年月日]+", spaced(text))
    parts = [f"{int(part):0{len(part)}}" if part.isdecimal() else part for part in parts]  # ٣ as 3
    plain = " ".join(part for part in parts if part not in _JOINING and not weekday(part))
    if not re.match(r"\d\d? \d\d?\b", plain):  # the month is named, or the year comes first
        return possible_dates(day) if (day := _parsed(plain, "ymd")) else {}
    if "." in text:  # with points the day is first everywhere, and 1.5 is no date
        return possible_dates(day) if text.count(".") > 1 and (day := _parsed(plain, "dmy")) else {}
    return {order: day for order in ("dmy", "mdy") if (day := _parsed(plain, order))}


def fitting_orders(found: Iterable[dict[str, date]]) -> list[str]:
    """The orders of day and month that fit all of these `possible_dates`."""
    return sorted({"dmy", "mdy"}.intersection(*found))


def ordinal(day: date, near: date | None) -> float:
    """A day with no year is the one closest to `near`, and without that NaN."""
    if day.year > NO_YEAR or not near:
        return day.toordinal() if day.year > NO_YEAR else math.nan
    days = (date(near.year + n, day.month, 1).toordinal() + day.day - 1 for n in (-1, 0, 1))
    return min(days, key=lambda each: abs(each - near.toordinal()))


def is_date(cell: Any) -> bool:
    """Beyond doubt: a bare number may be an account."""
    return not text_of(cell).isdecimal() and bool(possible_dates(cell))


def label(day: date) -> str:
    return f"{day:%m-%d}" if day.year <= NO_YEAR else day.isoformat()


def calendar(days: Sequence[date]) -> list[date]:
    """Evenly spaced dates that include `days`: a day without orders is still a period."""
    days = sorted(set(days))
    month_ends = all((day + timedelta(1)).day == 1 for day in days)
    if month_ends or len({day.day for day in days}) == 1:
        months = _evenly([day.year * 12 + day.month - 1 for day in days])
        wanted = 31 if month_ends else days[0].day
        pairs = [(each // 12, each % 12 + 1) for each in months]
        return [date(*pair, min(wanted, monthrange(*pair)[1])) for pair in pairs]
    return [date.fromordinal(each) for each in _evenly([day.toordinal() for day in days])]


def over_new_year(days: dict[Any, date]) -> dict[Any, date]:
    """Among dates without a year, January follows December."""
    months = {day.month for day in days.values()}
    if any(day.year != NO_YEAR for day in days.values()) or not {1, 12} <= months:
        return days
    start = max(set(range(1, 13)) - months, default=0)
    return {c: d.replace(year=NO_YEAR - 1) if d.month > start > 1 else d for c, d in days.items()}


def _evenly(numbers: Sequence[int]) -> range:
    step = math.gcd(*(later - earlier for earlier, later in pairwise(numbers)))
    return range(numbers[0], numbers[-1] + 1, step or 1)


class _Languages(parser.parserinfo):
    JUMP = (" ",)  # "3 and 4" is no date

    def month(self, name: str) -> int | None:
        return month(name)


@lru_cache(4096)
def _parsed(text: str, order: str) -> date | None:
    """dateutil's answer, unless it had to make up a part, or to swap day and month."""
    if not re.fullmatch(r"(19|20)\d{6}|\w{1,10}( \w{1,10}){1,4}", text):  # 270301 is an account
        return None
    try:
        day, other = (
            parser.parse(text, _Languages(order == "dmy"), default=datetime(NO_YEAR, n, n))
            for n in (1, 3)
        )
    except (ValueError, OverflowError):
        return None
    swapped = order != "ymd" and int(text[:2]) != (day.day if order == "dmy" else day.month)
    year_fits = day.year == NO_YEAR or (1900 < day.year < 2200 and f"{day:%y}" in text)
    whole = day == other and day.time() == time()
    return day.date() if whole and year_fits and not swapped else None


def month(word: str) -> int | None:
    for number, names in enumerate(_MONTHS, 1):
        if len(word) >= 3 and any(name.startswith(word) for name in names.split()):
            return number
    return None


def weekday(word: str) -> int | None:
    """In English alone, as Mar is Tuesday in Spanish."""
    days = (n for n, name in enumerate(LANGUAGES[0], 1) if name[:-1].startswith(word))
    return next(days, None) if len(word) >= 3 else None
