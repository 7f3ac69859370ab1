import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from mmirp_core.roads import client, engine, maps, sources
from tests.roads import town


@pytest.fixture(scope="session")
def prepared(tmp_path_factory):
    """The town's file, the cache that holds it, and its name as a source."""
    folder = tmp_path_factory.mktemp("roads")
    (file := folder / "town.osm").write_text(town.osm_xml())
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MMIRP_CACHE", str(folder / "cache"))
        engine.install()
        return file, folder / "cache", f"map {maps.prepare(file)}"


@pytest.fixture(autouse=True)
def own_settings(prepared, monkeypatch):
    monkeypatch.setenv("MMIRP_CACHE", str(prepared[1]))
    monkeypatch.setenv(sources.OFFER_VARIABLE, "")
    monkeypatch.setenv(sources.CLASS_VARIABLE, "")
    monkeypatch.setattr(client, "RETRY", client.RETRY.new(backoff_factor=0))


@pytest.fixture
def town_map(prepared):
    return prepared[2]


@pytest.fixture(scope="session")
def address(prepared):
    """A real server, as a user might run one, that allows tables of 7 by 7."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MMIRP_CACHE", str(prepared[1]))
        base = maps.prepared(prepared[2].removeprefix("map "))
        serving = engine.serving(base / maps.BASE, table_side=7)
        url = serving.__enter__()
    yield url
    serving.__exit__(None, None, None)


@pytest.fixture
def server(address):
    return sources.register(None, address)


@pytest.fixture
def stub():
    """A server that gives its `answers` in turn, then the last for ever. None is silence."""
    ended = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            web.asked.append(self.path)
            if (answer := web.answers[min(len(web.asked), len(web.answers)) - 1]) is None:
                ended.wait()
                return
            self.send_response(answer[0])
            self.send_header("Location", f"{web.url}/elsewhere")
            self.end_headers()
            self.wfile.write(json.dumps(answer[1]).encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as web:
        web.url, web.asked, web.answers = f"http://127.0.0.1:{web.server_port}", [], [(500, "")]
        threading.Thread(target=web.serve_forever, args=(0.01,), daemon=True).start()
        yield web
        ended.set()
        web.shutdown()
