"""A workbook's cells as its user sees them: formats, formulas, errors and hidden rows."""

import io
import re
import struct
import zipfile

import pytest

from tests.io.sheets.helpers import (
    NOT_AVAILABLE,
    demands,
    faults,
    old_workbook,
    read,
    tank,
    workbook,
)
from tests.support import ROOT, zipped

XLS, XLSX = ({"names": [name], "periods": 1} for name in ("a.xls", "a.xlsx"))
ROWS = [["Site", "x", "y", "Size", "Level", "Use (kg)"], ["A", 1, 2, 3, 0.3, 300]]


def rewritten(content, *changes):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for old, new in changes:
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    return zipped(parts)


def test_a_workbook_as_it_is_shown():
    def edit(sheet):
        sheet["D2"].number_format, sheet["E2"].number_format = '0.0 "t"', "0.0%_);(0.0%)"
        sheet.merge_cells("D2:D3")
        sheet.row_dimensions[3].hidden = True

    content, notes = workbook([*ROWS, ["B", 2, 2, None, 1, 1]], edit), []
    strict = rewritten(
        content,
        (b"schemas.openxmlformats.org/spreadsheetml/2006/", b"purl.oclc.org/ooxml/spreadsheetml/"),
        (
            b"schemas.openxmlformats.org/officeDocument/2006/",
            b"purl.oclc.org/ooxml/officeDocument/",
        ),
    )
    given = {"names": ["a.xlsx"], "periods": 1, "units": {"Level": "kg"}}
    instance = read(strict, notes=notes, **given)
    assert (tank(instance), instance.customers[1].storage) == ((3000, 900, 300), 3000)
    assert any("hidden" in note and "row 3" in note for note in notes)
    assert list(demands(read(content, hidden="skip", **given))) == ["A"]


def test_a_formula_stored_as_0_was_never_calculated():
    content = rewritten(
        workbook([["Site", "x", "y", 1], ["A", 1, 2, 77]]), (b"<v>77", b"<f>B2</f><v>0")
    )
    assert "formula" in faults(content, names=["a.xlsx"])[0].problem


def open_document(level, styles=""):
    """`level` is the XML of that cell."""

    def cell(value):
        kind = "string" if isinstance(value, str) else "float"
        stated = "" if kind == "string" else f' office:value="{value}"'
        text = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="{kind}"{stated}>{text}</table:table-cell>'

    rows = map(cell, ROWS[0]), [*map(cell, ["A", 1, 2, 3000]), level, cell(300)]
    table = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{n}="urn:{n}"' for n in ("office", "table", "text", "number", "style")
    )
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f"<office:document-content {spaces}>{styles}<office:spreadsheet>"
        '<table:table table:name="S">'
        f"{table}</table:table></office:spreadsheet></office:document-content>",
    }
    return zipped(parts)


@pytest.mark.parametrize(
    ("kind", "value", "shown", "style"),
    [
        ("percentage", 0.3, "30%", "plain"),
        ("float", 900, "0.900 t", "thousands"),
        ("float", 900, "900 kg", "plain"),
    ],
)
def test_open_document(kind, value, shown, style):
    level = (
        f'<table:table-cell table:style-name="{style}" office:value-type="{kind}" '
        f'office:value="{value}"><text:p>{shown}</text:p></table:table-cell>'
    )
    styles = (
        '<number:number-style style:name="N1"><number:number number:display-factor="1000"/>'
        '</number:number-style><style:style style:name="thousands" style:data-style-name="N1"/>'
    )
    content = open_document(level, styles)
    assert tank(read(content, names=["a.ods"], periods=1)) == (3000, 900, 300)


def test_binary_workbooks():
    old = (ROOT / "tests/data/sites.xls").read_bytes()
    assert demands(read(old, names=["a.xls"], periods=1)) == {"A": [[300]]}
    far = b"\0\4" + struct.pack("<I", 10**6) + b"\5\4" + struct.pack("<I", 16_000)
    parts = {"[Content_Types].xml": "", "xl/workbook.bin": "", "xl/worksheets/a.bin": far}
    assert "spans more" in faults(zipped(parts), names=["a.xlsb"])[0].problem


@pytest.mark.parametrize("column", [3, 4, 5])
def test_an_error_in_an_old_workbook_is_a_fault(column):
    row = ["A", 1, 2, 3000, 900, 300]
    row[column] = NOT_AVAILABLE
    [fault] = faults(old_workbook([ROWS[0], row]), **XLS)
    assert (fault.problem, ROWS[0][column] in fault.where) == ("holds the error #N/A", True)


@pytest.mark.parametrize(
    ("heading", "size", "level", "stock"),
    [("Level", 3000, 0.45, 1350), ("Level (kg)", 3000, 1, 3000), ("Level", 20, 0.45, 9)],
)
def test_a_level_that_may_be_shown_in_percent_is_asked_about(heading, size, level, stock):
    content = old_workbook(
        [["Site", "x", "y", "Size", heading, "Use"], ["A", 1, 2, size, level, 3]]
    )
    [question] = faults(content, **XLS)
    assert f"{level:.0%}" in question.problem
    assert tank(read(content, units={heading: "%"}, **XLS)) == (size, stock, 3)
    assert tank(read(content, units={heading: "same"}, **XLS)) == (size, level, 3)


def test_an_old_workbook_that_leaves_no_doubt():
    headings = ["Site", "x", "y", "Size", "Level %", "Use", "Reserve (days)"]
    instance = read(old_workbook([headings, ["A", 1, 2, 3000, 0.3, 300, 1]]), **XLS)
    assert tank(instance) == (3000, 900, 300)
    assert instance.customers[0].safety_stock == {"Product": 300}


def test_percent_among_litres_in_an_old_workbook():
    rows = [ROWS[0], ["A", 1, 2, 3000, 0.3, 300], ["B", 2, 2, 3000, 900, 300]]
    assert "save it as .xlsx" in faults(old_workbook(rows), **XLS)[0].problem


def with_formula(cell, prefix=False):
    """As the level, in a workbook that does not ask to be calculated."""
    content = workbook([ROWS[0], ["A", 1, 2, 3000, 77, 300]])
    changes = (b'<c r="E2" t="n"><v>77</v></c>', cell.encode()), (b'fullCalcOnLoad="1"', b"")
    with zipfile.ZipFile(io.BytesIO(rewritten(content, *changes))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    if prefix:
        xml = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", parts[name := "xl/worksheets/sheet1.xml"])
        parts[name] = xml.replace(b"xmlns=", b"xmlns:x=")
    return zipped(parts)


@pytest.mark.parametrize("prefix", [False, True])
@pytest.mark.parametrize(
    "cell",
    [
        '<c r="E2"><f>F2*3</f></c>',
        '<c r="E2" t="str"><f>VLOOKUP(A2,Dips,2)</f></c>',
        '<c t="str" r="E2"><f>F2*3</f><v></v></c>',
        '<c r="E2" t="str">\n <f>SUM(F2:F4)</f>\n <v/>\n</c>',
        "<c><f>F2*3</f></c>",
    ],
)
def test_a_formula_with_no_result_is_a_fault(cell, prefix):
    [fault] = faults(with_formula(cell, prefix), **XLSX)
    assert ("no result" in fault.problem, "Level" in fault.where) == (True, True)


@pytest.mark.parametrize("prefix", [False, True])
def test_a_formula_counts_as_its_result(prefix):
    stored = with_formula('<c r="E2"><f>F2*3</f><v>900</v></c>', prefix)
    assert tank(read(stored, **XLSX)) == (3000, 900, 300)
    empty = with_formula('<c r="E2" t="str"><f>IF(F2=0,F2*3,"")</f><v></v></c>', prefix)
    assert not read(empty, **XLSX).customers[0].initial_stock


@pytest.mark.parametrize(
    ("number_format", "stored"),
    [
        ('0.0,"m3"', 2250),
        ('#,##0.00," m³"', 2250),
        ('0.00"m3"', 2.25),
        ('#,##0" L"', 2250),
        ('0.0,"k"', 2250),
    ],
)
def test_a_format_that_shows_thousands(number_format, stored):
    def edit(sheet):
        sheet["E2"].number_format = number_format

    rows = [["Site", "x", "y", "Size (L)", "Level (L)", "Use (L)"], ["A", 1, 2, 3000, stored, 300]]
    assert tank(read(workbook(rows, edit), **XLSX)) == (3000, 2250, 300)


@pytest.mark.parametrize("heading", ["Level (m3)", "Level (000 L)", "Level (L)", "Level"])
def test_a_heading_speaks_of_the_thousands_that_are_shown(heading):
    def edit(sheet):
        sheet["E2"].number_format = "#,##0.0,"

    rows = [["Site", "x", "y", "Size (L)", heading, "Use (L)"], ["A", 1, 2, 3000, 2250, 300]]
    assert tank(read(workbook(rows, edit), **XLSX)) == (3000, 2250, 300)


def test_one_letter_is_a_symbol_and_no_unit():
    text, columns = "Site;x;y;U;I;L;{}\nA;1;2;30;9;2;3", {"U": "storage", "I": "initial_stock"}
    given = {"periods": 1, "columns": columns | {"L": "safety_stock"}}
    instance = read(text.format("Use"), **given)
    assert (instance.weight_unit, instance.customers[0].safety_stock) == ("", {"Product": 2})
    assert "may mean L" in faults(text.format("Use (m3)"), **given)[0].problem
    assert read("Site;x;y;L\nA;1;2;3", periods=1, columns={"L": "demand"}).weight_unit == ""
