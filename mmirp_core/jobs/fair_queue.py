"""The queue of a class: visitors take turns, and a job has one core and a cap on time."""

import os
import signal
import subprocess
import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from mmirp_core.jobs.queue import Job, JobQueue, Key, start_module
from mmirp_core.model.limits import CLASS_JOB_VARIABLE

LOADING_SECONDS = 10.0  # beyond the cap: a search's clock starts once its libraries are loaded
SAVING_SECONDS = 15.0  # from being asked to stop to being killed
_ONE_CORE = dict.fromkeys((CLASS_JOB_VARIABLE, "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


class FairQueue(JobQueue):
    """An owner runs one job at a time, and then goes to the back."""

    def __init__(self, places: int, time_cap: float) -> None:
        super().__init__(places)
        self.time_cap = time_cap
        self._refused: set[Key] = set()

    def count(self, owner: Path) -> int:
        """Its jobs that run or wait."""
        with self._lock:
            return sum(key.owner == owner for key in self._jobs)

    def refuse(self, key: Key, cause: str) -> None:
        """Show `cause` as the job's failure, until another job of its owner ends."""
        with self._lock:
            self._failures[key] = cause
            self._refused.add(key)

    def _waiting(self) -> list[Key]:
        seen = Counter(key.owner for key, job in self._jobs.items() if job.process)
        rounds = {}
        for key in super()._waiting():
            rounds[key] = seen[key.owner]
            seen[key.owner] += 1
        return sorted(rounds, key=rounds.__getitem__)

    def _may_start(self, key: Key) -> bool:
        return not any(job.process for k, job in self._jobs.items() if k.owner == key.owner)

    def _start(self, command: Sequence[str]) -> subprocess.Popen[bytes]:
        process = start_module(*command, variables=_ONE_CORE)
        if sys.platform != "win32":
            with suppress(OSError):  # pages come before solves
                os.setpriority(os.PRIO_PROCESS, process.pid, 10)
        return process

    def _wait_for(self, job: Job) -> str:
        assert job.process and job.process.stdin
        with suppress(subprocess.TimeoutExpired):
            job.process.wait(self.time_cap + LOADING_SECONDS)
            return super()._wait_for(job)
        with self._lock:
            job.stopping = True
            job.process.stdin.close()
        try:
            job.process.wait(SAVING_SECONDS)
        except subprocess.TimeoutExpired:
            _kill(job.process)
        super()._wait_for(job)
        return (
            f"It reached this server's cap of {self.time_cap:g} s for one job. "
            "Resume it where the page offers that, or ask for less."
        )

    def _remove(self, key: Key) -> None:
        super()._remove(key)
        for other in [other for other in self._jobs if other.owner == key.owner]:
            self._jobs[other] = self._jobs.pop(other)
        for other in [other for other in self._refused if other.owner == key.owner]:
            self._refused.remove(other)
            self._failures.pop(other, None)


def _kill(process: subprocess.Popen[bytes]) -> None:
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
