"""Many visitors on one server: a workspace for each, and limits on what each may take."""

import dataclasses
import hashlib
import re
import secrets
import shutil
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from mmirp_core.io import trash
from mmirp_core.jobs.fair_queue import FairQueue
from mmirp_core.jobs.supervisor import Supervisor
from mmirp_core.model.errors import InputError
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.settings import Settings
from mmirp_core.solvers.steering import Steering
from mmirp_core.store.database import Store
from mmirp_core.store.plan_records import Replan
from mmirp_core.store.records import Run

MOST_JOBS = 6  # of one visitor, running and waiting
MOST_WORKSPACE_BYTES = 100_000_000
SPARE_DISK_BYTES = 200_000_000  # for the jobs that are under way when the disk fills
_VISITOR_ID = re.compile("[0-9a-f]{64}")


def new_visitor_id() -> str:
    return secrets.token_hex(32)


def is_visitor_id(text: object) -> bool:
    return isinstance(text, str) and bool(_VISITOR_ID.fullmatch(text))


class Classroom:
    """One server at a time has the folder, so a run that it did not start has been interrupted."""

    def __init__(self, folder: Path, jobs: int, time_cap: float) -> None:
        self.folder, self.queue = folder.absolute(), FairQueue(jobs, time_cap)
        self.opened_at = time.time()
        self._lock = FileLock(self.folder / "server.lock", thread_local=False)
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._lock.acquire(blocking=False)
        except Timeout:
            raise InputError(
                f"another server already holds a class in {self.folder}; "
                "stop it, or set MMIRP_HOME to another folder"
            ) from None
        except OSError as error:
            raise InputError(f"cannot keep workspaces in {self.folder}: {error.strerror}") from None

    def workspace(self, visitor_id: str) -> Path:
        """Named by a digest, so that a path in a log or a process list lets nobody in."""
        if not is_visitor_id(visitor_id):
            raise InputError("that is not a visitor's id")
        return self.folder / hashlib.sha256(visitor_id.encode()).hexdigest()[:32]


class VisitorSupervisor(Supervisor):
    """Every job of a visitor passes here, so no page, link or imported file escapes the limits."""

    queue: FairQueue

    def __init__(self, classroom: Classroom, workspace: Path) -> None:
        super().__init__(Store(workspace), classroom.queue)
        self._opened_at = classroom.opened_at
        self._admitting = threading.Lock()  # a visitor may have several tabs

    def allowed(self, settings: Settings) -> Settings:
        cap = self.queue.time_cap
        return dataclasses.replace(
            settings, time_limit=min(settings.time_limit or cap, cap), workers=1
        )

    def start(
        self,
        instance_id: str,
        settings: Settings,
        start: Plan | None = None,
        again: Replan | None = None,
        steering: Steering | None = None,
        pause_at: int | None = None,
    ) -> str:
        with self._admitting:
            self._admit()
            settings = self.allowed(settings)
            return super().start(instance_id, settings, start, again, steering, pause_at)

    def go_on(self, run_id: str, until: int | None = None) -> None:
        with self._admitting:
            self._admit()
            super().go_on(run_id, until)

    def start_job(self, key: str, call: Callable[[], object], brief: bool = False) -> None:
        """A refusal is the job's failure, which its page shows."""
        with self._admitting:
            try:
                if not self.job_state(key).active:
                    self._admit()
            except InputError as error:
                self.queue.refuse(self._own(key), str(error))
            else:
                super().start_job(key, call, brief)

    def room(self) -> int:
        on_disk = shutil.disk_usage(self.store.folder).free - SPARE_DISK_BYTES
        if on_disk <= 0:
            raise InputError("The server's disk is full. Tell whoever runs it.")
        if (left := MOST_WORKSPACE_BYTES - _bytes_used(self.store)) <= 0:
            trash.empty(self.store.folder)
            left = MOST_WORKSPACE_BYTES - _bytes_used(self.store)
        if left <= 0:
            raise InputError(
                f"Your workspace has reached this server's limit of "
                f"{MOST_WORKSPACE_BYTES // 10**6} MB. Delete runs or instances on the History page."
            )
        return min(left, on_disk)

    def _admit(self) -> None:
        if self.queue.count(self.store.folder) >= MOST_JOBS:
            raise InputError(
                f"You have {MOST_JOBS} jobs running or waiting, the most that this server allows. "
                "Stop one, or wait for it to end."
            )
        self.room()

    def _lost_runs(self) -> list[Run]:
        with self._admitting:  # or one that was paused under the last server might be going on
            older = [run for run in self.store.silent_runs(0) if run.created_at < self._opened_at]
            return [run for run in older if not self.job_state(run.id).active]

    def _beat_while_waiting(self, run_id: str) -> None:
        """There is no other server to tell."""


def _bytes_used(store: Store) -> int:
    """The database's file never shrinks, so only its pages in use count."""
    with store.transaction() as db:
        pages, free, size = (
            db.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("page_count", "freelist_count", "page_size")
        )
    used: int = (pages - free) * size
    for path in store.folder.glob("*/**/*"):
        with suppress(FileNotFoundError):  # a worker has just replaced it
            used += path.stat().st_size
    return used
