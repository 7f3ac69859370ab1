"""Clock times come round each day, but an instance counts its hours from the period's start.

So a site that opens 01:00-04:00 has the window [[1, 4], [25, 28]] if a shift runs from 20 to 30.
Sheets and scenarios work on the clock's hours, and `come_round` then states them for the shifts.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from mmirp_core.model.field_types import is_nested
from mmirp_core.model.schema import Record

DAY = 24
USUAL_BREAK = 0.5  # hours
Span = Sequence[float]
_DAYS_ON = (1, 2, 3)  # a shift that ends later still is no working day, and has no clock
_LUNCH = [11.0, 14.0]


class Daily(list[Any]):
    """A window in its JSON form, whose hours are those of every day."""


def spans_of(window: Any) -> list[Span]:
    return list(window) if is_nested(window) else [window] if window else []


def window_of(spans: Iterable[Span]) -> list[Any]:
    """In order, with those that meet made one."""
    joined: list[list[float]] = []
    for opens, closes in sorted(map(tuple, spans)):
        if joined and opens <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], closes)
        else:
            joined.append([opens, closes])
    return joined[0] if len(joined) == 1 else joined


def daily_window(spans: Iterable[Span]) -> Daily:
    """Each starts on the first day."""
    own = (span if span[0] < DAY else days_later(span, -1) for span in spans)
    return Daily(window_of([0, DAY] if b >= a + DAY else [a, b] for a, b in own))


def is_of_the_clock(window: Any) -> bool:
    return all(opens <= DAY and closes <= opens + DAY for opens, closes in spans_of(window))


def days_later(span: Span, days: int) -> list[float]:
    """Whole minutes stay exactly what their clock time reads as."""
    return [
        round(minutes) // 60 + round(minutes) % 60 / 60
        if abs((minutes := (hour + DAY * days) * 60) - round(minutes)) < 1e-6
        else hour + DAY * days
        for hour in span
    ]


def without(spans: Iterable[Span], pause: Span) -> list[Span]:
    """The pause comes round too."""
    for start, end in (days_later(pause, days) for days in (-1, 0, 1)):
        parts = (
            [[a, min(b, start)]] * (a < start) + [[max(a, end), b]] * (b > end) for a, b in spans
        )
        spans = [part for each in parts for part in each]
    return list(spans)


def usual_break_window(shift: Span | None) -> list[float]:
    """From three to six hours into the shift."""
    return Daily(days_later([shift[0] % DAY + 3, shift[0] % DAY + 6], 0) if shift else _LUNCH)


def come_round(data: Record) -> None:
    """In an instance's JSON form: each `Daily` becomes the hours that the shifts meet."""
    for record, shifts, is_break in _timed(data):
        if isinstance(window := record["window"], Daily):
            record["window"] = (_in_the_shift if is_break else _each_day)(window, shifts)


def hold_once(data: Record) -> None:
    """As version 1 of the tables meant its windows, unless no shift would then meet one."""
    for record, shifts, is_break in _timed(data):
        if not is_break and isinstance(window := record["window"], Daily) and not is_nested(window):
            hours = [shift or (0, window[1]) for shift in shifts]
            if any(window[0] <= end and start <= window[1] for start, end in hours):
                record["window"] = list(window)


def mark_daily(data: Record) -> None:
    """The reverse. A window stays as it is unless `come_round` would give it back."""
    for record, shifts, is_break in _timed(data):
        record["window"] = as_daily(record["window"], shifts, is_break)


def as_daily(window: Any, shifts: Iterable[Span | None], is_break: bool = False) -> list[Any]:
    spans, shifts = [list(span) for span in spans_of(window)], list(shifts)
    own = [span for span in spans if span[0] < DAY]
    ways = [own[1:], own, [[opens, min(closes, DAY)] for opens, closes in own]]
    if is_break:
        ways = [[days_later(spans[0], -int(spans[0][0] // DAY))]]
    for daily in (daily_window(way) for way in ways if way and is_of_the_clock(way)):
        if spans_of((_in_the_shift if is_break else _each_day)(daily, shifts)) == spans:
            return daily
    return spans if spans[1:] else spans[0]


def _timed(data: Record) -> Iterator[tuple[Record, list[Span | None], bool]]:
    """Each record that has a window, the shifts that bear on it, and whether it is a break."""
    vehicles = data["vehicles"]
    shifts = [*{str(each.get("shift")): each.get("shift") for each in vehicles}.values()]
    yield from ((each, shifts, False) for each in data["customers"] if each.get("window"))
    yield from ((v["break"], [v.get("shift")], True) for v in vehicles if v.get("break"))


def _each_day(daily: Daily, shifts: Sequence[Span | None]) -> list[Any]:
    """The hours as stated, and those of other days that fall in a shift."""
    working = [
        s for s in (shift or (0, DAY) for shift in shifts) if s[1] <= DAY * (_DAYS_ON[-1] + 1)
    ]
    spans: list[Span] = []
    for span in spans_of(daily):
        spans.append(span)
        for opens, closes in (days_later(span, days) for days in (-1, *_DAYS_ON)):
            if ends := [end for start, end in working if opens < end and closes > start]:
                spans.append([opens, closes if opens < 0 else min(closes, max(ends))])
    return window_of([max(opens, 0), closes] for opens, closes in spans)


def _in_the_shift(daily: Daily, shifts: Sequence[Span | None]) -> list[Any]:
    start, end = shifts[0] or (0, DAY)
    rounds = [list(daily), *(days_later(daily, days) for days in _DAYS_ON)]
    return next((span for span in rounds if span[0] < end and span[1] > start), rounds[0])
