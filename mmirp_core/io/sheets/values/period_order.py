"""The order in time of periods that a table names in any order, such as Wed, Mon, Tue."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence

from mmirp_core.io.sheets.layout import folded
from mmirp_core.io.sheets.values.dates import month, weekday


def in_time_order(names: Sequence[str]) -> list[str] | None:
    """None unless all are months or weeks of a year, months, or weekdays."""
    if len(keys := _keys(names, _with_year)) == len(names) and _months_differ(keys, names):
        return [keys[key] for key in sorted(keys)]
    for position, length in ((month, 12), (weekday, 7)):
        if len(cyclic := _keys(map(folded, names), position)) == len(names):
            named = dict(zip(cyclic, names, strict=True))
            return [named[key] for key in around(list(cyclic), length)]
    return None


def around(positions: Sequence[int], length: int) -> list[int]:
    """On a cycle, from the end of the longest gap: months 1, 11, 12 as 11, 12, 1."""
    ordered = sorted(positions)
    gaps = [(now - ordered[i - 1]) % length for i, now in enumerate(ordered)]
    turns = [ordered[i:] + ordered[:i] for i, gap in enumerate(gaps) if gap == max(gaps)]
    return list(positions) if list(positions) in turns else turns[0]


def week_span(numbers: set[int]) -> Sequence[int]:
    """From the first to the last, where week 1 may follow week 52."""
    last = max(numbers)
    if last in (52, 53) and 1 in numbers:
        start, *_, end = around(sorted(numbers), last)
        if start - end > last / 2:
            return [*range(start, last + 1), *range(1, end + 1)]
    return range(min(numbers), last + 1)


def _keys(names: Iterable[str], key: Callable[[str], int | None]) -> dict[int, str]:
    return {found: name for name in names if (found := key(name)) is not None}


def _with_year(name: str) -> int | None:
    """202703 for 2027-03, 2027-W03, 03/2027, March 2027 or Mar-27."""
    if match := re.fullmatch(r"(?i)(20\d\d)\W*[WQM]?(\d\d?)", name):
        return int(match[1]) * 100 + int(match[2])
    if match := re.fullmatch(r"(?i)(?:[WQM]|[KC]W|week)? ?(\d\d?)\W+(20\d\d)", name):
        return int(match[2]) * 100 + int(match[1])
    match = re.fullmatch(r"([^\W\d]+)\W*(?:20)?([23]\d)", name)
    number = match and month(folded(match[1]))
    return (2000 + int(match[2])) * 100 + number if match and number else None


def _months_differ(keys: Collection[int], names: Sequence[str]) -> bool:
    """Mar-27 and Apr-27 are months, but Mar 27 and Mar 28 are days."""
    if any(re.search(r"20\d\d", name) for name in names):
        return True
    months = [key // 100 * 12 + key % 100 for key in keys]
    return max(months) - min(months) == len(months) - 1 > 0
