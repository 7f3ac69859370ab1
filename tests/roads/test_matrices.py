import dataclasses

import numpy as np
import pytest

from mmirp_core import InputError, Instance, read_instance, write_instance
from mmirp_core.roads import sources
from mmirp_core.roads.common import RoadError
from mmirp_core.roads.matrices import refit, with_detour, with_roads
from tests.roads.town import HIGH, WIDE, crowd, customer, firm, osm_xml, position


def km(blocks_across, blocks_up=0):
    return pytest.approx(blocks_across * WIDE + blocks_up * HIGH, rel=0.01)


def test_the_river_is_crossed_by_its_bridge(town_map):
    instance, notes = with_roads(firm(West=(14, 9.5), East=(17, 9.5)), town_map)
    assert instance.distance == "matrix"
    assert instance.distance_matrix[1][2] == km(3, 19)
    assert instance.customers[0].lat == position(14, 9.5)["lat"]
    assert notes == ()


def test_a_one_way_street_is_longer_against_its_way(server):
    matrix = with_roads(firm(A=(3.25, 14), B=(3.75, 14)), server).instance.distance_matrix
    assert matrix[1][2] == km(0.5)
    assert matrix[2][1] == km(1.5, 2)


def test_the_truck_factor_scales_only_the_hours(server):
    car, truck = (with_roads(firm(A=(9.5, 0)), server, each).instance for each in (1, 1.5))
    assert truck.distance_matrix == car.distance_matrix
    assert truck.duration_matrix[0][1] == pytest.approx(1.5 * car.duration_matrix[0][1], rel=1e-3)
    assert 30 < car.distance_matrix[0][1] / car.duration_matrix[0][1] < 70  # km/h


def test_an_island_is_named_and_its_legs_are_null(server):
    instance, notes = with_roads(firm(A=(5.5, 3), Isle=(2.5, 18), Cape=(4.5, 18)), server)
    for matrix in (instance.distance_matrix, instance.duration_matrix):
        assert [matrix[0][2], matrix[2][0], matrix[1][3]] == [None] * 3
    assert instance.distance_matrix[2][3] == km(2)
    assert [note.split('"')[1] for note in notes] == ["Isle", "Cape"]


def test_a_depot_on_the_island_serves_it(server):
    instance, notes = with_roads(firm(depots=[(4.5, 18)], A=(5.5, 3), Isle=(2.5, 18)), server)
    assert instance.distance_matrix[3][2] == km(2)
    assert notes == ('There is no road from depot "Depot" to customer "Isle", nor on 7 more legs.',)
    _, notes = with_roads(firm(depots=[(4.5, 18)], A=(5.5, 3)), server)
    assert 'No road leads to depot "D2"' in notes[0]


def test_an_island_is_found_on_a_map_with_no_large_network(tmp_path):
    (file := tmp_path / "hamlet.osm").write_text(osm_xml(size=4))
    instance, notes = with_roads(firm(A=(2.5, 2), Isle=(2.5, 18)), sources.register(file, None))
    assert instance.distance_matrix[0][1:] == (km(1, 2), None)
    assert len(notes) == 1 and '"Isle"' in notes[0]


def test_sites_away_from_the_road_are_named(server):
    instance, (farm, yard) = with_roads(firm(Farm=(8.5, -3), Yard=(2.5, -0.5)), server)
    assert '"Farm" is 663 m away' in farm
    assert '"Yard" is cut off' in yard and "111 m" in yard
    assert instance.distance_matrix[0] == (0, km(7), km(1))


def test_sites_off_the_map_are_refused_by_name(server):
    far = firm(depots=[(5.5, -20)], A=(5.5, 3), Abroad=(900, 900))
    with pytest.raises(InputError, match="off the map") as refusal:
        with_roads(far, server)
    assert [fault.where for fault in refusal.value.faults] == ['customer "Abroad"', 'depot "D2"']
    assert len(with_roads(far, server, most_gap_km=500).notes) == 2


def test_a_table_beyond_the_servers_limit_equals_one_within_it(server, town_map):
    data = crowd(22).to_dict()
    data["customers"].append(customer("Isle", 2.5, 18))
    split, whole = (with_roads(Instance.from_dict(data), each) for each in (server, town_map))
    assert split.instance.distance_matrix == whole.instance.distance_matrix
    assert split.instance.duration_matrix == whole.instance.duration_matrix
    assert split.notes == whole.notes


@pytest.mark.parametrize("by_road", [True, False])
def test_an_edit_gets_what_a_fresh_start_would(server, by_road):
    def measured(instance):
        return with_roads(instance, server, 1.4) if by_road else with_detour(instance, 1.4)

    depots = [(20.5, 4)]
    before = measured(firm(depots=depots, A=(3.25, 14), B=(9.5, 2), C=(18.5, 9))).instance
    after = firm(depots=depots, C=(18.5, 9), New=(2.5, 18), Renamed=(3.25, 14), B=(3.75, 14))
    edited = before.to_dict() | {"customers": after.to_dict()["customers"]}
    assert refit(before, edited) == measured(after)


def test_without_the_source_only_a_new_position_is_refused(server, monkeypatch, tmp_path):
    data = with_roads(firm(A=(3.5, 1), B=(9.5, 2)), server).instance.to_dict()
    data["distance_matrix"][0][2] = 77  # the planner knows better
    before = Instance.from_dict(data)
    monkeypatch.setenv("MMIRP_CACHE", str(tmp_path))
    fewer = refit(before, data | {"customers": data["customers"][1:]}).instance
    assert fewer.distance_matrix[0] == (0, 77)
    with pytest.raises(RoadError, match="not known on this machine"):
        refit(before, data | {"customers": [customer("New", 5.5, 5)]})
    with pytest.raises(InputError, match=r'site "New": lon: is missing'):
        refit(before, data | {"customers": [{"id": "New", "lat": 1}]})


@pytest.mark.parametrize("text", ["{url}", "server {url}, times 1", "map {file}, times 1"])
def test_a_strangers_file_leads_nowhere(stub, prepared, text):
    source = text.format(url=stub.url, file=prepared[0])
    theirs = dataclasses.replace(with_detour(firm(A=(3, 1))).instance, road_source=source)
    with pytest.raises(RoadError, match="not worked out by mmirp"):
        refit(theirs, firm(A=(5, 5)).to_dict())
    assert not stub.asked


def test_a_workbook_remembers_the_source_and_tells_no_address(server, address, tmp_path):
    instance = with_roads(firm(A=(3.5, 1), Isle=(2.5, 18)), server).instance
    write_instance(tmp_path / "firm.xlsx", instance)
    back = read_instance(tmp_path / "firm.xlsx")
    assert dataclasses.replace(back, name="") == instance
    assert sources.source_of(back) == (sources.register(None, address + "/"), 1.2)
    assert "127.0.0.1" not in str(instance.to_dict())


def test_a_detour_is_an_ordinary_matrix():
    straight = firm(A=(3, 1), B=(20, 9))
    longer = with_detour(straight, 1.5).instance
    assert np.allclose(longer.distance_matrix, 1.5 * straight.arrays.distance, atol=5e-4)
    assert with_detour(longer, 1.5).instance == longer
    with pytest.raises(InputError, match="from 1 to 5"):
        with_detour(straight, float("nan"))
