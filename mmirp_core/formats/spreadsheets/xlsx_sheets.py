"""A workbook's cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

from mmirp_core.formats.spreadsheets import archives
from mmirp_core.formats.spreadsheets.grid import Broken, Row, Sheet
from mmirp_core.formats.spreadsheets.layout import trimmed
from mmirp_core.formats.spreadsheets.xlsx_numbers import Numbers, lift_numbers
from mmirp_core.model.errors import InputError
from mmirp_core.model.limits import MOST_IN_ALL

_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2}|FFF[EF])_")
# An empty <v> is a result only where the cell says that it is text.
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^<>]*t="str")[^<>]*><f(?:[^<>]*/>|[^<>]*>[^<]*</f>)'
    rb"(?:<v ?/>|<v></v>)?</c>"
)
_MERGED_DOWN = re.compile(rb'<mergeCell ref="([A-Z]+)(\d+):\1(\d+)"')
_LAST_ROW, _LAST_DAY = 1_048_576, 2_950_000


def xlsx_sheets(content: bytes, name: str) -> list[Sheet]:
    with archives.opened(content, name) as archive:
        parts = {part.filename: archives.unpacked(archive, part) for part in archive.infolist()}
    if any(b"<!ENTITY" in part for part in parts.values()):
        raise InputError(f"{name} defines XML entities, which no spreadsheet program writes")
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and other things not read
            return _sheets(parts, name)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(f"{name} is not a workbook that can be read ({error})") from None


def _sheets(parts: dict[str, bytes], name: str) -> list[Sheet]:
    from openpyxl import load_workbook

    numbers: dict[str, dict[int, Numbers]] = {}
    with zipfile.ZipFile(rest := io.BytesIO(), "w") as archive:
        for path in parts:
            if path.startswith("xl/worksheets/"):
                parts[path], numbers[path] = lift_numbers(parts[path])
            archive.writestr(path, parts[path])
    book = load_workbook(rest, read_only=True, data_only=True, keep_links=False)
    sheets, room = [], MOST_IN_ALL["table cells"]
    # Of two sheets that fit a role the first gets it, and that should be one its user sees.
    for sheet in sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
        rows, path = {}, sheet._worksheet_path
        for number, row in _rows(sheet, numbers.get(path, {})):
            room -= len(row)
            if room < 0 or number > _LAST_ROW:
                raise InputError(f"{name} spans more than {MOST_IN_ALL['table cells']:,} cells")
            if row:
                rows[number] = row
        _mend(rows, parts[path])
        kept = [Row(n, row) for n, row in rows.items() if row.count(None) < len(row)]
        sheets.append(Sheet(sheet.title, kept))
    return sheets


def _rows(sheet: Any, numbers: dict[int, Numbers]) -> Iterator[tuple[int, list[Any]]]:
    from openpyxl.cell.read_only import ReadOnlyCell

    @cache
    def number_format(style: bytes) -> str:
        return ReadOnlyCell(sheet, 1, 1, 0, style_id=int(style)).number_format

    sheet.reset_dimensions()  # some programs state them wrongly
    for number, cells in enumerate(sheet.iter_rows(), 1):
        row = [_value(cell) for cell in cells]
        letters, styles, values = numbers.get(number, ((), (), ()))
        columns = list(map(_column, letters))
        row += [None] * (max(columns, default=-1) + 1 - len(row))
        for column, style, value in zip(columns, styles, values, strict=True):
            row[column] = _shown(value, number_format(style), sheet) if style else value
        yield number, row


@cache
def _column(letters: bytes) -> int:
    from openpyxl.utils import column_index_from_string

    return column_index_from_string(letters.decode()) - 1


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, str):
        if cell.data_type == "e":
            return Broken(f"the error {value}")
        return trimmed(_ESCAPE.sub(lambda match: chr(int(match[1], 16)), value)) or None
    return _shown(value, cell.number_format, cell.parent) if type(value) in (int, float) else value


def _shown(number: float, number_format: str, sheet: Any) -> Any:
    """What a number is to its user: its format may make it a date, or 007."""
    kind = _format_kind(number_format)
    if kind == "padded" and number % 1 == 0:
        return str(int(number)).zfill(len(number_format))
    if kind == "percent":  # a tank that is 45% full does not hold 0.45
        return f"{number * 100:g}%"
    if kind in ("date", "duration") and 0 <= number < _LAST_DAY:
        from openpyxl.utils.datetime import from_excel

        return from_excel(number, sheet.parent.epoch, timedelta=kind == "duration")
    return number


@lru_cache
def _format_kind(number_format: str) -> str:
    from openpyxl.styles.numbers import is_date_format, is_timedelta_format

    if is_date_format(number_format):
        return "duration" if is_timedelta_format(number_format) else "date"
    if number_format.endswith(("0%", "0 %", "0\\ %")):
        return "percent"
    return "padded" if re.fullmatch("00+", number_format) else "plain"


def _mend(rows: dict[int, list[Any]], xml: bytes) -> None:
    """Two kinds of cell that openpyxl reads as blank, and that are not."""

    def put(number: int, column: int, value: Any) -> None:
        if (row := rows.get(number)) is not None:
            row += [None] * (column + 1 - len(row))
            row[column] = value

    for letters, number in _UNCALCULATED.findall(xml) if b"<f" in xml else ():
        problem = Broken("a formula with no result; open the workbook and save it again")
        put(int(number), _column(letters), problem)
    room = len(rows) * 20  # merged ranges that overlap must not keep us busy
    for letters, first, last in _MERGED_DOWN.findall(xml):
        column = _column(letters)
        value = Row(0, rows.get(int(first), ())).at(column)
        below = range(int(first) + 1, int(last) + 1)[: max(room, 0)]
        room -= len(below)
        for number in below if isinstance(value, str) or column == 0 else ():  # not quantities
            put(number, column, value)
