"""Background work: worker processes, so many at a time, first in first out."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from mmirp_core.model.errors import InputError
from mmirp_core.model.wording import quoted
from mmirp_core.solvers.settings import available_cores


def start_module(
    module: str, *arguments: str, variables: Mapping[str, str] | None = None
) -> subprocess.Popen[bytes]:
    """Not `multiprocessing`, which would run the Streamlit page again in the child."""
    return subprocess.Popen(
        [sys.executable, "-m", module, *arguments],
        cwd=Path(__file__).resolve().parents[2],  # so that it imports this very copy of mmirp
        env={**os.environ, **(variables or {})},
        stdin=subprocess.PIPE,
        start_new_session=True,  # closing the terminal must leave it time to save its work
    )


class Key(NamedTuple):
    owner: Path  # a store's folder
    name: str


@dataclass(frozen=True)
class JobState:
    status: Literal["running", "waiting", "absent"]
    place: int = 0  # while waiting: 1 is the next to start
    stopping: bool = False  # while running: it has been asked to stop
    failure: str = ""  # while absent: how the last job of this key failed, if it did

    @property
    def active(self) -> bool:
        return self.status != "absent"


@dataclass
class Job:
    command: Sequence[str]
    on_exit: Callable[[str], None] | None
    process: subprocess.Popen[bytes] | None = None
    stopping: bool = False


class JobQueue:
    """It knows no store, so any number of stores can share one. Threads may share it too."""

    def __init__(self, places: int) -> None:
        self.places = places
        self._lock = threading.Lock()
        self._jobs: dict[Key, Job] = {}  # in order of arrival
        self._failures: dict[Key, str] = {}

    def add(
        self, key: Key, command: Sequence[str], on_exit: Callable[[str], None] | None = None
    ) -> None:
        """`command` is a module and its arguments. `on_exit` is told the failure, or ""."""
        with self._lock:
            self._failures.pop(key, None)
            self._jobs.setdefault(key, Job(command, on_exit))
            self._fill_places()

    def state(self, key: Key) -> JobState:
        with self._lock:
            if key not in self._jobs:
                return JobState("absent", failure=self._failures.get(key, ""))
            if self._jobs[key].process:
                return JobState("running", stopping=self._jobs[key].stopping)
            return JobState("waiting", self._waiting().index(key) + 1)

    def withdraw(self, key: Key) -> bool:
        """Remove the job if it is still waiting, and say whether it was."""
        with self._lock:
            waiting = key in self._jobs and self._jobs[key].process is None
            if waiting:
                self._remove(key)
            return waiting

    def stop(self, key: Key) -> None:
        """Remove a waiting job, or cut a running one's lifeline."""
        self.withdraw(key)
        with self._lock:
            job = self._jobs.get(key)
            if job and job.process and job.process.stdin:
                job.stopping = True
                job.process.stdin.close()

    def processes(self) -> list[subprocess.Popen[bytes]]:
        with self._lock:
            return [job.process for job in self._jobs.values() if job.process]

    def _await_exit(self, key: Key, job: Job) -> None:
        failure = self._wait_for(job)
        try:
            if job.on_exit:
                job.on_exit(failure)
        finally:
            with self._lock:
                self._remove(key)
                if failure:
                    self._failures[key] = failure
                self._fill_places()

    def _wait_for(self, job: Job) -> str:
        """Returns how it failed, if it did."""
        assert job.process is not None
        with job.process as process:
            code = process.wait()
        how = f"was killed (signal {-code})" if code < 0 else f"ended early (exit status {code})"
        return f"The worker process {how}." if code and not job.stopping else ""

    # The caller of each of these holds the lock.

    def _fill_places(self) -> None:
        for key in self._waiting():
            if sum(bool(job.process) for job in self._jobs.values()) >= self.places:
                return
            if not self._may_start(key):
                continue
            job = self._jobs[key]
            try:
                job.process = self._start(job.command)
            except OSError as error:
                del self._jobs[key]
                self._failures[key] = f"The worker process could not start: {error.strerror}."
                if job.on_exit:
                    threading.Thread(target=job.on_exit, args=(self._failures[key],)).start()
            else:
                threading.Thread(target=self._await_exit, args=(key, job), daemon=True).start()

    def _waiting(self) -> list[Key]:
        """The next to start is first."""
        return [key for key, job in self._jobs.items() if job.process is None]

    def _may_start(self, key: Key) -> bool:
        return True

    def _start(self, command: Sequence[str]) -> subprocess.Popen[bytes]:
        return start_module(*command)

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
