"""A dashboard of its own for a benchmark, on loopback."""

import os
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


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
