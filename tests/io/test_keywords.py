"""`read_instance` takes the answers of `mmirp convert`, and asks for them in Python's words."""

from datetime import date

import pytest

from mmirp_core import InputError, read_instance
from tests.io.sheets.helpers import read, workbook
from tests.support import status

SHEET = "Name,Lat,Lon,Room,Level,Use per week\nYard,52,4,,,\nMill,52,4.1,900,400,70"
BASICS = {"periods": 2, "supplier": "Yard", "vehicles": "1x500"}


@pytest.fixture
def sheet(tmp_path):
    (tmp_path / "sites.csv").write_text(SHEET)
    return tmp_path / "sites.csv"


@pytest.mark.parametrize("first_day", ["2027-03-01", date(2027, 3, 1)])
def test_keywords_give_what_the_options_give(sheet, tmp_path, first_day):
    options = "--periods 3 --rate-periods 7 --supplier Yard --vehicles 2x500 --trip-cost 9"
    options += " --column Room=storage --first-day 2027-03-01 --closing-cover 2 --no-goes-on"
    assert status("convert", sheet, tmp_path / "out.json", *options.split()) == 0
    instance = read_instance(
        [sheet],
        **{"periods": 3, "rate_periods": 7, "supplier": "Yard", "first_day": first_day},
        **{"vehicles": "2x500", "trip_cost": 9, "closing_cover": 2, "goes_on": False},
        columns={"Room": "storage"},
    )
    assert instance == read_instance(tmp_path / "out.json")
    [mill] = instance.customers
    assert (mill.storage, mill.closing_stock) == (900, {"Product": 20})
    assert [(each.capacity, each.fixed_cost) for each in instance.vehicles] == [(500, 9)] * 2


def test_questions_and_notes_name_keywords(sheet, caplog):
    with pytest.raises(InputError) as error:
        read_instance(sheet)
    said = str(error.value)
    assert "--" not in said
    assert all(
        way in said for way in ("columns={'Room': 'storage'}", "periods=N", "supplier='NAME'")
    )
    read_instance(sheet, columns={"Room": "storage"}, **BASICS)
    assert "To plan days, pass rate_periods=7." in caplog.text and "--" not in caplog.text


@pytest.mark.parametrize(
    ("wrong", "said"),
    [
        ({"period": 3}, 'the nearest known one is "periods"'),
        ({"periods": 0}, "periods must be above 0"),
        ({"speed": "fast"}, "speed"),
        ({"columns": "Room=storage"}, "columns"),
        ({"vehicles": 3}, "such as 3x1200"),
        ({"vehicles": None, "trip_cost": 5}, "vehicles that you name"),
        ({"first_day": "03/04/2027"}, "not one clear date"),
        ({"columns": {"Height": "storage"}}, "sheets={'NAME': 'TABLE'}"),
    ],
)
def test_a_wrong_keyword_is_refused_by_name(sheet, wrong, said):
    with pytest.raises(InputError) as error:
        read_instance(sheet, **BASICS | wrong)
    assert said in str(error.value) and "--" not in str(error.value)


def test_one_of_two_alike_can_be_named():
    sites = workbook([["Name", "Lat", "Lon", "Demand", "Q", "Q"], ["Mill", 52, 4.1, 5, 10, 90]])
    columns = {"Sheet!Q#1": "initial_stock", "Sheet!Q#2": "storage"}
    choices = {"columns": columns, "sheets": {"Sheet (2)": "ignore"}, "periods": 1}
    [mill] = read(sites, sites, names=("a.xlsx", "b.xlsx"), **choices).customers
    assert (mill.initial_stock, mill.storage) == ({"Product": 10}, 90)


def test_a_file_in_memory_and_its_notes_in_a_list(sheet, caplog):
    given, notes = BASICS | {"columns": {"Room": "storage"}}, []
    instance = read_instance([("sites.csv", SHEET.encode())], notes=notes, **given)
    assert not caplog.text and '"Level" as opening stock' in notes[0]
    assert instance == read_instance(sheet, **given)


def test_a_fault_that_lies_in_no_cell_names_its_field_in_words(sheet):
    given = BASICS | {"columns": {"Room": "storage"}, "trip_cost": -1}
    with pytest.raises(InputError, match='vehicle "V1", fixed cost: must be at least 0'):
        read_instance(sheet, **given)
