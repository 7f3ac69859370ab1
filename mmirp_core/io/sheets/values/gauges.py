"""What a float gauge shows: 1/4, ¾, Half, Full or E."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from mmirp_core.io.sheets.layout import folded
from mmirp_core.io.sheets.values import dates, numerals, units

_FULL = "full voll vol plein pleine lleno llena pieno cheio"
_WORDS = {
    word: share
    for share, spellings in {
        0.0: "e empty leer leeg vide vacio vacia vuoto vazio",
        0.25: "quarter aquarter onequarter viertel kwart quart unquart cuarto uncuarto",
        0.5: "half halb moitie demi medio mitad meta meio",
        0.75: "threequarter threequarters dreiviertel driekwart troisquarts trescuartos",
        1.0: f"f {_FULL}",
    }.items()
    for word in spellings.split()
}
_OF_A_TANK = re.compile(rf"(?i)(?<=\S)[ -]*(of a )?(tank|{_FULL.replace(' ', '|')})$")
_FRACTION = re.compile(r"['~ ]*(\d\d?) ?[/\u2044] ?([1-9]\d?)(?:ths?)?")


def gauge_share(cell: Any) -> float | None:
    """Of the tank, where 1 is full. None for a number, and for any other text."""
    if type(cell) is not str or len(cell) > 30:
        return None
    text = _OF_A_TANK.sub("", unicodedata.normalize("NFKC", cell))
    if match := _FRACTION.fullmatch(text):
        return share if (share := int(match[1]) / int(match[2])) <= 1 else None
    return _WORDS.get(folded(text))


def shares_in_dates(cells: Iterable[Any]) -> dict[Any, float]:
    """A spreadsheet makes 4 January or 1 April of 1/4. Empty if any date is no such fraction."""
    others = (cell for cell in cells if not numerals.is_number(units.split(cell)[0]))
    days = {cell: min(found.values()) for cell in others if (found := dates.possible_dates(cell))}
    parts = {cell: sorted((day.day, day.month)) for cell, day in days.items()}
    fit = all(above < below in (2, 3, 4, 8, 16) for above, below in parts.values())
    return {cell: above / below for cell, (above, below) in parts.items() if fit}
