"""The names of the periods that follow some named ones."""

from calendar import monthrange
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise

from mmirp_core.io.sheets.values import dates, days


def continued(labels: Sequence[str], periods: int) -> list[str]:
    """`periods` labels that begin with these, or none if it is unclear how they go on."""
    if periods <= len(labels):
        return list(labels[:periods])
    if known := iso_dates(labels):
        return [day.isoformat() for day in later_dates(known, periods)]
    week = list(dict.fromkeys(labels))
    if len(week) >= 5 and days.in_order(week):
        return [week[t % len(week)] for t in range(periods)]
    return []


def iso_dates(labels: Sequence[str]) -> list[date]:
    """Empty unless all are."""
    found = [day for text in labels for day in {*dates.readings(text).values()}]
    return found if [day.isoformat() for day in found] == list(labels) else []


def later_dates(known: Sequence[date], count: int) -> list[date]:
    """`count` dates that begin with these, by the month, the working day or an even step."""
    found, steps = list(known), {(b - a).days for a, b in pairwise(known)}
    monthly = bool(steps) and min(steps) >= 28 and steps != {28}
    skipped = set(range(7)) - {day.weekday() for day in known} if len(steps) > 1 else set()
    while len(found) < count:
        last = found[-1]
        if monthly:
            year, month = divmod(last.year * 12 + last.month - 1 + round(min(steps) / 30), 12)
            wanted = max(day.day for day in known)
            last = date(year, month + 1, min(wanted, monthrange(year, month + 1)[1]))
        else:
            last += timedelta(max(min(steps, default=1), 1))
            while last.weekday() in skipped:
                last += timedelta(1)
        found.append(last)
    return found


def week_length(labels: Sequence[str]) -> int | None:
    """The periods in a week, if the labels are days."""
    if (known := iso_dates(labels)) and later_dates(known, 2)[1] - known[0] < timedelta(7):
        return sum(day < known[0] + timedelta(7) for day in later_dates(known, 7))
    week = list(dict.fromkeys(labels))
    return len(week) if len(week) >= 5 and days.in_order(week) else None
