"""A map file is prepared once for each truck, into a folder of the cache.

Its key is a digest of its content, then the truck. Without one, it was prepared for a car.
"""

import hashlib
import json
import shutil
from contextlib import suppress
from itertools import accumulate
from pathlib import Path

from filelock import FileLock, Timeout

from mmirp_core.io.documents import make_folder
from mmirp_core.io.files import attempt_to
from mmirp_core.model.errors import InputError
from mmirp_core.processes.worker import Report, unreported
from mmirp_core.roads import engine, main_roads
from mmirp_core.roads.common import RoadError, cache_folder, digest_of
from mmirp_core.roads.truck import PROFILE, USUAL_TRUCK, Truck

SUFFIXES = (".pbf", ".osm", ".osm.bz2", ".osm.gz")
BASE, MAIN_ROADS, _SIZES, _KEPT = "map.osrm", "main-roads.npz", "sizes.json", "region"
_USUAL_LINES = 60  # about as many as each program prints, whatever the map's size


def prepare(file: Path, report: Report = unreported, truck: Truck = USUAL_TRUCK) -> str:
    """The map's key. Afterwards the file itself is not needed."""
    with suppress(RuntimeError):  # there is no such home folder, so no such file either
        file = file.expanduser()  # no shell has read what is typed in the dashboard
    key = f"{_digest(file, report)} for {truck}"
    engine.required()
    if prepared(key):
        return key
    folder = _folder(key)
    draft, lock = folder.with_name(f"{folder.name}.part"), FileLock(f"{folder}.lock")
    make_folder(folder.parent)
    try:
        while not lock.is_locked:
            try:
                lock.acquire(timeout=0.2)
            except Timeout:
                report("Waiting for another process that prepares this map", 0)
        try:
            if not prepared(key):
                for leftover in (draft, folder):
                    shutil.rmtree(leftover, ignore_errors=True)
                draft.mkdir()
                _build(file.absolute(), draft, report, truck)
                draft.rename(folder)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
            lock.release()
    except OSError as error:
        raise RoadError(f"cannot write in {folder.parent}: {error.strerror}") from None
    except RoadError as error:
        raise RoadError(f"cannot prepare the map {file.name}. {error}") from None
    return key


def prepared(key: str) -> Path | None:
    """Its folder, if that is whole: programs that clean caches remove single files."""
    folder = _folder(key)
    try:
        return folder if json.loads((folder / _SIZES).read_bytes()) == _sizes(folder) else None
    except (OSError, ValueError):
        return None


def kept_file(key: str) -> Path | None:
    """A copy of the map's file, from which it can be prepared for another truck."""
    return next(_folder(key).glob(f"{_KEPT}.*"), None)


def _folder(key: str) -> Path:
    digest, _, truck = key.partition(" ")
    rules = f"-{digest_of(truck.encode() + PROFILE.read_bytes())}" if truck else ""
    return cache_folder() / "maps" / f"{digest}-{engine.VERSION}{rules}"


def _sizes(folder: Path) -> dict[str, int]:
    files = [*folder.glob(f"{BASE}*"), folder / MAIN_ROADS]
    return {file.name: file.stat().st_size for file in files}


def _digest(file: Path, report: Report) -> str:
    if not file.name:
        raise InputError("give the path of a map file, such as region.osm.pbf")
    if not file.name.endswith(SUFFIXES):
        raise InputError(f"{file} is not a map: its name must end in .osm.pbf or .osm")
    digest = hashlib.sha256()
    with attempt_to(f"read {file}"):
        if not (size := file.stat().st_size) or not file.is_file():
            raise InputError(f"{file} is empty, or is not a file")
        with file.open("rb") as content:
            while block := content.read(2**24):
                digest.update(block)
                report("Reading the map", content.tell() / size)
    return digest.hexdigest()[:20]


def _build(file: Path, draft: Path, report: Report, truck: Truck) -> None:
    def step(doing: str, start: float, end: float, program: str, *arguments: object) -> None:
        with engine.started(program, [str(each) for each in arguments], truck.variables) as lines:
            for printed in accumulate(map(bool, lines)):
                share = start + (end - start) * min(printed / _USUAL_LINES, 1)
                report(f"Preparing the map, once: {doing}", share)

    base = draft / BASE
    step("finding the roads", 0, 0.5, "osrm-extract", file, "--profile", PROFILE, "--output", base)
    step("indexing the routes", 0.5, 0.9, "osrm-contract", base)
    main_roads.extract(
        file, draft / MAIN_ROADS, lambda: report("Preparing the map, once: main roads", 0.9)
    )
    shutil.copyfile(file, draft / (_KEPT + next(filter(file.name.endswith, SUFFIXES))))
    (draft / _SIZES).write_text(json.dumps(_sizes(draft)))
