"""Headings by their words, units, and what is asked in place of a guess."""

from datetime import date

import pytest

from mmirp_app.cli.flags import CONVERT
from mmirp_core import InputError
from mmirp_core.io.table_files import LAST_ROW, csv_bytes, unguarded, workbook_bytes
from mmirp_core.model.plausibility import likely_mistakes
from tests.io.sheets.helpers import demands, faults, read, tank

SITES = "Site;x;y;Daily use\nA;1;2;300"
FLEET = {"names": ("a.csv", "b.csv", "c.csv"), "vehicles": (), "periods": 1}


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Tank capacity;Stock on hand;Avg. daily consumption", "3000;900;300"),
        ("Max fill (L);Litres in tank;Litres per day", "3000;900;300"),
        ("Tankgröße (m³);Füllstand (l);Tagesverbrauch (l)", "3;900;300"),
        ("Fassungsvermögen;Aktueller Bestand;Verbrauch pro Tag", "3000;900;300"),
        ("Tankinhoud (hl);Huidige voorraad (hl);Dagverbruik (L)", "30;9;300"),
        ("Capacité cuve (t);Niveau actuel (%);Consommation journalière (kg)", "3;30;300"),
        ("Capacidad del tanque;Nivel actual;Consumo diario", "3000;900;300"),
        ("silo_tonnes;stock_kg;usage_kg_per_day", "3;900;300"),
        ("Tank volume m3;Current volume m3;Consumption m3", "3000;900;300"),
        ("Tank size;% full;Sales/day", "3000;0.3;300"),
        ("Tank size;Days of cover;Daily demand", "3000;3;300"),
        ("Capacity (000 L);Last dip (L);Burn rate (L/day)", "3;900;300"),
        ("Capacity;Level;Usage", "3 m³;30 %;300 litres"),
        ("Capacity;Level;Usage", "3,000 L;0.9 m3;300 L/day"),
        ("Capacity;Level;Usage;UoM;Phone", "3000;900;300;kg;5551234"),
        ("Tank no;Tank size;Level %;Level;Weekly use;Daily use", "7;3000;31;900;2100;300"),
        ("Capacity;Level;Usage\n;;;t;t;kg", "3;0.9;300"),
        ("Capacity (t);Stock (t);Mon (kg);Tue (kg)", "3;0.9;300;200"),
        ("Kapazität;Bestand;Mo;Di;Mi", "3000;900;300;1;2"),
    ],
)
def test_one_tank_in_many_words_and_units(headings, cells):
    periods = None if "Mo" in headings else 1
    instance = read(f"Kundenname;x;y;{headings}\nA;1;2;{cells}\nB;2;2;{cells}", periods=periods)
    assert (tank(instance), instance.storage_rule) == ((3000, 900, 300), "on_delivery")


@pytest.mark.parametrize(
    ("headings", "cells", "option", "answer"),
    [
        ("Size (kg);Stock (L);Use (L)", "2400;900;300", "units", {"L": "0.8 kg"}),
        ("Size (m3);Stock;Use (L)", "3;900;300", "units", {"Stock": "L"}),
        ("Size (L);Dip (cm);Use (L)", "3000;90;300", "units", {"cm": "10 L"}),
        ("Size;Stock;Use", "3000;0.3;300", "units", {"Stock": "%"}),
        ("Size;Mennyiség;Use", "3000;900;300", "columns", {"Mennyiség": "initial_stock"}),
        ("Size;Stock value (€);Use", "3000;900;300", "columns", {"a!E": "initial_stock"}),
        ("Size;Oil stock;Gas stock;Use", "3000;900;5;300", "columns", {"Gas stock": "ignore"}),
        ("Size;Stock;Annual use", "3000;900;109500", "rate_periods", 365),
    ],
)
def test_what_is_unclear_is_asked(headings, cells, option, answer):
    text, given = f"Site;x;y;{headings}\nA;1;2;{cells}", {"periods": 1, "names": ["a.csv"]}
    assert [fault.option for fault in faults(text, **given)] == [option]
    assert tank(read(text, **given, **{option: answer})) == (3000, 900, 300)


def test_times_and_rates_follow_the_period():
    headings = "Weekly use;Reserve (days);Unloading time (min);Holding cost per week"
    [site] = read(f"Site;x;y;{headings}\nA;1;2;700;2;45;14", periods=7, rate_periods=7).customers
    assert (site.safety_stock, site.holding_cost) == ({"Product": 200}, {"Product": 2})
    assert site.service_hours == 0.75


def test_distances_costs_and_loads_share_their_units():
    legs = "origin;destination;duration_s;distance_m\nD;A;900;16093.44"
    fleet = "Reg;Payload (t);Cost per mile;Speed (km/h)\nT;9;2;80.4672"
    instance = read("Site;Use (kg)\nA;5", legs, fleet, supplier="D", **FLEET)
    [truck] = instance.vehicles
    assert (instance.distance_matrix[0][1], truck.capacity, truck.speed) == (10, 9000, 50)


@pytest.mark.parametrize("days", ["Sat, Sun", "weekends", "Sa-So", "samedi et dimanche", "za/zo"])
def test_closed_days_by_name(days):
    text = f"Site;x;y;Use;Closed on\nA;1;2;3;{days}"
    assert faults(text, periods=7)[0].option == "first_day"
    assert read(text, periods=7, first_day=date(2027, 3, 3)).customers[0].closed == (4, 5)


@pytest.mark.parametrize(
    "cell", ["51.5, 5.25", "51,5 5,25", "POINT (5.25 51.5)", "51°30'N 5°15'E", "[51.5,5.25]"]
)
def test_both_coordinates_in_one_cell(cell):
    [site] = read(f"Site;GPS;Use\nA;{cell};3", periods=1).customers
    assert (site.lat, site.lon) == (51.5, 5.25)


def test_names_and_credits():
    assert list(demands(read(SITES + "\nA;5;5;1\nB\xa0C;6;6;1", periods=1))) == [
        "A",
        "A (2)",
        "B C",
    ]
    sites, orders = "Site;x;y\nA;1;2", "Site;Week;Qty\nA;1;-60\nA;1;"
    assert demands(read(sites, orders + "500")) == {"A": [[440]]}
    assert "at least 0" in faults(sites, orders + "50")[0].problem


def test_trucks_are_not_demand_and_a_sheet_can_be_named():
    sites, other = "Name;x;y\n1;1;2", "Name;Volume\n1;9000"
    assert "--sheet" in CONVERT.say(faults(sites, other, periods=1, names=FLEET["names"])[0])
    assert read(SITES, other, sheets={"b": "vehicles"}, **FLEET).vehicles[0].capacity == 9000


def test_a_sheet_of_stock():
    assert tank(read(SITES, "Site;Tank size;Level\nA;3000;900", periods=1)) == (3000, 900, 300)


def test_a_huge_distance_names_its_site():
    legs = "from;D;A;B\nD;0;9;9999\nA;9;0;9999\nB;9999;9999;0"
    [warning] = likely_mistakes(read("Site;1\nA;1\nB;1", legs, supplier="D"))
    assert 'where "B" lies' in warning


def test_what_is_written_is_safe_in_excel():
    text = csv_bytes([["A;=1+2;'@x"]]).decode("utf-8-sig").strip()
    assert (text, unguarded(text)) == ("A;'=1+2;''@x", "A;=1+2;'@x")
    for rows in ([[1]] * (LAST_ROW + 1), [[1] * 16_385]):
        with pytest.raises(InputError, match="Excel holds"):
            workbook_bytes({"a": rows})
