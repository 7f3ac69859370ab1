"""Numbers as people spell them, with every reading, so that a doubtful one can be asked about.

pandas and `locale` drop a thousands mark wherever it stands, and so read 1,5 as 15.
"""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

_PLAIN = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
_QUICK = re.compile(r"(?![+-]?[1-9]\d{0,2}\.\d{3}$)" + _PLAIN.pattern)  # but not 1.234
CURRENCIES = "[$€£¥₹]|EUR|USD|GBP|CHF"
_CURRENCY = re.compile(rf"^(-?)(?:{CURRENCIES})\s*|\s*(?:{CURRENCIES}|°)$")
_ACCOUNTANTS_MINUS = re.compile(r"^\(([^()]+)\)$|^([\d.,]+)-$")
_PART = r"(\d+(?:\.\d+)?)"
_DEGREES = re.compile(
    rf"{_PART}(?:[°º] ?(?:{_PART}['’\u2032] ?(?:{_PART}(?:[\"”″]|''))?)?)? ?([NSEW])"
)
_MARKS = {"point": (".", ","), "comma": (",", ".")}
_FORMS = {
    # Thousands come in threes, or in the Indian twos and then a three.
    decimal: re.compile(
        rf"[+-]?(?:\d*|[1-9]\d{{0,2}}(?:(?:[{group}\s'’]\d{{3}})+|(?:,\d\d)+,\d{{3}}))"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?"
    )
    for decimal, (mark, group) in _MARKS.items()
}


def possible_numbers(cell: Any) -> dict[str, float]:
    """The number that the cell is with a decimal "point", and with a decimal "comma"."""
    if not isinstance(text := cell, str):
        numeric = isinstance(cell, int | float) and not isinstance(cell, bool)
        return dict.fromkeys(_MARKS, cell) if numeric else {}
    text = unicodedata.normalize("NFKC", text) if text[:1] >= "\uff00" else text  # full width
    text = _ACCOUNTANTS_MINUS.sub(r"-\1\2", text.replace("−", "-"))
    text = _CURRENCY.sub(lambda match: match[1] or "", text) if len(text) < 400 else ""
    found = {}
    for decimal, (mark, group) in _MARKS.items():
        if _FORMS[decimal].fullmatch(text):
            plain = re.sub(rf"[{group}\s'’]", "", text).replace(mark, ".")
            if _PLAIN.fullmatch(plain):
                found[decimal] = float(plain)
    return found


def is_number(cell: Any) -> bool:
    return bool(possible_numbers(cell))


def plain_number(text: str) -> float | None:
    """The quick way, for a number that can be read in one way only."""
    return float(text) if text.isascii() and _QUICK.fullmatch(text) else None


def degrees(cell: Any, axis: str) -> float | None:
    """4.1 W, or 52°06'30"N. `axis` is "lat" or "lon"."""
    sides = "NS" if axis == "lat" else "EW"
    text = cell[:40].upper().replace(",", ".") if isinstance(cell, str) else ""
    text = text[1:].strip() + text[0] if text.startswith(tuple(sides)) else text
    if not (match := _DEGREES.fullmatch(text)) or match[4] not in sides:
        return None
    whole, minutes, seconds = (float(part or 0) for part in match.groups()[:3])
    value = (whole + minutes / 60 + seconds / 3600) * (-1 if match[4] in "SW" else 1)
    return value if max(minutes, seconds) < 60 else None


def shown_marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that some cell cannot do without."""
    texts = {cell for cell in cells if isinstance(cell, str) and not cell.isdigit()}
    return {next(iter(found)) for text in texts if len(found := possible_numbers(text)) == 1}
