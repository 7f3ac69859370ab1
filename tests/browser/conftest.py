import os
import re
import socket
import subprocess
import sys
from contextlib import closing

import pytest
from playwright.sync_api import expect, sync_playwright

from mmirp_core.store.database import Store
from tests.browser.chromium import on_path
from tests.jobs.helpers import eventually
from tests.support import ROOT

expect.set_options(timeout=60_000)


class Server:
    """A dashboard, started outside the checkout by `mmirp app` or by `streamlit run`."""

    def __init__(self, home, starter="mmirp"):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        command = {
            "mmirp": ["mmirp_app.cli", "app", "--no-browser", f"--port={port}"],
            "streamlit": [
                *("streamlit", "run", ROOT / "app.py"),
                *("--server.headless=true", f"--server.port={port}"),
            ],
        }[starter]
        self.url, self.store = f"http://127.0.0.1:{port}", Store(home)
        self._log, self._seen = home / "server.log", 0
        with self._log.open("w") as output:
            self._process = subprocess.Popen(
                [sys.executable, "-u", "-m", *command],
                cwd=home,
                env=os.environ | {"MMIRP_HOME": str(home)},
                stdout=output,
                stderr=output,
            )

    def wait_until_ready(self):
        eventually(lambda: self.url in self._log.read_text() or self._process.poll() is not None)
        assert self._process.poll() is None, self._log.read_text()

    def new_complaints(self):
        """What it has printed since its address, or since this was last asked."""
        printed = self._log.read_text().partition(self.url)[2].partition("\n")[2]
        new, self._seen = printed[self._seen :], len(printed)
        return new.strip()

    def delete_runs(self):
        runs = [run.id for run in self.store.recent_runs()]
        for run_id in runs:
            self.store.request_stop(run_id)
        eventually(lambda: not any(run.running for run in self.store.recent_runs()))
        self.store.delete_runs(runs)

    def close(self):
        self._process.kill()
        self._process.wait()


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=on_path())


@pytest.fixture(scope="package")
def shared_server(tmp_path_factory):
    with closing(Server(tmp_path_factory.mktemp("home"))) as server:
        yield server


@pytest.fixture
def server(request, tmp_path):
    """The shared server, with no runs. Its log must hold no complaint.

    Bounds, drafts, scenarios and sweeps outlive a test, so give each test instances of its own.
    With "mmirp" or "streamlit" as its parameter, a test gets a cold server to itself.
    """
    if starter := getattr(request, "param", None):
        server = Server(tmp_path, starter)
        request.addfinalizer(server.close)
    else:
        server = request.getfixturevalue("shared_server")
    server.wait_until_ready()
    yield server
    complaints = server.new_complaints()
    server.delete_runs()
    assert not complaints


@pytest.fixture
def page(browser, server):
    """Fails the test on a console error, or a request to anywhere but the server."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(60_000)
    complaints = []

    def on_console(message):
        # On a deep link, Streamlit first looks for its server under the page's own path.
        probe = message.location["url"].endswith(("/_stcore/health", "/_stcore/host-config"))
        if message.type == "error" and not probe:
            complaints.append(message.text)

    def refuse(route):
        complaints.append(route.request.url)
        route.abort()

    page.on("console", on_console)
    page.on("pageerror", complaints.append)
    page.route(re.compile(f"^(?!{re.escape(server.url)}/)"), refuse)
    yield page
    page.close()
    assert not complaints
