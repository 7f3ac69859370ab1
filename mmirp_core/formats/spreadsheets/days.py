"""Days by name, such as "Sat; Sun", and the periods that they stand for."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from mmirp_core.formats.spreadsheets import dates
from mmirp_core.formats.spreadsheets.grid import text_of
from mmirp_core.formats.spreadsheets.layout import folded, words

_LANGUAGES = [
    names.split()
    for names in (
        "mondays tuesdays wednesdays thursdays fridays saturdays sundays",
        "montags dienstags mittwochs donnerstags freitags samstags sonntags",
        "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
        "lundis mardis mercredis jeudis vendredis samedis dimanches",
        "lunes martes miercoles jueves viernes sabados domingos",
        "lunedi martedi mercoledi giovedi venerdi sabato domenica",
        "segunda terca quarta quinta sexta sabado domingo",
    )
]
_WEEKEND = re.compile(r"(?i)week-? ?ends?|wochenenden?|fin(es)? de semana")
_THROUGH = re.compile(r"(?i)\s*[-–]\s*|\s+(?:to|through|thru|bis|t/m|tot|au|a|à)\s+")
_JOINING = {"and", "und", "en", "et", "y", "e", "on", "every", "am", "le", "op", "only", "closed"}


class NamedDays(NamedTuple):
    weekdays: frozenset[int] = frozenset()  # Monday is 1
    dates: frozenset[date] = frozenset()


def named_days(cell: Any) -> NamedDays | None:
    if found := weekdays(text_of(cell)):
        return NamedDays(weekdays=found)
    each = [set(dates.readings(p.strip()).values()) for p in re.split("[;,|]", text_of(cell)) if p]
    if each and all(len(days) == 1 and min(days).year != dates.NO_YEAR for days in each):
        return NamedDays(dates=frozenset(min(days) for days in each))
    return None


def weekdays(text: str) -> frozenset[int]:
    """Empty unless all are days of one language, and no other language reads them otherwise."""
    found = {6, 7} if _WEEKEND.search(text) else set()
    found |= {1, 2, 3, 4, 5} if re.search("(?i)weekdays", text) else set()
    rest = _THROUGH.sub(" 0 ", re.sub("(?i)weekdays", " ", _WEEKEND.sub(" ", text[:200])))
    parts = [word for word in words(rest) if word not in _JOINING]
    names = [part for part in parts if part != "0"]
    numbers = in_order(names)
    if (names and not numbers) or "0" in (parts[:1] + parts[-1:]):
        return frozenset()
    number_of = dict(zip(names, numbers, strict=True))
    for index in (index for index, part in enumerate(parts) if part == "0"):
        first, last = (number_of.get(parts[index + step], 0) for step in (-1, 1))
        found |= {(first + step - 1) % 7 + 1 for step in range((last - first) % 7)}
    return frozenset(found | set(numbers))


def in_order(names: Sequence[str], any_language: bool = False) -> list[int]:
    """Each name's day of the week, or nothing. Di is Tuesday in German, and Sunday in French."""
    starts = [{"weds": "wed"}.get(folded(name), folded(name)) for name in names]
    readings = {
        tuple(
            next((n for n, day in enumerate(language, 1) if start[1:] and day.startswith(start)), 0)
            for start in starts
        )
        for language in _LANGUAGES
    }
    whole = [reading for reading in readings if all(reading)]
    return list(whole[0]) if len(whole) == 1 or (whole and any_language) else []
