import json

import numpy as np
import pytest

from mmirp_core import Effort, InputError, Instance, SweepDesign, parse_axis, write_instance
from mmirp_core.cases.scenarios.folder import ScenarioFolder
from mmirp_core.cases.shorthand import parse_scenario
from mmirp_core.io.exports.road_lines import CREDIT
from mmirp_core.roads.matrices import with_detour, with_roads
from tests.roads.town import BRIDGE, firm, position
from tests.support import status

A, B, THERE = (3.5, 0), (5.5, 2), (20, 4.5)
AT = "lat={lat} lon={lon}".format(**position(*THERE))


@pytest.mark.parametrize(
    ("change", "sites"),
    [
        (f"add_customer like=A id=C {AT}", {"A": A, "B": B, "C": THERE}),
        (f"move_customer customers=A {AT}", {"A": THERE, "B": B}),
        (f"move_depot {AT}", {"depot": THERE, "A": A, "B": B}),
        (f"add_depot vehicles=T {AT}", {"depots": [THERE], "A": A, "B": B}),
    ],
)
def test_a_new_place_gets_its_distances_from_the_same_source(server, change, sites):
    for measure in (lambda instance: with_roads(instance, server, 1.5), with_detour):
        found = parse_scenario(change).applied_to(measure(firm(A=A, B=B)).instance).instance
        wanted = measure(firm(**sites)).instance
        assert np.allclose(found.arrays.distance, wanted.arrays.distance)
        assert found.duration_matrix == wanted.duration_matrix


def test_a_place_on_an_island_has_no_roads_and_is_named(server):
    change = "move_customer customers=A lat={lat} lon={lon}".format(**position(2.5, 18))
    variant = parse_scenario(change).applied_to(with_roads(firm(A=A), server).instance)
    assert variant.instance.distance_matrix == ((0, None), (None, 0))
    assert 'No road leads to customer "A"' in variant.notes[0]


def test_or_else_it_is_refused(server, monkeypatch, tmp_path):
    base, folder = with_roads(firm(A=A), server).instance, ScenarioFolder(tmp_path / "scenarios")
    moved, more = map(parse_scenario, (f"move_customer customers=A {AT}", "demand=+100%"))
    folder.add(base, [moved, more])
    with pytest.raises(InputError, match="off the map"):
        parse_scenario("move_customer customers=A lat=1 lon=11").applied_to(base)
    monkeypatch.setenv("MMIRP_CACHE", str(tmp_path))
    with pytest.raises(InputError, match=r'"C" cannot get its distances.*not known on this'):
        parse_scenario(f"add_customer like=A id=C {AT}").applied_to(base)
    assert parse_scenario("add_customer like=A id=C").applied_to(base)
    assert [case.scenario for case in folder.cases(base)[1:]] == [more]


def test_exports_follow_the_roads_and_say_when_they_cannot(town_map, monkeypatch, tmp_path, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MMIRP_HOME", str(tmp_path / "home"))
    write_instance(tmp_path / "i.json", with_roads(firm(East=THERE), town_map).instance)
    assert status("solve i.json --method constructive --out p.geojson") == 0
    trip = json.loads((tmp_path / "p.geojson").read_bytes())["features"][-1]
    assert list(position(*BRIDGE[0]).values()) in trip["geometry"]["coordinates"]
    assert (trip["properties"]["credit"], trip["properties"]["follows_roads"]) == (CREDIT, True)

    monkeypatch.setenv("MMIRP_CACHE", str(tmp_path / "no map here"))
    assert status("solve i.json --method constructive --out p.xlsx") == 0
    assert status("export i.json p.xlsx --out p.html") == 0
    report = (tmp_path / "p.html").read_text("utf-8")
    assert all(part in report for part in ("Lines follow the roads", CREDIT, 'class="roads"'))

    monkeypatch.setenv("MMIRP_HOME", str(tmp_path / "another home"))
    assert status("export i.json p.xlsx --out p.html") == 0
    assert "do not follow roads" in (tmp_path / "p.html").read_text("utf-8")
    assert "drawn straight" in capsys.readouterr().err


def test_the_depot_question_on_roads_and_with_a_detour_factor(server):
    for measure in (lambda instance: with_roads(instance, server, 1.5), with_detour):
        base = measure(firm(A=A, B=B, C=THERE)).instance
        design = SweepDesign((parse_axis("add_depot", base),), Effort.of(generations=0))
        design.check(base)
        today, first, *_ = (case.variant.instance for case in design.cases(base))
        depot = first.depots[0]
        at = {name: getattr(depot, name) for name in ("id", "lat", "lon")}
        wanted = measure(Instance.from_dict(firm(A=A, B=B, C=THERE).to_dict() | {"depots": [at]}))
        assert (today, first.vehicles[0].depot) == (base, depot.id)
        assert np.allclose(first.arrays.distance, wanted.instance.arrays.distance)
