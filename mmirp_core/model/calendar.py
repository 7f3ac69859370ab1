"""When the periods of a horizon fall. All that goes by date or weekday asks `Instance.calendar`."""

from calendar import isleap
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import accumulate, pairwise

from mmirp_core.model import labels as labelling
from mmirp_core.model.weekly import WEEKDAYS

_A_MONDAY = date(2001, 1, 1)  # for weekdays that have no dates
_WORKING_WEEKS = ([1, 2, 3, 4, 5], [1, 2, 3, 4, 5, 6])
_DAYS_NAMED_APART = 364  # over a longer horizon a day's name needs its year


def day_name(day: date, with_year: bool = False) -> str:
    return f"{WEEKDAYS[day.weekday()]} {day.day} {day:%B}" + f" {day.year}" * with_year


@dataclass(frozen=True)
class Calendar:
    """Labels that are dates or weekdays say more than `period_days`, as they can skip a day."""

    periods: int
    labels: tuple[str, ...] = ()
    first_day: date | None = None
    period_days: int = 1

    @cached_property
    def dates(self) -> tuple[date, ...]:
        """The day on which each period begins. Empty if nothing says."""
        return tuple(self._days(self.periods)) if self.first_day or self._label_dates else ()

    @cached_property
    def step(self) -> int | None:
        """The fewest days from one period to the next, if anything says."""
        days = self._days(max(self.periods, 2))
        return min(((later - earlier).days for earlier, later in pairwise(days)), default=None)

    @cached_property
    def weekdays(self) -> tuple[int, ...]:
        """Monday is 1. Empty unless a week holds several periods."""
        return tuple(self.weekdays_up_to(self.periods))

    def weekdays_up_to(self, count: int) -> list[int]:
        """As `weekdays`, going on past the horizon."""
        daily = self.step is not None and self.step < 7
        return [day.isoweekday() for day in self._days(count)] if daily else []

    @cached_property
    def named_by_day(self) -> bool:
        """Labels that say more than a date or a weekday, such as "Week 9", stay as they are."""
        return bool(self.first_day and (self._label_dates or not any(self._label_rests)))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Empty if the periods are only numbers."""
        if not self.named_by_day:
            return self.labels
        with_year = (self.dates[-1] - self.dates[0]).days > _DAYS_NAMED_APART
        return tuple(day_name(day, with_year) for day in self.dates)

    def part(self, start: int, count: int) -> "Calendar":
        """Of `count` periods from `start`, which counts from 0. They may pass the horizon's end."""
        days = self._days(start + count)
        labels = self._labels_of(days, start + count)[start : start + count]
        return Calendar(count, labels, self.first_day and days[start], self.period_days)

    @cached_property
    def _label_dates(self) -> list[date]:
        return labelling.dates_in(self.labels)

    @cached_property
    def _label_weekdays(self) -> list[int]:
        return labelling.weekdays_in(self.labels)[0]

    @cached_property
    def _label_rests(self) -> tuple[str, ...]:
        return tuple(labelling.weekdays_in(self.labels)[1])

    def _days(self, count: int) -> list[date]:
        """Stand-ins, where only the weekdays are known."""
        if self._label_dates:
            return labelling.later_dates(self._label_dates, count, self.period_days)
        if weekdays := self._label_weekdays:
            first = self.first_day or _A_MONDAY + timedelta(weekdays[0] - 1)
            if weekdays in _WORKING_WEEKS and not any(self._label_rests):  # Monday follows Friday
                weekdays = [*weekdays, 1]
            steps = ((later - earlier) % 7 or 7 for earlier, later in pairwise(weekdays))
            known = [first + timedelta(days) for days in accumulate(steps, initial=0)]
            return labelling.later_dates(known, count, self.period_days)
        start = self.first_day
        return [start + timedelta(t * self.period_days) for t in range(count)] if start else []

    def _labels_of(self, days: list[date], count: int) -> tuple[str, ...]:
        if self._label_dates:
            return tuple(day.isoformat() for day in days)
        if not self.labels:
            return ()
        leap = bool(self.first_day and isleap(self.first_day.year))
        later = labelling.later_days_or_months(self._label_rests, count, leap)
        if not self._label_weekdays:
            return (*self.labels, *(later or labelling.later_numbered(self.labels, count)))
        spelled = (label.partition(" ")[0] for label in self.labels)
        own = dict(zip(self._label_weekdays, spelled, strict=True))
        names = [own.get(day.isoweekday(), WEEKDAYS[day.weekday()]) for day in days[self.periods :]]
        return (*self.labels, *(map("{} {}".format, names, later) if later else names))
