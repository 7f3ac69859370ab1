"""The roads that a plan drives on, kept in the data folder so that it opens without the engine.

Instances with the same source and positions share `roads/KEY/`. Each file there is written once and
named by its content, so jobs and imports never meet in one.
"""

from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from mmirp_core.io.documents import FeatureFolder, make_folder, read_stored, stored_json
from mmirp_core.io.exports.road_lines import RoadLines
from mmirp_core.io.exports.trip_facts import sites_on
from mmirp_core.io.files import write_atomically
from mmirp_core.model.errors import InputError
from mmirp_core.model.field_types import Latitude, Longitude
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.processes.worker import Report, unreported
from mmirp_core.roads import main_roads, maps
from mmirp_core.roads.common import RoadError, digest_of
from mmirp_core.roads.places import locate, places_of
from mmirp_core.roads.sources import connected, map_folder, source_of

FORMAT, FOLDER = "mmirp-road-shapes", "roads"
_LEGS_IN_A_FILE = 500  # so that a job that is stopped keeps most of its work

Line = tuple[tuple[Longitude, Latitude], ...]
Leg = tuple[int, int]  # from and to, as in a matrix


@dataclass(frozen=True)
class _Document:
    legs: tuple[tuple[int, int, Line], ...] = ()  # a line is empty where there is no road
    main_roads: tuple[Line, ...] = ()


def missing_legs(instance: Instance, plan: Plan, known: RoadLines) -> list[Leg]:
    """The legs that `fetch_shapes` would add: none unless the distances are by road."""
    if not _road_source(instance):
        return []
    routes = (route for route in plan.routes if route.stops)
    legs = {leg for route in routes for leg in pairwise(sites_on(instance, route))}
    return sorted(legs - known.legs.keys())


def shape_files(data_folder: Path, instance: Instance) -> list[Path]:
    """The list changes whenever the shapes do, so it can be a cache's key."""
    return sorted(_folder(data_folder, instance).glob("*.json"))


def read_shapes(data_folder: Path, instance: Instance) -> RoadLines:
    """What is kept, which may be nothing. The legs of a damaged file count as not yet fetched."""
    legs: dict[Leg, Line] = {}
    background: tuple[Line, ...] = ()
    for file in shape_files(data_folder, instance):
        with suppress(InputError):
            document = _read(file)
            legs |= {(tail, head): line for tail, head, line in document.legs}
            background = document.main_roads or background
    return RoadLines(legs, background)


def fetch_shapes(
    data_folder: Path, instance: Instance, plan: Plan, report: Report = unreported
) -> RoadLines:
    """Keep what the plan still lacks. With an empty plan, that is only the main roads."""
    if not (name := _road_source(instance)):
        raise RoadError("the distances are not by road, so there are no roads to draw")
    known, places = read_shapes(data_folder, instance), places_of(instance)
    folder = _folder(data_folder, instance)
    if not known.main_roads and (prepared := map_folder(name)):
        lines = main_roads.around(prepared / maps.MAIN_ROADS, [place.point for place in places])
        _write(folder, _Document(main_roads=lines))
    if missing := missing_legs(instance, plan, known):
        with connected(name, report) as client:
            snaps = [access.snap for access in locate(client, places, report)]
            legs = []
            for count, (tail, head) in enumerate(missing, 1):
                report("Following the roads", count / len(missing))
                start, end = snaps[tail], snaps[head]
                line = client.route(start.point, end.point) if start and end else ()
                legs.append((tail, head, tuple((round(x, 5), round(y, 5)) for x, y in line)))
                if len(legs) == _LEGS_IN_A_FILE or count == len(missing):
                    _write(folder, _Document(tuple(legs)))
                    legs.clear()
    return read_shapes(data_folder, instance)


def _road_source(instance: Instance) -> str:
    source = source_of(instance)
    return source.name if source and source.by_road else ""


def _folder(data_folder: Path, instance: Instance) -> Path:
    key = repr((_road_source(instance), [(site.lon, site.lat) for site in instance.sites]))
    return data_folder / FOLDER / digest_of(key.encode())


def _read(file: Path) -> _Document:
    return read_stored(file, FORMAT, _Document)


def _write(folder: Path, document: _Document) -> None:
    content = stored_json(FORMAT, document)
    make_folder(folder)
    write_atomically(folder / f"{digest_of(content)}.json", content)


STORED = FeatureFolder(FOLDER, _read)
