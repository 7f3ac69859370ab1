"""The values that a workbook's cells are read as, in each format."""

import struct
from datetime import datetime, time, timedelta

import pytest

from mmirp_core import InputError
from mmirp_core.io.sheets.read.loading import load_sheets
from tests.io.sheets.helpers import NOT_AVAILABLE, faults, read, tank, workbook
from tests.support import zipped

HEADINGS = ["Site", "x", "y", "Size", "Level", "Use"]


def cells(content):
    [sheet] = load_sheets([("a.xlsx", content)], None, [])
    return {(r.number, c): v for r in sheet.rows for c, v in enumerate(r.cells) if v is not None}


def test_cells_are_what_was_written():
    rows = [
        [1, -2.5, 1e-9, 1.5e20, None, "7", True],
        [],
        [None, datetime(2027, 1, 4, 8, 30), datetime(2027, 1, 5), time(1, 30), timedelta(hours=26)],
        ['<c r="A9"><v>1</v></c></row>', *range(30)],
    ]
    assert cells(workbook(rows)) == {
        (number, column): value
        for number, row in enumerate(rows, 1)
        for column, value in enumerate(row)
        if value is not None
    }


@pytest.mark.parametrize(
    ("number_format", "stored", "value", "unit"),
    [
        ("000", 7, "007", None),
        ("0%", 0.45, 45, "%"),
        ('0" kg"', 45, 45, "kg"),
        ("0\\ \\m", 45, 45, "m"),
        ("#,##0.00 [$€-407];[Red]-#,##0.00", 45, 45, None),
        ('h"h"mm', 0.5, time(12), None),
    ],
)
def test_number_formats(number_format, stored, value, unit):
    def edit(sheet):
        sheet["B1"].number_format = number_format

    found = cells(workbook([[1, stored, 2]], edit))[1, 1]
    assert (found, getattr(found, "unit", None)) == (value, unit)


def test_a_window_that_ends_at_midnight():
    def edit(sheet):
        sheet["F2"].number_format = sheet["G2"].number_format = "hh:mm"

    rows = [["Site", "x", "y", "Use", "Size", "Opens", "Closes"], ["A", 1, 2, 3, 9, 0.75, 1]]
    instance = read(workbook(rows, edit), names=["a.xlsx"], periods=1, speed=50)
    assert instance.to_dict()["customers"][0]["window"] == [18, 24]


@pytest.mark.parametrize("value", [1, "end"])
def test_a_stray_cell_far_away_is_named(value):
    content = workbook([HEADINGS], lambda sheet: sheet.cell(1_000_000, 702, value))
    with pytest.raises(InputError, match="row 1,000,000 and column ZZ"):
        cells(content)


def test_an_empty_cell_with_a_format_spans_nothing():
    def edit(sheet):
        sheet["ZZ1000000"].number_format = "0%"

    assert cells(workbook([["A"]], edit)) == {(1, 0): "A"}


def binary_workbook(rows):
    """As .xlsb, which none of our libraries writes."""

    def record(kind, body=b""):
        start = [kind] if kind < 128 else [kind & 127 | 128, kind >> 7]
        return bytes([*start, len(body)]) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16le")

    def cell(column, value):
        at = struct.pack("<II", column, 0)
        if value is NOT_AVAILABLE:
            return record(3, at + b"\x2a")
        if isinstance(value, str):
            return record(6, at + text(value))
        return record(5, at + struct.pack("<d", value))

    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, 5)) + record(145)
    for number, row in enumerate(rows):
        sheet += record(0, struct.pack("<I13x", number)) + b"".join(map(cell, range(6), row))
    listed = record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Sites"))
    book = record(131) + record(143) + listed + record(144) + record(157, bytes(26)) + record(132)
    link = (
        '<Relationships><Relationship Id="rId1" Target="{}" Type="http://schemas.openxmlformats'
        '.org/officeDocument/2006/relationships/{}"/></Relationships>'
    )
    return zipped(
        {
            "[Content_Types].xml": "<Types/>",
            "_rels/.rels": link.format("xl/workbook.bin", "officeDocument"),
            "xl/workbook.bin": book,
            "xl/_rels/workbook.bin.rels": link.format("worksheets/sheet1.bin", "worksheet"),
            "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
        }
    )


def test_xlsb_is_read_and_what_it_cannot_show_is_said():
    def with_level(level):
        return binary_workbook([HEADINGS, ["Süd", 1, 2, 3000, level, 300]])

    given, notes = {"names": ["a.xlsb"], "periods": 1}, []
    instance = read(with_level(900), notes=notes, **given)
    assert (instance.customers[0].id, tank(instance)) == ("Süd", (3000, 900, 300))
    assert "hidden rows" in notes[0]
    assert "45%" in faults(with_level(0.45), **given)[0].problem
    assert faults(with_level(NOT_AVAILABLE), **given)[0].problem == "holds the error #N/A"
