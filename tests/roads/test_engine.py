import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest

from mmirp_core import InputError
from mmirp_core.roads import engine, maps, sources
from mmirp_core.roads.common import RoadError
from mmirp_core.roads.matrices import with_roads
from tests.roads.town import crowd, osm_xml
from tests.support import ROOT


def engines(pid=None):
    below = psutil.Process(pid).children(recursive=True)
    return {each for each in below if each.name() == "osrm-routed"}


def test_the_engine_listens_on_loopback_and_ends_with_its_block(town_map):
    others = engines()
    with sources.connected(town_map):
        (ours,) = engines() - others
        assert [each.laddr.ip for each in ours.net_connections()] == ["127.0.0.1"]
    assert not ours.is_running()


def test_the_engine_ends_when_we_are_killed(town_map):
    script = (
        "from mmirp_core.roads.sources import connected\n"
        f"with connected({town_map!r}): print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, **pipes) as parent:
        parent.stdout.readline()
        (ours,) = engines(parent.pid)
        parent.kill()
        ours.wait(20)
    assert not ours.is_running()


def test_a_server_that_dies_midway_gives_no_matrix(town_map):
    others, shares = engines(), []
    with ExitStack() as stack:
        base = sources.map_folder(town_map) / maps.BASE
        server = sources.register(None, stack.enter_context(engine.serving(base, table_side=7)))
        (ours,) = engines() - others

        def kill_midway(doing, share):
            if doing == "Measuring the roads" and share > 0.4:
                shares.append(share)
                ours.kill()
                ours.wait(20)

        with pytest.raises(RoadError, match="cannot be reached, or has stopped"):
            with_roads(crowd(20), server, report=kill_midway)
    assert len(shares) == 1


def test_a_map_is_known_by_its_content(prepared, tmp_path):
    (copy := tmp_path / "copy.osm").write_bytes(prepared[0].read_bytes())
    steps = set()
    assert sources.register(copy, None, lambda doing, share: steps.add(doing)) == prepared[2]
    assert steps == {"Reading the map"}


def test_a_stopped_or_damaged_preparation_is_made_again(tmp_path):
    (file := tmp_path / "hamlet.osm").write_text(osm_xml(size=3))
    folder = maps.cache_folder() / "maps"
    before = set(folder.glob("*/"))

    def stop(doing, share):
        if "indexing" in doing:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        maps.prepare(file, stop)
    assert set(folder.glob("*/")) == before
    digest = maps.prepare(file)
    (maps.prepared(digest) / "map.osrm.hsgr").unlink()
    assert maps.prepared(digest) is None
    assert (maps.prepared(maps.prepare(file)) / "map.osrm.hsgr").exists()


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("map.osm.pbf", "<html>Not found</html>", "cannot prepare the map map.osm.pbf"),
        ("map.osm.pbf", "", "is empty"),
        ("map.png", "x", "is not a map"),
    ],
)
def test_what_is_no_map_is_refused(tmp_path, name, content, words):
    (tmp_path / name).write_text(content)
    with pytest.raises((InputError, RoadError), match=words):
        maps.prepare(tmp_path / name)


def test_a_missing_engine_names_the_command(prepared, monkeypatch):
    monkeypatch.setattr(engine, "installed", lambda: None)
    with pytest.raises(RoadError, match="mmirp roads --install"):
        maps.prepare(prepared[0])


def test_a_class_has_only_the_source_that_it_was_given(prepared, server, address):
    file, _, town_map = prepared
    sources.offer(town_map, to_a_class=True)
    assert sources.obstacle(town_map) == ""
    with pytest.raises(RoadError, match="this class has not been given"):
        with_roads(crowd(2), server)
    for typed in ((file, None), (None, address)):
        with pytest.raises(InputError, match="in a class"):
            sources.register(*typed)
