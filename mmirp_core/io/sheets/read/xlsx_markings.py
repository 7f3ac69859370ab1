"""What openpyxl's quick reader passes over: hidden lines, merges and formulas with no result."""

import io
import re
from xml.etree import ElementTree

from mmirp_core.io.sheets.read.markings import UNCALCULATED, Markings
from mmirp_core.io.table_files import LAST_COLUMN

_INNERMOST = re.compile(r"""\([^()]*\)|"[^"]*"|'[^']*'""")
_NUMERIC_FUNCTION = re.compile(r"(?i)SUM\w*|ROUND\w*|AVERAGE\w*|COUNT\w*|MIN|MAX|PRODUCT")


def xlsx_markings(xml: bytes, stale: bool) -> Markings:
    """`stale`: the workbook asks to be calculated on opening, as programs that cannot do."""
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    markings, number = Markings(), 0
    shared: dict[str | None, str] = {}  # a formula that was filled down is written once
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        tag = element.tag.rpartition("}")[2]
        if tag == "row":
            number, column = int(float(element.get("r", number + 1))), 0
            if _is_hidden(element, "ht"):
                markings.hidden_rows.add(number)
            for cell in element if element.find("*/{*}f") is not None else ():
                column = coordinate_to_tuple(at)[1] if (at := cell.get("r")) else column + 1
                if (formula := cell.find("{*}f")) is not None:
                    text = formula.text or shared.get(formula.get("si"), "")
                    shared[formula.get("si")] = text
                    if not _has_result(cell, text, stale):
                        markings.cells[number, column - 1] = UNCALCULATED
            element.clear()
        elif tag == "col" and _is_hidden(element, "width"):
            first, last = (int(element.get(end, 0)) for end in ("min", "max"))
            markings.hidden_columns.update(range(max(first, 1) - 1, min(last, LAST_COLUMN)))
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(element.get("ref"))
            markings.merges.append((top, left - 1, bottom, right - 1))
    return markings


def _is_hidden(line: ElementTree.Element, size: str) -> bool:
    return line.get("hidden") in ("1", "true") or float(line.get(size, 1)) == 0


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
