"""The periods that join a horizon as it moves on: their names, dates and weekdays."""

import re
from calendar import month_abbr, month_name
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from mmirp_core.io.sheets.later_labels import later_dates
from mmirp_core.io.sheets.layout import folded, words
from mmirp_core.io.sheets.values import dates, days
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import day_name, period_dates
from mmirp_core.model.weekly import WEEKDAYS

_A_MONDAY = date(2001, 1, 1)
_YEARS = range(2025, 2032)  # for dates without one: the first in which their weekdays fit
_WORKING_WEEKS = ([1, 2, 3, 4, 5], [1, 2, 3, 4, 5, 6])


class Calendar(NamedTuple):
    fields: dict[str, Any]  # of the instance that has moved on
    weekdays: list[int]  # of the old periods and then the new; empty unless periods are days
    dated: bool


def calendar_after(instance: Instance, after: int) -> Calendar:
    labels, count = list(instance.period_labels), instance.periods + after
    known = period_dates(instance) or _spelled_dates(labels)
    weekdays = days.in_order([(words(label) or [""])[0] for label in labels])
    if not labels and known:
        every = [known[0] + timedelta(t * instance.period_days) for t in range(count)]
    elif known or weekdays:
        some = known or _some_dates(weekdays)
        if weekdays in _WORKING_WEEKS and days.in_order(labels):  # Monday follows Friday
            some = [*some, some[0] + timedelta(7)]
        every = later_dates(some, count)[:count]
    else:
        return Calendar({"period_labels": _counted_on(labels, count)[after:]}, [], False)

    fields: dict[str, Any] = {"first_day": instance.first_day and every[after].isoformat()}
    if labels:
        fields["period_labels"] = _labels(labels, every, bool(known), after)[after:]
    daily = min(later - earlier for earlier, later in pairwise(every)) < timedelta(7)
    return Calendar(fields, [day.isoweekday() for day in every] if daily else [], True)


def _labels(labels: list[str], every: list[date], dated: bool, after: int) -> list[str]:
    if labels[0] == every[0].isoformat():
        return [day.isoformat() for day in every]
    if dated and _spelled_dates(labels):
        with_year = str(every[0].year) in labels[0]
        return [day.isoformat() if with_year else day_name(day) for day in every]
    if days.in_order(labels) or not dated:
        own = dict(zip(days.in_order(labels), labels, strict=False))
        return [own.get(day.isoweekday(), WEEKDAYS[day.weekday()]) for day in every]
    return _counted_on(labels, len(labels) + after)


def _some_dates(weekdays: Sequence[int]) -> list[date]:
    steps = ((later - earlier) % 7 or 7 for earlier, later in pairwise(weekdays))
    return [_A_MONDAY + timedelta(n) for n in accumulate(steps, initial=weekdays[0] - 1)]


def _spelled_dates(labels: Sequence[str]) -> list[date]:
    """From labels such as 01/03/2027 or Mon 1 March, if there is a reading in which they rise."""
    found, readings = [dates.readings(label) for label in labels], []
    for order in ("dmy", "mdy"):
        if found and all(order in each for each in found):
            read = [each[order] for each in found]
            read = _with_years(read, labels[0]) if read[0].year == dates.NO_YEAR else read
            readings += [read] if read and read == sorted(set(read)) else []
    return min(readings, key=lambda read: read[-1] - read[0], default=[])


def _with_years(read: list[date], first_label: str) -> list[date]:
    weekday = days.in_order(words(first_label)[:1])
    turns = list(accumulate((later < earlier for earlier, later in pairwise(read)), initial=0))
    for year in _YEARS if turns[-1] <= 1 else ():
        try:
            dated = [day.replace(year=year + turn) for day, turn in zip(read, turns, strict=True)]
        except ValueError:  # 29 February
            continue
        if weekday in ([], [dated[0].isoweekday()]):
            return dated
    return []


def _counted_on(labels: list[str], count: int) -> list[str]:
    """Week 9 follows Week 8, and May follows April. Other labels come round again."""
    more = range(1, count - len(labels) + 1)
    if not labels:
        return []
    if all(months := [dates.month(folded(label)) for label in labels]):
        names = month_abbr if len(labels[-1]) == 3 else month_name
        return labels + [names[((months[-1] or 0) + n - 1) % 12 + 1] for n in more]
    if match := re.fullmatch(r"(20\d\d)-(W?)(\d\d)", labels[-1]):
        year, number = int(match[1]), int(match[3])
        if not match[2]:
            pairs = (divmod(year * 12 + number - 1 + n, 12) for n in more)
            return labels + [f"{y}-{m + 1:02d}" for y, m in pairs]
        weeks = (date(year, 1, 4) + timedelta(weeks=number - 1 + n) for n in more)
        return labels + [f"{day:%G-W%V}" for day in weeks]
    numbered = [re.fullmatch(r"(\D*)(\d{1,6})", label) for label in labels]
    if (last := numbered[-1]) and all(each and each[1] == last[1] for each in numbered):
        return labels + [f"{last[1]}{int(last[2]) + n:0{len(last[2])}d}" for n in more]
    return [labels[t % len(labels)] for t in range(count)]
