"""The currency and the units that tables name in so many words."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mmirp_core.io.sheets.apply.column_units import Use
from mmirp_core.io.sheets.grid import Measured, Table, text_of
from mmirp_core.io.sheets.values import units
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.io.sheets.values.units import Unit

_SIGNS = {"EUR": "€", "EURO": "€", "GBP": "£", "USD": "$", "DOLLAR": "$"}
_CURRENCY = re.compile(r"(?i)[€$£¥₹]|(?<![a-z])(?:euro?|usd|dollar|gbp|chf)(?=s?(?![a-z]))")


def declared(settings: Mapping[str, Any], tables: Sequence[Table]) -> dict[str, Unit]:
    """By kind of field: the unit of bare numbers, into which any others are converted."""
    names = {kind: settings.get(f"{kind}_unit") for kind in ("weight", "volume", "distance", "co2")}
    if settings.get("road_source"):  # then they are in km, whatever the setting says
        del names["distance"]
    for table in (table for table in tables if table.role == "products"):
        own = {text_of(row.at(table.column("counted_in"))) for row in table.rows}
        names["units"] = own.pop() if len(own) == 1 else None
    return {kind: units.named(name) for kind, name in names.items() if name}


def currency(cells: Cells, uses: Sequence[Use]) -> str:
    """The one that the costs are in. Empty if they name none, or several."""
    texts = {text for use in uses if use.kind.startswith("money") for text in _texts(use)}
    words = {word.upper() for text in texts for word in _CURRENCY.findall(text)}
    signs = sorted({_SIGNS.get(word, word) for word in words})
    if signs[1:]:
        cells.note(f"Costs are in {' and '.join(signs)}, and are added up without conversion.")
    return signs[0] if len(signs) == 1 else ""


def _texts(use: Use) -> Iterator[str]:
    table = use.table
    yield use.heading
    for row in (*filter(None, [table.units]), *table.rows):
        if isinstance(cell := row.at(use.column), Measured):
            yield cell.unit
        elif isinstance(cell, str):
            yield cell
