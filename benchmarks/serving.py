"""A dashboard of its own for a benchmark, on loopback, and a browser to look at it."""

import os
import runpy
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

CHROMIUM_FINDER = Path(__file__).parents[1] / "tests" / "browser" / "chromium.py"


@contextmanager
def serving(home: Path, *options: str) -> Iterator[int]:
    """Yields the port of `mmirp app` with these options and this data folder."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [sys.executable, "-m", "mmirp_app.cli", "app", f"--port={port}", "--no-browser"]
    variables = os.environ | {"MMIRP_HOME": str(home)}
    with subprocess.Popen([*command, *options], env=variables, stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout
            if not any(b"is running" in line for line in server.stdout):
                raise SystemExit("The server did not start.")
            yield port
        finally:
            server.kill()


@contextmanager
def browsing() -> Iterator[Page]:
    """In the Chromium that the browser tests use, at a laptop's size."""
    path = runpy.run_path(str(CHROMIUM_FINDER))["on_path"]()
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path) as browser,
    ):
        yield browser.new_page(viewport={"width": 1366, "height": 768})
