"""The stock and fleet rules, in planners' own words."""

from datetime import date, time

import pytest

from mmirp_app.cli.flags import CONVERT
from mmirp_core import InputError
from mmirp_core.io.answers import Answers
from mmirp_core.io.by_format import parse_files
from mmirp_core.model.plausibility import likely_mistakes
from tests.io.sheets.helpers import faults, read, workbook

SITES = "Customer;Lat;Lon;Tank size (L);Stock (L);Daily use (L){}\nAsh;52.1;4.1;3000;900;300{}\n"
FLEET = "Truck;Type;Capacity (L)\nT1;Artic;30000\nT2;Rigid;18000\nT3;Baby tanker;7000"
DEPOT = "Name;Lat;Lon\nYard;52;4"
TWO = "Customer;Daily use\nAsh;300\nElm;200"


def firm(notes=None, answers=(), **tables):
    tables = {"sites": SITES.format("", ""), "fleet": FLEET, "depot": DEPOT} | tables
    files = [(f"{name}.csv", text.encode()) for name, text in tables.items() if text]
    answers = Answers(**{"periods": 3, "speed": 50, "no_levels": "empty", **dict(answers)})
    return parse_files(files, "n", answers, [] if notes is None else notes)


def site(headings, cells, notes=None):
    return firm(notes, sites=SITES.format(f";{headings}", f";{cells}")).customers[0]


def truck(headings, cells):
    return firm(fleet=f"Reg;{headings}\nT1;{cells}").vehicles[0]


@pytest.mark.parametrize(
    ("headings", "cells", "window"),
    [
        ("Opening hours", "08:00-12:30", (8, 12.5)),
        ("Delivery times", "8.30 – 12.00", (8.5, 12)),
        ("Hours", "9am to 5pm", (9, 17)),
        ("Open", "9-5", (9, 17)),
        ("Time slot", "2-5pm", (14, 17)),
        ("Receiving hours", "1-5", (13, 17)),
        ("Receiving hours", "9-12, 1:30-5", ((9, 12), (13.5, 17))),
        ("Receiving hours", "01:00-05:00", (1, 5)),
        ("Receiving hours", "1am-5am", (1, 5)),
        ("Receiving hours", "5-9", (5, 9)),
        ("Receiving hours", "0600-1130", (6, 11.5)),
        ("Zeitfenster", "7 - 12 Uhr", (7, 12)),
        ("Créneau", "de 8h à 12h30", (8, 12.5)),
        ("Delivery window", "22:00-06:00", ((0, 6), (22, 30))),
        ("Delivery window", "before 11:00", (0, 11)),
        ("Delivery window", "after 14:00", (14, 24)),
        ("Delivery window", "08:00-10:00, 13:00-17:00", ((8, 10), (13, 17))),
        ("Delivery window", "24/7", None),
        ("Lunch time", "12:00-13:00", ((0, 12), (13, 24))),
        ("Opening hours", "Mon-Fri 08:00-17:00", (8, 17)),
        ("Not before;Not after", "08:00;14:00", (8, 14)),
        ("Opens;Closes", "08:00;12:30", (8, 12.5)),
        ("Open from;Open until", "8;12.5", (8, 12.5)),
        ("Earliest delivery;Latest delivery", "6:00 AM;1:00 PM", (6, 13)),
        ("Window start;Window end", "07:00;", (7, 24)),
        ("Opening time;Closing time", "07:00;15:00", (7, 15)),
        ("Anlieferung von;Anlieferung bis", "06:30;10:00", (6.5, 10)),
        ("Ready time (h);Due time (h)", "6;10", (6, 10)),
    ],
)
def test_windows(headings, cells, window):
    assert site(headings, cells).window == window


@pytest.mark.parametrize(
    ("headings", "cells", "remark"),
    [
        ("Hours", "1-5", "read as 13:00-17:00"),
        ("Hours", "4-7", "read as 04:00-07:00"),
        ("Opens;Closes", "2;6", "read as 02:00-06:00"),
        ("Hours", "7-5", None),
        ("Hours", "04:00-07:00", None),
    ],
)
def test_hours_that_may_be_by_night_or_by_day_get_a_note(headings, cells, remark):
    site(headings, cells, notes := [])
    said = [note for note in notes if "If that is wrong" in note]
    assert [remark in note for note in said] == [True] * bool(remark)


WEEK = {"first_day": date(2027, 3, 1), "periods": 7}


def with_delivery_days(text):
    sites = SITES.format(";Delivery days", f';"{text}"') + "Elm;52.2;4.2;3000;900;300;Mon"
    return firm(answers=WEEK, sites=sites).customers[0]


@pytest.mark.parametrize(
    ("text", "closed"),
    [
        ("Any", ()),
        ("Every day", ()),
        ("7 days a week", ()),
        ("Not Wed", (3,)),
        ("Closed Wed", (3,)),
        ("Wed closed", (3,)),
        ("Sat & Sun closed", (6, 7)),
        ("No weekends", (6, 7)),
        ("Any day but Sun", (7,)),
        ("Mon-Fri except Wed", (3, 6, 7)),
        ("Mon-Sat (not Tue, Thu)", (2, 4, 7)),
        ("Mon-Sat, Wed closed", (3, 7)),
        ("Mo-Fr außer Mi", (3, 6, 7)),
        ("Wed only", (1, 2, 4, 5, 6, 7)),
    ],
)
def test_delivery_days_by_their_exceptions(text, closed):
    assert with_delivery_days(text).closed == closed


@pytest.mark.parametrize("text", ["Sat, Sun closed", "Not market day", "Closed", "Mon, not Mon"])
def test_unclear_exceptions_are_refused(text):
    with pytest.raises(InputError, match="must name days"):
        with_delivery_days(text)


def test_a_fleet_by_unit_with_its_working_days():
    fleet = "Unit;Payload (L);Works\nTruck 7;9000;Mon-Fri\nTruck 9;9000;Not Sun\nVan;900;Any"
    days_off = {each.id: each.unavailable for each in firm(answers=WEEK, fleet=fleet).vehicles}
    assert days_off == {"Truck 7": (6, 7), "Truck 9": (7,), "Van": ()}
    short = firm(answers=WEEK | {"periods": 2}, fleet=fleet).vehicles[0]
    assert (short.unavailable, short.weekly_pattern) == ((), "unavailable Sat Sun")


def test_the_meaning_given_to_small_is_noted():
    site("Small truck only?", "Y", notes := [])
    assert any('"small" was taken to mean "T3"' in note for note in notes)


def test_a_second_trip_with_no_reloading_time_is_noted_or_filled_in():
    fleet = "Truck;Capacity (L);Max hours;Trips per day\nT1;9000;9;2"
    for answers, hours in (({}, 0), ({"reload_hours": 0.5}, 0.5)):
        assert firm(notes := [], answers, fleet=fleet).vehicles[0].reload_hours == hours
        assert any("No reloading time" in note for note in notes) == (not hours)


BINS = "Farm;Lat;Lon;Feed;Bin size;On hand;Daily use\nAsh;52.1;4.1;Grower;120;60;10\n"


def test_a_row_with_no_name_is_a_further_product_of_the_site_above():
    sites = BINS + ";;;Finisher;180;90;20\n;;;Starter;50;9;3\nElm;52.2;4.2;Grower;70;30;5"
    ash, elm = firm(notes := [], sites=sites).customers
    assert ash.tanks == {"Grower": 120, "Finisher": 180, "Starter": 50}
    assert (elm.tanks, ash.demand["Finisher"]) == ({"Grower": 70}, (20,) * 3)
    assert any("belongs to the site above" in note for note in notes)


@pytest.mark.parametrize(
    "row", [";52.3;4.3;Finisher;180;90;20", ";;;Grower;180;90;20", "\n;;;Finisher;180;90;20"]
)
def test_a_nameless_row_that_may_be_another_site_is_refused(row):
    with pytest.raises(InputError, match="is blank"):
        firm(sites=BINS + row)


def test_a_sheet_for_the_firms_one_mill_is_the_supplier():
    assert firm(depot="", Mill="Name;GPS\nAmes mill;52.03, 4.62").supplier.id == "Ames mill"
    with pytest.raises(InputError, match="no table gives the supplier"):
        firm(depot="", Prospects="Name;GPS\nOak;52.03, 4.62")


def test_a_reorder_level_is_asked_about():
    with pytest.raises(InputError, match="no column gives safety stock"):
        site("Reorder at (L)", "400")


def test_a_window_in_two_cells_of_times():
    rows = [["Site", "Lat", "Lon", "Demand", "From", "To"], ["A", 52, 5, 9, time(8), time(12, 30)]]
    instance = read(workbook(rows), names=["a.xlsx"], periods=1, speed=40)
    assert instance.customers[0].window == (8, 12.5)


@pytest.mark.parametrize(
    ("headings", "cells", "field", "value"),
    [
        ("Truck type", "Rigid", "vehicles", ("T2",)),
        ("Allowed vehicles", "T1, T3", "vehicles", ("T1", "T3")),
        ("Which trucks can deliver", "rigid / baby tanker", "vehicles", ("T2", "T3")),
        ("Access", "No artics", "vehicles", ("T2", "T3")),
        ("Site access", "Baby tanker only", "vehicles", ("T3",)),
        ("Largest vehicle", "Rigid", "vehicles", ("T2", "T3")),
        ("Artic access", "No", "vehicles", ("T2", "T3")),
        ("Rigid only", "Yes", "vehicles", ("T2",)),
        ("Rigid only", "No", "vehicles", None),
        ("Small truck only?", "Y", "vehicles", ("T3",)),
        ("Small truck only?", "N", "vehicles", None),
        ("Access", "No large vehicles", "vehicles", ("T3",)),
        ("Trucks allowed", "Any", "vehicles", None),
        ("Access", "Gate code 12", "details", {"Access": "Gate code 12"}),
        (
            "Account no;Phone",
            "1001;0123 456",
            "details",
            {"Account no": "1001", "Phone": "0123 456"},
        ),
        ("Priority", "1", "details", {"Priority": "1"}),
        ("Min drop (L)", "500", "min_delivery", 500),
        ("Minimum order (m3)", "0.5", "min_delivery", 500),
        ("Mindestliefermenge", "500", "min_delivery", 500),
        ("Delivery (min)", "20", "min_delivery", 0),
        ("Unloading (min)", "30", "service_hours", 0.5),
        ("Closing stock (%)", "25", "closing_stock", {"Product": 750}),
        ("Visit every (weeks)", "2", "visit_every", 14),
    ],
)
def test_a_sites_columns(headings, cells, field, value):
    assert getattr(site(headings, cells), field) == value


@pytest.mark.parametrize(
    ("headings", "cells", "field", "value"),
    [
        ("Capacity;Compartments", "14000;5000/5000/4000", "compartments", (5000, 5000, 4000)),
        ("Capacity;Pots", "14000;2 x 5000 + 4000", "compartments", (5000, 5000, 4000)),
        ("Capacity;Kammern", "9000;5000, 4000", "compartments", (5000, 4000)),
        ("Capacity;Compartment sizes (L)", "9000;5000-4000", "compartments", (5000, 4000)),
        ("Capacity (m3);Compartments", "9;5/4", "compartments", (5000, 4000)),
        ("Capacity (L);Compartments", "9000;5,000 L / 4,000 L", "compartments", (5000, 4000)),
        ("Capacity;Comp 1;Comp 2;Comp 3", "9000;5000;4000;", "compartments", (5000, 4000)),
        ("Capacity;Compartments;Pot sizes", "9000;2;5000/4000", "compartments", (5000, 4000)),
        ("Capacity;No of compartments", "9000;3", "compartments", (3000, 3000, 3000)),
        ("Capacity;Compartments", "9000;5,000/4,000", "compartments", (5000, 4000)),
        ("Capacity;Compartments", "1400;500,500,400", "compartments", (500, 500, 400)),
        ("Capacity;Driver hours", "9000;9", "max_hours", 9),
        ("Compartments", "5000/4000", "capacity", 9000),
        ("Capacity;Cost per day", "9000;220", "shift_cost", 220),
        ("Capacity;Cost per day", "9000;220", "fixed_cost", 0),
        ("Capacity;Fixed cost (€/day)", "9000;220", "shift_cost", 220),
        ("Capacity;Tagessatz", "9000;220", "shift_cost", 220),
        ("Capacity;Shift", "9000;9", "max_hours", 9),
        ("Capacity;Working hours", "9000;9", "max_hours", 9),
        ("Capacity;Shift hours", "9000;06:00-15:00", "shift", (6, 15)),
        ("Capacity;Shift start;Shift end", "9000;06:00;15:00", "shift", (6, 15)),
        ("Capacity;Start time;Finish time", "9000;06:00;15:00", "shift", (6, 15)),
        ("Capacity;Max loads per day", "9000;2", "max_trips", 2),
        ("Capacity;Max trips", "9000;3", "max_trips", 3),
        ("Capacity;Trips per week", "9000;5", "max_trips", 1),
        ("Capacity;Reload (min)", "9000;45", "reload_hours", 0.75),
        ("Capacity;Loading time (minutes)", "9000;30", "reload_hours", 0.5),
        ("Max volume", "9000", "capacity", 9000),
        ("Capacity;Base", "9000;Leiden", "depot", None),
    ],
)
def test_a_trucks_columns(headings, cells, field, value):
    assert getattr(truck(headings, cells), field) == value


def test_weight_and_volume_are_two_limits():
    instance = firm(
        sites="Shop;Lat;Lon;Product;Daily use\nAsh;52.1;4.1;Crisps;30",
        products="Product;Weight (kg);Volume (L)\nCrisps;2;40",
        fleet="Van;Capacity (m3);Payload (kg)\nV;12;1100",
    )
    van = instance.vehicles[0]
    assert (van.capacity, van.volume_capacity, instance.products[0].volume) == (1100, 12, 0.04)


@pytest.mark.parametrize(
    "tables",
    [
        {"Warehouses": "Warehouse;Lat;Lon\nWest;52;4\nEast;52;5"},
        {"Depots": "Code;Name;Lat;Lon\nWest;Main yard;52;4\nEast;Quay;52;5"},
        {"Kitchens": "Kitchen;Lat;Lon\nWest;52;4\nEast;52;5"},
        {"Sheet3": "Terminal;GPS\nWest;52.01, 4.01\nEast;52.01, 5.01"},
        {"sites": SITES.format("", "") + "West;52;4;;;\nEast;52;5;;;"},
    ],
)
def test_each_truck_has_its_depot(tables):
    instance = firm(depot="", fleet="Truck;Capacity;Home depot\nA;9;West\nB;9;East", **tables)
    assert [depot.id for depot in instance.all_depots] == ["West", "East"]
    assert [vehicle.depot for vehicle in instance.vehicles] == ["West", "East"]
    assert [customer.id for customer in instance.customers] == ["Ash"]


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("Product;Tank size;Level;Daily use", "Diesel;20000;6000;2500", "Diesel;5000;1000;500"),
        ("Grade;Capacity;Level (%);Use per day", "Diesel;20000;30;2500", "diesel;5000;20;500"),
        ("Fuel;Tank capacity;Stock;Daily sales", "Diesel;20000;6000;2500", "Diesel;5000;1000;500"),
        ("Tank;Capacity;Stock;Daily use", "T1;20000;6000;2500", "T2;5000;1000;500"),
        ("Silo size;Days of cover;Daily use", "20000;2.4;2500", "5000;2;500"),
    ],
)
def test_two_tanks_of_one_product_add_up(headings, first, second):
    notes = []
    rows = f"Site;Lat;Lon;{headings}\nAsh;52.1;4.1;{first}\nAsh;52.1;4.1;{second}"
    [ash] = firm(notes, sites=rows).customers
    assert [*ash.tanks.values(), *ash.initial_stock.values()] == [25000, 7000]
    assert ([*ash.demand.values()], ash.storage) == ([(3000,) * 3], None)
    assert any("added up" in note for note in notes)


@pytest.mark.parametrize("heading", ["Sorte", "Fuel", "Fuel type", "Contents", "Gas", "Stuff"])
def test_tanks_of_two_products_never_add_up(heading):
    rows = "A;52;5;Oxygen;9000;3000;500;900\nA;52;5;Argon;9000;1000;300;400"
    headings = f"Site;Lat;Lon;{heading};Capacity (L);Dip (L);Daily use;Min drop"
    [site] = firm(sites=f"{headings}\n{rows}").customers
    assert (site.tanks, site.min_delivery) == ({"Oxygen": 9000, "Argon": 9000}, 400)


def test_a_column_that_names_depots_is_known_by_its_cells():
    instance = firm(depot=f"{DEPOT}\nQuay;52;5", fleet="Truck;Capacity;Works out of\nA;9;Quay")
    assert instance.vehicles[0].depot == "Quay"


def test_tanks_in_a_table_of_their_own():
    [ash] = firm(
        sites="Customer;Lat;Lon\nAsh;52.1;4.1",
        tanks="Customer;Product;Capacity;Level %;Daily use\nAsh;A;1000;50;9\nAsh;B;1000;10;9",
    ).customers
    assert (ash.tanks, ash.initial_stock) == ({"A": 1000, "B": 1000}, {"A": 500, "B": 100})


def test_one_store_for_all_products_stays_shared():
    rows = "Shop;Lat;Lon;Product;Storage capacity;Demand\nA;52;5;X;900;9\nA;52;5;Y;900;9"
    [shop] = firm(sites=rows).customers
    assert (shop.storage, shop.tanks) == (900, {})


@pytest.mark.parametrize(
    ("tables", "says"),
    [
        ({"sites": SITES.format("", "") + "Ash;52.1;4.1;3000;900;300"}, "row 2"),
        ({"sites": SITES.format(";Truck type", ";Medium")}, "must name vehicles"),
        ({"sites": SITES.format(";Opening hours", ";Ring first")}, "two times of day"),
        ({"sites": "Site;Lat;Lon;Closing stock;Demand\nA;52;5;900;9"}, "opening stock"),
        ({"fleet": "Truck;Capacity;Cost per stop\nT;9;40"}, "not read"),
        ({"fleet": "Truck;Capacity;Depot\nA;9;Yard\nB;9;Quay"}, "no depot is called"),
        ({"Times": ";Yard;Ash\nYard;0;25\nAsh;25;0"}, "large for hours"),
    ],
)
def test_what_is_unclear_is_refused(tables, says):
    with pytest.raises(InputError, match=says):
        firm(**tables)


def test_a_missing_speed_is_asked_for():
    [question] = faults(SITES.format(";Hours", ";8-12"), periods=1)
    assert "--speed" in CONVERT.say(question)


@pytest.mark.parametrize("cell", ["", "no road", "-", "n/a"])
def test_a_missing_road(cell):
    square = f"km;Yard;Ash;Elm\nYard;0;5;7\nAsh;5;0;{cell}\nElm;7;3;0"
    pairs = f"From;To;Km\nYard;Ash;5\nYard;Elm;7\nAsh;Elm;{cell}\nElm;Ash;3"
    for roads in (square, pairs):
        matrix = firm(sites=TWO, depot="Name;Town\nYard;Ely", distances=roads).distance_matrix
        assert matrix == ((0, 5, 7), (5, 0, None), (7, 3, 0))


def test_half_a_table_of_distances_serves_both_ways():
    roads = "km;Yard;Ash;Elm\nYard;0;;\nAsh;5;0;\nElm;7;3;0"
    matrix = firm(
        answers={"supplier": "Yard"}, sites=TWO, depot="", distances=roads
    ).distance_matrix
    assert matrix == ((0, 5, 7), (5, 0, 3), (7, 3, 0))


@pytest.mark.parametrize(
    "tables",
    [
        {"roads": "From;To;Distance (km);Duration (min)\nYard;Ash;20;30"},
        {"roads": "Origin;Destination;km;Minutes\nYard;Ash;20;30"},
        {"roads": "Von;Nach;Entfernung;Fahrzeit\nYard;Ash;20;0:30"},
        {"roads": "From;To;Distance;Drive time (s)\nYard;Ash;20;1800"},
        {"Sheet4": "From;To;Travel time (h)\nYard;Ash;0.5"},
        {"Travel times (min)": ";Yard;Ash\nYard;0;30\nAsh;30;0"},
    ],
)
def test_driving_times(tables):
    instance = firm(**tables)
    assert instance.duration_matrix == ((0, 0.5), (0.5, 0))
    assert instance.distance_matrix in (None, ((0, 20), (20, 0)))


@pytest.mark.parametrize(
    ("answers", "field", "value"),
    [
        ({"closing_cover": 2}, "closing_stock", {"Product": 600}),
        ({"closing_cover": 50}, "closing_stock", {"Product": 2700}),
        ({"closing_cover": "start"}, "closing_stock", {"Product": 900}),
        ({"reserve": 1.5}, "safety_stock", {"Product": 450}),
        ({"min_delivery": 500}, "min_delivery", 500),
        ({"min_delivery": 5000, "reserve": 1}, "min_delivery", 2400),
        ({"service_hours": 0.25}, "service_hours", 0.25),
    ],
)
def test_answers_fill_in_no_more_than_fits(answers, field, value):
    assert getattr(firm(answers=answers).customers[0], field) == value


def test_answers_leave_what_the_sheet_says():
    instance = firm(
        answers={"reserve": 2, "min_delivery": 900, "service_hours": 1},
        sites=SITES.format(";Reserve;Min drop;Service hours", ";100;200;0"),
        fleet="Truck;Capacity;Speed\nT;9000;30",
    )
    [ash] = instance.customers
    assert (ash.safety_stock, ash.min_delivery, ash.service_hours) == ({"Product": 100}, 200, 0)
    assert instance.vehicles[0].speed == 30


def test_warnings_cover_depots_and_missing_roads():
    far = firm(depot="Name;Lat;Lon\nYard;52;4\nQuay;52.2;4.2\nPier;4.3;52.3")
    assert {"swapped", "based"} <= {
        word.strip(".") for line in likely_mistakes(far) if "Pier" in line for word in line.split()
    }
    cut = firm(distances="from;Yard;Ash\nYard;0;no road\nAsh;4;0")
    assert 'No road leads to "Ash".' in likely_mistakes(cut)
