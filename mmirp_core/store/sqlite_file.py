"""The run database as a file: opening it, its transactions, and why it cannot be used."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock

from mmirp_core.store.schema import StoreError, drop_outdated, migrate

LOCK_WAIT_SECONDS = 30
_SMALLEST_PAGE = 512  # bytes; a database is a whole number of pages
_ELSEWHERE = "MMIRP_HOME can name another folder for your work."
_RESTORE = (
    "Stop mmirp and put back a copy of the file. Or move it away to start with no runs, and bring "
    "back an exported workspace with `mmirp workspace import`."
)
_TROUBLES = {
    sqlite3.SQLITE_CORRUPT: ("it is damaged", _RESTORE),
    sqlite3.SQLITE_NOTADB: ("it is damaged", _RESTORE),
    sqlite3.SQLITE_READONLY: ("it is read-only", f"Make it and its folder writable. {_ELSEWHERE}"),
    sqlite3.SQLITE_FULL: ("its disk is full", f"Free some space. {_ELSEWHERE}"),
    sqlite3.SQLITE_BUSY: ("another program has locked it", "Close that program, and try again."),
}


class SqliteFile:
    """Each call is one transaction on a connection of its own, so threads may share one."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()
        self.path = self.folder / "runs.sqlite"
        with self._explained():
            self.folder.mkdir(parents=True, exist_ok=True)
            if not (self.path.exists() and self.path.stat().st_size):
                self._create()
            self._set_foreign_log_aside()
        with self.transaction() as db:
            migrate(db)
            drop_outdated(db)
        # Readers then never wait for a worker. Only a racing first start can refuse this.
        with self.transaction() as db, suppress(sqlite3.OperationalError):
            db.execute("PRAGMA journal_mode = WAL")

    def check_writable(self) -> None:
        """Refuse a read-only database now, and not at the first solve."""
        self.execute("UPDATE editions SET edition = edition")

    def rows(self, query: str, *values: object) -> list[Any]:
        with self.transaction() as db:
            return db.execute(query, values).fetchall()

    def row(self, query: str, *values: object) -> Any:
        """The first, or None."""
        return next(iter(self.rows(query, *values)), None)

    def execute(self, statement: str, *values: object) -> None:
        with self.transaction() as db:
            db.execute(statement, values)

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with self._explained():
            # SQLite would take an empty file for a new database, and may read one that is cut off.
            if (size := self.path.stat().st_size) == 0 or size % _SMALLEST_PAGE:
                raise self._refusal(f"it is {'damaged' if size else 'empty'}", _RESTORE)
            with closing(sqlite3.connect(self.path, timeout=LOCK_WAIT_SECONDS)) as db, db:
                db.row_factory = sqlite3.Row
                db.create_function("casefold", 1, str.casefold)  # SQLite's own knows only ASCII
                db.execute("PRAGMA foreign_keys = ON")
                yield db

    def _create(self) -> None:
        """Under a lock, so that another first start does not take the new file for emptied."""
        with FileLock(self.folder / "create.lock"):
            if not self.path.exists():
                with closing(sqlite3.connect(self.path, timeout=LOCK_WAIT_SECONDS)) as db, db:
                    migrate(db)

    def _set_foreign_log_aside(self) -> None:
        """A crash leaves SQLite's log, which it would write into a copy that has been put back.

        A log does not name its database. It is another's if the file is sound only without it.
        """
        log = self.path.with_name(f"{self.path.name}-wal")
        if log.exists() and not self._is_sound("mode=ro") and self._is_sound("immutable=1"):
            log.replace(log.with_name(f"{log.name}.{time.time_ns()}.old"))

    def _is_sound(self, opening: str) -> bool:
        uri = f"{self.path.as_uri()}?{opening}"
        try:
            with closing(sqlite3.connect(uri, uri=True, timeout=LOCK_WAIT_SECONDS)) as db:
                whole = db.execute("PRAGMA integrity_check(1)").fetchall() == [("ok",)]
                return whole and not db.execute("PRAGMA foreign_key_check").fetchone()
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorcode & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                return False
            raise

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error) as error:
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF  # without its detail
            cause = getattr(error, "strerror", None) or str(error)
            raise self._refusal(*_TROUBLES.get(code, (cause, _ELSEWHERE))) from None

    def _refusal(self, cause: str, remedy: str) -> StoreError:
        return StoreError(f"cannot use the run database {self.path}: {cause}. {remedy}")
