"""Running the dashboard's server, from any folder."""

import errno
import ipaddress
import os
import socket
import sys
import threading
import time
import webbrowser

from mmirp_app.samples import DASHBOARD_FOLDER
from mmirp_core.model.errors import InputError
from mmirp_core.runs.store import Store, data_folder
from mmirp_core.studies.batch.cluster import ClusterPool

USUAL_PORTS = range(8501, 8601)
SCHEDULER_VARIABLE = "MMIRP_APP_SCHEDULER"  # how the pages learn of --scheduler


def launch(port: int | None, host: str, open_browser: bool, scheduler: str | None = None) -> int:
    """Serve until interrupted. With no port given, take the first free one from 8501."""
    family, address = _resolve(host)
    port = _free_port(family, address, port)
    Store(data_folder())  # an unusable data folder is refused here, not on every page
    os.environ.pop(SCHEDULER_VARIABLE, None)
    if scheduler is not None:
        ClusterPool(scheduler).close()  # and so is a cluster that does not answer
        os.environ[SCHEDULER_VARIABLE] = scheduler
    listens_on = ipaddress.ip_address(address)
    if not listens_on.is_loopback:
        print(
            f"Warning: the dashboard has no log-in. Anyone who can reach {host} on port {port} "
            "can read its instances and plans, and start and stop solves.",
            file=sys.stderr,
        )
    if listens_on.is_unspecified:
        local = "::1" if family == socket.AF_INET6 else "127.0.0.1"
    else:
        local = address
    threading.Thread(target=_announce, args=(local, port, open_browser), daemon=True).start()

    from streamlit.web import cli  # slow to import, so bad arguments are refused first

    options = [
        f"--server.address={address}",
        f"--server.port={port}",
        "--server.headless=true",
        "--logger.hideWelcomeMessage=true",  # it would ask the internet for this machine's address
    ]
    # In this process, so that whatever ends the command ends the server.
    return cli.main(["run", str(DASHBOARD_FOLDER / "app.py"), *options], standalone_mode=False) or 0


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
                if error.errno != errno.EADDRINUSE:
                    place = f"{address}, port {port}"
                    raise InputError(f"cannot listen on {place}: {error.strerror}") from None
    raise InputError(f"port {port} is in use; choose another with --port")


def _announce(address: str, port: int, open_browser: bool) -> None:
    while True:
        try:
            socket.create_connection((address, port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.1)
    url = f"http://[{address}]:{port}" if ":" in address else f"http://{address}:{port}"
    print(f"mmirp is running at {url} (Ctrl-C stops it)", flush=True)
    if open_browser:
        webbrowser.open(url)
