"""What the labels of periods say of their days, and how labels and dates go on."""

import re
from calendar import monthrange
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import pairwise

from mmirp_core.model.weekly import weekday_numbers

_DATES = ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %B %Y", "%d %b %Y")
# Labels that name no whole date, with the days from one to the next where there is only one.
_PARTS_OF_DATES = {
    **dict.fromkeys(("%m-%d", "%d/%m", "%m/%d", "%d %b", "%d %B", "%b %d", "%B %d"), 1),
    **dict.fromkeys(("%b", "%B", "%Y-%m", "%b %Y", "%B %Y"), 31),
    "%G-W%V": 7,
}


def iso_dates(labels: Sequence[str]) -> list[date]:
    """Empty unless all are."""
    with suppress(ValueError):
        days = [date.fromisoformat(label) for label in labels]
        if [day.isoformat() for day in days] == list(labels):
            return days
    return []


def dates_in(labels: Sequence[str]) -> list[date]:
    """Empty unless all are whole dates, year included."""
    return iso_dates(labels) or _closest_reading(weekdays_in(labels)[1], _DATES)[1]


def weekdays_in(labels: Sequence[str]) -> tuple[list[int], Sequence[str]]:
    """The weekdays with which all begin, if they do, and the rest of each label."""
    parts = [label.partition(" ") for label in labels]
    weekdays, rests = weekday_numbers([part[0] for part in parts]), [part[2] for part in parts]
    # Neither "Mon am, Mon pm" nor "Mar 1, Mar 2" is a run of days.
    if not weekdays or (any(rests) and any(a == b for a, b in pairwise(weekdays))):
        return [], labels
    return weekdays, rests


def later_dates(known: Sequence[date], count: int, step: int = 1) -> list[date]:
    """`count` dates that begin with these, by the month, the working day or an even step."""
    found, steps = list(known), {(b - a).days for a, b in pairwise(known)} or {step}
    monthly = min(steps) >= 28 and (steps != {28} or known[0].day == known[-1].day)
    skipped = set(range(7)) - {day.weekday() for day in known} if len(steps) > 1 else set()
    while len(found) < count:
        last = found[-1]
        if monthly:
            year, month = divmod(last.year * 12 + last.month - 1 + round(min(steps) / 30), 12)
            wanted = max(day.day for day in known)
            last = date(year, month + 1, min(wanted, monthrange(year, month + 1)[1]))
        else:
            last += timedelta(max(min(steps), 1))
            while last.weekday() in skipped:
                last += timedelta(1)
        found.append(last)
    return found[:count]


def later_days_or_months(labels: Sequence[str], count: int, leap: bool) -> list[str]:
    """Those that follow, up to `count` in all, if they are such as 1 March, May or 2027-W09."""
    for year in (2004,) if leap else (2001, 2004):  # stand-ins, which decide only 29 February
        spelling, read = _closest_reading(labels, tuple(_PARTS_OF_DATES), year)
        if read:
            days = later_dates(read, count, _PARTS_OF_DATES[spelling])[len(labels) :]
            return [re.sub(r"^0(?=\d )|(?<= )0", "", day.strftime(spelling)) for day in days]
    return []


def later_numbered(labels: Sequence[str], count: int) -> list[str]:
    """Those that follow, up to `count` in all: Week 9 after Week 8. Others come round again."""
    numbered = [re.fullmatch(r"(\D*)(\d{1,6})", label) for label in labels]
    if (last := numbered[-1]) and all(each and each[1] == last[1] for each in numbered):
        more = range(1, count - len(labels) + 1)
        return [f"{last[1]}{int(last[2]) + n:0{len(last[2])}d}" for n in more]
    return [labels[t % len(labels)] for t in range(len(labels), count)]


def _closest_reading(
    labels: Sequence[str], spellings: Sequence[str], year: int = 0
) -> tuple[str, list[date]]:
    """01/03 and 02/03 are two days in March, and not the third of two months."""
    readings = [(each, days) for each in spellings if (days := _rising(labels, each, year))]
    return min(readings, key=lambda found: found[1][-1] - found[1][0], default=("", []))


def _rising(labels: Sequence[str], spelling: str, year: int) -> list[date]:
    def read(label: str, year: int) -> date:
        if "%G" in spelling:
            return datetime.strptime(f"1 {label}", f"%u {spelling}").date()
        if "%Y" in spelling:
            return datetime.strptime(label, spelling).date()
        return datetime.strptime(f"{year} {label}", f"%Y {spelling}").date()

    days: list[date] = []
    with suppress(ValueError):
        for label in labels:
            year += bool(days and read(label, year) < days[-1])  # January follows December
            days.append(read(label, year))
        if days == sorted(set(days)):
            return days
    return []
