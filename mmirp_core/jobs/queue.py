"""Background work: worker processes, so many at a time, first in first out."""

import math
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from mmirp_core.model.errors import InputError
from mmirp_core.model.wording import quoted
from mmirp_core.processes.child import Child
from mmirp_core.processes.worker import Done
from mmirp_core.solvers.settings import available_cores

GRACE_SECONDS = 10.0  # for a job to save its work, after a stop or when the server has gone
POLL_SECONDS = 0.1


class Key(NamedTuple):
    owner: Path  # a store's folder
    name: str


@dataclass(frozen=True)
class JobState:
    status: Literal["running", "waiting", "absent"]
    place: int = 0  # while waiting: 1 is the next to start
    stopping: bool = False  # while running: it has been asked to stop
    failure: str = ""  # while absent: how the last job of this key failed, if it did
    doing: str = "Starting"  # while running: what the job last told, with the share that is done
    share: float = 0.0

    @property
    def active(self) -> bool:
        return self.status != "absent"


@dataclass
class Job:
    call: Callable[[], object]
    on_exit: Callable[[str], None] | None = None  # is told the failure, or ""
    grace: float = GRACE_SECONDS
    takes_spare: bool = False  # see `keep_spare`
    leaves_spare: bool = False  # if it ends well, its process is the next spare
    child: Child | None = None
    stopping: bool = False
    told: tuple[str, float] = ("Starting", 0.0)


class JobQueue:
    """It knows no store, so any number of stores can share one. Threads may share it too."""

    def __init__(self, places: int) -> None:
        self.places = places
        self._lock = threading.Lock()
        self._jobs: dict[Key, Job] = {}  # in order of arrival
        self._failures: dict[Key, str] = {}
        self._preparation: Job | None = None
        self._spare: Child | None = None

    def keep_spare(self, preparation: Job) -> None:
        """From now on, a process that has done this job waits for the next one that `takes_spare`.

        It is replaced only when the queue is empty, so that it takes no time from a search.
        """
        with self._lock:
            self._preparation = preparation
            self._replace_spare()

    def add(self, key: Key, job: Job) -> None:
        with self._lock:
            self._failures.pop(key, None)
            self._jobs.setdefault(key, job)
            self._fill_places()

    def state(self, key: Key) -> JobState:
        with self._lock:
            if key not in self._jobs:
                return JobState("absent", failure=self._failures.get(key, ""))
            if (job := self._jobs[key]).child:
                return JobState("running", 0, job.stopping, "", *job.told)
            return JobState("waiting", self._waiting().index(key) + 1)

    def withdraw(self, key: Key) -> bool:
        """Remove the job if it is still waiting, and say whether it was."""
        with self._lock:
            waiting = key in self._jobs and self._jobs[key].child is None
            if waiting:
                self._remove(key)
            return waiting

    def stop(self, key: Key) -> None:
        """Remove a waiting job, or ask a running one to stop."""
        self.withdraw(key)
        with self._lock:
            job = self._jobs.get(key)
            if job and job.child:
                job.stopping = True
                job.child.stop()

    def _await_exit(self, key: Key, job: Job) -> None:
        failure = self._wait_for(job)
        try:
            if job.on_exit:
                job.on_exit(failure)
        finally:
            with self._lock:
                self._remove(key)
                if job.leaves_spare and job.child:
                    if failure or job.stopping or self._spare:
                        job.child.kill()
                    else:
                        self._spare = job.child
                if failure:
                    self._failures[key] = failure
                self._fill_places()
                self._replace_spare()

    def _wait_for(self, job: Job) -> str:
        """Returns how it failed, if it did."""
        return self._follow(job, math.inf) or ""

    def _follow(self, job: Job, seconds: float) -> str | None:
        """Note what it tells, for up to this long. As `_wait_for`, but None if it goes on."""
        assert job.child
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            if isinstance(heard := job.child.hear(POLL_SECONDS), Done):
                if not job.leaves_spare:
                    job.child.kill()  # its process ends with its last word
                return "" if heard.died and job.stopping else heard.failure
            job.told = heard or job.told
        return None

    # The caller of each of these holds the lock.

    def _fill_places(self) -> None:
        for key in self._waiting():
            if sum(bool(job.child) for job in self._jobs.values()) >= self.places:
                return
            if not self._may_start(key):
                continue
            job = self._jobs[key]
            try:
                job.child = (job.takes_spare and self._take_spare()) or self._start(job)
            except OSError as error:
                del self._jobs[key]
                self._failures[key] = f"The worker process could not start: {error.strerror}."
                if job.on_exit:
                    threading.Thread(target=job.on_exit, args=(self._failures[key],)).start()
            else:
                job.child.call(job.call)
                threading.Thread(target=self._await_exit, args=(key, job), daemon=True).start()

    def _take_spare(self) -> Child | None:
        spare, self._spare = self._spare, None
        return spare if spare and spare.process.poll() is None else None

    def _replace_spare(self) -> None:
        if self._preparation and not (self._spare or self._jobs):
            with suppress(OSError):  # the next job then says why it cannot start
                self._spare = self._start(self._preparation)
                self._spare.prepare(self._preparation.call)

    def _waiting(self) -> list[Key]:
        """The next to start is first."""
        return [key for key, job in self._jobs.items() if job.child is None]

    def _may_start(self, key: Key) -> bool:
        return True

    def _start(self, job: Job) -> Child:
        return Child(grace=job.grace)

    def _remove(self, key: Key) -> None:
        del self._jobs[key]


_shared: JobQueue | None = None
_shared_lock = threading.Lock()


def shared_queue() -> JobQueue:
    """This process's one queue, with MMIRP_JOBS places or else one for each core."""
    global _shared
    with _shared_lock:
        _shared = _shared or JobQueue(usual_places())
        return _shared


def usual_places() -> int:
    chosen = os.environ.get("MMIRP_JOBS") or str(available_cores())
    if not chosen.isdecimal() or int(chosen) < 1:
        raise InputError(f"MMIRP_JOBS must be a whole number, 1 or more (got {quoted(chosen)})")
    return int(chosen)
