"""Rules by weekday as a record's `weekly_pattern` spells them: "closed Sat Sun; must_visit Mon"."""

from collections.abc import Collection, Mapping

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")  # numbered from 1
_RULES = ("closed", "must_visit", "unavailable")


def parse_weekly(text: str) -> dict[str, set[int]]:
    """A rule with no days holds on none. Raises ValueError."""
    pattern = {}
    for rule, *days in filter(None, map(str.split, text.split(";"))):
        if rule not in _RULES or not set(days) <= set(WEEKDAYS):
            raise ValueError("must name rules and their days, like closed Sat Sun; must_visit Mon")
        pattern[rule] = {WEEKDAYS.index(day) + 1 for day in days}
    return pattern


def weekly_text(pattern: Mapping[str, Collection[int]]) -> str:
    return "; ".join(
        " ".join([rule, *(WEEKDAYS[day - 1] for day in sorted(days))])
        for rule, days in pattern.items()
    )
