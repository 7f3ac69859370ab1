"""Which closures, days off and required visits come back as a horizon moves on.

A record's `weekly_pattern` says. A list of periods alone does not: in a plan of one week, a truck
at the garage on Tuesday looks like one that never works on Tuesdays. So the user is asked.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeVar

from mmirp_core.model import wording
from mmirp_core.model.calendar import Calendar
from mmirp_core.model.fields import PERIOD_LISTS, Customer, Vehicle
from mmirp_core.model.instance import Instance
from mmirp_core.model.weekly import SATURDAY, SUNDAY, WEEKDAYS, parse_weekly, weekly_text

Ruled = TypeVar("Ruled", Customer, Vehicle)

MANY_DAYS, MANY_CUSTOMERS = 4, 3  # so many are a routine, and no accident
MOST_NAMED = 3
_WORDS = {"closed": "Closed", "must_visit": "A visit", "unavailable": "Off the road"}


class Unclear(NamedTuple):
    """A rule that may come back, for some customers or vehicles that do not say."""

    rule: str
    weekday: int  # 0 where periods have none: the rule would come round with the whole horizon
    ids: tuple[str, ...]
    likely: bool

    @property
    def what(self) -> str:
        when = f"on {WEEKDAYS[self.weekday - 1]}" if self.weekday else "in the listed periods"
        return f"{_WORDS[self.rule]} {when}"

    @property
    def who(self) -> str:
        return wording.listed(self.ids, MOST_NAMED)


def unclear_rules(instance: Instance) -> list[Unclear]:
    calendar = instance.calendar
    holders: dict[tuple[str, int], dict[str, bool]] = defaultdict(dict)
    records: list[Customer | Vehicle] = [*instance.customers, *instance.vehicles]
    for record in records:
        for rule, listed in _unstated(instance, record):
            for day, likely in _possible_days(calendar, rule, listed).items():
                holders[rule, day][record.id] = likely
    found = []
    for (rule, day), holding in sorted(holders.items()):
        # A day on which every customer is closed is a holiday.
        many = rule == "closed" and MANY_CUSTOMERS <= len(holding) < len(instance.customers)
        shared = many if day else len(holding) > 1
        for likely in (True, False):
            if ids := tuple(name for name, own in holding.items() if (own or shared) == likely):
                found.append(Unclear(rule, day, ids, likely))
    return found


def with_weekly_patterns(instance: Instance, recurring: Collection[Unclear]) -> Instance:
    """Of the unclear rules, these come back and the others do not. The records then say so."""
    days = defaultdict(set)
    for each in recurring:
        for name in each.ids:
            days[each.rule, name].add(each.weekday)

    def stating(record: Ruled) -> Ruled:
        said = {
            rule: days[rule, record.id]
            for rule, listed in _unstated(instance, record)
            if instance.calendar.weekdays
            or (comes_round(instance.calendar, rule, listed) and not days[rule, record.id])
        }
        pattern = weekly_text(parse_weekly(record.weekly_pattern) | said)
        return replace(record, weekly_pattern=pattern) if said else record

    customers, vehicles = map(stating, instance.customers), map(stating, instance.vehicles)
    return replace(instance, customers=tuple(customers), vehicles=tuple(vehicles))


def comes_round(calendar: Calendar, rule: str, listed: Collection[int]) -> bool:
    """Without weekdays, whether the horizon may be the rule's cycle."""
    always = len(listed) == calendar.periods > 1
    return always or not (calendar.dates or calendar.step or rule == "must_visit")


def _unstated(instance: Instance, record: Customer | Vehicle) -> Iterator[tuple[str, set[int]]]:
    for rule in sorted(PERIOD_LISTS - parse_weekly(record.weekly_pattern).keys()):
        regular = instance.regular_visit_due.get(record.id) if rule == "must_visit" else None
        if listed := set(getattr(record, rule, ())) - {regular}:
            yield rule, listed


def _possible_days(calendar: Calendar, rule: str, listed: set[int]) -> dict[int, bool]:
    """The weekdays on which the rule always holds, and for each whether it is likely to go on."""
    if not calendar.weekdays:
        return {0: len(listed) > 1} if comes_round(calendar, rule, listed) else {}
    free = {day for t, day in enumerate(calendar.weekdays, 1) if t not in listed}
    days = set(calendar.weekdays) - free
    twice = {day for day in days if calendar.weekdays.count(day) > 1}
    if rule == "must_visit":  # one required visit is no habit
        return dict.fromkeys(twice, True)
    # A customer's Saturday alone may be one forbidden visit.
    on_sundays = SUNDAY in days or (rule == "unavailable" and SUNDAY not in free)
    weekend = (SATURDAY, SUNDAY) if on_sundays else ()
    return {day: day in (*twice, *weekend) or len(days) >= MANY_DAYS for day in days}
