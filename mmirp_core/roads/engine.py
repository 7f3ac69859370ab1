"""OSRM's programs: installing them, and running one so that it ends with us."""

import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from mmirp_core.io.documents import make_folder
from mmirp_core.processes.child import Child
from mmirp_core.processes.worker import Done, should_stop, tell
from mmirp_core.roads.common import RoadError, cache_folder

VERSION = "26.10.0"  # a prepared map suits only the version that made it
TABLE_SIDE = 500  # the most sources, and destinations, in one request to our own server
_GRACE_SECONDS = 2
_COLOURS = re.compile(r"\x1b\[[0-9;]*m")


def installed() -> Path | None:
    return next((place for place in _places() if (place / "osrm" / "bin").is_dir()), None)


def install() -> Path:
    """The wheel is marked for Python 3.12 and later, but its programs need no Python at all."""
    if found := installed():
        return found
    beside_python, in_cache = _places()
    place = beside_python if os.access(sys.prefix, os.W_OK) else in_cache
    make_folder(place.parent)
    try:
        with tempfile.TemporaryDirectory(dir=place.parent) as folder:
            draft = Path(folder, "engine")
            pip = [sys.executable, "-m", "pip", "install", "--disable-pip-version-check"]
            pip += ["--no-deps", "--no-compile", "--only-binary=:all:", "--python-version=3.12"]
            pip += ["--target", str(draft), f"osrm-bindings=={VERSION}"]
            done = subprocess.run(pip, capture_output=True, text=True, errors="replace")
            if done.returncode:
                said = "\n".join(done.stderr.strip().splitlines()[-3:])
                raise RoadError(f"pip could not install the road engine. It said:\n{said}")
            draft.rename(place)
    except OSError as error:
        if not installed():  # or else another install has just finished
            raise RoadError(f"cannot install in {place.parent}: {error.strerror}") from None
    return place


def required() -> Path:
    if (found := installed()) is None:
        raise RoadError("the road engine is not installed; run: mmirp roads --install")
    return found


@contextmanager
def serving(
    base: Path, while_waiting: Callable[[], object] = lambda: None, table_side: int = TABLE_SIDE
) -> Iterator[str]:
    """The address of a server for the prepared map, on a loopback port that the system picks."""
    arguments = [str(base), "--ip=127.0.0.1", "--port=0", "--mmap=1", "--threads=1"]
    arguments += [f"--max-table-size={table_side}", "--max-header-size=100000"]
    with started("osrm-routed", arguments) as lines:
        address = ""
        for line in lines:
            while_waiting()
            if match := re.search(r"Listening on: (127\.0\.0\.1:\d+)", line):
                address = f"http://{match[1]}"
            if address and "waiting for requests" in line:
                yield address
                return
    raise RoadError("the road engine ended before it was ready")


def _places() -> tuple[Path, Path]:
    name = f"osrm-{VERSION}"
    return Path(sys.prefix, "share", "mmirp", name), cache_folder() / name


@contextmanager
def started(
    program: str, arguments: list[str], environment: Mapping[str, str] | None = None
) -> Iterator[Iterator[str]]:
    """Each line that the program prints until its end, and "" when it is silent."""
    engine = required()
    variables = {"DISABLE_ACCESS_LOGGING": "1"}  # the log would hold customers' positions
    variables["LUA_PATH"] = str(engine / "osrm" / "share" / "profiles" / "?.lua")
    variables |= environment or {}
    if sys.platform == "win32":
        variables["PATH"] = f"{engine / 'osrm_bindings.libs'};{os.environ.get('PATH', '')}"
    child = Child(variables, _GRACE_SECONDS, quiet=True)
    try:
        child.call(partial(_relay, [str(engine / "osrm" / "bin" / program), *arguments]))
        yield _lines(child, program)
    finally:
        child.stop()  # and wait, so that the program has gone before its files are removed
        with suppress(subprocess.TimeoutExpired):
            child.process.wait(_GRACE_SECONDS)
        child.kill()


def _lines(child: Child, program: str) -> Iterator[str]:
    last_error = ""
    while not isinstance(heard := child.hear(0.2), Done):
        if heard and "[error]" in heard:
            last_error = heard.partition("[error]")[2].strip()[:300]
        yield heard or ""
    if heard.failure:
        raise RoadError(f"{program} failed. {heard.failure}")
    if heard.result == -9:
        raise RoadError(f"{program} was killed. The system does that when memory runs out.")
    if heard.result:
        raise RoadError(f"{program} failed: {last_error or f'exit status {heard.result}'}")


def _relay(command: list[str]) -> int:
    """In the child, which is told to stop however its parent ends."""
    try:
        process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    except OSError as error:
        raise RoadError(f"It cannot be started: {error.strerror}.") from None

    def end_on_stop() -> None:
        while process.returncode is None and not should_stop():
            time.sleep(0.05)
        process.kill()

    threading.Thread(target=end_on_stop, daemon=True).start()
    for line in process.stdout or ():
        tell(_COLOURS.sub("", line.decode(errors="replace")).strip())
    return process.wait()
