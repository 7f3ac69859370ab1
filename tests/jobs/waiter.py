"""Jobs for the queue's tests."""

import os
import time
from pathlib import Path

from mmirp_core.model.limits import MOST
from mmirp_core.processes.worker import should_stop, tell
from mmirp_core.solvers.settings import available_cores


def wait(file, deaf=False):
    """Makes its file and waits to be stopped. A deaf one has to be ended."""
    Path(file).touch()
    tell(("Waiting", 0.5))
    while deaf or not should_stop():
        time.sleep(0.01)


def describe(file):
    Path(file).write_text(f"{available_cores()} {MOST['customers']}")


def fail(error):
    raise error


def crash():
    os.write(2, b"libhighs.so: cannot be loaded\n")
    os._exit(1)
