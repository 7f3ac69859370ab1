""".xls, .xlsb and .ods workbooks. python-calamine gives their values, but not how they are shown.

That is why it does not read .xlsx too: it takes 45% for 0.45 and 007 for 7.
"""

import io
import struct
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, CellError, SheetTypeEnum, SheetVisibleEnum

from mmirp_core.io.sheets.grid import Broken, Sheet
from mmirp_core.io.sheets.layout import trimmed
from mmirp_core.io.sheets.read import archives
from mmirp_core.io.sheets.read.markings import UNCALCULATED, Markings, marked_sheet, measured
from mmirp_core.io.sheets.values import units
from mmirp_core.io.table_files import LAST_COLUMN
from mmirp_core.model.errors import InputError
from mmirp_core.model.limits import MOST_IN_ALL

ODS_PART, XLSB_PART = "content.xml", "xl/workbook.bin"
_ODS_STYLES = "styles.xml"


def other_sheets(content: bytes, name: str, notes: list[str]) -> list[Sheet]:
    try:
        return _sheets(content, name, notes)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the library is no Exception
        problem = f"{name} is damaged, or has a password ({error}); open it and save it as .xlsx"
        raise InputError(problem) from None


def _sheets(content: bytes, name: str, notes: list[str]) -> list[Sheet]:
    marked = _markings(content, name) if content.startswith(b"PK") else {}
    if not marked:
        notes.append(
            f"In {name}, hidden rows and columns were read like others, and units that only a "
            "cell's format shows were not seen. If it has any of those, save it as .xlsx."
        )
    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)), []
    room = MOST_IN_ALL["table cells"]
    for each in (each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
        markings = marked.get(each.name, Markings(unseen=True))
        sheet = book.get_sheet_by_name(each.name, load_merged_cells=not marked)  # none for .ods
        bottom, right = sheet.end or (0, 0)
        room -= (bottom + 1) * (right + 1)
        _check_room(room, name)
        markings.hidden = each.visible != SheetVisibleEnum.Visible
        for (top, left), (bottom, right) in () if marked else sheet.merged_cell_ranges:
            markings.merges.append((top + 1, left, bottom + 1, right))
        cells: list[list[Any]] = sheet.to_python(skip_empty_area=False, preserve_errors=True)
        rows = {number: list(map(_value, row)) for number, row in enumerate(cells, 1)}
        sheets.append(marked_sheet(each.name, rows, markings))
    return sheets


def _value(cell: Any) -> Any:
    if isinstance(cell, CellError):
        return Broken(f"the error {cell.value}")
    return trimmed(cell) or None if isinstance(cell, str) else cell


def _check_room(room: int, name: str) -> None:
    if room < 0:
        raise InputError(f"{name} spans more than {MOST_IN_ALL['table cells']:,} cells")


def _markings(content: bytes, name: str) -> dict[str, Markings]:
    """By sheet. The library takes memory for a sheet's whole span, so that is checked first."""
    with archives.opened(content, name) as archive:
        if XLSB_PART in archive.namelist():
            for part in archive.infolist():
                if "sheets/" in part.filename and part.filename.endswith(".bin"):
                    span = _binary_span(archives.unpacked(archive, part))
                    _check_room(MOST_IN_ALL["table cells"] - span, name)
            return {}
        wanted = [part for part in (ODS_PART, _ODS_STYLES) if part in archive.namelist()]
        parts = [archives.unpacked(archive, archive.getinfo(part)) for part in wanted]
    if any(b"<!ENTITY" in xml.replace(b"\0", b"") for xml in parts):
        raise InputError(f"{name} defines XML entities, which no spreadsheet program writes")
    marked, room = {}, MOST_IN_ALL["table cells"]
    trees = list(map(ElementTree.fromstring, parts))
    divisors = _ods_divisors(trees)
    for table in trees[0].iterfind(".//{*}spreadsheet/{*}table"):
        marked[_stated(table)["name"]], span = _ods_markings(table, divisors, room, name)
        room -= span
    return marked


def _binary_span(part: bytes) -> int:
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
    return rows * columns


def _stated(element: ElementTree.Element) -> dict[str, str]:
    """Its attributes. Of two with one name, LibreOffice's own comes last, and says "error"."""
    return {key.rpartition("}")[2]: value for key, value in element.attrib.items()}


def _runs(
    elements: list[ElementTree.Element], counted: str
) -> Iterator[tuple[range, dict[str, str], ElementTree.Element]]:
    """Equal rows, columns and cells are written once, with a count."""
    start = 0
    for element in elements:
        stated = _stated(element)
        run = range(start, start + max(int(stated.get(f"number-{counted}-repeated", 1)), 1))
        yield run, stated, element
        start = run.stop


def _ods_divisors(trees: list[ElementTree.Element]) -> dict[str, float]:
    """By the cell styles that show thousands or millions."""
    factors = {
        _stated(style)["name"]: float(factor)
        for tree in trees
        for style in tree.iterfind(".//{*}number-style")
        for number in style
        if (factor := _stated(number).get("display-factor"))
    }
    styles = (_stated(style) for tree in trees for style in tree.iterfind(".//{*}style"))
    return {
        s["name"]: factors[s["data-style-name"]]
        for s in styles
        if s.get("data-style-name") in factors
    }


def _ods_markings(
    table: ElementTree.Element, divisors: dict[str, float], room: int, name: str
) -> tuple[Markings, int]:
    markings, height, width = Markings(), 0, 0
    of_columns: dict[int, str] = {}  # the style of cells that name none
    for columns, stated, _ in _runs(table.findall(".//{*}table-column"), "columns"):
        if (
            style := stated.get("default-cell-style-name", "")
        ) in divisors and columns.start < LAST_COLUMN:
            of_columns |= dict.fromkeys(columns[:LAST_COLUMN], style)
        if stated.get("visibility", "visible") != "visible" and columns.start < LAST_COLUMN:
            markings.hidden_columns.update(columns[:LAST_COLUMN])
    for rows, of_row, row in _runs(table.findall(".//{*}table-row"), "rows"):
        numbers, filled = range(rows.start + 1, rows.stop + 1), False
        for columns, stated, cell in _runs(list(row), "columns"):
            if not ({"value-type", "formula"} & stated.keys()):
                continue
            height, width, filled = rows.stop, max(width, columns.stop), True
            _check_room(room - height * width, name)
            down, across = (int(stated.get(f"number-{n}-spanned", 1)) for n in ("rows", "columns"))
            if down * across > 1:
                top, left = numbers.start, columns.start
                markings.merges.append((top, left, top + down - 1, left + across - 1))
            style = stated.get("style-name") or of_columns.get(columns.start, "")
            shown = _ods_cell(stated, "".join(cell.itertext()).strip(), divisors.get(style, 1))
            if shown is not None:
                markings.cells |= {(n, column): shown for n in numbers for column in columns}
        if filled and of_row.get("visibility", "visible") != "visible":
            markings.hidden_rows.update(numbers)
    return markings, height * width


def _ods_cell(stated: dict[str, str], text: str, divisor: float) -> Any:
    """What it shows, where the library would say otherwise."""
    kind = stated.get("value-type")
    if kind == "error" or ("formula" in stated and text.startswith(("#", "Err:"))):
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
