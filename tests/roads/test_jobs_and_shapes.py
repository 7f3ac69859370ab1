import numpy as np
import pytest

from mmirp_core import Plan
from mmirp_core.io.exports.trip_facts import trip_legs
from mmirp_core.jobs import roads_jobs
from mmirp_core.model.plan import Route, Stop
from mmirp_core.roads import main_roads, maps, shapes, sources
from mmirp_core.roads.matrices import with_roads
from mmirp_core.store.database import Store
from mmirp_core.store.workspace.folders import check, kept_files
from tests.roads.town import BRIDGE, HIGH, STEP, WIDE, customer, firm, position


def point(column, row):
    return tuple(position(column, row).values())


def trip(*names):
    return Plan((Route(1, "T", tuple(Stop(name, {"Oil": 1}) for name in names)),))


def missing(folder, instance, plan):
    return shapes.missing_legs(instance, plan, shapes.read_shapes(folder, instance))


def legs(instance, plan, roads):
    places = np.array([(site.lon, site.lat) for site in instance.sites])
    return trip_legs(instance, plan.routes[0], places, roads)


def test_a_plan_follows_the_roads_and_opens_without_the_engine(town_map, tmp_path, monkeypatch):
    sources.offer(town_map, to_a_class=True)
    store, plan = Store(tmp_path), trip("West", "East")
    given = store.add_instance(firm(West=(14, 9.5), East=(17, 9.5)))
    roads_jobs.store_roads(store, given)
    by_road = roads_jobs.outcome(store, given).instance_id
    instance = store.instance(by_road)
    assert missing(tmp_path, instance, plan) == [(0, 1), (1, 2), (2, 0)]
    roads_jobs.store_shapes(store, by_road, plan)

    monkeypatch.setenv("MMIRP_CACHE", str(tmp_path / "empty"))
    kept = shapes.fetch_shapes(tmp_path, instance, plan)
    line = np.vstack(legs(instance, plan, kept))
    assert tuple(line[0]) == tuple(line[-1]) == point(1.5, 0)
    assert {point(*end) for end in BRIDGE} <= set(kept.legs[1, 2])
    length = np.hypot(*(np.diff(line, axis=0) / STEP * (WIDE, HIGH)).T).sum()
    assert length == pytest.approx(instance.arrays.distance[[0, 1, 2], [1, 2, 0]].sum(), rel=0.01)
    assert tuple(point(*end) for end in BRIDGE) in kept.main_roads
    assert len(kept_files(tmp_path)) == 2
    for name in kept_files(tmp_path):
        check(tmp_path, name, [name])


def test_no_road_is_kept_as_such_and_a_damaged_file_is_fetched_again(server, tmp_path):
    instance, plan = with_roads(firm(A=(5.5, 3), Isle=(2.5, 18)), server).instance, trip("Isle")
    kept = shapes.fetch_shapes(tmp_path, instance, plan)
    assert kept.legs == {(0, 2): (), (2, 0): ()}
    assert np.array_equal(legs(instance, plan, kept)[0], [point(1.5, 0), point(2.5, 18)])
    shapes.shape_files(tmp_path, instance)[0].write_text("{")
    assert missing(tmp_path, instance, plan)
    assert shapes.fetch_shapes(tmp_path, instance, plan) == kept


def test_an_edit_is_a_job_too(address, tmp_path):
    store = Store(tmp_path)
    given = store.add_instance(firm(A=(5.5, 0)))
    roads_jobs.store_roads(store, given, url=address)
    by_road = roads_jobs.outcome(store, given).instance_id
    edited = store.instance(by_road).to_dict()
    edited["customers"].append(customer("Isle", 2.5, 18))
    roads_jobs.store_refit(store, by_road, edited)
    found = roads_jobs.outcome(store, by_road)
    assert store.instance(found.instance_id).distance_matrix[0][2] is None
    assert '"Isle"' in found.notes[0]


def test_main_roads_are_only_those_near_the_sites(town_map):
    extracted = sources.map_folder(town_map) / maps.MAIN_ROADS
    (line,) = main_roads.around(extracted, [point(0.5, 3), point(1.5, 3)])
    assert line == tuple(point(column, 0) for column in range(13))
    assert main_roads.around(extracted, [point(500, 500)]) == ()
