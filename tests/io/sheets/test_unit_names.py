import pytest

from mmirp_core import InputError, Instance, read_instance
from mmirp_core.io.answers import Answers
from mmirp_core.io.by_format import parse_files
from mmirp_core.io.sheets.write.editing import draft_instance, draft_of
from mmirp_core.io.sheets.write.writer import instance_csv_files, instance_workbook
from mmirp_core.model.fields import UNIT_NAMES
from mmirp_core.planning.readings import ReadingAnswers
from tests.planning.helpers import levels_read
from tests.support import ROOT

FUEL, GROCERY = (
    read_instance(ROOT / f"sample_instances/{stem}.json")
    for stem in ("fuel-distributor", "grocery-round")
)


def imported(demand, fleet, row="5000,2"):
    files = [
        ("customers.csv", f"Customer,x,y,{demand}\nFarm,3,4,2\n".encode()),
        ("supplier.csv", b"id,x,y\nDepot,0,0\n"),
        ("vehicles.csv", f"Vehicle,{fleet}\nVan,{row}\n".encode()),
    ]
    return parse_files(files, "firm", Answers(periods=2), [])


def test_headings_and_cells_name_the_units_that_the_numbers_end_in():
    found = imported("Demand (m3)", "Capacity (L),Cost per mile", "5000,£2")
    assert (found.currency, found.weight_unit, found.distance_unit) == ("£", "m³", "miles")
    assert found.vehicles[0].capacity == 5
    assert imported("Demand", "Capacity,Fixed cost (EUR)").currency == "€"
    found = imported("Demand", "Capacity,CO2 (g/km)", "5000,830\nTruck,5000,1.2 kg")
    assert (found.co2_unit, [v.co2_per_distance for v in found.vehicles]) == ("g", [830, 1200])


@pytest.mark.parametrize("demand", ["Demand", "Demand (roughly)"])
def test_nothing_is_guessed(demand):
    assert not imported(demand, "Capacity,Fixed cost").to_dict().keys() & set(UNIT_NAMES)


@pytest.mark.parametrize("instance", [FUEL, GROCERY])
def test_workbooks_and_the_editor_keep_them(instance):
    assert parse_files([("a.xlsx", instance_workbook(instance))], "a", Answers(), []) == instance
    assert draft_instance(draft_of(instance), "a", []) == instance


def test_a_cell_in_another_unit_is_converted_to_the_named_one():
    files = instance_csv_files(FUEL)
    files["vehicles.csv"] = files["vehicles.csv"].replace(b",14000,", b",14 m3,")
    assert b"14 m3" in files["vehicles.csv"]
    assert parse_files(list(files.items()), "a", Answers(), []) == FUEL


@pytest.mark.parametrize("field", UNIT_NAMES)
@pytest.mark.parametrize("text", ["<b>kg", "*L*", "=1", "$a$", "www.a.org", "x" * 21])
def test_a_name_holds_no_markup(field, text):
    with pytest.raises(InputError, match=field):
        Instance.from_dict(FUEL.to_dict() | {field: text})


def reading(instance, key, text, **given):
    sheet = f"Customer,Product,Stock\n{key[0]},{key[1]},{text}\n".encode()
    return levels_read(instance, {key: 20}, 1, [("a.csv", sheet)], ReadingAnswers(**given), [])[key]


def test_readings_in_another_unit_are_converted_or_questioned():
    tank = "Willow Dairy", "Red diesel"
    assert reading(FUEL, tank, "1.5 m3") == 1500
    assert reading(GROCERY, ("Mill Stores", "Dairy"), "280 kg") == 20
    with pytest.raises(InputError, match="is in kg, and the plan counts in L"):
        reading(FUEL, tank, "900 kg")
    assert reading(FUEL, tank, "900 kg", read_as="same") == 900


@pytest.mark.parametrize(("gallon", "litres"), [("us", 3.785412), ("imperial", 4.54609)])
def test_between_litres_and_gallons_it_asks_which_gallon(gallon, litres):
    tank, in_gallons = ("Willow Dairy", "Red diesel"), FUEL.to_dict() | {"weight_unit": "gal"}
    for product in in_gallons["products"]:
        product.pop("counted_in", None)
    ways = (Instance.from_dict(in_gallons), "L", 1 / litres), (FUEL, "gal", litres)
    for instance, unit, factor in ways:
        with pytest.raises(InputError, match="gallon='us'"):
            reading(instance, tank, f"200 {unit}")
        assert reading(instance, tank, f"200 {unit}", gallon=gallon) == pytest.approx(200 * factor)
