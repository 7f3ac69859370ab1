"""The currency and the units that tables name in so many words."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mmirp_core.io.sheets.apply.column_units import Figures
from mmirp_core.io.sheets.grid import Measured, Table
from mmirp_core.io.sheets.values import units
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.io.sheets.values.units import Unit

NAMED = ("weight", "volume", "distance", "co2")  # a setting names the unit of each
_SIGNS = {"EUR": "€", "EURO": "€", "GBP": "£", "USD": "$", "DOLLAR": "$"}
_CURRENCY = re.compile(r"(?i)[€$£¥₹]|(?<![a-z])(?:euro?|usd|dollar|gbp|chf)(?=s?(?![a-z]))")


def declared(settings: Mapping[str, Any], tables: Sequence[Table]) -> dict[str, Unit]:
    """By kind of field: the unit of bare numbers, into which any others are converted."""
    names = {kind: settings.get(f"{kind}_unit") for kind in NAMED}
    for table in (table for table in tables if table.role == "products"):
        own = {row.text(table.column("counted_in")) for row in table.rows}
        names["units"] = own.pop() if len(own) == 1 else None
    return {kind: units.named(name) for kind, name in names.items() if name}


def currency(cells: Cells, columns: Sequence[Figures]) -> str:
    """The one that the costs are in. Empty if they name none, or several."""
    texts = {text for each in columns if each.kind.startswith("money") for text in _texts(each)}
    words = {word.upper() for text in texts for word in _CURRENCY.findall(text)}
    signs = sorted({_SIGNS.get(word, word) for word in words})
    if signs[1:]:
        cells.note(f"Costs are in {' and '.join(signs)}, and are added up without conversion.")
    return signs[0] if len(signs) == 1 else ""


def _texts(figures: Figures) -> Iterator[str]:
    table = figures.table
    yield figures.heading
    for row in (*filter(None, [table.units]), *table.rows):
        if isinstance(cell := row.at(figures.column), Measured):
            yield cell.unit
        elif isinstance(cell, str):
            yield cell
