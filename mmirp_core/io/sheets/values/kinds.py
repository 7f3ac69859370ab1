"""How each kind of field is spelled in a cell. A new kind needs one entry in `KINDS`."""

import json
import re
from collections.abc import Callable, Sequence
from itertools import cycle, islice
from typing import Any, NamedTuple, get_args

from mmirp_core.io.sheets.clues import CLOSED_FOR, OPENING
from mmirp_core.io.sheets.grid import text_of
from mmirp_core.io.sheets.layout import (
    ALLOWED_DAYS,
    DASHES,
    INFO,
    folded,
    is_nothing,
    says,
    spelled,
)
from mmirp_core.io.sheets.values import breaks, clocks, lists, numerals
from mmirp_core.io.sheets.values.days import WEEK, NamedDays, allowed_days, named_days, weekdays
from mmirp_core.model import daily
from mmirp_core.model.field_table import FieldInfo
from mmirp_core.model.fields import InstanceFields
from mmirp_core.model.limits import MOST
from mmirp_core.model.schema import plain
from mmirp_core.model.wording import quoted

_NONE = ("none", "no", "never", "na", "nein", "keine", "nie", "geen", "nee", "aucun", "ninguno")
_ONCE, _PAUSE = re.compile(r"(?i)\s+once$"), INFO["pause"]
TRUTHS = {
    **dict.fromkeys(("true", "t", "yes", "y", "1", "x", "ja", "wahr", "oui", "vrai", "si"), True),
    **dict.fromkeys(("false", "f", "no", "n", "0", "nein", "falsch", "non", "faux"), False),
}


class Column(NamedTuple):
    info: FieldInfo
    number: Callable[[Any], float | None]  # reads a cell or a part of one, and reports its faults
    note: Callable[[str], None]
    heading: str


class Codec(NamedTuple):
    read: Callable[[Any, Column], Any]  # a filled cell; ValueError says what it must be
    write: Callable[[Any], Any] = lambda value: value  # from the JSON form
    hint: str = ""
    resized: Callable[[str, int], str] = lambda text, periods: text  # for another horizon


def cell_of(field: str, value: Any) -> Any:
    return None if value is None else KINDS[INFO[field].kind].write(value)


def meaning(field: str) -> str | None:
    if not (info := INFO.get(field)):
        return None
    hint = KINDS[info.kind].hint if info.kind in KINDS else ""
    return " ".join(filter(None, [info.help, hint, info.default == 1 and "Blank: 1."]))


def repeated(values: Sequence[str], periods: int) -> list[str]:
    return list(islice(cycle(values), periods))


def _parts(text: str) -> list[str]:
    return [part.strip() for part in text.removesuffix(";").split(";")]


def _listed(numbers: Sequence[float | str]) -> str:
    """1.234 as 1.2340: in a text cell, three decimals could be thousands."""
    return "; ".join(re.sub(r"\.\d{3}$", r"\g<0>0", str(number)) for number in numbers)


def _choice(cell: Any, column: Column) -> str:
    choices = get_args(InstanceFields.__annotations__.get(column.info.name))
    return next((c for c in choices if folded(c) == folded(text_of(cell))), text_of(cell))


def _flag(cell: Any, column: Column) -> bool:
    if (truth := TRUTHS.get(folded(text_of(cell)))) is None:
        raise ValueError("must be yes or no")
    return truth


def _spans(cell: Any, column: Column) -> list[list[float]]:
    days = re.match(r"([^\d:]+):? +(\d.*)", text_of(cell), re.DOTALL)
    if days and weekdays(days[1]):
        column.note("only the hours were read. Closed days need a column of their own.")
        cell = days[2]
    if not (spans := clocks.spans(cell, is_all_day(column.info.name, column.heading))):
        raise ValueError("must be two times of day, such as 08:00-12:30, the same on every day")
    if column.info.name != "pause" and any(clocks.is_unclear(*e) for e in clocks.ends_of(cell)[:1]):
        column.note(f"{quoted(text_of(cell))} {clocks.unclear_words(spans[0])}")
    return spans


def is_all_day(field: str, heading: str) -> bool:
    """Whether 06:00-06:00 under this heading is 24 hours, and no appointment."""
    return field == "shift" or says(heading, OPENING)


def _shift(cell: Any, column: Column) -> list[float] | None:
    if clocks.is_always(cell):
        return None
    (starts, ends), *more = _spans(cell, column)
    if more:
        raise ValueError("must be one span of time, such as 06:00-15:00")
    return [starts, starts + daily.DAY if clocks.has_no_end(cell) else ends]


def _window(cell: Any, column: Column) -> list[Any] | None:
    """Such as "08:00-17:00, closed 12:00-13:00"."""
    if clocks.is_always(cell) or (column.info.name == "pause" and _says_none(cell)):
        return None
    text, once = _ONCE.subn("", text_of(cell))
    hours, *pauses = re.split(rf"(?i)[\s(,;]*\b(?:{CLOSED_FOR})\W+", text[:1_000].rstrip(")"))
    spans: list[Any] = _spans(hours, column) if not clocks.is_always(hours or "any") else [[0, 24]]
    if once or not daily.is_of_the_clock(spans):
        return sorted(spans) if spans[1:] else spans[0]
    for pause in (span for each in pauses for span in _spans(each, column._replace(info=_PAUSE))):
        spans = daily.without(spans, pause)
    return daily.daily_window(spans)


def _spelled_window(window: list[Any]) -> str:
    once = daily.is_of_the_clock(window) and not isinstance(window, daily.Daily)
    return ", ".join(map(clocks.spelled_span, daily.spans_of(window))) + " once" * once


def _says_none(cell: Any) -> bool:
    return cell in (*DASHES, 0, "0") or folded(text_of(cell)) in _NONE


def _break(cell: Any, column: Column) -> dict[str, Any]:
    """What this cell and its heading say of it. `apply/hours.py` puts the columns together."""
    if _says_none(cell):
        return {"hours": 0}
    once = isinstance(cell, str) and _ONCE.search(cell)
    if TRUTHS.get(folded(text_of(cell))) and not numerals.is_number(cell):
        return breaks.in_words(column.heading) or {"hours": None}
    if not (facts := breaks.facts_of(_ONCE.sub("", cell) if once else cell, column.heading)):
        raise ValueError("must be a length and a time, such as 30 min between 11:00 and 13:30")
    return facts | ({"once": True} if once else {})


def _sizes(cell: Any, column: Column) -> list[float] | None:
    if _says_none(cell):
        return None
    if not (parts := lists.sizes(cell)):
        raise ValueError("must list sizes, such as 5000/5000/4000")
    return [size for part in parts if (size := column.number(part))]


def _past(cell: Any, column: Column) -> list[float | None]:
    if not isinstance(cell, str):
        return [column.number(cell)]
    parts = [] if cell == "none" else _parts(cell)
    return [None if part in ("", "?") else column.number(part) for part in parts]


def _number(cell: Any, column: Column) -> float | None:
    info = column.info
    limit = info.default is None and info.rule and info.unit in ("weight", "hours", "units")
    if limit and not info.required and str(cell).lower() in ("unlimited", "no limit"):
        return None
    if info.by_product and cell in DASHES:
        return None
    if is_nothing(cell) and info.default == 0 and not info.required:
        return None
    if is_nothing(cell) and limit and not info.required:
        column.note(f"{quoted(cell)} was read as no limit.")
        return None
    if info.unit == "degrees" and (degrees := numerals.degrees(cell, info.name)) is not None:
        return degrees
    if info.unit == "hours" and (hours := clocks.clock_hours(cell)) is not None:
        return hours
    return column.number(cell)


def _number_or_series(cell: Any, column: Column) -> float | list[float] | None:
    if isinstance(cell, str) and ";" in cell:
        return [column.number(part) or 0 for part in _parts(cell)]
    return _number(cell, column)


def _periods(cell: Any, column: Column) -> list[int] | NamedDays | None:
    if cell in DASHES or folded(text_of(cell)) in _NONE:
        return None
    if column.info in map(INFO.get, ALLOWED_DAYS) and (days := allowed_days(text_of(cell))):
        return None if days == WEEK else NamedDays(days)
    periods: list[int] = []
    for part in re.findall(r"[^\s;,|]+", re.sub(r" ?[-–] ?", "-", text_of(cell))):
        span = re.fullmatch(r"(\d{1,3})(?:\.0+|-(\d{1,3}))?", part)
        first, last = (int(span[1]), int(span[2] or span[1])) if span else (1, 0)
        if not first <= last <= MOST["periods"]:
            if named := named_days(cell):
                return named
            raise ValueError("must list period numbers, such as 2; 5-7, weekdays, or whole dates")
        periods += range(first, last + 1)
    return periods


def _json(cell: Any, column: Column) -> Any:
    try:
        return json.loads(text_of(cell))
    except (ValueError, RecursionError):
        raise ValueError("must stay as mmirp wrote it") from None


KINDS = {
    "json": Codec(_json, lambda value: json.dumps(plain(value))),
    "text": Codec(lambda cell, _: text_of(cell) or None, lambda text: spelled(text) or None),
    "choice": Codec(_choice),
    "flag": Codec(_flag, lambda truth: "yes" if truth else "no", "Write yes or no."),
    "number": Codec(_number),
    "number_or_series": Codec(
        _number_or_series,
        # A semicolon keeps a list of one apart from a plain number.
        lambda value: _listed(value) + ";" * (not value[1:]) if type(value) is list else value,
        "One number, or one a period, such as 10; 10; 25.",
        lambda text, periods: "; ".join(repeated(_parts(text), periods)) if ";" in text else text,
    ),
    "span": Codec(_shift, clocks.spelled_span, "Such as 06:00-15:00, or 20:00-06:00."),
    "spans": Codec(
        _window,
        _spelled_window,
        'Such as 08:00-12:00, 13:00-17:00. They hold every day, unless you add "once".',
    ),
    "break": Codec(
        _break,
        lambda rest: breaks.spelled_break(rest["hours"], _spelled_window(rest["window"])),
        "Such as 30 min, 11:00-13:30.",
    ),
    "sizes": Codec(
        _sizes,
        # A semicolon keeps one size apart from a number of compartments.
        lambda sizes: _listed(sizes).replace("; ", "/") + ";" * (len(sizes) == 1),
        "Such as 5000/5000/4000.",
    ),
    "ids": Codec(lambda cell, _: lists.listed_ids(cell), lists.spelled_ids, "Such as Van; Lorry."),
    "past": Codec(
        _past,
        lambda past: _listed(["?" if each is None else each for each in past]) or "none",
        "Such as 12; ?; 9, where ? stands for null.",
    ),
    "notes": Codec(
        lambda cell, _: text_of(cell), hint="Head a column details: Address, and so on."
    ),
    "periods": Codec(
        _periods,
        _listed,
        "Such as 2; 5-7.",
        lambda text, last: "; ".join(
            p for p in _parts(text) if not p.isdecimal() or int(p) <= last
        ),
    ),
}
