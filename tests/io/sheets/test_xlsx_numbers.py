"""The quick way to a workbook's numbers must agree with openpyxl."""

import io
from datetime import datetime, time, timedelta

from openpyxl import load_workbook

from mmirp_core.io.sheets.read.xlsx_numbers import lift_numbers
from mmirp_core.io.sheets.read.xlsx_sheets import xlsx_sheets
from tests.io.sheets.helpers import workbook


def test_cells_are_those_that_openpyxl_reads():
    rows = [
        [1, -2.5, 1e-9, 1.5e20, None, "7", True],
        [],
        [None, datetime(2027, 1, 4, 8, 30), time(1, 30), timedelta(hours=26)],
        ['<c r="A9"><v>1</v></c></row>', *range(30)],
    ]
    content = workbook(rows)
    expected = {
        (cell.row, cell.column - 1): cell.value
        for row in load_workbook(io.BytesIO(content)).active
        for cell in row
        if cell.value is not None
    }
    [sheet] = xlsx_sheets(content, "a.xlsx")
    found = {(r.number, c): v for r in sheet.rows for c, v in enumerate(r.cells) if v is not None}
    assert found == expected


def test_cells_without_an_address_are_left_in_place():
    xml = b'<row r="1"><c r="A1"><v>1</v></c><c><v>2</v></c></row>'
    assert lift_numbers(xml) == (xml, {})
