"""Where an instance's distances came from, and which map or server that is on this machine.

An instance holds only a name, such as "map 3fa9… for a truck of 18 t…, times 1.2". A map's has a
digest of its content, and a server's is random. So a file tells no path or address, and can lead
only to a map or a server that this user has given before.
"""

import os
import re
import secrets
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from mmirp_core.io.documents import read_stored, write_stored
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.processes.worker import Report, unreported
from mmirp_core.roads import engine, maps
from mmirp_core.roads.client import TIMEOUT, Client, checked_address
from mmirp_core.roads.common import RoadError, cache_folder
from mmirp_core.roads.truck import PATTERN, USUAL_TRUCK, Truck, truck_in

STRAIGHT = "straight lines"
SERVER_CAVEAT = (
    "A server follows its own profile. Unless that is a truck's, a leg may cross a weak or low "
    "bridge, take a ferry, or start in a tunnel or on a motorway."
)
FACTORS = (0.5, 5.0)  # the least and the most, for trucks and for detours
# In the environment, so that jobs inherit them.
OFFER_VARIABLE, CLASS_VARIABLE = "_MMIRP_ROADS", "_MMIRP_ROADS_FOR_A_CLASS"
_NAME = f"(?:server [0-9a-f]{{20}}|map [0-9a-f]{{20}}(?: for {PATTERN})?)"
_SERVER_FORMAT = "mmirp-road-server"
_ENGINE_TIMEOUT = 300


class Source(NamedTuple):
    name: str  # a map's, a server's, or STRAIGHT
    factor: float  # on the engine's driving times; for straight lines, on their lengths

    @property
    def by_road(self) -> bool:
        return self.name != STRAIGHT

    @property
    def driven_by(self) -> str:
        """In words, for a map or a server."""
        if self.name.startswith("server"):
            return "the server's own vehicle, which may be a car"
        return str(truck_in(self.name) or "a car, with no limit on weight or height")

    def __str__(self) -> str:
        return f"{self.name}, times {self.factor:g}"


@dataclass(frozen=True)
class _Server:
    url: str


def source_of(instance: Instance) -> Source | None:
    """None if mmirp did not make its matrix."""
    match = re.fullmatch(rf"({_NAME}|{STRAIGHT}), times (?P<by>\d(\.\d+)?)", instance.road_source)
    if instance.distance != "matrix" or not match:
        return None
    factor = float(match["by"])
    return Source(match[1], factor) if FACTORS[0] <= factor <= FACTORS[1] else None


def register(
    map_file: Path | None, url: str | None, report: Report = unreported, truck: Truck = USUAL_TRUCK
) -> str:
    """The name of the map, which is prepared, or of the server, which is remembered.

    Only for what the user has typed: never for a path or an address out of a file.
    """
    if in_a_class():
        raise InputError("in a class, only whoever starts the dashboard can give a map or a server")
    if map_file is not None and url is None:
        return f"map {maps.prepare(map_file, report, truck)}"
    if map_file is not None or url is None:
        raise InputError("give either a map file or a road server's address")
    server = _Server(checked_address(url))
    for file in sorted(_servers().glob("*.json")):
        if _server(file.stem) == server:
            return f"server {file.stem}"
    with suppress(OSError):  # writing will say why
        _servers().mkdir(mode=0o700, parents=True)  # an address may hold a password
    key = secrets.token_hex(10)
    write_stored(_servers() / f"{key}.json", _SERVER_FORMAT, server)
    return f"server {key}"


def map_file_of(name: str) -> Path | None:
    """What `register` needs to prepare that map for another truck, if it can."""
    return maps.kept_file(name.partition(" ")[2]) if map_folder(name) and not in_a_class() else None


def offer(name: str | None, to_a_class: bool) -> None:
    """For the rest of this process and its jobs. A class can use no other source."""
    os.environ.update({OFFER_VARIABLE: name or "", CLASS_VARIABLE: "1" * to_a_class})


def offered() -> str | None:
    """The name of the source that the dashboard was started with."""
    return os.environ.get(OFFER_VARIABLE) or None


def in_a_class() -> bool:
    return bool(os.environ.get(CLASS_VARIABLE))


def obstacle(name: str) -> str:
    """Why that source cannot be used here, or "". It starts and contacts nothing."""
    kind, _, key = name.partition(" ")
    if name == STRAIGHT:
        return ""
    if not re.fullmatch(_NAME, name):
        return "that is not the name of a map or a road server"
    if in_a_class() and name != offered():
        return f"the distances came from a {kind} that this class has not been given"
    if not (maps.prepared(key) if kind == "map" else _server(key)):
        return (
            f"the distances came from a {kind} that is not known on this machine, or no longer; "
            "work out the road distances again, with a map file or a server"
        )
    return ""


def map_folder(name: str) -> Path | None:
    """None for any other source."""
    kind, _, key = name.partition(" ")
    return maps.prepared(key) if kind == "map" and not obstacle(name) else None


@contextmanager
def connected(name: str, report: Report = unreported, timeout: float = TIMEOUT) -> Iterator[Client]:
    """A map's engine runs only inside this block."""
    if why := obstacle(name):
        raise RoadError(why)
    if folder := map_folder(name):
        with (
            engine.serving(folder / maps.BASE, lambda: report("Starting the engine", 0)) as url,
            closing(Client(url, "the road engine", engine.TABLE_SIDE, _ENGINE_TIMEOUT)) as client,
        ):
            yield client
    elif server := _server(name.partition(" ")[2]):
        shown = "the road server" if in_a_class() else ""
        with closing(Client(server.url, shown, timeout=timeout)) as client:
            yield client
    else:
        raise RoadError("that is not the name of a map or a road server")


def _servers() -> Path:
    return cache_folder() / "servers"


def _server(key: str) -> _Server | None:
    try:
        return read_stored(_servers() / f"{key}.json", _SERVER_FORMAT, _Server)
    except InputError:
        return None
