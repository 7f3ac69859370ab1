"""Days by name, such as "Sat; Sun", and the periods that they stand for."""

import re
from datetime import date
from typing import Any, NamedTuple

from mmirp_core.io.sheets.grid import text_of
from mmirp_core.io.sheets.layout import words
from mmirp_core.io.sheets.values import dates
from mmirp_core.model.weekly import weekday_numbers

_WEEKEND = re.compile(r"(?i)week-? ?ends?|wochenenden?|fin(es)? de semana")
_THROUGH = re.compile(r"(?i)\s*[-–]\s*|\s+(?:to|through|thru|bis|t/m|tot|au|a|à)\s+")
_JOINING = {"and", "und", "en", "et", "y", "e", "on", "every", "am", "le", "op", "only", "closed"}
WEEK = frozenset(range(1, 8))
_ANY_DAY = re.compile(
    r"(?i)(any|all|every|each|7)( ?(days?|time|week))?( a week)?|daily|always|24/7|t(ä|ae)glich|"
    r"alle( tage| dagen)?|dagelijks|tous les jours|todos( los d[ií]as)?|diario"
)
_BUT = (
    r"but not|not|no|never|except|but|excl\.?|excluding|nicht|au(?:ß|ss)er|behalve|niet|sauf|menos"
)
_SHUT = r"closed|shut|off|geschlossen|gesloten|ferm[eé]|cerrado"
_BEFORE_EXCEPTIONS = re.compile(rf"(?i)\b(?:{_BUT}|{_SHUT})(?!\w)")
_AFTER_EXCEPTIONS = re.compile(rf"(?i)(?:(.*)[,;(])?(.+)\b(?:{_SHUT})\W*")


class NamedDays(NamedTuple):
    weekdays: frozenset[int] = frozenset()  # Monday is 1
    dates: frozenset[date] = frozenset()


def named_days(cell: Any) -> NamedDays | None:
    if found := weekdays(text_of(cell)):
        return NamedDays(weekdays=found)
    each = [
        set(dates.possible_dates(p.strip()).values()) for p in re.split("[;,|]", text_of(cell)) if p
    ]
    if each and all(len(days) == 1 and min(days).year != dates.NO_YEAR for days in each):
        return NamedDays(dates=frozenset(min(days) for days in each))
    return None


def allowed_days(text: str) -> frozenset[int] | None:
    """Such as "Any", "Not Wed" or "Mon-Sat, Wed closed". None if it makes no such claim.

    Raises ValueError if its exceptions are unclear: the days that it names may be the barred ones.
    """
    if _ANY_DAY.fullmatch(text := text[:200].strip()):
        return WEEK
    if after := _AFTER_EXCEPTIONS.fullmatch(text):
        parts = [after[1] or "", after[2]]
    elif len(parts := _BEFORE_EXCEPTIONS.split(text)) == 1:
        return None
    usual, barred = parts[0].strip(" ,;("), weekdays(" ".join(parts[1:]))
    days = WEEK if not usual or _ANY_DAY.fullmatch(usual) else weekdays(usual)
    # In "Sat, Sun closed" the comma may list days, or begin the exceptions.
    if not (barred and days - barred) or (after and len(days) < 5 and not days & barred):
        raise ValueError("must name days, such as Mon-Fri, Any or Not Wed")
    return days - barred


def names_a_weekday(text: str) -> bool:
    return any(map(weekdays, _BEFORE_EXCEPTIONS.split(text[:200])))


def weekdays(text: str) -> frozenset[int]:
    """Empty unless all are days of one language, and no other language reads them otherwise."""
    found = {6, 7} if _WEEKEND.search(text) else set()
    found |= {1, 2, 3, 4, 5} if re.search("(?i)weekdays", text) else set()
    rest = _THROUGH.sub(" 0 ", re.sub("(?i)weekdays", " ", _WEEKEND.sub(" ", text[:200])))
    parts = [word for word in words(rest) if word not in _JOINING]
    names = [part for part in parts if part != "0"]
    numbers = weekday_numbers(names)
    if (names and not numbers) or "0" in (parts[:1] + parts[-1:]):
        return frozenset()
    number_of = dict(zip(names, numbers, strict=True))
    for index in (index for index, part in enumerate(parts) if part == "0"):
        first, last = (number_of.get(parts[index + step], 0) for step in (-1, 1))
        found |= {(first + step - 1) % 7 + 1 for step in range((last - first) % 7)}
    return frozenset(found | set(numbers))
