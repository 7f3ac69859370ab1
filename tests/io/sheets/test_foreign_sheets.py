"""Sheets as people keep them, and save them."""

import re
from dataclasses import replace
from datetime import datetime

import pytest

from mmirp_app.cli.flags import CONVERT
from mmirp_core import InputError
from mmirp_core.io.answers import Answers, Question
from mmirp_core.io.by_format import parse_files
from mmirp_core.io.sheets.write.writer import instance_csv_files
from tests.io.sheets.helpers import demands, faults, read, workbook
from tests.support import case, mill, zipped

SHEET = """Name_ID,Latitude,Longitude,Consumption per week,Capacity,Lower,Initial,Owner
007,52.1,4.3,1200.5,5000,100,900,Ann
NA,52.25,4.5,300,2000,0,50,Bo
Café Süd,51.9,4.125,80,1000,10,0,Cy
"""
SITES = "Store,x,y\nA,1,2\nB,3,4\n"


def test_own_headings_are_understood_and_reported():
    notes = []
    instance = read(SHEET, periods=2, notes=notes)
    assert instance.distance == "great_circle"
    assert instance.to_dict()["customers"][0] == {
        **{"id": "007", "lat": 52.1, "lon": 4.3, "storage": 5000},
        **{"initial_stock": {"Product": 900}, "safety_stock": {"Product": 100}},
        "demand": {"Product": [1200.5, 1200.5]},
        "details": {"Owner": "Ann"},
    }
    assert list(demands(instance)) == ["007", "NA", "Café Süd"]
    assert '"Lower" as safety stock' in notes[0]
    assert 'kept "Owner"' in notes[1]


GERMAN = SHEET.replace(",", ";").replace(".", ",").replace("1200,5;5000", "1.200,5;5.000")
SPELLINGS = {
    "mark": SHEET.encode("utf-8-sig"),
    "utf-16 with tabs": SHEET.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": SHEET.encode("utf-16-be"),
    "german": GERMAN.replace("\n", "\r\n").encode("cp1252"),
    "stated separator": "sep=;\n" + GERMAN,
    "thousands": SHEET.replace("1200.5,5000", '"1,200.5","5,000"').replace("2000", "2\xa0000"),
    "spaces": SHEET.replace(",", " , ").replace("\n", " \n\n,,\n"),
    "title": "Stations\nExported,2027-01-04\n\n" + SHEET,
    "capitals": SHEET[:70].upper() + SHEET[70:],
    "total": SHEET + "Total,,,1580.5,8000,,,\n",
    "units": SHEET.replace("Owner\n", "Owner\n,deg,deg,l/week,l,l,l,\n"),
    "formula for 007": SHEET.replace("007", '="007"'),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_messy_files_give_the_same_instance(name):
    expected = replace(read(SHEET, periods=2), weight_unit="L" * (name == "units"))
    assert read(SPELLINGS[name], periods=2) == expected


@pytest.mark.parametrize(
    ("heading", "field"),
    [
        ("Tank capacity (L)", "storage"),
        ("Max. stock level", "storage"),
        ("Minimum stock", "safety_stock"),
        ("Safety stock level", "safety_stock"),
        ("Opening inventory", "initial_stock"),
        ("Stock level", "initial_stock"),
        ("Holding cost per unit per week", "holding_cost"),
        ("Service time (h)", "service_hours"),
        ("Service time (min)", "service_hours"),
        ("Max speed", None),
    ],
)
def test_headings(heading, field):
    instance = read(f"Customer name,x,y,Daily usage,{heading}\nA,1,2,3,4", periods=1)
    assert instance.to_dict()["customers"][0].keys() - {"id", "x", "y", "demand"} == {field} - {
        None
    }


def test_a_station_called_total_is_no_sum():
    assert list(demands(read(SHEET + "Total,52,4,90,900,0,0,Di", periods=1)))[-1] == "Total"


def test_what_is_missing_is_asked_for_at_once():
    found = faults(SHEET, supplier=None, vehicles=())
    assert [fault.option for fault in found] == ["supplier", "vehicles", "periods"]
    assert "--supplier LAT,LON" in CONVERT.say(found[0])


def test_a_row_as_the_supplier_a_chosen_column_and_a_weekly_rate():
    choices = {"Lower": "ignore", "Owner": "ignore", "Initial": "safety_stock"}
    instance = read(SHEET, periods=2, rate_periods=4, supplier="007", columns=choices)
    assert (instance.supplier.id, instance.supplier.lat) == ("007", 52.1)
    assert demands(instance) == {"NA": [[75, 75]], "Café Süd": [[20, 20]]}
    assert instance.customers[0].safety_stock == {"Product": 50}


@pytest.mark.parametrize(
    ("headings", "labels", "series"),
    [
        ("Week 2,Week 1", (), [6, 5]),
        ("W52,W1", ("W52", "W1"), [5, 6]),
        ("Mon,Tue", ("Mon", "Tue"), [5, 6]),
        ("13/01/2027,12/01/2027", ("2027-01-12", "2027-01-13"), [6, 5]),
    ],
)
def test_a_column_a_period(headings, labels, series):
    instance = read(f"Shop,x,y,{headings},Total\nA,1,2,5,6,11")
    assert (instance.period_labels, demands(instance)) == (labels, {"A": [series]})


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d",
        "%d/%m/%Y",
        "%m/%d/%y",
        "%d.%m.%Y",
        "%d-%b-%y",
        "%B %d, %Y",
        "%a %d %b %Y",
        "%Y%m%d",
        "%Y-%m-%dT%H:%M:%SZ",
        "%m/%d/%Y %I:%M %p",
    ],
)
def test_dated_orders(spelling):
    late, early = (f'"{datetime(2027, 3, day):{spelling}}"' for day in (14, 11))
    next_day = f'"{datetime(2027, 3, 12):{spelling}}"'
    orders = f"Date,Store,Qty\n{late},a,5\n{early},A,2\n{next_day},B,1\n{early},A,1\n"
    instance = read(SITES, orders)
    assert instance.period_labels == tuple(f"2027-03-{day}" for day in range(11, 15))
    assert demands(instance) == {"A": [[3, 0, 0, 5]], "B": [[0, 1, 0, 0]]}


def test_one_long_table_with_products():
    text = "Site,x,y,Item,Week,Units\nA,1,2,Oil,1,5\nA,1,2,Gas,2,6\nA,1,2,oil,2,7\n"
    assert read(text).customers[0].demand == {"Oil": (5, 7), "Gas": (0, 6)}


@pytest.mark.parametrize(
    ("contents", "option", "answer", "outcome"),
    [
        (["id;x;y;1\nA;1;2;1,234"], "decimal", "comma", {"A": [[1.234]]}),
        (["id;x;y;1\nA;1.5;2;1.234"], "decimal", "comma", {"A": [[1234]]}),
        (["id;x;y;1;2\nA;1;2;0.5;1.200"], "decimal", "comma", {"A": [[0.5, 1200]]}),
        (['id,x,y,1\nA,1,2,"1,234"'], "decimal", "point", {"A": [[1234]]}),
        (["id,x,y,03/04/27,04/03/27\nA,1,2,5,6"], "date_order", "dmy", {"A": [[6, 5]]}),
        (["id,x,y,1\nШлюз,1,2,5".encode("cp1251")], "encoding", "cp1251", {"Шлюз": [[5]]}),
        (["id,x,y,1\nWrocław,1,2,5".encode("cp1250")], "encoding", "cp1250", {"Wrocław": [[5]]}),
    ],
)
def test_what_is_ambiguous_is_asked(contents, option, answer, outcome):
    [question] = faults(*contents)
    assert isinstance(question, Question)
    assert f"--{option.replace('_', '-')} {answer}" in CONVERT.say(question)
    assert demands(read(*contents, **{option: answer})) == outcome


def test_faults_name_sheet_row_and_column_all_at_once():
    rows = [
        ["id", "lat", "lon", "storage", "closed", 1, 2],
        ["A", 152, 4, "#N/A", 9, 1, "lots"],
        [],
        ["B", 52, None, -1, None, "=1+1", -2],
        ["A", 52, 4],
    ]
    found = faults(workbook(rows), names=["a.xlsx"])
    assert {re.sub(r" \(.*?\)", "", fault.where) for fault in found} == {
        f'sheet "Sheet", row {spot[1]}, column {spot[0]}'
        for spot in ("B2", "D2", "E2", "G2", "C4", "D4", "F4", "G4", "A5")
    }
    assert len(found) == 9
    assert any("swapped" in fault.problem for fault in found)


def test_padded_ids_merged_cells_and_numbers_as_text():
    def edit(sheet):
        sheet["A2"].number_format = "000"
        sheet.merge_cells("A2:A3")

    rows = [["id", "x", "y", "product", datetime(2027, 1, 4)], [7, "1", 2, "P", " 2,5 "]]
    instance = read(workbook([*rows, [None, None, None, "Q", 3]], edit), names=["a.xlsx"])
    assert (instance.period_labels, demands(instance)) == (("2027-01-04",), {"007": [[2.5], [3]]})


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("customers.csv", b"storage", b"storge", 'column F ."storge".: is unknown'),
        ("demand.csv", b"10,10", b"10,10,5", "row 2 .*more cells than the header"),
        ("customers.csv", b"Mill", b'"Mill', "row 2: a quotation mark"),
        ("demand.csv", b"Mill", b"Mil", 'no customer "Mil"; the nearest is "Mill"'),
        ("settings.csv", b"periods,2", b"periods,3", "has 2 periods, and the instance has 3"),
        (
            "settings.csv",
            b"storage_rule",
            b"storage_rul",
            'nearest known setting is "storage_rule"',
        ),
        ("settings.csv", b"version,1", b"version,3", "a newer mmirp"),
        ("distances.csv", b"Mill,5,0", b"Mill,,0", r'row 3 ."Mill"., column B .*a blank is not 0'),
    ],
)
def test_slips_in_our_own_tables(file, old, new, message):
    matrix = {"distance": "matrix", "distance_matrix": [[0, 5], [5, 0]]}
    files = instance_csv_files(mill(customer={"storage": 99}, **matrix))
    files[file] = files[file].replace(old, new)
    with pytest.raises(InputError, match=message):
        parse_files(list(files.items()), "n", Answers(), [])


def test_distances_in_any_order_or_as_pairs():
    square = ",B,D,A\nA,1,2,\nB,-,3,4\nD,5,0,6"
    pairs = "From,To,km\nD,A,6\nA,D,2\nD,B,5\nB,D,3\nA,B,1\nB,A,4"
    for table in (square, pairs):
        instance = read("id,1\nA,1\nB,1", table, names=["a.csv", "distances.csv"], supplier="D")
        assert instance.distance_matrix == ((0, 6, 5), (2, 0, 1), (3, 4, 0))


def test_a_zipped_folder_from_a_mac():
    instance = case("mixed-rules-6")
    files = {f"week/{name.upper()}": data for name, data in instance_csv_files(instance).items()}
    content = zipped(files | {"__MACOSX/week/._customers.csv": b"\0\5"})
    assert parse_files([("a.zip", content)], "n", Answers(), []) == instance


@pytest.mark.parametrize(
    ("name", "members", "message"),
    [
        ("a.zip", {"customers.csv": 30_000_000}, "would unpack to 30 MB"),
        ("a.xlsx", {"[Content_Types].xml": 1, "xl/s.xml": 30_000_000}, "would unpack to 30 MB"),
        ("a.zip", {f"{n}.csv": 1 for n in range(2001)}, "2,001 files"),
        ("a.xlsx", {"[Content_Types].xml": 1}, "not a workbook"),
        ("a.zip", {"a.pdf": 1}, "holds no .csv"),
    ],
    ids=range(5),
)
def test_bombs_and_wrong_archives(name, members, message):
    [fault] = faults(zipped({n: b"0" * size for n, size in members.items()}), names=[name])
    assert message in fault.problem


def test_a_cut_off_workbook():
    [fault] = faults(workbook([["id"]])[:900], names=["a.xlsx"])
    assert "damaged" in fault.problem
