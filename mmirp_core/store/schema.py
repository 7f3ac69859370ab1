"""The run database's tables. Its version is SQLite's `user_version`."""

import json
import sqlite3

from mmirp_core.model.errors import InputError, MmirpError
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.given_up import runs_short
from mmirp_core.model.instance import Instance
from mmirp_core.model.own_rules import FORMER_MARK
from mmirp_core.model.plan import Plan

# Entry i takes version i to i + 1. Users' databases hold every released entry, so never edit
# one: append another, and store a dump of the new version in tests/store/fixtures.
MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        """CREATE TABLE instances (
            id TEXT PRIMARY KEY,
            name TEXT NOT NULL,
            content BLOB NOT NULL
        )""",
        """CREATE TABLE runs (
            id TEXT PRIMARY KEY,
            instance_id TEXT NOT NULL REFERENCES instances,
            settings TEXT NOT NULL,
            product_version TEXT NOT NULL,
            created_at REAL NOT NULL,
            heartbeat_at REAL NOT NULL,
            status TEXT NOT NULL,
            stop_requested INTEGER NOT NULL DEFAULT 0,
            outcome TEXT NOT NULL DEFAULT '{}',
            start_plan TEXT
        )""",
        "CREATE INDEX runs_by_instance ON runs (instance_id, created_at)",
        """CREATE TABLE points (
            run_id TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
            generation INTEGER NOT NULL,
            seconds REAL NOT NULL,
            fraction REAL NOT NULL,
            best REAL,
            mean REAL,
            crossover_rate REAL,
            mutation_rate REAL,
            ratio REAL,
            lower_bound REAL
        )""",
        "CREATE INDEX points_by_run ON points (run_id)",
        """CREATE TABLE plans (
            run_id TEXT PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
            revision INTEGER NOT NULL,
            content TEXT NOT NULL
        )""",
        """CREATE TABLE baselines (
            instance_id TEXT PRIMARY KEY REFERENCES instances,
            cost REAL,
            obstacle TEXT NOT NULL
        )""",
        """CREATE TABLE bounds (
            instance_id TEXT PRIMARY KEY REFERENCES instances,
            value REAL NOT NULL,
            source TEXT NOT NULL
        )""",
    ),
    (
        "ALTER TABLE runs ADD COLUMN name TEXT NOT NULL DEFAULT ''",
        "CREATE INDEX runs_by_age ON runs (created_at)",
        "CREATE INDEX running_runs ON runs (heartbeat_at) WHERE status = 'running'",
    ),
    (
        "ALTER TABLE points ADD COLUMN diversity REAL",
        """CREATE TABLE snapshots (
            run_id TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
            cost REAL NOT NULL,
            content TEXT NOT NULL,
            PRIMARY KEY (run_id, cost)
        )""",
    ),
    (
        "CREATE TABLE editions (name TEXT PRIMARY KEY, edition TEXT NOT NULL)",
        "INSERT INTO editions VALUES ('bounds', '1'), ('baselines', '1')",
        "ALTER TABLE points ADD COLUMN operator TEXT",
    ),
    (
        # Not a column of `instances`, where it would lie behind megabytes of content.
        """CREATE TABLE saves (
            instance_id TEXT PRIMARY KEY REFERENCES instances ON DELETE CASCADE,
            saved_at REAL NOT NULL
        )""",
        "ALTER TABLE points ADD COLUMN later REAL NOT NULL DEFAULT 0",
        # What a list of runs says of their instances, apart from the content for the same reason.
        """CREATE TABLE summaries (
            instance_id TEXT PRIMARY KEY REFERENCES instances ON DELETE CASCADE,
            least_shortage INTEGER NOT NULL,
            currency TEXT NOT NULL
        )""",
        f"""INSERT INTO summaries SELECT id,
            json_type(body, '$.least_shortage') IS 'object'
            OR instr(coalesce(json_extract(body, '$.description'), ''), '{FORMER_MARK}') = 1,
            coalesce(json_extract(body, '$.currency'), '')
            FROM (SELECT id, CAST(content AS TEXT) AS body FROM instances)
            WHERE json_valid(body)""",
        "ALTER TABLE runs ADD COLUMN short INTEGER NOT NULL DEFAULT 0",
        """UPDATE runs SET short = coalesce((
            SELECT was_short(instances.content, plans.content) FROM instances, plans
            WHERE instances.id = instance_id AND run_id = runs.id
            AND instr(CAST(instances.content AS TEXT), '"shortage_cost"')), 0)""",
        "ALTER TABLE runs ADD COLUMN steering TEXT NOT NULL DEFAULT '{}'",
        "ALTER TABLE runs ADD COLUMN asked TEXT NOT NULL DEFAULT '{}'",
        "ALTER TABLE runs ADD COLUMN pause_at INTEGER",
    ),
)

# What made the figures in these tables. Raise the number when a proof is mended, a rule changes its
# meaning or the baseline its definition: the table is then emptied, and pages compute it again.
# A rule that the baseline learns counts too, as "cannot keep it" is stored like a cost.
EDITIONS = {
    "bounds": "1",
    "baselines": "3",
}


class StoreError(MmirpError):
    """The run database cannot be used."""


def migrate(db: sqlite3.Connection) -> None:
    """Bring the database to the newest version. The caller commits all of it or none."""
    if _version(db) == len(MIGRATIONS):
        return
    db.execute("BEGIN IMMEDIATE")
    version = _version(db)  # read again under the lock: another process may have migrated
    if version > len(MIGRATIONS):
        raise sqlite3.DatabaseError(f"a newer mmirp wrote it (version {version}), so upgrade mmirp")
    db.create_function("was_short", 2, _was_short)
    for migration in MIGRATIONS[version:]:
        for statement in migration:
            db.execute(statement)
    db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def drop_outdated(db: sqlite3.Connection) -> None:
    stored = dict(db.execute("SELECT name, edition FROM editions").fetchall())
    for table, edition in EDITIONS.items():
        if stored.get(table) != edition:
            db.execute(f"DELETE FROM {table}")
            db.execute("INSERT OR REPLACE INTO editions VALUES (?, ?)", (table, edition))


def _was_short(instance_json: bytes, plan_json: str) -> bool:
    try:
        instance = Instance.from_dict(json.loads(instance_json))
        return runs_short(instance, evaluate(instance, Plan.from_dict(json.loads(plan_json))))
    except (InputError, ValueError, TypeError):  # a page names the damage
        return False


def _version(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])
