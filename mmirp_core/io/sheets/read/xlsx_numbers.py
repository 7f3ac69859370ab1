"""A worksheet's plain numbers, lifted out of its XML: openpyxl takes ten times as long on them."""

import re
from typing import NamedTuple

_NUMBER = re.compile(
    rb'<c r="([A-Z]{1,3})\d+"(?: s="(\d+)")?(?: t="n")?><v>(-?\d[\d.]*(?:[eE][+-]?\d+)?)</v></c>'
)
_ROW = re.compile(rb'<row r="(\d+)"')
_UNADDRESSED = re.compile(rb'<c(?! r=")[ >/]')  # its column follows from the cells before it


class Numbers(NamedTuple):
    """Of one row."""

    letters: list[bytes]
    styles: list[bytes | None]
    values: list[float]


def lift_numbers(xml: bytes) -> tuple[bytes, dict[int, Numbers]]:
    """The XML that remains, and the numbers by row. XML of any other shape remains whole."""
    if _UNADDRESSED.search(xml):
        return xml, {}
    rest, rows = [], {}
    shared: dict[bytes, list[bytes]] = {}  # most rows fill the same columns
    for piece in xml.split(b"</row>"):
        if starts := _ROW.findall(piece):
            parts = _NUMBER.split(piece)
            letters = shared.setdefault(b" ".join(parts[1::4]), parts[1::4])
            rows[int(starts[-1])] = Numbers(letters, parts[2::4], list(map(float, parts[3::4])))
            piece = b"".join(parts[::4])
        rest.append(piece)
    return b"</row>".join(rest), rows
