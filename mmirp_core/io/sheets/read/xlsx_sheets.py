"""A workbook's cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

from mmirp_core.io.sheets.grid import Broken, Sheet
from mmirp_core.io.sheets.layout import trimmed
from mmirp_core.io.sheets.read import archives
from mmirp_core.io.sheets.read.markings import marked_sheet, measured
from mmirp_core.io.sheets.read.xlsx_markings import xlsx_markings
from mmirp_core.io.sheets.read.xlsx_numbers import Numbers, lift_numbers
from mmirp_core.io.sheets.values.units import is_unit, wording
from mmirp_core.io.table_files import LAST_ROW
from mmirp_core.model.errors import InputError
from mmirp_core.model.limits import MOST_IN_ALL

_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2}|FFF[EF])_")
_TO_CALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_STRICT = {
    b"purl.oclc.org/ooxml/spreadsheetml/": b"schemas.openxmlformats.org/spreadsheetml/2006/",
    b"purl.oclc.org/ooxml/officeDocument/": b"schemas.openxmlformats.org/officeDocument/2006/",
}
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[.*?\]')
_THOUSANDS = re.compile(r"[0#?](,+)(?![0#?,])|[0#?](,+)(?=\.)")  # each comma divides what is shown
_LAST_DAY = 2_950_000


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
            for strict, usual in _STRICT.items():
                parts[path] = parts[path].replace(b'"http://' + strict, b'"http://' + usual)
            if path.startswith("xl/worksheets/"):
                parts[path], numbers[path] = lift_numbers(parts[path])
            archive.writestr(path, parts[path])
    book = load_workbook(rest, read_only=True, data_only=True, keep_links=False)
    sheets, room = [], MOST_IN_ALL["table cells"]
    stale = bool(_TO_CALCULATE.search(parts.get("xl/workbook.xml", b"")))
    for sheet in sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
        rows, path = {}, sheet._worksheet_path
        for number, row in _rows(sheet, numbers.get(path, {})):
            room -= len(row)
            if room < 0 or number > LAST_ROW:
                raise InputError(f"{name} spans more than {MOST_IN_ALL['table cells']:,} cells")
            if row:
                rows[number] = row
        markings = xlsx_markings(parts[path], stale)
        markings.hidden = sheet.sheet_state != "visible"
        sheets.append(marked_sheet(sheet.title, rows, markings))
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
    kind, unit, divisor = _meaning(number_format)
    if kind == "padded" and number % 1 == 0:
        return str(int(number)).zfill(len(number_format))
    if kind == "percent":
        return measured(number * 100, "%")
    if unit or divisor > 1:
        return measured(number, unit, divisor)
    if kind in ("date", "duration") and 0 <= number < _LAST_DAY:
        from openpyxl.utils.datetime import from_excel

        return from_excel(number, sheet.parent.epoch, timedelta=kind == "duration")
    return number


@lru_cache
def _meaning(number_format: str) -> tuple[str, str, float]:
    """Its kind, the unit that it adds, and by what it divides the stored number."""
    from openpyxl.styles.numbers import is_date_format, is_timedelta_format

    if is_date_format(number_format):
        return "duration" if is_timedelta_format(number_format) else "date", "", 1
    first = number_format.split(";")[0]
    digits, written = _LITERAL.sub("", first), "".join(map("".join, _LITERAL.findall(first)))
    if "%" in digits:
        return "percent", "", 1
    divisor = 1000 ** len("".join(map("".join, _THOUSANDS.findall(digits)))[:4])
    if is_unit(written) and "money" not in wording(written).ideas:
        return "plain", written.strip(), divisor
    return "padded" if re.fullmatch("00+", number_format) else "plain", "", divisor
