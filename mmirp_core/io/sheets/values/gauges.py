"""What a float gauge shows: 1/4, ¾, Half, Full or E."""

import re
import unicodedata
from typing import Any

from mmirp_core.io.sheets.layout import folded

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
