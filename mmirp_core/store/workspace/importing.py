"""Merging a workspace file into a store: all of it or none, and never over what is there.

The file is a stranger's. It is checked and unpacked into a scratch store first, so the real one
is locked only for the last, quick step.
"""

import json
import os
import re
import sqlite3
import time
import zipfile
from collections import defaultdict
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from filelock import FileLock

from mmirp_core.io.documents import parse_stored
from mmirp_core.io.files import attempt_to, check_size, retry_while_locked
from mmirp_core.io.sheets.read import archives
from mmirp_core.model.errors import Fault, InputError, faults_of
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.gap import settled
from mmirp_core.model.given_up import runs_short
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.model.wording import quoted
from mmirp_core.store.database import (
    IF_HIGHER,
    Store,
    instance_id_of,
    new_run_id,
    write_instance,
    write_progress,
    write_snapshots,
)
from mmirp_core.store.records import CurvePoint, Run
from mmirp_core.store.schema import EDITIONS
from mmirp_core.store.workspace import folders
from mmirp_core.store.workspace.documents import (
    FORMAT,
    MANIFEST,
    MOST_BYTES,
    MOST_MEMBERS,
    BoundEntry,
    Manifest,
    RunDocument,
)

_INSTANCE = re.compile(r"instances/[0-9a-f]{20}\.json")
_RUN = re.compile(r"runs/[0-9a-f]{16}\.json")
_PLAIN_COLUMNS = "name", "product_version", "created_at", "status"
_JSON_COLUMNS = "settings", "outcome", "start_plan", "steering", "asked"
_IMPORTED = " (imported)"  # a bound's proof cannot be checked, so the page says whose word it is


@dataclass
class Imported:
    instances: int = 0
    runs: int = 0
    files: int = 0
    runs_known: int = 0  # already there
    notes: list[str] = field(default_factory=list)

    @property
    def summary(self) -> str:
        counts = f"runs: {self.runs:,}, instances: {self.instances:,}, other files: {self.files:,}"
        known = f" Runs that were already here: {self.runs_known:,}." * bool(self.runs_known)
        new = self.runs or self.instances or self.files
        return (f"Imported {counts}." if new else "The file holds nothing new.") + known


def import_workspace(
    store: Store, content: bytes, name: str, most_bytes: int = MOST_BYTES
) -> Imported:
    """Raises InputError, and then the store is as it was. `most_bytes` is of the unpacked file."""
    with (
        attempt_to(f"import {name}"),
        FileLock(store.folder / "import.lock"),
        TemporaryDirectory(prefix=".import-", dir=store.folder) as scratch,
        archives.opened(content, name, most_bytes, MOST_MEMBERS) as archive,
    ):
        try:
            merger = _Merger(archive, store, Store(Path(scratch)))
            merger.unpack()
            return merger.merge()
        except InputError as error:
            faults = (str(fault).replace(scratch + os.sep, "") for fault in error.faults)
            raise InputError(Fault(fault, name) for fault in faults) from None


class _Merger:
    def __init__(self, archive: zipfile.ZipFile, store: Store, scratch: Store) -> None:
        self._archive, self._store, self._scratch = archive, store, scratch
        self._report = Imported()
        self._names: list[tuple[str, str]] = []  # for runs of ours that have none, with their ids
        self._costs = defaultdict[str, list[float | None]](list)  # by instance, ours or theirs
        self._ours: dict[tuple[str, float], list[Run]] = defaultdict(list)
        self._new_ids: dict[str, str] = {}  # by the file's
        for run in store.recent_runs():
            self._ours[run.instance_id, run.created_at].append(run)
            self._costs[run.instance_id].append(run.latest.best if run.latest else None)

    def unpack(self) -> None:
        members = {m.filename: m for m in self._archive.infolist() if not m.filename.endswith("/")}
        if MANIFEST not in members:
            raise InputError(f"it is not an mmirp workspace, as it has no {MANIFEST}")
        manifest = parse_stored(
            self._json(members.pop(MANIFEST)), FORMAT, Manifest, bounds=BoundEntry
        )
        if manifest.bounds and manifest.bound_edition != EDITIONS["bounds"]:
            self._report.notes.append("Its lower bounds were left out: their proofs have changed.")
            manifest.bounds.clear()
        if len(set(self._archive.namelist())) < len(self._archive.infolist()):
            raise InputError("it holds two files of the same name")
        for name in members:
            if not any(kind.fullmatch(name) for kind in (_INSTANCE, _RUN, folders.KEPT_FILE)):
                raise InputError(f"it holds {quoted(name)}, which is no part of a workspace")
        instances: dict[str, Instance] = {}
        with self._scratch.transaction() as db:
            for name, member in sorted(members.items(), key=lambda m: not _INSTANCE.match(m[0])):
                with faults_of(name):
                    if _INSTANCE.fullmatch(name):
                        instances[Path(name).stem] = self._unpack_instance(db, member)
                    elif _RUN.fullmatch(name):
                        self._unpack_run(db, member, instances)
                    else:
                        self._unpack_file(member)
        for instance_id, bound in manifest.bounds.items():
            if instance_id not in instances:
                raise InputError(f"it has a bound for {instance_id}, but no such instance")
            self._unpack_bound(instance_id, instances[instance_id].name, bound)
        for piece, names in folders.pieces(self._scratch.folder).items():
            folders.check(self._scratch.folder, piece, names)
        self._report.notes += [f"The export left out {each}" for each in manifest.left_out]
        folders.follow_runs(self._scratch.folder, self._new_ids)

    def merge(self) -> Imported:
        report, root = self._report, self._store.folder
        targets, set_aside = folders.plan_moves(self._scratch.folder, root)
        with ExitStack() as undo:
            with self._store.transaction() as db:
                db.execute("ATTACH ? AS theirs", (str(self._scratch.path),))
                copy = "INSERT OR IGNORE INTO main.instances SELECT * FROM theirs.instances"
                report.instances = db.execute(copy).rowcount
                db.execute("INSERT OR IGNORE INTO main.summaries SELECT * FROM theirs.summaries")
                for table in ("runs", "plans", "points", "snapshots"):
                    rows = f"SELECT * FROM theirs.{table} ORDER BY rowid"
                    db.execute(f"INSERT INTO main.{table} {rows}")
                bounds = "SELECT * FROM theirs.bounds WHERE true"
                db.execute(f"INSERT INTO main.bounds {bounds} {IF_HIGHER}")
                db.executemany("UPDATE main.runs SET name = ? WHERE id = ?", self._names)
                for source, target in targets.items():
                    with attempt_to(f"write {target}"):
                        _move(self._scratch.folder / source, root / target, undo)
            undo.pop_all()
        report.files = len(targets)
        report.notes += [
            f"Yours was kept, and the imported file was saved as {name}." for name in set_aside
        ]
        return report

    def _unpack_instance(self, db: sqlite3.Connection, member: zipfile.ZipInfo) -> Instance:
        instance, content = Instance.from_dict(self._json(member)), self._bytes(member)
        if instance_id_of(content) != Path(member.filename).stem:
            raise InputError("it was changed after the export, as its digest is not its name")
        write_instance(db, instance, content)
        return instance

    def _unpack_run(
        self, db: sqlite3.Connection, member: zipfile.ZipInfo, instances: dict[str, Instance]
    ) -> None:
        run = RunDocument.from_dict(self._json(member))
        if run.instance not in instances:
            raise InputError(f"its instance {run.instance} is not in the file")
        run = run.checked(instances[run.instance])
        self._costs[run.instance].append(run.cost)
        run_id = Path(member.filename).stem
        alike = sorted(self._ours[run.instance, run.created_at], key=lambda own: own.id != run_id)
        if own := next((own for own in alike if run.is_stored_as(self._store, own)), None):
            self._report.runs_known += 1
            self._new_ids[run_id] = own.id
            if run.name and not own.name:
                self._names.append((run.name, own.id))
            elif run.name and run.name != own.name:
                names = f"{quoted(own.name)} keeps its name; the file calls it {quoted(run.name)}"
                self._report.notes.append(f"The run {names}.")
            return
        if self._store.run(run_id):
            run_id = self._new_ids.setdefault(run_id, new_run_id())
        solved = instances[run.instance]
        short = run.plan and runs_short(solved, evaluate(solved, Plan.from_dict(run.plan)))
        row = {"id": run_id, "instance_id": run.instance, "heartbeat_at": 0, "short": bool(short)}
        row |= {name: getattr(run, name) for name in _PLAIN_COLUMNS}
        stated = ((name, getattr(run, name)) for name in _JSON_COLUMNS)
        row |= {name: json.dumps(each, default=vars) for name, each in stated if each is not None}
        db.execute(f"INSERT INTO runs ({', '.join(row)}) VALUES (:{', :'.join(row)})", row)
        plan = json.dumps(run.plan) if run.plan else None
        write_progress(db, run_id, [CurvePoint(*point) for point in run.points], plan)
        write_snapshots(db, run_id, run.snapshots)
        self._report.runs += 1

    def _unpack_bound(self, instance_id: str, name: str, bound: BoundEntry) -> None:
        costs = [cost for cost in self._costs[instance_id] if cost is not None]
        if any(settled(bound.value, cost) > cost for cost in costs):
            left_out = f"The lower bound of {quoted(name)} was left out: a valid plan costs less."
            self._report.notes.append(left_out)
        else:
            source = bound.source.removesuffix(_IMPORTED) + _IMPORTED
            self._scratch.raise_bound(instance_id, bound.value, source)

    def _unpack_file(self, member: zipfile.ZipInfo) -> None:
        path = self._scratch.folder / member.filename
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(self._bytes(member))
        with suppress(OverflowError, ValueError):  # studies and sweeps are listed by this date
            written = time.mktime((*member.date_time, 0, 0, -1))
            os.utime(path, (written, written))

    def _bytes(self, member: zipfile.ZipInfo) -> bytes:
        check_size(member.file_size, member.filename)
        return archives.unpacked(self._archive, member)

    def _json(self, member: zipfile.ZipInfo) -> Any:
        """Plain UTF-8, as the store reads it: no encoding is guessed here."""
        try:
            data = json.loads(text := self._bytes(member).decode())
            if "\\ud" in text.lower():
                json.dumps(data, ensure_ascii=False).encode()  # half a surrogate pair is no text
        except (ValueError, RecursionError):
            raise InputError(f"{Path(member.filename).name} is not valid JSON") from None
        return data


def _move(source: Path, target: Path, undo: ExitStack) -> None:
    for folder in reversed(target.parents):
        if not folder.exists():
            folder.mkdir()
            undo.callback(folder.rmdir)
    if target.exists():  # written while we were checking
        raise InputError(f"{target.name} was being changed; import again")
    retry_while_locked(partial(source.rename, target))
    undo.callback(target.unlink)
