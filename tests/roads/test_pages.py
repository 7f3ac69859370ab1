"""Roads in the dashboard, on the tests' own town."""

import json

import pytest

from mmirp_app.ui.common import roads, warmup
from mmirp_app.ui.scenarios import scenario_form
from mmirp_core import Instance, solve
from mmirp_core.io.exports.road_lines import CREDIT
from mmirp_core.io.sheets.write import editing
from mmirp_core.jobs.queue import shared_queue
from mmirp_core.jobs.supervisor import Supervisor
from mmirp_core.roads import engine, sources
from mmirp_core.roads.matrices import with_roads
from mmirp_core.store.database import Store
from mmirp_core.store.plan_as_run import keep_plan
from mmirp_core.store.records import StoredBaseline
from tests.app.helpers import button, charts, opened, texts
from tests.jobs.helpers import BRIEF, eventually, processes_of
from tests.roads.town import BRIDGE, HIGH, WIDE, firm, position

BANKS = {"West": (14, 9.5), "East": (17, 9.5)}
GO = "Work out the distances"


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("MMIRP_HOME", str(tmp_path))
    monkeypatch.setattr(warmup, "_compiler", lambda: None)
    return Store(tmp_path)


def solved(store, instance):
    """With no search and no baseline job, which would compile anew in the town's cache."""
    run = keep_plan(store, instance, solve(instance, "constructive").plan, BRIEF, [])
    store.add_baseline(run.instance_id, StoredBaseline(None, "Left out."))
    return run.id


def after_jobs(app):
    eventually(lambda: not processes_of(shared_queue()))
    assert not app.run().exception
    return app


def box(app, label):
    return next(each for each in (*app.text_input, *app.number_input) if each.label == label)


def test_one_step_leads_from_straight_lines_to_a_plan_on_the_roads(
    store, prepared, monkeypatch, tmp_path
):
    old, starts = solved(store, firm(**BANKS)), []

    def start(_, instance_id, settings, plan):
        starts.append(plan)
        return solved(store, store.instance(instance_id))

    monkeypatch.setattr(Supervisor, "start", start)
    app = opened("plan", run=old)
    assert "Distances are straight lines" in texts(app.caption)
    box(app, "Path of the map on this computer").set_value(str(prepared[0]))
    box(app, "Truck factor").set_value(1.5)
    after_jobs(button(app, GO).click().run())
    run = store.recent_runs(1)[0]
    assert store.instance(run.instance_id).road_source == f"{prepared[2]}, times 1.5"
    assert starts == [store.plan(old)]

    after_jobs(opened("plan", run=run.id))
    monkeypatch.setenv("MMIRP_CACHE", str(tmp_path / "no map here"))
    app = opened("plan", run=run.id)
    chart = json.loads(charts(app)["routes"])
    assert [t["name"] for t in chart["data"] if t["mode"] == "lines"] == ["Main roads", "T"]
    assert CREDIT in [each["text"] for each in chart["layout"]["annotations"]]
    assert "straight" not in texts(app.caption) + texts(app.text)


def test_the_same_roads_for_another_truck_keep_a_forbidden_leg(store, town_map):
    data = with_roads(firm(**BANKS), town_map).instance.to_dict()
    data["distance_matrix"][1][2] = data["duration_matrix"][1][2] = None
    app = opened("instance", instance=store.add_instance(Instance.from_dict(data)))
    assert "for a truck of 18 t" in texts(app.caption) and app.radio[0].value == roads.SAME
    box(app, "Weight (t)").set_value(26.0)
    after_jobs(button(app, GO).click().run())
    assert "kept: 1 forbidden leg" in texts(app.text)
    button(app, "Use them").click().run()
    heavier = store.instance(app.query_params["instance"])
    assert "26 t" in heavier.road_source and heavier.distance_matrix[1][2] is None


def test_a_server_that_fails_is_named_and_one_that_works_gives_the_distances(store, stub, address):
    app = opened("instance", instance=store.add_instance(firm(**BANKS)))
    app.radio[0].set_value(roads.SERVER).run()
    stub.answers = [(404, "")]
    box(app, "Address of the server").set_value(stub.url)
    after_jobs(button(app, GO).click().run())
    assert "HTTP 404" in texts(app.text)
    app.radio[0].set_value(roads.SERVER).run()
    box(app, "Address of the server").set_value(address)
    after_jobs(button(app, GO).click().run())
    measured = store.instance(app.query_params["instance"])
    # The banks face each other, and the way between them is over the bridge.
    assert measured.distance_matrix[1][2] == pytest.approx(19 * HIGH + 3 * WIDE, rel=0.02)
    assert "Distances are by road" in texts(app.caption)


def test_a_class_names_no_path_or_address_and_sees_notes_as_text(store, town_map):
    sources.offer(town_map, to_a_class=True)
    given = store.add_instance(firm(A=(5.5, 3), **{"**Isle**": (2.5, 18)}))
    app = opened("instance", instance=given)
    assert app.radio[0].options == [roads.OFFERED, roads.DETOUR]
    assert not app.text_input
    after_jobs(button(app, GO).click().run())
    assert 'No road leads to customer "**Isle**"' in texts(app.text)
    assert "No plan exists" in texts(button(app, "Use them").click().run().error)


def test_without_the_engine_there_is_its_command_and_a_detour_factor(store, monkeypatch):
    monkeypatch.setattr(engine, "installed", lambda: None)
    app = opened("instance", instance=store.add_instance(firm(**BANKS)))
    assert (texts(app.code), button(app, GO).disabled) == ("mmirp roads --install", True)
    app.radio[0].set_value(roads.DETOUR).run()
    after_jobs(button(app, GO).click().run())
    assert "straight lines × 1.3" in texts(app.caption)


def test_edit_measures_new_and_moved_sites_and_keeps_what_was_typed(store, town_map):
    before = with_roads(firm(A=(3.5, 0), B=(5.5, 0)), town_map).instance
    wanted = with_roads(firm(A=(3.5, 0), B=(20, 4.5), C=BRIDGE[1]), town_map).instance
    given, draft = store.add_instance(before), editing.draft_of(before)
    header, _, moved = draft["customers"]
    draft["customers"].append(added := ["", "C", *[""] * (len(header) - 2)])
    for row, place in ((moved, (20, 4.5)), (added, BRIDGE[1])):
        for name, value in position(*place).items():
            row[header.index(name)] = str(value)
    draft["distances"][1][3] = "9"
    draft = editing.aligned(draft)
    draft["demand"][-1][-1] = "1"
    (file := store.folder / "drafts" / f"{given}.json").parent.mkdir()
    file.write_bytes(editing.draft_json(draft))

    app = opened("edit", instance=given)
    assert "distances of 2 sites" in texts(app.info)
    after_jobs(button(app, "Save edits").click().run())
    saved = store.instance(app.query_params["instance"])
    assert saved.distance_matrix[0] == (0, 9, *wanted.distance_matrix[0][2:])
    assert saved.distance_matrix[1:] == wanted.distance_matrix[1:]
    assert (saved.duration_matrix, file.exists()) == (wanted.duration_matrix, False)


def test_a_scenario_asks_for_a_position_and_not_for_distances(store, server):
    given = store.add_instance(with_roads(firm(A=(3.5, 0)), server).instance)
    draft = scenario_form._Draft(given, None, "", {"row": {"change": "add_customer", "like": "A"}})
    app = opened("scenarios", {"scenario_draft": draft}, instance=given)
    assert "Its distances" not in texts(app.caption)
    for label, value in zip(("Longitude", "Latitude"), position(2.5, 18).values(), strict=True):
        box(app, label).set_value(value)
    assert 'No road leads to customer "New"' in texts(app.run().text)
