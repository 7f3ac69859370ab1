"""Times of day as people write them, such as 08:00-12:30 or 9am to 5pm. No library reads spans."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from mmirp_core.io.sheets.grid import text_of
from mmirp_core.io.sheets.layout import DASHES, folded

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
_ALWAYS = ("any", "anytime", "allday", "always", "none", "na", "24h", "24hours", "24hrs", "247")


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
    return cell in DASHES or folded(text_of(cell)) in _ALWAYS


def between(first: Any, last: Any, in_one_cell: bool = False) -> list[float] | None:
    """9 to 5 ends in the afternoon, and 22:00 to 06:00 on the next day.

    "1-5" in one cell lies in the afternoon. In two columns, such numbers may just count hours.
    """
    start, end = hour_of(first), hour_of(last)
    if start is None or end is None:
        return None
    said_pm = re.search(r"(?i)\d ?p", text_of(last)) and not re.search("(?i)[ap]", text_of(first))
    if said_pm and 1 <= start < end - 12 and not text_of(first).startswith("0"):
        start += 12  # 2-5pm
    if is_unclear(first, last) and start < _EARLIEST_BARE and in_one_cell:
        return [start + 12, end + 12]
    if end < start or (end == start == 0 and last != "0.000"):  # as `spelled_span` writes hour 0
        bare = re.fullmatch(r"[1-9]([:.]\d\d)?", text_of(last))
        end += 12 if bare and start <= 12 else 24
    return [start, end]


def is_unclear(first: Any, last: Any) -> bool:
    """Such as 2 to 6, which may be by night or by day."""
    bare = all(_BARE.fullmatch(text_of(each)) for each in (first, last))
    start, end = hour_of(first) or 0, hour_of(last) or 0
    return bare and start < min(end, _CLEARLY_MORNING)


def unclear_words(hours: Sequence[float]) -> str:
    return f"was read as {spelled_span(hours)}. If that is wrong, write the hours like 05:00-17:00."


def spans(cell: Any) -> list[list[float]]:
    """Each "from-to" of a cell, or nothing if any part is something else."""
    found = [between(first, last, in_one_cell=True) for first, last in ends_of(cell)]
    return list(filter(None, found)) if all(found) else []


def ends_of(cell: Any) -> list[list[str]]:
    found = []
    text = text_of(cell)[:200].lower()
    for part in re.split(r"\s*(?:[;&/+]|,\s|,(?=\d\d?:)|\s(?:and|und|en|et|y)\s)\s*", text):
        ends = _THROUGH.split(_UNTIL.sub("0:00-", _FROM.sub("", part)))
        ends += ["24:00"] * (len(ends) == 1 and bool(_FROM.match(part)))
        if len(ends) != 2:
            return []
        found.append(ends)
    return found


def spelled_span(hours: Sequence[float]) -> str:
    clocks = [f"{int(hour):02}:{round(hour % 1 * 60):02}" for hour in hours]
    if spans("-".join(clocks)) == [list(hours)]:
        return "-".join(clocks)
    # A third decimal keeps 8.25 hours apart from twenty-five past eight.
    return " to ".join(re.sub(r"\.\d\d?$", r"\g<0>00", str(float(hour))) for hour in hours)
