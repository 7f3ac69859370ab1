"""Times of day as people write them, such as 08:00-12:30 or 9am to 5pm. No library reads spans."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from mmirp_core.io.sheets.grid import text_of
from mmirp_core.io.sheets.layout import DASHES, folded
from mmirp_core.model.daily import DAY, days_later

_TIME = re.compile(
    r"(?:(?P<hour>\d{1,3}) ?[:hu.] ?(?P<minute>[0-5]\d)(?::00)?|(?P<army>[0-2]\d[0-5]\d)"
    r"|(?P<number>\d{1,3}(?:[.,]\d+)?(?:e-\d+)?|\d{5,}(?:\.\d+)?|\d{4}\.\d+))"
    r" ?(?:(?P<half>[ap])\.?m?\.?|h|u|hrs?|uhr|uur)?"
)
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_THROUGH = re.compile(r"\s*(?:(?<!\de)[-–—]|\b(?:to|till?|until|bis|tot|a|à)\s)\s*")
_FROM = re.compile(r"^(?:from|after|not before|ab|von|vanaf|van|de|apr[eè]s|desde)\s+")
_UNTIL = re.compile(r"^(?:before|until|till?|by|bis|vor|voor|tot|avant|hasta)\s+")
_BARE = re.compile(r"([1-9]|1[0-2])([:.][0-5]\d)?")  # it may be on a clock of twelve hours
_EARLIEST_BARE, _CLEARLY_MORNING = 4, 6
_SAME_TIME = "at"  # the other end of "at 10:00"
_ALWAYS = re.compile(
    r"any(time)?|all(day|hours)|always(open)?|none|na|roundtheclock|"
    r"(open)?24(x?7|h|h24|hrs?|hours?|uur|std|stunden)(aday)?"
)
_BETWEEN = re.compile(r"(?:between|zwischen|tussen|entre) (.+?) (?:and|und|en|et|y) ")
_NEXT_SPAN = re.compile(
    r"((?<!e)[-–] ?\d[\d:.h]* ?(?:[ap]m)?)[ ,]+(?=\d[\d:.h]* ?(?:[ap]m)? ?[-–])"
)
_AND = re.compile(r"\s*(?:[;&/+|\n]|,\s|,(?=\d\d?:)|\s(?:and|or|und|en|et|y)\s)\s*")


def clock_hours(cell: Any) -> float | None:
    """A workbook's time or length of time, or one that is typed like 8:30 or 26:15:00."""
    if isinstance(cell, datetime) and cell.year <= 1904:  # a time, on a workbook's day zero
        cell = cell.time()
    if isinstance(cell, timedelta):
        return cell / timedelta(hours=1)
    clock = _CLOCK.fullmatch(text_of(cell))
    return int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600 if clock else None


def hour_of(cell: Any) -> float | None:
    """8:30, 8.30, 8h30 and 8.5 are all 8.5."""
    if (hours := clock_hours(cell)) is not None:
        return hours
    if isinstance(cell, int | float) and cell < 100:
        return float(cell)
    text = text_of(cell).lower().replace("noon", "12pm").replace("midnight", "12am")
    if not (match := _TIME.fullmatch(text.zfill(4) if re.fullmatch(r"\d[0-5]\d", text) else text)):
        return None
    if match["number"]:
        hour = float(match["number"].replace(",", "."))
    else:
        hour = (
            int(match["hour"] or match["army"][:2]) + int(match["minute"] or match["army"][2:]) / 60
        )
    return hour % 12 + 12 * (match["half"] == "p") if match["half"] else hour


def is_clock(cell: Any) -> bool:
    """A time that is no plain number."""
    plain = re.fullmatch(r"(?!0\d{3}$)[\d.,]+( ?h(rs?)?)?", text_of(cell))
    return not plain and hour_of(cell) is not None


def is_always(cell: Any) -> bool:
    return cell in DASHES or bool(_ALWAYS.fullmatch(folded(text_of(cell))))


def between(
    first: Any, last: Any, in_one_cell: bool = False, all_day: bool = False
) -> list[float] | None:
    """9 to 5 ends in the afternoon, and 22:00 to 06:00 on the next day.

    "1-5" in one cell lies in the afternoon. In two columns, such numbers may just count hours.
    06:00 to 06:00 is an appointment, or with `all_day` 24 hours.
    """
    start, end = hour_of(first), hour_of(last)
    if start is not None and last == _SAME_TIME:
        return [start, start]
    if start is None or end is None:
        return None
    said_pm = re.search(r"(?i)\d ?p", text_of(last)) and not re.search("(?i)[ap]", text_of(first))
    if said_pm and 1 <= start < end - 12 and not text_of(first).startswith("0"):
        start += 12  # 2-5pm
    if is_unclear(first, last) and start < _EARLIEST_BARE and in_one_cell:
        return [start + 12, end + 12]
    if end < start or (end == start and (all_day or not end) and last != "0.000"):
        bare = re.fullmatch(r"[1-9]([:.]\d\d)?", text_of(last)) and end < start <= 12
        [end] = days_later([end + 12], 0) if bare else days_later([end], 1)
    return [start, end]


def is_unclear(first: Any, last: Any) -> bool:
    """Such as 2 to 6, which may be by night or by day."""
    bare = all(_BARE.fullmatch(text_of(each)) for each in (first, last))
    start, end = hour_of(first) or 0, hour_of(last) or 0
    return bare and start < min(end, _CLEARLY_MORNING)


def unclear_words(hours: Sequence[float]) -> str:
    return f"was read as {spelled_span(hours)}. If that is wrong, write the hours like 05:00-17:00."


def spans(cell: Any, all_day: bool = False) -> list[list[float]]:
    """Each "from-to" of a cell, or nothing if any part is something else."""
    return spans_between(ends_of(cell), True, all_day)


def spans_between(pairs: Sequence[Any], in_one_cell: bool, all_day: bool) -> list[list[float]]:
    """After 8-12, 4-7 lies in the afternoon."""
    found: list[list[float]] = []
    for first, last in pairs:
        if not (span := between(first, last, in_one_cell or bool(found), all_day)):
            return []
        bare = all(_BARE.fullmatch(text_of(each)) for each in (first, last))
        later = bare and found and span[0] <= found[-1][0] < 12 and span[1] < 12
        found.append(days_later([hour + 12 for hour in span], 0) if later else span)
    return found


def ends_of(cell: Any) -> list[list[str]]:
    found = []
    text = _BETWEEN.sub(r"\1-", text_of(cell)[:1_000].lower())
    for part in _AND.split(_NEXT_SPAN.sub(r"\1;", text)):
        ends = _THROUGH.split(_UNTIL.sub("0:00-", _FROM.sub("", part)))
        ends += ["24:00"] * (len(ends) == 1 and bool(_FROM.match(part)))
        ends = [part[3:], _SAME_TIME] if part.startswith("at ") else ends
        if len(ends) != 2:
            return []
        found.append(ends)
    return found


def has_no_end(cell: Any) -> bool:
    """Such as "from 20:00"."""
    text = text_of(cell).lower()
    return bool(_FROM.match(text)) and not _THROUGH.search(text)


def spelled_span(hours: Sequence[float]) -> str:
    """So that it reads back exactly."""
    clocks = [f"{int(hour):02}:{round(hour % 1 * 60):02}" for hour in hours]
    # A third decimal keeps 8.25 hours apart from twenty-five past eight.
    numbers = [re.sub(r"\.\d\d?$", r"\g<0>00", str(float(hour))) for hour in hours]
    ways = [f"at {clocks[0]}", f"at {numbers[0]}", "-".join(clocks)]
    if hours[0] < DAY < hours[1] < hours[0] + DAY:
        ways.insert(0, f"{clocks[0]}-{int(hours[1]) - DAY:02}{clocks[1][-3:]}")
    return next((way for way in ways if spans(way) == [list(hours)]), " to ".join(numbers))
