import pytest

from mmirp_core import InputError
from mmirp_core.roads.client import Client
from mmirp_core.roads.common import RoadError

POINTS = [(10.0, 0.1), (10.01, 0.1)]
TABLE = {"code": "Ok", "distances": [[0, 9], [None, -0.1]], "durations": [[0, 2], [None, 0]]}


def table(url, **options):
    return Client(url, **options).table(POINTS, POINTS, lambda share: None)


def test_a_busy_or_silent_server_is_asked_again(stub):
    stub.answers = [(503, ""), None, (200, TABLE)]
    assert str(table(stub.url, timeout=1)[0].tolist()) == "[[0.0, 9.0], [nan, 0.0]]"


@pytest.mark.parametrize(
    ("answer", "words", "tries"),
    [
        ((429, ""), "busy or failing", 3),
        ((400, {"code": "InvalidQuery", "message": "malformed"}), "InvalidQuery.*malformed", 1),
        ((400, {"code": "InvalidUrl"}), "Is the address", 1),
        ((400, {"code": "TooBig"}), "TooBig", 7),
        ((414, ""), "too long", 7),
        ((401, ""), "log-in", 1),
        ((302, ""), "points elsewhere", 1),
        ((200, "<html>"), "did not answer as OSRM does", 1),
        ((200, {"code": "Ok", "durations": TABLE["durations"]}), "incomplete", 1),
        ((200, TABLE | {"distances": [[1]], "durations": [[1]]}), "incomplete", 1),
    ],
)
def test_each_failure_is_explained(stub, answer, words, tries):
    stub.answers = [answer]
    with pytest.raises(RoadError, match=words) as refusal:
        table(stub.url.replace("//", "//me:secret@"))
    assert len(stub.asked) == tries
    assert "secret" not in str(refusal.value)


def test_silence_ends_in_a_time_out(stub):
    stub.answers = [None]
    with pytest.raises(RoadError, match=r"did not answer within 0\.05 s"):
        table(stub.url, timeout=0.05)


def test_a_site_beyond_the_servers_radius_is_singled_out(stub):
    on_road = {"code": "Ok", "waypoints": [{"location": POINTS[0], "distance": 3}]}
    stub.answers = [(400, {"code": "NoSegment"}), (200, on_road), (400, {"code": "NoSegment"})]
    assert Client(stub.url).snaps(POINTS) == [(POINTS[0], 0.003), None]


def test_loopback_passes_by_the_environments_proxy(address, stub, monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("http_proxy", stub.url)
    assert Client(address).nearest(POINTS[0]).km < 0.001
    assert not stub.asked


@pytest.mark.parametrize("url", ["", "localhost:5000", "http://", "http://localhost:port"])
def test_what_is_no_address_is_refused(url):
    with pytest.raises(InputError, match="such as http"):
        Client(url)
