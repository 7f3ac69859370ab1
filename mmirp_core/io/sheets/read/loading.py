"""Files of tables as sheets of cells: workbooks, CSV files, and zip files of either."""

from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath, PureWindowsPath

from mmirp_core.io.decoding import decode
from mmirp_core.io.sheets.grid import Sheet
from mmirp_core.io.sheets.read import archives
from mmirp_core.io.sheets.read.csv_sheets import csv_sheet
from mmirp_core.io.sheets.read.ods_markings import ODS_PART
from mmirp_core.io.sheets.read.workbooks import workbook_sheets
from mmirp_core.model.errors import InputError

File = tuple[str, bytes]  # its name and content

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
TABLE_SUFFIXES = (*WORKBOOK_SUFFIXES, ".csv", ".tsv", ".txt")
ZIP_MARK = b"PK\x03\x04"
WORKBOOK_MARKS = ZIP_MARK, b"\xd0\xcf\x11\xe0"
OTHER_SPREADSHEETS = (".numbers",)  # not read


def is_table_file(name: str) -> bool:
    """False too for what Excel and macOS leave beside a user's files."""
    path = PurePosixPath(name)
    return path.suffix.lower() in TABLE_SUFFIXES and not path.name.startswith((".", "~$"))


def holds_tables(name: str, content: bytes) -> bool:
    suffix = PurePosixPath(name).suffix.lower()
    if content.startswith(WORKBOOK_MARKS):
        return True
    known = suffix in (*TABLE_SUFFIXES, *OTHER_SPREADSHEETS, ".zip")
    return known and not (suffix == ".txt" and b"{" in content[:9])


def load_sheets(files: Iterable[File], encoding: str | None, notes: list[str]) -> list[Sheet]:
    sheets: list[Sheet] = []
    for name, content in (each for file in files for each in _unzipped(*file)):
        # A file is what it holds: programs write any of these under any of their suffixes.
        if content.startswith(WORKBOOK_MARKS):
            sheets += workbook_sheets(content, name, notes)
        elif name.lower().endswith((*WORKBOOK_SUFFIXES, ".zip")):
            problem = f"{name} is damaged, or is not the kind of file that its name says"
            raise InputError(f"{problem}; open it and save it as .xlsx")
        else:
            sheets.append(csv_sheet(decode(content, name, encoding, notes), name))
    if not any(sheet.rows for sheet in sheets):
        raise InputError("the workbook is empty")
    return [sheet for sheet in sheets if sheet.rows]


def _unzipped(name: str, content: bytes) -> Iterator[File]:
    if (suffix := PurePosixPath(name).suffix.lower()) in OTHER_SPREADSHEETS:
        raise InputError(f"{name}: {suffix} files are not read. Open it and save it as .xlsx")
    if not content.startswith(ZIP_MARK):
        yield name, content
        return
    with archives.opened(content, name) as archive:
        if {"[Content_Types].xml", ODS_PART} & set(archive.namelist()):
            yield name, content
            return
        named = [(PureWindowsPath(m.filename).name, m) for m in archive.infolist()]  # / or \
        files = [
            (inner, archives.unpacked(archive, m)) for inner, m in named if is_table_file(inner)
        ]
    if not files:
        raise InputError(f"{name} holds no .csv or .xlsx table; save it as one of those")
    workbooks = sum(inner.startswith(WORKBOOK_MARKS) for _, inner in files)
    if workbooks > 1:  # each could be at the limit
        raise InputError(f"{name} holds several workbooks; unpack it and choose among them")
    yield from files
