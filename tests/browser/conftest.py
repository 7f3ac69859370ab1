import os
import re
import socket
import subprocess
import sys
from dataclasses import dataclass

import pytest
from playwright.sync_api import expect, sync_playwright

from mmirp_core.store.database import Store
from tests.browser.chromium import on_path
from tests.jobs.helpers import eventually
from tests.support import ROOT

expect.set_options(timeout=60_000)


@dataclass
class Server:
    url: str
    store: Store


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=on_path())


@pytest.fixture
def server(request, tmp_path):
    """A cold server, started outside the checkout. Its log must hold no complaint."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = {
        "mmirp": ["mmirp_app.cli", "app", "--no-browser", f"--port={port}"],
        "streamlit": [
            "streamlit",
            "run",
            ROOT / "app.py",
            "--server.headless=true",
            f"--server.port={port}",
        ],
    }[getattr(request, "param", "mmirp")]
    log, url = tmp_path / "server.log", f"http://127.0.0.1:{port}"
    with log.open("w") as output:
        process = subprocess.Popen(
            [sys.executable, "-u", "-m", *command],
            cwd=tmp_path,
            env=os.environ | {"MMIRP_HOME": str(tmp_path)},
            stdout=output,
            stderr=output,
        )
    try:
        eventually(lambda: url in log.read_text() or process.poll() is not None)
        assert process.poll() is None, log.read_text()
        yield Server(url, Store(tmp_path))
        printed = log.read_text()
    finally:
        process.kill()
        process.wait()
    assert not printed.partition(url)[2].partition("\n")[2].strip(), printed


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
