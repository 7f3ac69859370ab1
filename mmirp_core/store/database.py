"""The run database. Workers write it and pages read it, so a reload loses nothing."""

import hashlib
import json
import os
import secrets
import sqlite3
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

import platformdirs

from mmirp_core.io.files import attempt_to, remove
from mmirp_core.io.json_files import instance_json
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.settings import Settings
from mmirp_core.solvers.steering import Changes, Steering
from mmirp_core.store.records import (
    ALL_RUNS,
    LONGEST_NAME,
    CurvePoint,
    ListedInstance,
    Run,
    RunEnding,
    RunFilter,
    Status,
    StoredBaseline,
    StoredBound,
)
from mmirp_core.store.sqlite_file import SqliteFile

RECORDS_FOLDER = "reviews"  # of `plan_records`
SET_ASIDE = "set-aside"  # for an imported file whose place is taken by another
IF_HIGHER = """ON CONFLICT (instance_id) DO UPDATE
    SET value = excluded.value, source = excluded.source WHERE excluded.value > value"""
_POINTS = f"SELECT {', '.join(CurvePoint._fields)} FROM points WHERE run_id = ? ORDER BY rowid"
_PLAN = "SELECT content FROM plans WHERE run_id = ?"
_RUNS = """
    SELECT runs.id, instance_id, settings, product_version, created_at, status, stop_requested,
    outcome, instances.name AS instance_name, runs.name, start_plan IS NOT NULL AS has_start,
    coalesce(plans.revision, 0) AS plan_revision, short, least_shortage,
    coalesce(currency, '') AS currency, steering, asked, pause_at
    FROM runs LEFT JOIN summaries USING (instance_id)
    JOIN instances ON instances.id = instance_id LEFT JOIN plans ON run_id = runs.id
"""
_INSTANCES = """
    SELECT instances.id, instances.name, saved_at, max(created_at), count(runs.id) FROM instances
    LEFT JOIN saves ON saves.instance_id = instances.id
    LEFT JOIN runs ON runs.instance_id = instances.id
    WHERE instr(casefold(instances.name), ?) GROUP BY instances.id
    ORDER BY max(coalesce(saved_at, 0), coalesce(max(created_at), 0)) DESC, instances.rowid DESC
"""


def data_folder() -> Path:
    chosen = os.environ.get("MMIRP_HOME") or platformdirs.user_data_dir("mmirp", appauthor=False)
    return Path(chosen).expanduser().absolute()


def instance_id_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]


def new_run_id() -> str:
    return secrets.token_hex(8)


class Store(SqliteFile):
    def add_instance(self, instance: Instance) -> str:
        """The id is a digest of the content, so an instance is stored once."""
        content = instance_json(instance)
        with self.transaction() as db:
            return write_instance(db, instance, content)

    def save_instance(self, instance: Instance) -> str:
        """As `add_instance`, for one that the user has just made: it is now their latest work."""
        instance_id = self.add_instance(instance)
        self.execute("INSERT OR REPLACE INTO saves VALUES (?, ?)", instance_id, time.time())
        return instance_id

    def instances(self, text: str = "") -> list[ListedInstance]:
        """Those with `text` in their name, the last saved or solved first."""
        return [ListedInstance(*row) for row in self.rows(_INSTANCES, text.casefold())]

    def delete_instance(self, instance_id: str, keep_files: bool = False) -> None:
        """With its runs, and the files that features keep under its id or theirs."""
        with self.transaction() as db:
            db.execute("BEGIN IMMEDIATE")
            query = "SELECT id, status FROM runs WHERE instance_id = ?"
            runs = dict(db.execute(query, (instance_id,)).fetchall())
            if "running" in runs.values():
                raise InputError("it is being solved; stop that first")
            for table in ("runs", "bounds", "baselines"):
                db.execute(f"DELETE FROM {table} WHERE instance_id = ?", (instance_id,))
            found = db.execute("DELETE FROM instances WHERE id = ?", (instance_id,)).rowcount
        if found and not keep_files:
            self._delete_files([instance_id, *runs])

    def instance(self, instance_id: str) -> Instance | None:
        row = self.row("SELECT content FROM instances WHERE id = ?", instance_id)
        return Instance.from_dict(json.loads(row["content"])) if row else None

    def required_instance(self, instance_id: str) -> Instance:
        if (instance := self.instance(instance_id)) is None:
            raise InputError(f"there is no instance {instance_id}")
        return instance

    def add_run(
        self,
        instance_id: str,
        settings: Settings,
        start: Plan | None = None,
        steering: Steering | None = None,
        pause_at: int | None = None,
    ) -> str:
        run_id, now = new_run_id(), time.time()
        chosen = json.dumps(asdict(settings))
        self.execute(
            """INSERT INTO runs (id, instance_id, settings, start_plan, product_version,
            created_at, heartbeat_at, steering, pause_at, status)
            VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, 'running')""",
            *(run_id, instance_id, chosen, _plan_text(start), _product_version(), now, now),
            *(json.dumps(steering or {}), pause_at),
        )
        return run_id

    def run(self, run_id: str) -> Run | None:
        return next(iter(self._runs("WHERE runs.id = ?", run_id)), None)

    def latest_run(self, instance_id: str) -> Run | None:
        clause = "WHERE instance_id = ? ORDER BY created_at DESC LIMIT 1"
        return next(iter(self._runs(clause, instance_id)), None)

    def recent_runs(self, most: int = -1, skip: int = 0, among: RunFilter = ALL_RUNS) -> list[Run]:
        """The newest first; by default, all of them."""
        where, values = _where(among)
        return self._runs(f"{where} ORDER BY created_at DESC LIMIT ? OFFSET ?", *values, most, skip)

    def count_runs(self, among: RunFilter = ALL_RUNS) -> int:
        where, values = _where(among)
        query = f"SELECT count(*) FROM runs JOIN instances ON instances.id = instance_id {where}"
        return int(self.row(query, *values)[0])

    def silent_runs(self, seconds: float) -> list[Run]:
        """Runs marked as running whose worker has not been heard for this long."""
        return self._runs("WHERE status = 'running' AND heartbeat_at < ?", time.time() - seconds)

    def points(self, run_id: str) -> list[CurvePoint]:
        return [CurvePoint(*row) for row in self.rows(_POINTS, run_id)]

    def plan(self, run_id: str) -> Plan | None:
        """The best plan so far or, for a run with status no_plan, the closest to valid."""
        return _plan(self.row(_PLAN, run_id))

    def curve_and_plan(self, run_id: str) -> tuple[list[CurvePoint], Plan | None]:
        """Of one moment, so that the curve ends on the plan's cost even while a worker writes."""
        with self.transaction() as db:
            db.execute("BEGIN")
            points = [CurvePoint(*row) for row in db.execute(_POINTS, (run_id,))]
            return points, _plan(db.execute(_PLAN, (run_id,)).fetchone())

    def snapshot_costs(self, run_id: str) -> list[float]:
        """In the order found. The best cost only ever falls, so it names a snapshot."""
        query = "SELECT cost FROM snapshots WHERE run_id = ? ORDER BY cost DESC"
        return [cost for (cost,) in self.rows(query, run_id)]

    def snapshot(self, run_id: str, cost: float) -> Plan | None:
        query = "SELECT content FROM snapshots WHERE run_id = ? AND cost = ?"
        return _plan(self.row(query, run_id, cost))

    def set_snapshots(self, run_id: str, plans: Mapping[float, Plan]) -> None:
        documents = [(cost, plan.to_dict()) for cost, plan in plans.items()]
        with self.transaction() as db:
            db.execute("DELETE FROM snapshots WHERE run_id = ?", (run_id,))
            write_snapshots(db, run_id, documents)

    def start_plan(self, run_id: str) -> Plan | None:
        return _plan(self.row("SELECT start_plan FROM runs WHERE id = ?", run_id))

    def bound(self, instance_id: str) -> StoredBound | None:
        """The highest lower bound that any run or job has proved for the instance."""
        row = self.row("SELECT value, source FROM bounds WHERE instance_id = ?", instance_id)
        return StoredBound(*row) if row else None

    def raise_bound(self, instance_id: str, value: float, source: str) -> None:
        statement = f"INSERT INTO bounds (instance_id, value, source) VALUES (?, ?, ?) {IF_HIGHER}"
        self.execute(statement, instance_id, value, source)

    def baseline(self, instance_id: str) -> StoredBaseline | None:
        row = self.row("SELECT cost, obstacle FROM baselines WHERE instance_id = ?", instance_id)
        return StoredBaseline(*row) if row else None

    def add_baseline(self, instance_id: str, baseline: StoredBaseline) -> None:
        insert = "INSERT OR REPLACE INTO baselines (instance_id, cost, obstacle) VALUES (?, ?, ?)"
        self.execute(insert, instance_id, *baseline)

    def record(
        self, run_id: str, points: Sequence[CurvePoint] = (), plan: Plan | None = None
    ) -> None:
        """A heartbeat, with whatever is new."""
        content = _plan_text(plan)
        with self.transaction() as db:
            db.execute("UPDATE runs SET heartbeat_at = ? WHERE id = ?", (time.time(), run_id))
            write_progress(db, run_id, points, content)

    def rename(self, run_id: str, name: str) -> None:
        tidy = " ".join(name.split())[:LONGEST_NAME]
        self.execute("UPDATE runs SET name = ? WHERE id = ?", tidy, run_id)

    def mark_short(self, run_id: str) -> None:
        self.execute("UPDATE runs SET short = 1 WHERE id = ?", run_id)

    def move_run(self, run_id: str, instance_id: str) -> None:
        """For a run whose plan is one of that instance too."""
        self.execute("UPDATE runs SET instance_id = ? WHERE id = ?", instance_id, run_id)

    def delete_runs(self, run_ids: Iterable[str]) -> None:
        """With curves, plans and records. Their instances stay, and so does a run that goes on."""
        with self.transaction() as db:
            query = "DELETE FROM runs WHERE id = ? AND status != 'running'"
            deleted = [run_id for run_id in run_ids if db.execute(query, (run_id,)).rowcount]
        self._delete_files(deleted)

    def request_stop(self, run_id: str) -> None:
        self.execute("UPDATE runs SET stop_requested = 1 WHERE id = ?", run_id)

    def request_pause(self, run_id: str) -> None:
        self.execute("UPDATE runs SET pause_at = 0 WHERE id = ? AND status = 'running'", run_id)

    def unpause(self, run_id: str, pause_at: int | None) -> bool:
        """Says whether it was paused, so that of two requests only one starts a worker."""
        query = """UPDATE runs SET status = 'running', pause_at = ?, heartbeat_at = ?
            WHERE id = ? AND status = 'paused'"""
        with self.transaction() as db:
            return bool(db.execute(query, (pause_at, time.time(), run_id)).rowcount)

    def request_changes(self, run_id: str, changes: Changes) -> None:
        query = "UPDATE runs SET asked = json_patch(asked, ?) WHERE id = ?"
        self.execute(query, json.dumps(changes), run_id)

    def take_changes(self, run_id: str, generation: int) -> Steering:
        """Record those that were requested as made after this generation, and return all."""
        self.execute(
            """UPDATE runs SET steering = json_patch(steering, json_object(?, json(asked))),
            asked = '{}' WHERE id = ? AND asked != '{}'""",
            *(str(generation), run_id),
        )
        return _steering(self.row("SELECT steering FROM runs WHERE id = ?", run_id)[0])

    def end(self, run_id: str, status: Status, outcome: RunEnding) -> None:
        """The first word stands, but a worker that was wrongly given up for dead may correct it."""
        with self.transaction() as db:
            db.execute(
                """UPDATE runs SET status = :status, outcome = :outcome WHERE id = :id
                AND (status = 'running'
                OR (status IN ('failed', 'interrupted') AND :status != 'failed'))""",
                {"id": run_id, "status": status, "outcome": json.dumps(asdict(outcome))},
            )

    def _delete_files(self, owner_ids: Iterable[str]) -> None:
        owners = set(owner_ids)
        for path in [*self.folder.glob("*/*"), *self.folder.glob(f"{SET_ASIDE}/*/*/*")]:
            if path.stem in owners:
                with attempt_to(f"delete {path}"):
                    remove(path)

    def _runs(self, clause: str, *values: str | float) -> list[Run]:
        with self.transaction() as db:
            return [_run(db, row) for row in db.execute(_RUNS + clause, values).fetchall()]


def write_instance(db: sqlite3.Connection, instance: Instance, content: bytes) -> str:
    instance_id = instance_id_of(content)
    row = instance_id, instance.title, content
    db.execute("INSERT OR IGNORE INTO instances (id, name, content) VALUES (?, ?, ?)", row)
    summary = instance_id, bool(instance.least_shortage), instance.currency
    db.execute("INSERT OR IGNORE INTO summaries VALUES (?, ?, ?)", summary)
    return instance_id


def write_progress(
    db: sqlite3.Connection, run_id: str, points: Sequence[CurvePoint], plan_text: str | None
) -> None:
    db.executemany(
        f"INSERT INTO points (run_id, {', '.join(CurvePoint._fields)}) "
        f"VALUES (?{', ?' * len(CurvePoint._fields)})",
        [(run_id, *point) for point in points],
    )
    if plan_text:
        db.execute(
            """INSERT INTO plans (run_id, revision, content) VALUES (?, 1, ?)
            ON CONFLICT (run_id)
            DO UPDATE SET revision = revision + 1, content = excluded.content""",
            (run_id, plan_text),
        )


def write_snapshots(
    db: sqlite3.Connection, run_id: str, plans: Iterable[tuple[float, dict[str, Any]]]
) -> None:
    db.executemany(
        "INSERT OR IGNORE INTO snapshots (run_id, cost, content) VALUES (?, ?, ?)",
        [(run_id, cost, json.dumps(plan)) for cost, plan in plans],
    )


def _where(among: RunFilter) -> tuple[str, list[str]]:
    tests = {
        "instr(casefold(runs.name || ' ' || instances.name), ?)": among.text.casefold(),
        "instance_id = ?": among.instance_id,
    }
    wanted = {test: value for test, value in tests.items() if value}
    return f"WHERE {' AND '.join(wanted) or 'true'}", list(wanted.values())


def _plan(row: sqlite3.Row | None) -> Plan | None:
    return Plan.from_dict(json.loads(row[0])) if row and row[0] else None


def _run(db: sqlite3.Connection, row: sqlite3.Row) -> Run:
    latest = db.execute(f"{_POINTS} DESC LIMIT 1", (row["id"],)).fetchone()
    fields = dict(row)
    fields["latest"] = CurvePoint(*latest) if latest else None
    fields["settings"] = json.loads(row["settings"])
    fields["outcome"] = RunEnding(**json.loads(row["outcome"]))
    fields |= {"steering": _steering(row["steering"]), "asked": dict(json.loads(row["asked"]))}
    flags = "stop_requested", "has_start", "least_shortage", "short"
    fields |= {flag: bool(row[flag]) for flag in flags}
    return Run(**fields)


def _steering(text: str) -> Steering:
    return dict(sorted((int(when), dict(what)) for when, what in dict(json.loads(text)).items()))


def _plan_text(plan: Plan | None) -> str | None:
    return None if plan is None else json.dumps(plan.to_dict())


def _product_version() -> str:
    try:
        return metadata.version("mmirp")
    except metadata.PackageNotFoundError:  # run from a folder that was never installed
        return "unknown"
