"""A workbook's cells. python-calamine gives the values, in every format.

It tells nothing of hidden rows or number formats, and takes 45% for 0.45 and 007 for 7. So those
are looked up in .xlsx and .ods, and in .xls and .xlsb the user is told that they were not seen.
"""

import io
import struct
from datetime import date, datetime, time
from typing import Any

from python_calamine import CalamineWorkbook, CellError, SheetTypeEnum, SheetVisibleEnum

from mmirp_core.io.sheets.grid import Broken, Sheet
from mmirp_core.io.sheets.layout import trimmed
from mmirp_core.io.sheets.read import archives
from mmirp_core.io.sheets.read.markings import CellLimit, Markings, marked_sheet
from mmirp_core.io.sheets.read.ods_markings import ODS_PART, ods_markings
from mmirp_core.model.errors import InputError


def workbook_sheets(content: bytes, name: str, notes: list[str]) -> list[Sheet]:
    """The visible ones first."""
    try:
        sheets = _sheets(content, name)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the library is no Exception
        raise InputError(
            f"{name} is not a workbook that can be read ({error}). If it is damaged or has a "
            "password, open it and save it as .xlsx without one"
        ) from None
    if any(sheet.formats_unseen for sheet in sheets):
        notes.append(
            f"In {name}, hidden rows and columns were read like others, and units that only a "
            "cell's format shows were not seen. If it has any of those, save it as .xlsx."
        )
    return sorted(sheets, key=lambda sheet: sheet.hidden)


def _sheets(content: bytes, name: str) -> list[Sheet]:
    marked = _markings(content, name) if content.startswith(b"PK") else {}
    book, sheets, limit = CalamineWorkbook.from_filelike(io.BytesIO(content)), [], CellLimit(name)
    for each in (each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
        markings = marked.get(each.name, Markings(unseen=True))
        sheet = book.get_sheet_by_name(each.name, load_merged_cells=markings.merges is None)
        bottom, right = sheet.end or (0, 0)
        limit.check(each.name, bottom + 1, right + 1)
        markings.hidden = each.visible != SheetVisibleEnum.Visible
        if markings.merges is None:
            markings.merges = sheet.merged_cell_ranges
        cells = sheet.to_python(skip_empty_area=False, preserve_errors=True, empty_as_none=True)
        rows = {
            number: [cell if type(cell) is float else _value(cell) for cell in row]
            for number, row in enumerate(cells, 1)
            if row.count(None) < len(row)
        }
        sheets.append(marked_sheet(each.name, rows, markings))
    return sheets


def _value(cell: Any) -> Any:
    if isinstance(cell, str):
        return trimmed(cell) or None
    if isinstance(cell, CellError):
        return Broken(f"the error {cell.value}")
    return datetime.combine(cell, time()) if type(cell) is date else cell  # 24:00 comes as a date


def _markings(content: bytes, name: str) -> dict[str, Markings]:
    """By sheet. Each sheet's span is checked on the way."""
    from mmirp_core.io.sheets.read.xlsx_markings import xlsx_markings  # openpyxl loads slowly

    with archives.opened(content, name) as archive:
        parts = {
            part.filename.lower().replace("\\", "/"): archives.unpacked(archive, part)
            for part in archive.infolist()
        }
    if any(b"<!ENTITY" in parts[p].replace(b"\0", b"") for p in parts if not p.endswith(".svg")):
        raise InputError(f"{name} defines XML entities, which no spreadsheet program writes")
    limit = CellLimit(name)
    if "xl/workbook.bin" not in parts:
        return (ods_markings if ODS_PART in parts else xlsx_markings)(parts, limit)
    for path, part in parts.items():
        if "sheets/" in path and path.endswith(".bin"):
            limit.check(path, *_xlsb_span(part))
    return {}


def _xlsb_span(part: bytes) -> tuple[int, int]:
    """Each record is a type, a size and a body. Type 0 starts a row; 2 to 11 are filled cells."""
    stream, rows, columns, row = io.BytesIO(part), 0, 0, 0

    def number() -> int:
        value = shift = 0
        while (byte := stream.read(1)) and shift < 28:
            value, shift = value | (byte[0] & 127) << shift, shift + 7
            if byte[0] < 128:
                break
        return value

    while stream.tell() < len(part):
        kind, body = number(), stream.read(number())
        if kind <= 11 and len(body) >= 4:
            [index] = struct.unpack_from("<I", body)
            if kind == 0:
                row = index
            elif kind > 1:
                rows, columns = max(rows, row + 1), max(columns, index + 1)
    return rows, columns
