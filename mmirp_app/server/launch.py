"""Running the dashboard's server, from any folder."""

import errno
import ipaddress
import os
import re
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from mmirp_app.samples import DASHBOARD_FOLDER
from mmirp_app.server import classroom
from mmirp_core import InputError
from mmirp_core.cases.batch.cluster import ClusterPool
from mmirp_core.io.labels import counted
from mmirp_core.jobs import solve_job
from mmirp_core.jobs.classroom import Classroom
from mmirp_core.jobs.queue import JobQueue, shared_queue, usual_places
from mmirp_core.roads import sources
from mmirp_core.solvers import warmup
from mmirp_core.store.database import Store, data_folder

USUAL_PORTS = range(8501, 8601)
SCHEDULER_VARIABLE = "MMIRP_APP_SCHEDULER"  # how the pages learn of --scheduler
USUAL_TIME_CAP, MOST_TIME_CAP = 60.0, 86_400.0
OWN_NAMES = ("localhost", "127.0.0.1", "::1")
_WINDOWS_RESERVED_PORT = 10013


def launch(
    port: int | None,
    host: str | None,
    open_browser: bool,
    scheduler: str | None = None,
    jobs: int | None = None,
    time_cap: float | None = None,
    allowed_hosts: Sequence[str] = (),
    road_source: str | None = None,
) -> int:
    """Serve until interrupted. With no port given, take the first free one from 8501.

    Any `host` means a class, loopback too: behind a reverse proxy, that is where visitors arrive.
    """
    if time_cap is not None and host is None:
        raise InputError("--time-cap is for a class; give --host as well")
    if time_cap is not None and not 1 <= time_cap <= MOST_TIME_CAP:
        raise InputError(f"--time-cap must be from 1 to {MOST_TIME_CAP:,g} s (got {time_cap:g})")
    family, address = _resolve("127.0.0.1" if host is None else host)
    names = _host_names(host, address, allowed_hosts)
    port = _free_port(family, address, port)
    os.environ.pop(SCHEDULER_VARIABLE, None)
    if scheduler is not None:
        ClusterPool(scheduler).close()  # one that does not answer is refused here, not on a page
        os.environ[SCHEDULER_VARIABLE] = scheduler
    room = None
    if host is None:
        Store(data_folder()).check_writable()  # and so is an unusable data folder
        if jobs:
            shared_queue().places = jobs
    else:
        room = _open_class(host, port, jobs or usual_places(), time_cap or USUAL_TIME_CAP)
    sources.offer(road_source, to_a_class=room is not None)
    if ipaddress.ip_address(address).is_unspecified:
        local = "::1" if family == socket.AF_INET6 else "127.0.0.1"
    else:
        local = address
    queue = room.queue if room else shared_queue()
    threading.Thread(target=_once_up, args=(local, port, open_browser, queue), daemon=True).start()

    script = DASHBOARD_FOLDER / "app.py"
    options: dict[str, Any] = {
        "server.allowedHosts": names,
        "server.address": address,
        "server.port": port,
        "server.headless": True,
        "logger.hideWelcomeMessage": True,  # it would ask the internet for this machine's address
    }
    # In this process, so that whatever ends the command ends the server.
    if room:
        with suppress(KeyboardInterrupt):
            classroom.serve(room, script, options)
        return 0

    from streamlit.web import cli  # slow to import, so bad arguments are refused first

    flags = [
        f"--{name}={each}"
        for name, value in options.items()
        for each in (value if isinstance(value, list) else [value])
    ]
    return cli.main(["run", str(script), *flags], standalone_mode=False) or 0


def _host_names(host: str | None, address: str, allowed: Sequence[str]) -> list[str]:
    """Those under which a browser may connect. Any other could be a web page's, pointed at us."""
    for name in allowed:
        if not re.fullmatch(r"(\*\.)?[\w.-]+|[0-9a-fA-F]*(:[0-9a-fA-F]*){2,7}", name, re.ASCII):
            raise InputError(f"--allow-host takes a name such as mmirp.example.org (got {name!r})")
    if not allowed and not ipaddress.ip_address(address).is_loopback:
        return ["*"]  # it is open to its network, under names that we cannot know
    return list(dict.fromkeys([*OWN_NAMES, address, host or address, *allowed]))


def _open_class(host: str, port: int, jobs: int, time_cap: float) -> Classroom:
    room = Classroom(data_folder() / "class", jobs, time_cap)
    print(
        f"Warning: the dashboard has no log-in. Anyone who can reach {host} on port {port} gets "
        "a workspace and can run solves. docs/deployment.md says how to put a log-in in front.",
        file=sys.stderr,
    )
    print(f"Class mode: {counted(jobs, 'job')} at a time, each for up to {time_cap:g} s.")
    if not warmup.is_compiled():  # now, or it would use up the first solves' time
        print("Compiling the fast search. This happens once and takes up to 40 s.", flush=True)
        warmup.start_compiling().wait()
    return room


def _resolve(host: str) -> tuple[socket.AddressFamily, str]:
    try:
        found = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise InputError(f"cannot listen on {host!r}: it is not a known host name") from None
    family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    return family, str(address[0])


def _free_port(family: socket.AddressFamily, address: str, wanted: int | None) -> int:
    if wanted is not None and not 1 <= wanted <= 65535:
        raise InputError(f"port must be from 1 to 65535 (got {wanted})")
    for port in USUAL_PORTS if wanted is None else [wanted]:
        with socket.socket(family) as probe:
            if os.name == "posix":  # as the server does: a port just closed counts as free
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                probe.bind((address, port))
                return port
            except OSError as error:
                reserved = error.errno in (errno.EACCES, _WINDOWS_RESERVED_PORT)
                if not reserved and error.errno != errno.EADDRINUSE:
                    place = f"{address}, port {port}"
                    raise InputError(f"cannot listen on {place}: {error.strerror}") from None
    why = "reserved by the system" if reserved else "in use"
    raise InputError(f"port {port} is {why}; choose another with --port")


def _once_up(address: str, port: int, open_browser: bool, queue: JobQueue) -> None:
    while True:
        try:
            socket.create_connection((address, port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.1)
    queue.keep_spare(solve_job.preparation())
    url = f"http://[{address}]:{port}" if ":" in address else f"http://{address}:{port}"
    print(f"mmirp is running at {url} (Ctrl-C stops it)", flush=True)
    if open_browser:
        webbrowser.open(url)
