"""A firm that counts in miles, from its sheets to its exports."""

import io
import json
from dataclasses import replace

import openpyxl
import pytest

from mmirp_app.present.instance_tables import part_tables
from mmirp_core import (
    Plan,
    evaluate,
    parse_scenario,
    read_instance,
    trips_frame,
    write_instance,
    write_plan,
)
from mmirp_core.cases.outcome import Figures
from mmirp_core.cases.scenarios.scenario import Variant
from mmirp_core.io.sheets.write import editing
from mmirp_core.io.sheets.write.template import template_workbook
from mmirp_core.io.sheets.write.writer import instance_workbook
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.plan import Route, Stop
from mmirp_core.roads.matrices import with_detour
from mmirp_core.store.plan_as_run import keep_plan
from tests.app.helpers import button, figures, opened, type_into
from tests.jobs.helpers import BRIEF
from tests.support import status

MILE = 1.609344
SITES = "Name,Latitude,Longitude,Product,Demand\nDepot,40,-75,,\nFarm,40.5,-75,Oil,10"
FLEET = "Truck,Capacity,Cost per mile ($),Speed,Range (miles),CO2\nT,100,2.50,30,200,1.5"
ROUND_TRIP = 69.093  # miles, over half a degree of latitude and back
PLAN = Plan((Route(1, "T", (Stop("Farm", {"Oil": 10}),)),))
TYPED = {"cost_per_distance": 2.5, "speed": 30, "max_distance": 200, "co2_per_distance": 1.5}


def imported(fleet=FLEET, **answers):
    files = [("customers.csv", SITES.encode()), ("vehicles.csv", fleet.encode())]
    return read_instance(files, periods=1, supplier="Depot", **answers)


@pytest.fixture(scope="module")
def firm():
    return imported()


def fleet_of(draft):
    return {
        name: float(text) for name, text in zip(*draft["vehicles"], strict=True) if name in TYPED
    }


def with_setting(draft, name, value):
    rows = [[*r[:2], value, *r[3:]] if r[1] == name else r for r in draft["settings"]]
    return editing.with_table(draft, "settings", rows)


def reread(content, notes=None, **settings):
    book, saved = openpyxl.load_workbook(io.BytesIO(content)), io.BytesIO()
    for name, value, *_ in book["settings"].iter_rows():
        value.value = settings.get(name.value, value.value)
    book.save(saved)
    return read_instance([("firm.xlsx", saved.getvalue())], notes=notes)


def test_it_is_held_in_km_and_shown_as_it_was_typed(firm):
    truck = firm.to_dict()["vehicles"][0]
    held = [2.5 / MILE, 30 * MILE, 200 * MILE, 1.5 / MILE]
    assert [truck[name] for name in TYPED] == pytest.approx(held)
    row = part_tables(firm, "vehicles")[0].iloc[0]
    titles = "Cost per distance ($/mile)", "Speed (mph)", "Range (miles)"
    assert [row[title] for title in titles] == [2.5, 30, 200]
    assert fleet_of(editing.draft_of(firm)) == TYPED


def test_an_answer_says_the_unit_where_no_heading_does(firm):
    bare = "Truck,Capacity,Cost per distance ($),Range,CO2\nT,100,2.50,200,1.5"
    assert imported(bare, distance_unit="miles", speed=30) == firm
    assert imported(bare).vehicles[0].cost_per_distance == 2.5
    in_km = imported(distance_unit="km").vehicles[0]
    assert (in_km.speed, in_km.max_distance) == pytest.approx((30, 200 * MILE))


@pytest.mark.parametrize("with_matrix", [False, True])
def test_tables_give_the_same_instance_back(firm, with_matrix, tmp_path):
    instance = with_detour(firm).instance if with_matrix else firm
    for name in ("firm.xlsx", "firm.zip"):
        write_instance(tmp_path / name, instance)
        assert read_instance(tmp_path / name) == instance
    draft = editing.parse_draft(editing.draft_json(editing.draft_of(instance)))
    assert editing.draft_instance(draft, "", []) == instance
    cells = [cell.value for cell in openpyxl.load_workbook(tmp_path / "firm.xlsx")["vehicles"][2]]
    assert set(TYPED.values()) <= set(cells)

    in_km = with_setting(draft, "distance_unit", "km")
    assert editing.draft_instance(in_km, "", []) == replace(instance, distance_unit="km")
    assert with_setting(in_km, "distance_unit", "miles")["vehicles"] == draft["vehicles"]


def test_earlier_tables_that_name_miles_hold_km(firm):
    instance, notes = with_detour(firm).instance, []
    in_km = replace(instance, distance_unit="km")
    earlier = reread(instance_workbook(in_km), notes, distance_unit="miles")
    assert earlier == instance and "read in km" in notes[0]
    draft = editing.draft_of(in_km)
    next(row for row in draft["settings"] if row[1] == "distance_unit")[2] = "miles"
    stored = json.dumps({"format": "mmirp-draft", "version": 1, "tables": draft}).encode()
    assert editing.draft_instance(editing.parse_draft(stored), "", []) == instance
    template = reread(template_workbook(), distance_unit="miles")
    assert template.vehicles[0].speed == pytest.approx(45 * MILE)


def test_a_table_of_ones_own_is_in_miles_and_costs_the_same(firm):
    own = editing.draft_instance(editing.with_distances(editing.draft_of(firm), firm), "", [])
    assert own.vehicles[0].cost_per_distance == 2.5
    for instance in (firm, own, with_detour(own, 1).instance):
        trip = trips_frame(instance, PLAN).iloc[0]
        wanted = ROUND_TRIP, 2.5 * ROUND_TRIP, 1.5 * ROUND_TRIP
        assert (trip.distance, trip.transport_cost, trip.co2) == pytest.approx(wanted, rel=1e-4)


def test_scenarios_and_causes_are_in_miles(firm):
    dearer = parse_scenario("distance_cost=3").applied_to(firm)
    assert evaluate(dearer.instance, PLAN).cost.transport == pytest.approx(3 * ROUND_TRIP, 1e-4)
    assert dearer.instance.vehicles[0].speed == firm.vehicles[0].speed
    driven = Figures.of(Variant(firm), evaluate(firm, PLAN)).distance
    assert driven == pytest.approx(ROUND_TRIP, 1e-4)
    short = parse_scenario("max_distance=60").applied_to(firm).instance
    for text in (infeasibility_causes(short)[0], evaluate(short, PLAN).violations[0]):
        assert "69.09" in str(text) and "60 miles" in str(text)


def test_pages_and_exports_never_say_km(firm, store, tmp_path, monkeypatch):
    assert (
        figures(opened("plan", run=keep_plan(store, firm, PLAN, BRIEF, []).id))["Distance (miles)"]
        == "69.09"
    )
    monkeypatch.chdir(tmp_path)
    write_instance("firm.json", firm)
    write_plan("plan.xlsx", firm, PLAN)
    for name, options, far in (
        ("p.csv", "", "34.5"),
        ("p.geojson", "", "69.09"),
        ("p.html", "", "69.09"),
        ("s.html", "--run-sheets", "34.5"),
    ):
        assert status(f"export firm.json plan.xlsx --out {name} {options}") == 0
        text = (tmp_path / name).read_text("utf-8")
        assert "miles" in text and far in text and "(km)" not in text
    summary = dict(openpyxl.load_workbook("plan.xlsx")["Summary"].values)
    assert summary["Distance (miles)"] == pytest.approx(ROUND_TRIP, 1e-4)


def test_edit_converts_when_the_unit_changes(firm, store):
    in_km = replace(firm, distance_unit="")
    app = opened("edit", {"edit_tab": "Settings"}, instance=store.add_instance(in_km))
    names = [row[1] for row in editing.draft_of(in_km)["settings"][1:]]
    app.session_state.edit_tab = "Settings"
    type_into(app, {names.index("distance_unit"): {"2": "miles"}})
    app.session_state.edit_tab = "Vehicles"
    grid = app.run().data_editor[0]
    assert "Speed (mph)" in grid.proto.columns and "2.5" in grid.value.iloc[0].tolist()
    button(app, "Save edits").click().run()
    assert store.instance(app.query_params["instance"]) == firm
