"""An .ods file's number formats, hidden lines, merges and formulas with no result.

None of our libraries reads them.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

from mmirp_core.io.sheets.grid import Broken
from mmirp_core.io.sheets.read.markings import (
    UNCALCULATED,
    CellLimit,
    Markings,
    attributes,
    measured,
)
from mmirp_core.io.sheets.values import units
from mmirp_core.io.table_files import LAST_COLUMN

ODS_PART = "content.xml"


def ods_markings(parts: Mapping[str, bytes], limit: CellLimit) -> dict[str, Markings]:
    trees = [ElementTree.fromstring(parts[p]) for p in (ODS_PART, "styles.xml") if p in parts]
    divisors, tables = _divisors(trees), trees[0].iterfind(".//{*}spreadsheet/{*}table")
    return {attributes(table)["name"]: _markings(table, divisors, limit) for table in tables}


def _runs(
    elements: list[ElementTree.Element], counted: str
) -> Iterator[tuple[range, dict[str, str], ElementTree.Element]]:
    """Equal rows, columns and cells are written once, with a count."""
    start = 0
    for element in elements:
        stated = attributes(element)
        run = range(start, start + max(int(stated.get(f"number-{counted}-repeated", 1)), 1))
        yield run, stated, element
        start = run.stop


def _divisors(trees: list[ElementTree.Element]) -> dict[str, float]:
    """By the cell styles that show thousands or millions."""
    factors = {
        attributes(style)["name"]: float(factor)
        for tree in trees
        for style in tree.iterfind(".//{*}number-style")
        for number in style
        if (factor := attributes(number).get("display-factor"))
    }
    styles = (attributes(style) for tree in trees for style in tree.iterfind(".//{*}style"))
    return {
        s["name"]: factors[s["data-style-name"]]
        for s in styles
        if s.get("data-style-name") in factors
    }


def _markings(table: ElementTree.Element, divisors: dict[str, float], limit: CellLimit) -> Markings:
    markings, merges, name, width = Markings(), [], attributes(table)["name"], 0
    of_columns: dict[int, str] = {}  # the style of cells that name none
    for columns, stated, _ in _runs(table.findall(".//{*}table-column"), "columns"):
        if columns.start >= LAST_COLUMN:
            break
        if (style := stated.get("default-cell-style-name", "")) in divisors:
            of_columns |= dict.fromkeys(columns[:LAST_COLUMN], style)
        if stated.get("visibility", "visible") != "visible":
            markings.hidden_columns.update(columns[:LAST_COLUMN])
    for rows, of_row, row in _runs(table.findall(".//{*}table-row"), "rows"):
        numbers, filled = range(rows.start + 1, rows.stop + 1), False
        for columns, stated, cell in _runs(list(row), "columns"):
            if not ({"value-type", "formula"} & stated.keys()):
                continue
            width, filled = max(width, columns.stop), True
            limit.check(name, rows.stop, width)
            down, across = (int(stated.get(f"number-{n}-spanned", 1)) for n in ("rows", "columns"))
            if down * across > 1:
                top, left = rows.start, columns.start
                merges.append(((top, left), (top + down - 1, left + across - 1)))
            style = stated.get("style-name") or of_columns.get(columns.start, "")
            shown = _shown(stated, "".join(cell.itertext()).strip(), divisors.get(style, 1))
            if shown is not None:
                markings.cells |= {(n, column): shown for n in numbers for column in columns}
        if filled and of_row.get("visibility", "visible") != "visible":
            markings.hidden_rows.update(numbers)
    return replace(markings, merges=merges)


def _shown(stated: dict[str, str], text: str, divisor: float) -> Any:
    """What it shows, where the library would say otherwise."""
    kind = stated.get("value-type")
    if "formula" in stated and text.startswith(("#", "Err:")):  # some mark it as no error
        return Broken(f"the error {text}")
    if kind is None:
        return None if text else UNCALCULATED
    if kind == "percentage":
        return measured(float(stated["value"]) * 100, "%")
    if kind == "float" and text[1:] and text[0] == "0" and text.isdigit():
        return text  # 007
    unit = units.split(text)[1]
    scaled = kind == "float" and (unit or divisor > 1)
    return measured(float(stated["value"]), unit, divisor) if scaled else None
