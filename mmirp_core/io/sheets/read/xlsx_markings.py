"""An .xlsx file's number formats, hidden lines and formulas with no result.

openpyxl sees hidden lines only by loading every cell, several times slower, and cannot tell a
formula with no result from one whose result is empty.
"""

import io
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any
from xml.etree import ElementTree

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import column_index_from_string, coordinate_to_tuple

from mmirp_core.io.sheets.read.markings import (
    UNCALCULATED,
    CellLimit,
    Markings,
    attributes,
    measured,
)
from mmirp_core.io.sheets.values.units import is_unit, wording
from mmirp_core.io.table_files import LAST_COLUMN

_BARE_NUMBER = re.compile(
    rb'<c r="([A-Z]{1,3})(\d+)"(?: s="0")?(?: t="n")?><v>[^<]+</v></c>(?=<c r=|</row>)'
)
_TO_CALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[.*?\]')
_THOUSANDS = re.compile(r"[0#?](,+)(?![0#?,])|[0#?](,+)(?=\.)")  # each comma divides what is shown
_INNERMOST = re.compile(r"""\([^()]*\)|"[^"]*"|'[^']*'""")
_NUMERIC_FUNCTION = re.compile(r"(?i)SUM\w*|ROUND\w*|AVERAGE\w*|COUNT\w*|MIN|MAX|PRODUCT")


def xlsx_markings(parts: Mapping[str, bytes], limit: CellLimit) -> dict[str, Markings]:
    def part(ending: str) -> bytes:
        ending = "/" + ending.lower().lstrip("./")
        return next((xml for path, xml in parts.items() if f"/{path}".endswith(ending)), b"<none/>")

    def listed(ending: str, path: str) -> list[dict[str, str]]:
        return list(map(attributes, ElementTree.fromstring(part(ending)).iterfind(path)))

    own = listed("styles.xml", "{*}numFmts/*")
    codes = BUILTIN_FORMATS | {int(each["numFmtId"]): each["formatCode"] for each in own}
    styles = listed("styles.xml", "{*}cellXfs/*")
    formats = {str(n): codes.get(int(each.get("numFmtId", 0)), "") for n, each in enumerate(styles)}
    paths = {each["Id"]: each["Target"] for each in listed("workbook.xml.rels", "*")}
    stale = bool(_TO_CALCULATE.search(part("workbook.xml")))
    marked = {}
    for sheet in listed("workbook.xml", "{*}sheets/*"):
        if path := paths.get(sheet.get("id", "")):  # a sheet of macros has none
            marked[sheet["name"]], rows, columns = _markings(part(path), formats, stale)
            limit.check(sheet["name"], rows, columns)
    return marked


def _markings(xml: bytes, formats: dict[str, str], stale: bool) -> tuple[Markings, int, int]:
    """With the sheet's height and width. `stale`: it asks to be calculated on opening."""
    pieces = _BARE_NUMBER.split(xml)  # most of a large sheet, and they need no parsing
    height = max(map(int, set(pieces[2::3])), default=0)
    width = max((column_index_from_string(each.decode()) for each in set(pieces[1::3])), default=0)
    markings, number = Markings(merges=None if b"mergeCell" in xml else []), 0
    shared: dict[str | None, str] = {}  # a formula that was filled down is written once
    for _, element in ElementTree.iterparse(io.BytesIO(b"".join(pieces[::3]))):
        tag = element.tag.rpartition("}")[2]
        if tag == "row":
            number, column = int(float(element.get("r", number + 1))), 0
            if _is_hidden(element, "ht"):
                markings.hidden_rows.add(number)
            space = element.tag.removesuffix(tag)
            for cell in element:
                row, column = (
                    coordinate_to_tuple(at) if (at := cell.get("r")) else (number, column + 1)
                )
                if len(cell):
                    height, width = max(height, row), max(width, column)
                stored = cell.get("t", "n") == "n" and cell.findtext(space + "v")
                code = formats.get(cell.get("s", ""))
                if stored and code and (shown := _shown(float(stored), code)) is not None:
                    markings.cells[row, column - 1] = shown
                if (formula := cell.find(space + "f")) is not None:
                    text = formula.text or shared.get(formula.get("si"), "")
                    shared[formula.get("si")] = text
                    if not _has_result(cell, text, stale):
                        markings.cells[row, column - 1] = UNCALCULATED
            element.clear()
        elif tag == "col" and _is_hidden(element, "width"):
            first, last = (int(element.get(end, 0)) for end in ("min", "max"))
            markings.hidden_columns.update(range(max(first, 1) - 1, min(last, LAST_COLUMN)))
    return markings, height, width


def _is_hidden(line: ElementTree.Element, size: str) -> bool:
    return line.get("hidden") in ("1", "true") or float(line.get(size, 1)) == 0


def _shown(number: float, number_format: str) -> Any:
    """What a number is to its user, if its format makes it 007, 45% or 3 kg."""
    factor, unit, divisor = _scaling(number_format)
    if unit or divisor > 1:
        return measured(number * factor, unit, divisor)
    padded = number_format.startswith("00") and not number_format.strip("0")
    return str(int(number)).zfill(len(number_format)) if padded and number % 1 == 0 else None


@lru_cache
def _scaling(number_format: str) -> tuple[int, str, int]:
    """By what it multiplies the stored number, the unit that it adds, and by what it divides."""
    if is_date_format(number_format):
        return 1, "", 1
    first = number_format.split(";")[0]
    digits, written = _LITERAL.sub("", first), "".join(map("".join, _LITERAL.findall(first)))
    if "%" in digits:
        return 100, "%", 1
    named = is_unit(written) and "money" not in wording(written).ideas
    commas = "".join(map("".join, _THOUSANDS.findall(digits)))
    return 1, written.strip() if named else "", 1000 ** len(commas[:4])


def _has_result(cell: ElementTree.Element, formula: str, stale: bool) -> bool:
    """Programs that cannot calculate store nothing, an empty text or 0."""
    result = cell.findtext("{*}v", cell.findtext("{*}is/{*}t"))
    if result is None or (stale and result in ("", "0", "0.0")):
        return False
    return bool(result) or (cell.get("t") in ("str", "inlineStr") and _may_be_empty(formula))


def _may_be_empty(formula: str) -> bool:
    """IF(A1>0, A1*7, "") may, and A1*7 or SUM(A1:A7) may not."""
    outer, found = formula[:2000].lstrip("=+"), 1
    while found:
        outer, found = _INNERMOST.subn("", outer)
    return "&" in outer or not (re.search(r"[-+*/^]", outer) or _NUMERIC_FUNCTION.fullmatch(outer))
