"""A row for each customer, with a set of columns for each product."""

import pytest

from mmirp_core.io.answers import Question
from mmirp_core.planning.readings import ReadingAnswers
from tests.io.sheets.helpers import faults, read
from tests.planning.helpers import levels_read

DIESEL = "Diesel tank,Diesel level,Diesel daily use"
BOTH = f"{DIESEL},Kero tank,Kero level,Kero daily use"
ROWS = "A,52.1,4.1,5000,900,50,1200,300,20\nB,52.2,4.2,2500,700,40,-,-,-"


def tanks(instance):
    return {
        (c.id, p): (c.tanks.get(p), c.initial_stock.get(p), series[0])
        for c in instance.customers
        for p, series in c.demand.items()
    }


def expected(first="Diesel", second="Kero"):
    return {
        ("A", first): (5000, 900, 50),
        ("A", second): (1200, 300, 20),
        ("B", first): (2500, 700, 40),
    }


@pytest.mark.parametrize(
    "headings",
    [
        "{0} tank,{0} level,{0} daily use",
        "{0} tank (L),{0} dip (L),{0} use/day",
        "Capacity ({0}),On hand ({0}),Usage per day ({0})",
        "Tank size - {0},Current stock - {0},Litres of {0} per day",
        "{0}_capacity,{0}_stock,{0}_demand",
        "Tankgröße {0},Bestand {0},Tagesverbrauch {0}",
    ],
)
@pytest.mark.parametrize(
    "products",
    [
        ("Diesel", "Red diesel"),
        ("Heating oil", "AdBlue"),
        ("Super 100", "E10"),
        ("CO2", "Argon"),
        ("Winter diesel", "Full cream milk"),
    ],
)
def test_headings_name_the_product_and_the_measure(headings, products):
    header = ",".join(headings.format(product) for product in products)
    instance = read(f"Name,Lat,Lon,{header}\n{ROWS}", periods=2)
    assert tanks(instance) == expected(*products)
    assert tuple(product.id for product in instance.products) == products


@pytest.mark.parametrize(
    "header",
    [
        "Name,Lat,Lon,Diesel,,,Kero,,\n,,,Tank,Level,Use/day,Tank,Level,Use/day",
        ",,,Diesel (L),,,Kero (L),,\nName,Lat,Lon,Size,Dip,Daily use,Size,Dip,Daily use",
        "Name,Lat,Lon,Dieseltank,Dieselbestand,Dieselverbrauch,KeroTank,KeroLevel,KeroDemand",
    ],
)
def test_products_over_their_columns_or_joined_to_them(header):
    assert tanks(read(f"{header}\n{ROWS}", periods=2)) == expected()


def test_measures_over_the_products():
    header = "Name,Lat,Lon,Tank size,,Level,,Daily use,\n,,,Diesel,Kero,Diesel,Kero,Diesel,Kero"
    rows = "A,52.1,4.1,5000,1200,900,300,50,20\nB,52.2,4.2,2500,n/a,700,n/a,40,n/a"
    assert tanks(read(f"{header}\n{rows}", periods=2)) == expected()


def test_each_column_has_its_own_unit_and_a_reserve_is_for_each_product():
    header = (
        "Name,Lat,Lon,Diesel tank (m3),Diesel level (%),Diesel use (L/day),"
        "Kero tank (L),Kero level (L),Kero use (L/week),Reserve (days)"
    )
    rows = "A,52.1,4.1,5,18,50,1200,300,140,2\nB,52.2,4.2,2.5,28,40,,,,1"
    instance = read(f"{header}\n{rows}", periods=2)
    assert tanks(instance) == expected()
    reserves = [customer.safety_stock for customer in instance.customers]
    assert reserves == [{"Diesel": 100, "Kero": 40}, {"Diesel": 40}]


def test_one_product_gets_its_name():
    instance = read(f"Name,Lat,Lon,{DIESEL}\nA,52.1,4.1,5000,900,50", periods=2)
    assert tanks(instance) == {("A", "Diesel"): (5000, 900, 50)}


def test_tanks_beside_a_table_of_orders():
    sites = "Name,Lat,Lon,Diesel tank,Diesel level,kero tank,kero level\nA,52,4.1,5000,900,1200,300"
    orders = "Customer,Product,Period,Qty\nA,Diesel,1,50\nA,Kero,1,20"
    assert tanks(read(sites, orders)).items() == {*list(expected().items())[:2]}
    (fault,) = faults(sites.replace("kero", "Kerosene"), orders)
    assert 'there is no product "Kerosene"; the nearest is "Kero"' in str(fault)


def test_a_lone_column_is_asked_about_though_most_of_it_is_dashes():
    sheet = f"Name,Lat,Lon,{BOTH},AdBlue use/day\n" + ROWS.replace("\n", ",-\n") + ",7"
    sheet += "\nC,52.3,4.3,-,-,-,-,-,-,-"
    (question,) = faults(sheet, periods=2)
    assert isinstance(question, Question) and "AdBlue use/day" in question.where
    instance = read(sheet, periods=2, columns={"AdBlue use/day": "demand"})
    assert tanks(instance) == expected() | {("B", "AdBlue"): (None, None, 7)}


def test_a_measure_that_is_not_understood_is_asked_about_and_can_be_chosen():
    sheet = f"Name,Lat,Lon,{BOTH.replace('Kero level', 'Kero (L)')}\n{ROWS}"
    (question,) = faults(sheet, periods=2)
    assert isinstance(question, Question) and "Kero (L)" in question.where
    choices = {"Kero (L)": "initial_stock", "Kero tank": "storage", "Diesel tank": "storage"}
    assert tanks(read(sheet, periods=2, columns=choices)) == expected()


@pytest.mark.parametrize("names", [("Summer", "Winter"), ("Tank 1", "Tank 2"), ("Old", "New")])
def test_what_is_no_product_is_not_taken_for_one(names):
    header = ",".join(f"{name} size,{name} level,{name} daily use" for name in names)
    assert faults(f"Name,Lat,Lon,{header}\n{ROWS}", periods=2)


@pytest.mark.parametrize("heading", ["Petrol tank size", "Petrol level", "Diesel extra use"])
def test_what_may_be_another_products_is_asked_about(heading):
    sheet = f"Name,Lat,Lon,Diesel level,Diesel daily use,{heading}\nA,52.1,4.1,900,50,3000"
    (question,) = faults(sheet, periods=2)
    assert isinstance(question, Question) and heading in question.where


def test_a_stock_that_names_no_product_is_refused():
    sheet = f"Name,Lat,Lon,{BOTH},Stock\nA,52.1,4.1,5000,900,50,1200,300,20,1200"
    (fault,) = faults(sheet, periods=2, columns={"Stock": "initial_stock"})
    assert "does not say which product" in str(fault)


def test_the_same_files_give_the_next_mornings_readings():
    sites = f"Name,Lat,Lon,{BOTH}\n{ROWS}"
    files = {"sites.csv": sites, "yard.csv": "Yard,Home\nLat,52.0\nLong,4.0"}
    files["tankers.csv"] = "Reg,Driver,Holds (L),Max hours\nT1,Dai,9000,9"
    instance = read(*files.values(), names=files, periods=2, supplier=None)
    files["sites.csv"] = sites.replace("900", "840").replace("300", "270")
    contents = [(name, text.encode()) for name, text in files.items()]
    levels = levels_read(
        instance, dict.fromkeys(expected(), 500), 1, contents, ReadingAnswers(), []
    )
    assert levels == {("A", "Diesel"): 840, ("A", "Kero"): 270, ("B", "Diesel"): 700}


@pytest.mark.parametrize(("heading", "first", "second"), [("Ref", "P1", "P2"), ("Account", 7, 8)])
def test_readings_may_go_by_account_number(heading, first, second):
    rows = ROWS.replace("\n", f",{first}\n") + f",{second}"
    instance = read(f"Name,Lat,Lon,{BOTH},{heading}\n{rows}", periods=2)
    dips = [("dips.csv", f"{heading},Diesel dip,Kero dip\n{second},650,-\n{first},,280".encode())]
    levels = levels_read(instance, dict.fromkeys(expected(), 500), 1, dips, ReadingAnswers(), [])
    assert levels == {("A", "Kero"): 280, ("B", "Diesel"): 650}


def test_a_forgotten_level_or_size_is_noted():
    notes = []
    rows = "A,52.1,4.1,5000,,50,,300,20\nB,52.2,4.2,2500,,40,,,"
    read(f"Name,Lat,Lon,{BOTH}\n{rows}", periods=1, notes=notes)
    assert [note.partition(", ")[2] for note in notes if "is blank" in note] == [
        'row 2 ("A"), column E ("Diesel level") is blank, as in 1 more of its rows: '
        "read as no stock.",
        'row 2 ("A"), column G ("Kero tank") is blank: read as no limit.',
    ]
