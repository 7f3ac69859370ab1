"""Dates as people spell them, and the periods that headings or a column of dates stand for."""

import math
import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Any

from mmirp_core.formats.tables.grid import text_of
from mmirp_core.formats.tables.layout import folded, words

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
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_NUMBERED = re.compile(r"(?:demand|qty)?(?:period|week|wk|kw|cw|day|month|[pwtdm])?(\d{1,3})")
_TIME = re.compile(r"(?i)[T ,]+\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(Z|UTC|[+-]\d\d:?\d\d)?$")
_EXCEL_DAYS, _EXCEL_EPOCH = range(30_000, 70_000), date(1899, 12, 30)
NO_YEAR = 1904  # a leap year, and nobody's planning horizon


def period_number(cell: Any) -> int | None:
    """3 for "3", "Week 3" or "P3"."""
    text = re.sub(r"(?i)(\.0+)?(E\+?0+)?$", "", text_of(cell))
    match = not re.search(r"\d\W+\d|^-", text) and _NUMBERED.fullmatch(folded(text))
    return int(match[1]) if match else None


def is_period_heading(cell: Any) -> bool:
    if cell is None:
        return False
    name = folded(text_of(cell))
    named = _month(name.rstrip("0123456789")) or _is_weekday(name.rstrip("0123456789"))
    coded = re.fullmatch(r"(?i)20\d\d\W?[WQ]?\d\d?", text_of(cell))  # 2027-W03, 2027-01
    return bool(named or coded or period_number(cell) is not None or readings(cell))


def readings(cell: Any) -> dict[str, date]:
    """The date that the cell is with the day first ("dmy"), and with the month first ("mdy")."""
    if isinstance(cell, date):
        return dict.fromkeys(("dmy", "mdy"), cell.date() if isinstance(cell, datetime) else cell)
    text = _TIME.sub("", text_of(cell)[:100])
    if re.fullmatch(r"\d{5}", text) and int(text) in _EXCEL_DAYS:
        return readings(_EXCEL_EPOCH + timedelta(int(text)))
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text)
    text = re.sub(r"(?i)(?<=\d)(st|nd|rd|th)\b|\b(of|de)\b|[年月日]", " ", text)
    parts = re.findall(r"\d+|[^\W\d]+", " ".join(words(text)))
    parts = [part for part in parts if not _is_weekday(part)]
    numbers = [part for part in parts if part.isdecimal()]
    months = [_month(part) for part in parts if not part.isdecimal()]
    if len(parts) not in (2, 3) or len(months) > 1 or None in months:
        return {}
    if len(numbers[0]) == 4:  # the year comes first
        numbers = [*reversed(numbers[1:]), numbers[0]]
    elif not months:
        first, second, *year = numbers
        if "." in text:  # with points the day is first everywhere, and 1.5 is no date
            return readings(_date(first, second, *year)) if text.count(".") > 1 else {}
        both = {"dmy": _date(first, second, *year), "mdy": _date(second, first, *year)}
        return {order: day for order, day in both.items() if day}
    day = _date(numbers[0], *map(str, months), *numbers[1:])
    return readings(day) if day else {}


def label(day: date) -> str:
    return f"{day:%m-%d}" if day.year == NO_YEAR else day.isoformat()


def calendar(days: Sequence[date]) -> list[date]:
    """Evenly spaced dates that include `days`: a day without orders is still a period."""
    days = sorted(set(days))
    gaps = [(later - earlier).days for earlier, later in pairwise(days)]
    monthly = len({day.day for day in days}) == 1 or all((d + timedelta(1)).day == 1 for d in days)
    if monthly:
        return days
    step = math.gcd(*gaps)
    return [days[0] + timedelta(n) for n in range(0, sum(gaps) + 1, step)]


def _date(day: str, month: str, year: str = str(NO_YEAR)) -> date | None:
    try:
        full_year = int(year) + (2000 if len(year) == 2 else 0)
        return date(full_year, int(month), int(day)) if 1900 < full_year < 2200 else None
    except (ValueError, OverflowError):
        return None


def _month(word: str) -> int | None:
    for number, names in enumerate(_MONTHS, 1):
        if len(word) >= 3 and any(name.startswith(word) for name in names.split()):
            return number
    return None


def _is_weekday(word: str) -> bool:
    return len(word) >= 3 and any(name.startswith(word) for name in _WEEKDAYS)
