"""Rows of cells as a workbook or a CSV file, in which text stays text and numbers stay exact."""

import csv
import io
import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from mmirp_core.model.errors import InputError

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384  # Excel's
_LONGEST_TEXT = 32_767
_NARROWEST, _WIDEST, _ROWS_MEASURED = 9, 60, 200
_WIDEST_ON_A_PAGE = 400  # letters; a wider sheet would print too small
# XML cannot hold these, so workbooks spell them _xHHHH_. Text that looks so spelled is escaped too.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
# Apostrophes count as part of the start, so that `unguarded` can undo the guard exactly.
_FORMULA_START = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")
# Where Excel splits on semicolons or tabs, a cell may also begin in the middle of one of ours.
_INNER_FORMULA = r"""(?<=[;\t\r\n]){}(?=['" ]*[=+\-@])"""
_INNER_START, _INNER_GUARD = (re.compile(_INNER_FORMULA.format(mark)) for mark in ("", "'"))


class Formatted(NamedTuple):
    """A number in a workbook, and Excel's format for it."""

    number: float
    look: str


def workbook_bytes(sheets: Mapping[str, Sequence[Sequence[object]]]) -> bytes:
    """An .xlsx file. Each sheet's first row is its header; None and NaN are empty cells."""
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    for title, rows in sheets.items():
        width = max(map(len, rows), default=0)
        if len(rows) > LAST_ROW or width > LAST_COLUMN:
            raise InputError(
                f'the sheet "{title}" would have {len(rows):,} rows and {width:,} columns, and '
                f"Excel holds {LAST_ROW:,} and {LAST_COLUMN:,}; choose CSV or JSON"
            )
    book, bold = Workbook(write_only=True), Font(name="Calibri", size=11, bold=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        widths = _widths(rows)
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = sum(widths.values()) <= _WIDEST_ON_A_PAGE
        for column, width in widths.items():
            sheet.column_dimensions[get_column_letter(column)].width = width
        for number, row in enumerate(rows):
            font = None if number else bold
            cells: list[Any] = [_workbook_cell(sheet, _plain(value), font) for value in row]
            for column in () if number else _number_columns(rows):
                cells[column].alignment = Alignment(horizontal="right")
            sheet.append(cells)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8 with the mark that Excel needs. Text that starts like a formula gets an apostrophe."""
    text = io.StringIO()
    csv.writer(text).writerows([_guarded(_plain(value)) for value in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def unguarded(text: str) -> str:
    """A cell of `csv_bytes` as it was before."""
    text = _INNER_GUARD.sub("", text)
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text) else text


def _guarded(value: object) -> object:
    if not isinstance(value, str):
        return value
    return "'" * bool(_FORMULA_START.match(value)) + _INNER_START.sub("'", value)


def _plain(value: object) -> object:
    """NumPy's scalars as Python's, and 3.0 as 3."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, numbers.Real):
        number = float(value)
        if not math.isfinite(number):
            return None if math.isnan(number) else str(number)
        return int(number) if number.is_integer() and abs(number) < 1e15 else number
    return value.item() if hasattr(value, "item") else value


def _workbook_cell(sheet: Any, value: object, font: object) -> object:
    look = ""
    if isinstance(value, Formatted):
        look = value.look
        value = _plain(value.number)
    # openpyxl writes 16 digits, and some floats need 17.
    too_long = isinstance(value, float) and float(f"{value:.16g}") != value
    if not (font or look or too_long or isinstance(value, str)):
        return value
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, str):
        if len(value) > _LONGEST_TEXT:  # it would be cut short
            problem = f"a cell would hold {len(value):,} characters, and Excel's hold"
            raise InputError(f"{problem} {_LONGEST_TEXT:,}; choose CSV or JSON")
        cell = WriteOnlyCell(sheet, _UNWRITABLE.sub(lambda m: f"_x{ord(m[0]):04X}_", value))
        cell.data_type, cell.number_format = "s", "@"  # text now, and after an edit in Excel
    elif too_long:
        cell = WriteOnlyCell(sheet, repr(value))
        cell.data_type = "n"
    else:
        cell = WriteOnlyCell(sheet, value)
    if look:
        cell.number_format = look
    if font:
        cell.font = font
    return cell


def _number_columns(rows: Sequence[Sequence[object]]) -> set[int]:
    """Their headings stand to the right, as the numbers do."""
    cells = [cell for row in rows[1:_ROWS_MEASURED] for cell in enumerate(row[: len(rows[0])])]
    with_text = {column for column, value in cells if isinstance(value, str)}
    return {column for column, value in cells if value is not None} - with_text


def _widths(rows: Sequence[Sequence[object]]) -> dict[int, int]:
    widths: dict[int, int] = {}
    for row in rows[:_ROWS_MEASURED]:
        for column, value in enumerate(row, 1):
            shown = f"{value:.10g}" if isinstance(value, float) else str(value)
            if isinstance(value, Formatted):  # with room for its decimals and its unit
                shown = f"{value.number:,.0f}{value.look.replace('#,##0', '')}"
            widths[column] = min(max(widths.get(column, _NARROWEST), len(shown) + 3), _WIDEST)
    return widths
