"""A workbook's cells."""

import io
import re
import warnings
from typing import Any

from mmirp_core.formats.tables import archives
from mmirp_core.formats.tables.grid import Broken, Row, Sheet
from mmirp_core.formats.tables.layout import trimmed
from mmirp_core.model.errors import InputError
from mmirp_core.model.limits import MOST_TABLE_CELLS

_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2}|FFF[EF])_")
# An empty <v> is a result only where the cell says that it is text.
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^<>]*t="str")[^<>]*><f(?:[^<>]*/>|[^<>]*>[^<]*</f>)'
    rb"(?:<v ?/>|<v></v>)?</c>"
)
_MERGED_DOWN = re.compile(rb'<mergeCell ref="([A-Z]+)(\d+):\1(\d+)"')
_LAST_ROW = 1_048_576


def xlsx_sheets(content: bytes, name: str) -> list[Sheet]:
    from openpyxl import load_workbook

    with archives.opened(content, name) as archive:
        parts = {part.filename: archives.unpacked(archive, part) for part in archive.infolist()}
    if any(b"<!ENTITY" in part for part in parts.values()):
        raise InputError(f"{name} defines XML entities, which no spreadsheet program writes")
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and other things not read
            book = load_workbook(io.BytesIO(content), True, data_only=True, keep_links=False)
            sheets, room = [], MOST_TABLE_CELLS
            for sheet in book.worksheets:
                rows, room = _rows(sheet, room, name)
                _mend(rows, parts[sheet._worksheet_path])
                kept = [Row(n, row) for n, row in rows.items() if row.count(None) < len(row)]
                sheets.append(Sheet(sheet.title, kept))
            return sheets
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(f"{name} is not a workbook that can be read ({error})") from None


def _rows(sheet: Any, room: int, name: str) -> tuple[dict[int, list[Any]], int]:
    sheet.reset_dimensions()  # some programs state them wrongly
    rows = {}
    for number, cells in enumerate(sheet.iter_rows(), 1):
        room -= len(cells)
        if room < 0 or number > _LAST_ROW:
            raise InputError(f"{name} spans more than {MOST_TABLE_CELLS:,} cells")
        if cells:
            rows[number] = [_value(cell) for cell in cells]
    return rows, room


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, str):
        if cell.data_type == "e":
            return Broken(f"the error {value}")
        return trimmed(_ESCAPE.sub(lambda match: chr(int(match[1], 16)), value)) or None
    if type(value) is int and cell.has_style and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # its user sees 007
    return value


def _mend(rows: dict[int, list[Any]], xml: bytes) -> None:
    """Two kinds of cell that openpyxl reads as blank, and that are not."""
    from openpyxl.utils import column_index_from_string

    def put(number: int, column: int, value: Any) -> None:
        if (row := rows.get(number)) is not None:
            row += [None] * (column + 1 - len(row))
            row[column] = value

    for letters, number in _UNCALCULATED.findall(xml) if b"<f" in xml else ():
        problem = Broken("a formula with no result; open the workbook and save it again")
        put(int(number), column_index_from_string(letters.decode()) - 1, problem)
    room = len(rows) * 20  # merged ranges that overlap must not keep us busy
    for letters, first, last in _MERGED_DOWN.findall(xml):
        column = column_index_from_string(letters.decode()) - 1
        value = Row(0, rows.get(int(first), ())).at(column)
        below = range(int(first) + 1, int(last) + 1)[: max(room, 0)]
        room -= len(below)
        for number in below if isinstance(value, str) or column == 0 else ():  # not quantities
            put(number, column, value)
