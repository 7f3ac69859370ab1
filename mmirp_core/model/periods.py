"""Periods as their users name them, and the days on which they fall."""

from contextlib import suppress
from datetime import date, timedelta
from itertools import accumulate, pairwise

from mmirp_core.model.instance import Instance
from mmirp_core.model.weekly import WEEKDAYS

_DAYS_NAMED_APART = 364  # over a longer horizon a day's name needs its year


def period_dates(instance: Instance) -> list[date]:
    """The day on which each period begins. Empty if nothing says."""
    if dated := _labels_as_dates(instance):
        return dated
    if not instance.first_day:
        return []
    first, weekdays = date.fromisoformat(instance.first_day), _labels_as_weekdays(instance)
    steps = [(later - earlier) % 7 or 7 for earlier, later in pairwise(weekdays)]
    steps = steps or [instance.period_days] * (instance.periods - 1)
    return [first + timedelta(days) for days in accumulate(steps, initial=0)]


def day_name(day: date, with_year: bool = False) -> str:
    return f"{WEEKDAYS[day.weekday()]} {day.day} {day:%B}" + f" {day.year}" * with_year


def are_named(instance: Instance) -> bool:
    """Whether periods are more than numbers."""
    return bool(instance.period_labels or instance.first_day)


def period_labels(instance: Instance) -> list[str]:
    """Short and distinct, for an axis or a column headed "Period"."""
    labels = _names(instance)
    if len(set(labels)) < len(labels):  # such as two weeks of day names
        return [f"{number} {label}" for number, label in enumerate(labels, 1)]
    return labels or [str(t + 1) for t in range(instance.periods)]


def period_titles(instance: Instance) -> list[str]:
    """For a period that is named on its own."""
    labels = period_labels(instance)
    return labels if are_named(instance) else [f"Period {label}" for label in labels]


def period_span(instance: Instance, first: int, last: int | None = None) -> str:
    """For a sentence: "Mon 1 March", or "periods 6 to 7 (Sat to Sun)". Arguments count from 0."""
    ends = [first] if last is None or last == first else [first, last]
    if _named_by_day(instance):
        names = _names(instance)
        span = " to ".join(names[t] for t in ends)
        return span if are_days(instance) else f"the period{'s' * (len(ends) > 1)} of {span}"
    span = f"period{'s' * (len(ends) > 1)} " + " to ".join(str(t + 1) for t in ends)
    if names := _names(instance):
        span += f" ({' to '.join(names[t] for t in ends)})"
    return span


def during(instance: Instance, first: int, last: int | None = None) -> str:
    """As `period_span`, with its preposition: "in period 2", "on Tue 2 March", "from … to …"."""
    word = "in" if not are_days(instance) else "on" if last in (None, first) else "from"
    return f"{word} {period_span(instance, first, last)}"


def are_days(instance: Instance) -> bool:
    """Whether each period is one day with a date."""
    if not _named_by_day(instance):
        return False
    steps = [(later - earlier).days for earlier, later in pairwise(period_dates(instance))]
    return min(steps, default=instance.period_days) == 1


def _named_by_day(instance: Instance) -> bool:
    """Labels that say more than a date or a weekday, such as "Week 9", stay as they are."""
    plain = _labels_as_dates(instance) or _labels_as_weekdays(instance)
    return bool(instance.first_day and (plain or not instance.period_labels))


def _names(instance: Instance) -> list[str]:
    if not _named_by_day(instance):
        return list(instance.period_labels)
    days = period_dates(instance)
    return [day_name(day, (days[-1] - days[0]).days > _DAYS_NAMED_APART) for day in days]


def _labels_as_dates(instance: Instance) -> list[date]:
    with suppress(ValueError):
        days = [date.fromisoformat(label) for label in instance.period_labels]
        if tuple(day.isoformat() for day in days) == instance.period_labels:
            return days
    return []


def _labels_as_weekdays(instance: Instance) -> list[int]:
    starts = [label.title() for label in instance.period_labels]
    starts = [start[:3] if start.endswith("day") else start for start in starts]
    return [WEEKDAYS.index(start) for start in starts] if set(starts) <= set(WEEKDAYS) else []
