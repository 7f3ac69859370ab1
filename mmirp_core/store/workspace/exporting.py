"""Writing a workspace file. The store may be in use meanwhile.

Each part must pass the import's own checks, so that a backup that succeeds can be restored.
"""

import io
import json
import os
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from mmirp_core.io.documents import stored_json
from mmirp_core.io.files import attempt_to, check_size, retry_while_locked
from mmirp_core.model import schema
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.roads import shapes
from mmirp_core.store.database import Store, instance_id_of
from mmirp_core.store.import_choices import FOLDER as IMPORTS
from mmirp_core.store.records import ListedInstance
from mmirp_core.store.schema import EDITIONS
from mmirp_core.store.workspace.documents import (
    FORMAT,
    MANIFEST,
    MOST_BYTES,
    MOST_MEMBERS,
    BoundEntry,
    Manifest,
    RunDocument,
)
from mmirp_core.store.workspace.folders import check, kept_files, pieces

LONGEST_NOTE = 300
_SEARCH = re.compile(r"sweeps/|scenarios/\w+/scenario-")


def unsolved(store: Store) -> list[ListedInstance]:
    """The instances with no run, scenario or sweep."""
    searched = {name.split("/")[1] for name in kept_files(store.folder) if _SEARCH.match(name)}
    return [each for each in store.instances() if not each.runs and each.id not in searched]


def export_workspace(
    store: Store, left_out: list[str] | None = None, with_unsolved: bool = False
) -> bytes:
    """What is damaged is left out, and named in `left_out` and in the file.

    The file may be handed in, so by default it has no trace of an instance that was only loaded,
    and none of Import's choices, which name a firm's files, fleet and depot.
    """
    private = set() if with_unsolved else {IMPORTS, *(each.id for each in unsolved(store))}
    left_out, buffer = [] if left_out is None else left_out, io.BytesIO()
    # The quickest level, which also never packs so well that it is taken for a zip bomb.
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        instances, bounds = _write_database(store, archive, private, left_out)
        _write_files(store, archive, instances.values(), private, left_out)
        left_out[:] = [n.replace(f"{store.folder}{os.sep}", "")[:LONGEST_NOTE] for n in left_out]
        manifest = Manifest(bounds, EDITIONS["bounds"], tuple(left_out))
        archive.writestr(MANIFEST, stored_json(FORMAT, manifest, indent=1))
        members = archive.infolist()
    if len(members) > MOST_MEMBERS or sum(member.file_size for member in members) > MOST_BYTES:
        raise InputError(
            f"the workspace is above {MOST_BYTES // 10**9} GB or {MOST_MEMBERS:,} files, so it "
            "could not be imported again; delete some runs, or copy the data folder instead"
        )
    return buffer.getvalue()


def _write_database(
    store: Store, archive: zipfile.ZipFile, private: set[str], left_out: list[str]
) -> tuple[dict[str, Instance], dict[str, BoundEntry]]:
    def write(name: str, content: bytes) -> None:
        check_size(len(content), "it")
        archive.writestr(name, content)

    instances, bounds = {}, {}
    with store.transaction() as db:
        db.execute("BEGIN")  # one moment, so that each run has its instance
        run_ids = [row[0] for row in db.execute("SELECT id FROM runs ORDER BY created_at DESC")]
        for key, name, content in db.execute(
            "SELECT id, name, CAST(content AS BLOB) FROM instances"
        ):
            if key in private:
                continue
            with _unless_damaged(f'the instance "{name}"', left_out):
                if instance_id_of(content) != key:
                    raise InputError("it is not what was stored")
                instance = Instance.from_dict(json.loads(content))
                write(f"instances/{key}.json", content)
                instances[key] = instance
        for key, value, source in db.execute("SELECT instance_id, value, source FROM bounds"):
            if key in instances:
                with _unless_damaged(f'the lower bound of "{instances[key].name}"', left_out):
                    bounds[key] = schema.build(
                        BoundEntry, {"value": value, "source": source}, {}, []
                    )
    for run_id in run_ids:
        with _unless_damaged(f"the run {run_id}", left_out):
            if (run := store.run(run_id)) and run.instance_id not in private:
                if run.instance_id not in instances:
                    raise InputError("its instance is damaged")
                content = RunDocument.of(store, run).to_json()
                RunDocument.from_dict(json.loads(content)).checked(instances[run.instance_id])
                write(f"runs/{run_id}.json", content)
    return instances, bounds


def _write_files(
    store: Store,
    archive: zipfile.ZipFile,
    instances: Iterable[Instance],
    private: set[str],
    left_out: list[str],
) -> None:
    roads = {file for each in instances for file in shapes.shape_files(store.folder, each)}
    for piece, names in pieces(store.folder).items():
        if not private.isdisjoint(re.split("[/.]", piece)):
            continue
        if piece.startswith(shapes.FOLDER) and store.folder / piece not in roads:
            continue
        try:
            check(store.folder, piece, names)
        except InputError as error:
            left_out.append(str(error.faults[0]))
            continue
        for name in names:
            with attempt_to(f"read {name}"), suppress(FileNotFoundError):  # deleted a moment ago
                retry_while_locked(partial(archive.write, store.folder / name, name))


@contextmanager
def _unless_damaged(what: str, left_out: list[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        left_out.append(f"{what}: {error.faults[0]}")
    except (ValueError, TypeError):
        left_out.append(f"{what}: it cannot be read")
