"""Layouts that planners' own sheets have, beyond one header and plain rows."""

import pytest

from mmirp_core.model.plausibility import likely_mistakes
from tests.io.sheets.helpers import demands, faults, read, workbook
from tests.support import zipped

HEADER, A, B = "Name,Lat,Lon,Demand,Capacity\n", "A,52.1,4.1,10,100\n", "B,52.2,4.2,20,200\n"


@pytest.mark.parametrize(
    ("given", "labels", "series"),
    [
        ("2027-02,2027-01", "2027-01,2027-02", [2, 1]),
        ("2027-W01,2026-W53", "2026-W53,2027-W01", [2, 1]),
        ("Jan-27,Nov-26,Dec-26", "Nov-26,Dec-26,Jan-27", [2, 3, 1]),
        ("Mar 29,Mar 26,Mar 27", "03-26,03-27,03-28,03-29", [2, 3, 0, 1]),
        ("Jan,Feb,Dec", "Dec,Jan,Feb", [3, 1, 2]),
        ("Wed,Mon,Tue", "Mon,Tue,Wed", [2, 3, 1]),
        ("W1,W51,W52", "51,52,1", [2, 3, 1]),
        ("1 Jan,30 Dec,31 Dec", "12-30,12-31,01-01", [2, 3, 1]),
        (
            "2027-04-30,2027-01-31,2027-03-31",
            "2027-01-31,2027-02-28,2027-03-31,2027-04-30",
            [2, 0, 3, 1],
        ),
        ("late,early", "late,early", [1, 2]),
    ],
)
def test_rows_of_periods_are_put_in_time_order(given, labels, series):
    rows = [f"A,1,2,{period},{n}" for n, period in enumerate(given.split(","), 1)]
    instance = read("\n".join(["Name,x,y,Period,Qty", *rows]))
    assert (",".join(instance.period_labels), demands(instance)) == (labels, {"A": [series]})


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("Name,Lat,Lon,Dec-26,Jan-27", ("Dec-26", "Jan-27")),
        ("Name,Lat,Lon,Forecast W1,Forecast W2", ()),
        ("Name,Lat,Lon,Demand Mon,Demand Tue", ("Demand Mon", "Demand Tue")),
        ("Name,Lat,Lon,Demand,\n,,,Mon,Tue", ("Mon", "Tue")),
        ("Name,Position,,Demand,\n,Lat,Lon,1,2", ()),
    ],
)
def test_headings_of_periods(header, labels):
    instance = read(f"{header}\nA,52,4.1,5,6")
    assert (instance.period_labels, demands(instance)) == (labels, {"A": [[5, 6]]})


@pytest.mark.parametrize(
    "rows",
    [
        f"North\n{A}North total,,,10,100\nSouth\n{B}Subtotal,,,20,200\nGrand Total,,,30,300",
        f"{A}{B}Total (2 stores),,,30,300\n\nSource: the ledger",
        f"{A}{B},,,30,300",
    ],
)
def test_sums_and_captions_are_ignored_with_a_note(rows):
    notes = []
    assert read(HEADER + rows, periods=1, notes=notes) == read(HEADER + A + B, periods=1)
    assert (
        sum("was taken for" in note for note in notes)
        == len(list(filter(None, rows.split("\n")))) - 2
    )


def test_a_station_that_lacks_its_position_is_no_sum():
    assert "is missing" in faults(f"{HEADER}{A}{B}Total Delft,,,7,70", periods=1)[0].problem


def test_a_fleet_listed_by_type():
    fleet = "Type,Count,Capacity\nVan,2,500\nSold,0,9\nTruck,1,2000"
    options = {"names": ("a.csv", "fleet.csv"), "periods": 1, "vehicles": ()}
    vehicles = read(HEADER + A, fleet, **options).vehicles
    assert {v.id: v.capacity for v in vehicles} == {"Van 1": 500, "Van 2": 500, "Truck": 2000}
    assert "whole number" in faults(HEADER + A, fleet.replace(",2,", ",1e9,"), **options)[0].problem


def test_orders_may_use_the_number_of_a_named_customer():
    sites = "Customer No,Customer Name,x,y\n007,Mill,1,2"
    assert demands(read(sites, "Customer No,Week,Qty\n007,1,5")) == {"007": [[5]]}


def test_a_share_is_not_taken_for_a_quantity():
    assert "no tank size" in faults("Name,x,y,1,Level %\nA,1,2,3,45")[0].problem

    def edit(sheet):
        sheet["E2"].number_format = "0%"

    content = workbook([["Name", "x", "y", 1, "Level"], ["A", 1, 2, 3, 0.45]], edit)
    [fault] = faults(content, names=["a.xlsx"])
    assert "no tank size" in fault.problem


def test_a_hidden_sheet_gives_way():
    def edit(sheet):
        shown = sheet.parent.create_sheet("New")
        shown.append(["Name", "x", "y", 1])
        shown.append(["new", 1, 2, 3])
        sheet.sheet_state = "hidden"

    content = workbook([["Name", "x", "y", 1], ["old", 1, 2, 3]], edit)
    assert list(demands(read(content, names=["a.xlsx"]))) == ["new"]


def test_compass_points_and_dashes():
    [site] = read("Name;Lat;Lon;1;Initial\nA;52°07'30\"N;W 4,5;1;-").customers
    assert (site.lat, site.lon, site.initial_stock) == (pytest.approx(52.125), -4.5, {})
    assert "must be a number" in faults("Name,Lat,Lon,1\nA,4.5 E,52 N,1")[0].problem


def test_a_file_of_another_kind():
    assert "is not a .xlsx" in faults(b"%PDF-1.4\n\xe2\xe3", names=["a.pdf"])[0].problem


def test_the_low_countries_swapped():
    [warning] = likely_mistakes(read("Name,Lat,Lon,1\nA,5.1,52.1,1", supplier=(4.4, 51.9)))
    assert "look swapped" in warning


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.xls", b"\xd0\xcf\x11\xe0"), ("a.XLS", b"<html>"), ("a.ods", zipped({"content.xml": ""}))],
    ids=range(3),
)
def test_other_spreadsheets_are_refused_with_a_way_out(name, content):
    assert "save it as .xlsx" in faults(content, names=[name])[0].problem


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("Yard.csv", "Yard,Home\nAddress,1 Mill Lane\nLat,52.5\nLong,4.5\nOpens,06:30"),
        ("Info.csv", "About us\nDepot name,Home\nDepot latitude,52.5\nDepot longitude,4.5"),
        ("Depot.csv", ',Name:,Home\n,GPS:,"52.50, 4.50"'),
        ("Yard.csv", "Name,Lat,Lon\nHome,52.5,4.5\nX,52,4\nY,53,4"),
        ("Depot.csv", 'Name,GPS\nHome,"52.50, 4.50"'),
    ],
)
def test_a_depot_may_run_down_its_sheet(name, form):
    depot = read(
        HEADER + A, form, names=("s.csv", name), periods=1, supplier=None, speed=40
    ).supplier
    assert (depot.id, depot.lat, depot.lon) == ("Home", 52.5, 4.5)


def test_a_fault_in_such_a_depot_names_its_row():
    form, names = "Name,Home\nLat,north\nLon,4.5", ("s.csv", "Depot.csv")
    (fault,) = faults(HEADER + A, form, names=names, periods=1, supplier=None)
    assert fault.where == 'file "Depot.csv", row 2 ("Lat")'


@pytest.mark.parametrize("heading", ["Farm / business", "Company", "Shop or site"])
def test_a_name_is_preferred_to_an_account_number(heading):
    (customer,) = read(f"Acct,{heading},Lat,Lon,Demand\nP1,Mill,52,4.1,5", periods=1).customers
    assert (customer.id, customer.details) == ("Mill", {"Acct": "P1"})


def test_a_dash_is_no_limit_and_no_time():
    notes = []
    sheet = "Name,Lat,Lon,Demand,Capacity,Unload mins\nA,52.1,4.1,10,-,n/a"
    (customer,) = read(sheet, periods=1, notes=notes).customers
    assert (customer.storage, customer.service_hours) == (None, 0)
    assert any('"-" was read as no limit' in note for note in notes)


def test_the_account_number_stays_if_names_repeat_or_another_table_uses_it():
    sites = "Acct,Company,Lat,Lon,Demand\nP1,Mill,52,4.1,5\nP2,Inn,52,4.2,5"
    roads = "From,Supplier,P1,P2\nSupplier,0,1,2\nP1,1,0,3\nP2,2,3,0"
    for files in ([sites.replace("Inn", "Mill")], [sites, roads]):
        instance = read(*files, names=("s.csv", "distances.csv"), periods=1)
        assert [customer.id for customer in instance.customers] == ["P1", "P2"]


def test_dated_orders_of_a_site_that_is_spelled_in_two_ways():
    orders = "Site,x,y,Date,Qty\nMill,1,2,2027-03-01,5\nMILL,1,2,2027-03-02,6"
    assert demands(read(orders)) == {"Mill": [[5, 6]]}
