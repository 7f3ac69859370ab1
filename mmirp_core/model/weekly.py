"""Weekdays by name, and a record's `weekly_pattern`: "closed Sat Sun; must_visit never"."""

import unicodedata
from collections.abc import Collection, Mapping, Sequence

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")  # numbered from 1
SATURDAY, SUNDAY = 6, 7
_RULES = ("closed", "must_visit", "unavailable")
_NEVER = "never"
LANGUAGES = [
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


def weekday_numbers(names: Sequence[str], any_language: bool = False) -> list[int]:
    """Each name's day of the week, or nothing. Di is Tuesday in German, and Sunday in French."""
    plain = (unicodedata.normalize("NFKD", name[:200]).casefold() for name in names)
    starts = ["".join(filter(str.isalnum, name)).replace("weds", "wed") for name in plain]
    readings = {
        tuple(
            next((n for n, day in enumerate(language, 1) if start[1:] and day.startswith(start)), 0)
            for start in starts
        )
        for language in LANGUAGES
    }
    whole = [reading for reading in readings if all(reading)]
    return list(whole[0]) if len(whole) == 1 or (whole and any_language) else []


def parse_weekly(text: str) -> dict[str, set[int]]:
    """A rule with no days holds on none. Raises ValueError."""
    pattern = {}
    for rule, *days in filter(None, map(str.split, text.split(";"))):
        if rule not in _RULES or not (set(days) <= set(WEEKDAYS) or days == [_NEVER]):
            raise ValueError("must name rules and their days, like closed Sat Sun; must_visit Mon")
        pattern[rule] = {n for n, day in enumerate(WEEKDAYS, 1) if day in days}
    return pattern


def weekly_text(pattern: Mapping[str, Collection[int]]) -> str:
    return "; ".join(
        f"{rule} {' '.join(WEEKDAYS[day - 1] for day in sorted(days)) or _NEVER}"
        for rule, days in pattern.items()
    )
