"""The town, with a crossing of another kind in each row, and roads that no leg may start on."""

import dataclasses
import json
import shutil

import numpy as np
import pytest

from mmirp_core import InputError, Instance, read_instance, write_instance
from mmirp_core.roads import engine, maps, sources
from mmirp_core.roads.matrices import refit, with_detour, with_roads
from mmirp_core.roads.truck import USUAL_TRUCK, Truck, truck_in
from tests.roads.town import EAST, HIGH, WIDE, customer, firm, osm_xml
from tests.support import status

ROAD, MOTORWAY = {"highway": "residential"}, {"highway": "motorway", "maxspeed": "130"}
FERRY = {"route": "ferry", "motor_vehicle": "yes", "duration": "00:01"}
EXCEPT = {"maxweight": "7.5", "maxweight:conditional": "none @ destination"}
# Each is no short cut for the usual truck, and whether a van may take it.
CROSSINGS = [
    (ROAD | {"maxweight": "3.5"}, True),
    (ROAD | {"hgv": "no"}, True),
    (ROAD | {"maxheight": "3.2"}, True),
    (ROAD | {"maxheight": "12'0&quot;"}, True),
    (ROAD | {"maxwidth": "2.2"}, True),
    (ROAD | {"maxlength": "8"}, True),
    (ROAD | {"maxweight": "19 st"}, True),
    (ROAD | {"maxweightrating:hgv": "7.5"}, True),
    (ROAD | {"maxweightrating": "40", "maxweight": "3"}, False),
    (ROAD | {"hgv": "destination"}, True),
    (ROAD | EXCEPT, True),
    (FERRY, True),
    (ROAD, True),  # with a low arch midway
]
LANES = [
    ROAD | {"hgv": "destination"},
    ROAD | {"hgv": "delivery"},
    ROAD | EXCEPT,
    ROAD | {"hgv": "no", "hgv:conditional": "yes @ delivery"},
    {"highway": "pedestrian", "hgv": "delivery"},
    ROAD | {"maxweight": "18", "maxheight": "3.8", "maxwidth": "2.5", "maxlength": "10"},
]
MORE = [
    *(([(14, r), (16, r), (EAST, r)], tags) for r, (tags, _) in enumerate(CROSSINGS, 2)),
    *(([(0, 2 * r), (-4, 2 * r)], tags) for r, tags in enumerate(LANES)),
    ([(3, 14), (3, 18)], FERRY),
    ([(0, 0), (0.4, 5), (0.4, 9), (0, 14)], ROAD | {"tunnel": "yes"}),
    ([(31, 0), (31.4, 1), (31.4, 13), (31, 14)], MOTORWAY),
    ([(31, 0), (32, 0), (232, 0), (233, 0)], MOTORWAY | {"oneway": "no"}),
    ([(233, 0), (234, 0)], ROAD),
    ([(EAST, 0), (EAST, -40)], {"highway": "primary", "maxspeed": "100", "maxspeed:hgv": "40"}),
]
VAN = Truck(3.5, 2.5, 2, 6, ferries=True)


@pytest.fixture(scope="module")
def region(prepared):
    file = prepared[0].with_name("region.osm")
    file.write_text(osm_xml(more=MORE, marks={(16, 14): {"barrier": "arch", "maxheight": "3"}}))
    return file


def measured(region, instance, truck=USUAL_TRUCK, **options):
    return with_roads(instance, sources.register(region, None, truck=truck), **options)


def edited(instance, **cells):
    data = instance.to_dict()
    for name, values in cells.items():
        for (tail, head), value in values.items():
            data[f"{name}_matrix"][tail][head] = value
    return Instance.from_dict(data)


def test_a_truck_goes_round_by_the_bridge_and_a_van_crosses(region):
    rows = range(2, 2 + len(CROSSINGS))
    banks = firm(**{f"{side}{r}": (at, r) for r in rows for side, at in (("W", 13.5), ("E", 17.5))})
    by_truck, by_van = (
        measured(region, banks, each).instance.arrays.distance.diagonal(1)[1::2]
        for each in (Truck(), VAN)
    )
    assert by_truck == pytest.approx([4 * WIDE + 2 * r * HIGH for r in rows], rel=0.01)
    assert (by_van < 4.1 * WIDE).tolist() == [crosses for _, crosses in CROSSINGS]


def test_a_road_for_deliveries_leads_to_its_customer(region):
    lanes = firm(depot=(0.5, 0), **{f"C{r}": (-3.5, 2 * r) for r in range(len(LANES))})
    instance, notes = measured(region, lanes)
    wanted = pytest.approx([4 * WIDE + 2 * r * HIGH for r in range(len(LANES))], rel=0.02)
    assert instance.arrays.distance[0, 1:] == wanted
    assert instance.arrays.distance[1:, 0] == wanted
    assert instance.arrays.duration.max() < 0.5 and not notes


@pytest.mark.parametrize(
    ("site", "street"), [((0.4, 7.5), (0, 7.5)), ((31.4, 7.5), (31, 7.5)), ((3, 15), (3, 14))]
)
def test_no_leg_starts_in_a_tunnel_on_a_motorway_or_on_a_ferry(region, site, street):
    instance, notes = measured(region, firm(Site=site, Neighbour=street), VAN)
    far = instance.arrays.distance
    assert (far[1, 2], far[2, 1], far[0, 1], notes) == (0, 0, far[0, 2], ())


def test_a_truck_keeps_to_its_own_speeds(region):
    far = firm(depot=(EAST, 0), Motorway=(233.5, 0), Limited=(EAST, -40))
    data = measured(region, far).instance.arrays
    motorway, limited = data.distance[0, 1:] / data.duration[0, 1:]
    assert 65 < motorway < 80 and 25 < limited < 40


@pytest.mark.parametrize("noted", [True, False])
def test_measuring_again_keeps_only_what_the_planner_gave(region, noted):
    sites = firm(A=(13.5, 3), B=(17.5, 3), Isle=(2.5, 18))
    first, wanted = measured(region, sites).instance, measured(region, sites, VAN).instance
    assert first.distance_matrix[0][3] is None and wanted.distance_matrix[0][3]
    own = {"distance": {(1, 2): None, (2, 0): 9}, "duration": {(1, 2): None, (0, 1): 0.31234}}
    if not noted:
        shutil.rmtree(maps.cache_folder() / "measured")
    again, notes = measured(region, edited(first, **own), VAN)
    assert again == edited(wanted, **own)
    assert notes == ("What you gave is kept: 1 forbidden leg, 1 distance, 1 driving time.",)
    assert measured(region, again).instance == edited(first, **own)
    assert measured(region, again, afresh=True).instance == first
    assert with_detour(again).instance.distance_matrix[1][2] is None


def test_a_table_of_ones_own_keeps_its_forbidden_legs_and_all_its_times(server):
    hours, far = [[0, 0.123456, 2], [3, 0, None], [5, 6, 0]], [[0, 1, 1], [1, 0, None], [1, 1, 0]]
    plain = firm(A=(3.5, 0), B=(9.5, 0))
    own = {"distance": "matrix", "distance_matrix": far, "duration_matrix": hours}
    instance = Instance.from_dict(plain.to_dict() | own)
    wanted = edited(with_roads(plain, server).instance, distance={(1, 2): None}).distance_matrix
    for factor in (1.2, 1.5):
        instance = with_roads(instance, server, factor).instance
        assert (instance.distance_matrix, instance.to_dict()["duration_matrix"]) == (wanted, hours)
    assert with_detour(instance).instance.to_dict()["duration_matrix"] == hours


def test_a_server_with_a_new_map_gives_new_times(stub):
    def answers(seconds):
        spots = [{"location": [10, 0.1], "distance": 1}] * 2
        table = {"distances": [[0, 900], [900, 0]], "durations": [[0, seconds], [seconds, 0]]}
        stub.answers = [(200, {"code": "Ok", "destinations": spots, **table})]

    server = sources.register(None, stub.url)
    answers(360)
    first = edited(with_roads(firm(A=(3, 0)), server, 1).instance, duration={(0, 1): 0.7})
    answers(720)
    assert with_roads(first, server, 1).instance.duration_matrix == ((0, 0.7), (0.2, 0))


def test_on_another_computer_it_keeps_what_is_plainly_own_and_says_so(town_map):
    wanted = with_roads(firm(A=(3.5, 1), B=(9.5, 2), Isle=(2.5, 18)), town_map).instance
    own = {"distance": {(1, 2): None}, "duration": {(1, 2): None, (0, 1): 20 / 60}}
    theirs = edited(wanted, distance={(0, 2): 7.123}, duration={(0, 2): 0.12345})
    theirs = dataclasses.replace(edited(theirs, **own), road_source=f"map {'0' * 20}, times 1.2")
    again, notes = with_roads(theirs, town_map)
    assert again == edited(wanted, **own)
    assert "no record of the earlier roads" in notes[-1]


def test_a_map_of_an_earlier_release_stays_a_cars_and_says_so(region, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(maps, "PROFILE", engine.required() / "osrm/share/profiles/car.lua")
        folder = maps.prepared(key := maps.prepare(region))
    (folder / "region.osm").unlink()
    folder.rename(folder.with_name(f"{key[:20]}-{engine.VERSION}"))
    old = with_roads(firm(A=(13.5, 3)), f"map {key[:20]}").instance
    assert sources.source_of(old).driven_by.startswith("a car")
    data = old.to_dict()
    data["customers"].append(customer("B", 17.5, 3))
    larger = refit(old, data).instance
    assert larger.distance_matrix[1][2] == pytest.approx(4 * WIDE, rel=0.01)
    shutil.rmtree(maps.cache_folder() / "measured")
    again = measured(region, edited(larger, duration={(0, 1): 0.31234})).instance
    wanted = measured(region, firm(A=(13.5, 3), B=(17.5, 3))).instance
    assert again == edited(wanted, duration={(0, 1): 0.31234})


def test_the_command_takes_a_truck_and_remembers_it(region, address, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_instance("firm.json", firm(Isle=(2.5, 18)))
    van = "--weight 3.5 --height 2.5 --width 2 --length 6 --ferries"
    assert status(f"roads firm.json --out van.xlsx {van} --map", region) == 0
    assert status("roads van.xlsx --out again.json --map", region) == 0
    assert capsys.readouterr().out.count(str(VAN)) == 2
    again = read_instance("again.json")
    assert truck_in(again.road_source) == VAN and np.isfinite(again.arrays.distance).all()

    assert status("roads firm.json --out x.json --weight 18000 --map", region) == 2
    assert status("roads firm.json --out x.json --weight 18 --osrm", address) == 2
    assert status("roads firm.json --out x.json --osrm", address) == 0
    said = capsys.readouterr().err
    assert all(words in said for words in ("1 to 100 t", "only with --map", "its own profile"))
    assert "truck" not in json.loads((tmp_path / "x.json").read_text())["road_source"]
    with pytest.raises(InputError, match="height"):
        Truck(height=float("nan"))


def test_a_firm_that_counts_in_miles_is_told_in_miles(server):
    in_km = firm(Farm=(8.5, -3))
    instance, (note,) = with_roads(dataclasses.replace(in_km, distance_unit="miles"), server)
    assert "0.41 miles away" in note
    assert instance.distance_matrix == with_roads(in_km, server).instance.distance_matrix
