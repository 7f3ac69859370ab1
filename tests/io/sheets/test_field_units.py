"""A column is converted as its field's entry in the model says, so a new field needs no code."""

from dataclasses import replace
from datetime import date

import pytest

from mmirp_core.io.sheets.layout import INFO
from mmirp_core.model.miles import LENGTHS, POWERS
from tests.io.sheets.helpers import faults, read

SITES = "Name,Lat,Lon,Use per day (kg)\nA,52,4.1,5"


@pytest.mark.parametrize(
    ("unit", "written", "value"),
    [
        ("hours", "minutes", 0.7),
        ("weight", "t", 42_000),
        ("distance", "miles", 42 * 1.609344),
        ("distance", "km per day", 42),
        ("speed", "mph", 42 * 1.609344),
        ("money/distance", "€ per mile", 42 / 1.609344),
        ("money/period", "€ per week", 6),
        ("money/period", "€", 42),
    ],
)
def test_a_column_follows_the_unit_of_its_field(monkeypatch, unit, written, value):
    monkeypatch.setitem(INFO, "shift_cost", replace(INFO["shift_cost"], unit=unit))
    monkeypatch.setitem(LENGTHS, "shift_cost", POWERS.get(unit, 0))
    heading = f"Figure ({written})"
    given = {"periods": 2, "vehicles": (), "columns": {heading: "shift_cost"}}
    fleet = f"Truck,Payload (kg),{heading}\nT,900,42"
    [truck] = read(SITES, fleet, names=("sites.csv", "fleet.csv"), **given).vehicles
    assert truck.shift_cost == pytest.approx(value)


@pytest.mark.parametrize("heading", ["{}", "Demand {}", "{} (kg)"])
def test_closed_days_fall_where_the_headings_say(heading):
    days = ",".join(map(heading.format, ("Thu", "Fri", "Mon")))
    sheet = f"Name,Lat,Lon,Closed,{days}\nA,52,4.1,Mon,1,2,3"
    assert read(sheet).customers[0].closed == (3,)
    dated = read(sheet.replace(",Mon,1", ",2027-03-08,1"), first_day=date(2027, 3, 4))
    assert dated.customers[0].closed == (3,)
    assert "not the first period" in faults(sheet, first_day=date(2027, 3, 5))[0].problem


def test_a_field_with_no_synonyms_is_found_by_its_label():
    fleet = "Truck,Payload (kg),Range (miles),Standing cost per week (€)\nT,900,100,700"
    given = {"names": ("sites.csv", "fleet.csv"), "periods": 2, "vehicles": ()}
    [truck] = read(SITES, fleet, **given).vehicles
    assert (truck.max_distance, truck.standing_cost) == (160.9344, 100)
