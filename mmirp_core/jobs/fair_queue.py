"""The queue of a class: visitors take turns, and a job has one core and a cap on time."""

import os
import sys
from collections import Counter
from contextlib import suppress
from pathlib import Path

from mmirp_core.jobs.queue import Job, JobQueue, Key
from mmirp_core.model.limits import CLASS_JOB_VARIABLE
from mmirp_core.processes.child import ONE_THREAD, Child

LOADING_SECONDS = 10.0  # beyond the cap: a search's clock starts once its libraries are loaded
SAVING_SECONDS = 15.0  # from being asked to stop to being killed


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
        seen = Counter(key.owner for key, job in self._jobs.items() if job.child)
        rounds = {}
        for key in super()._waiting():
            rounds[key] = seen[key.owner]
            seen[key.owner] += 1
        return sorted(rounds, key=rounds.__getitem__)

    def _may_start(self, key: Key) -> bool:
        return not any(job.child for k, job in self._jobs.items() if k.owner == key.owner)

    def _start(self, job: Job) -> Child:
        child = Child(ONE_THREAD | {CLASS_JOB_VARIABLE: "1"}, job.grace)
        if sys.platform != "win32":
            with suppress(OSError):  # pages come before solves
                os.setpriority(os.PRIO_PROCESS, child.process.pid, 10)
        return child

    def _wait_for(self, job: Job) -> str:
        assert job.child
        if (failure := self._follow(job, self.time_cap + LOADING_SECONDS)) is not None:
            return failure
        job.stopping = True
        job.child.stop()
        self._follow(job, SAVING_SECONDS)
        job.child.kill()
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
