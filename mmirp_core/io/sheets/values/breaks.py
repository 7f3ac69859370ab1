"""A driver's break in words, such as "30 min between 11:00 and 13:30", in a cell or a heading."""

import re
from typing import Any

from mmirp_core.io.sheets.clues import ENDS, STARTS
from mmirp_core.io.sheets.grid import text_of
from mmirp_core.io.sheets.layout import words
from mmirp_core.io.sheets.values import clocks, units
from mmirp_core.model.schema import Record

_NUMBER = r"\d+(?:[.,]\d+)?(?:e[-+]\d+)?"
_LENGTH = re.compile(
    rf"(?<![\d:.,])(?:(?P<h>{_NUMBER}) ?(?:h|hrs?|hours?|std|stunden?|uur)\b\.? ?)?"
    rf"(?:(?P<m>{_NUMBER})[ -]?(?:m|mins?|minut\w*)\b\.?)?(?(h)|(?(m)|(?!)))"
)
_TIMES = re.compile(r"(?:\bat )?\d.*(?:\d ?(?:[ap]m|h)?|noon)")
_AND = re.compile(r" (?:and|und|en|et|y|&) ")
_LONGEST = 3  # hours; a larger bare number counts minutes


def facts_of(cell: Any, heading: str) -> Record | None:
    """Any of "hours", "window" and the cells for its "from" and "to". None if it is unclear."""
    said, facts = {*words(heading)}, in_words(heading) or {}
    side = "to" if said & ENDS else "from" if said & (STARTS | {"at"}) else None
    number, unit = units.split(cell)
    hours = clocks.clock_hours(cell)
    if side and not facts.keys() - {"hours"} and clocks.hour_of(cell) is not None:
        return facts | {side: cell}
    if hours is not None:
        return facts | ({"hours": hours} if hours <= _LONGEST else {"from": cell})
    if "hours" in facts and text_of(cell) == "1":  # a tick under "Break 30 min"
        return facts
    if re.fullmatch(_NUMBER, text := text_of(cell)) and not unit:
        count = float(text.replace(",", "."))
        minutes = count > _LONGEST or bool(said & {"min", "mins", "minutes", "minuten"})
        return facts | {"hours": count / 60 if minutes else count}
    own = in_words(f"{text_of(number)} {unit}" if type(cell) is not str else cell)
    return facts | own if own else None


def in_words(text: str) -> Record | None:
    text, facts = text[:200].lower(), dict[str, Any]()
    for length in (None, *_LENGTH.finditer(text)):  # 11h to 13h are no lengths
        rest = text[: length.start()] + " " + text[length.end() :] if length else text
        if length:
            h, m = (float((length[part] or "0").replace(",", ".")) for part in "hm")
            facts = {"hours": h + m / 60}
        if not re.search(r"\d", rest):
            return facts
        if (times := _TIMES.search(rest)) and len(
            spans := clocks.spans(_AND.sub("-", times[0].strip()))
        ) == 1:
            return facts | {"window": spans[0]}
    return None


def spelled_break(hours: float, window: str) -> str:
    minutes = round(hours * 60)
    return f"{f'{minutes} min' if minutes / 60 == hours else f'{hours} h'}, {window}"
