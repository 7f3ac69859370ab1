from pathlib import Path

import pytest

from mmirp_app.server import launch
from mmirp_core import read_instance, write_instance
from mmirp_core.roads import sources
from tests.roads.town import BRIDGE, crowd, firm, position
from tests.support import status


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MMIRP_HOME", str(tmp_path / "home"))
    write_instance("firm.json", firm(A=(5.5, 3), Isle=(2.5, 18)))
    (tmp_path / "out.json").write_text("earlier")


def test_a_map_gives_both_matrices(prepared, capsys):
    assert status("roads firm.json --out out.json --truck-factor 1.5 --map", prepared[0]) == 0
    written, said = read_instance("out.json"), capsys.readouterr()
    assert written.duration_matrix[0][1] > 0 and written.distance_matrix[0][2] is None
    assert sources.source_of(written) == (prepared[2], 1.5)
    assert '"Isle"' in said.err and "OpenStreetMap" in said.out


def test_a_server_gives_what_its_map_gives_and_the_lines_of_an_export(prepared, address):
    write_instance("firm.json", crowd(9))  # more sites than it takes in one table
    assert status("roads firm.json --out map.json --map", prepared[0]) == 0
    assert status("roads firm.json --out out.json --osrm", address) == 0
    by_map, by_server = read_instance("map.json"), read_instance("out.json")
    assert by_server.distance_matrix == by_map.distance_matrix
    assert by_server.duration_matrix == by_map.duration_matrix
    assert status("solve out.json --method constructive --out plan.geojson") == 0
    assert f"{position(*BRIDGE[1])['lon']}" in Path("plan.geojson").read_text("utf-8")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("firm.json", "one of --map, --osrm and --detour"),
        ("firm.json --map a.osm --osrm {url}", "one of --map"),
        ("firm.json --map absent.osm.pbf", "cannot read absent.osm.pbf"),
        ("firm.json --osrm {url}", "HTTP 500"),
        ("firm.json --osrm {url} --truck-factor 0", "truck factor"),
        ("firm.json --osrm {url} --max-gap nan", "--max-gap"),
        ("firm.json --detour 0.3", "detour factor"),
        ("flat.json --osrm {url}", "need lat and lon"),
    ],
)
def test_a_refusal_leaves_the_output_alone(stub, tmp_path, capsys, line, words):
    assert status("generate --out flat.json") == 0
    assert status(f"roads {line.format(url=stub.url)} --out out.json") == 2
    assert words in capsys.readouterr().err
    assert (tmp_path / "out.json").read_text() == "earlier"


def test_a_teacher_gives_the_map_at_the_start(prepared, monkeypatch):
    seen = []
    monkeypatch.setattr(launch, "_once_up", lambda *_: None)
    monkeypatch.setattr(launch.warmup, "is_compiled", lambda: True)
    monkeypatch.setattr(
        launch.classroom, "serve", lambda *_: seen.extend([sources.offered(), sources.in_a_class()])
    )
    assert status("app --host 127.0.0.1 --no-browser --map", prepared[0]) == 0
    assert seen == [prepared[2], True]
