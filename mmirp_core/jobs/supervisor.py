"""The server's side of one store's work: queue its runs and jobs, and notice when one has died."""

import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from mmirp_core.jobs import solve_job
from mmirp_core.jobs.queue import Job, JobQueue, JobState, Key, shared_queue
from mmirp_core.model.errors import InputError
from mmirp_core.model.plan import Plan
from mmirp_core.processes.worker import should_stop
from mmirp_core.solvers.maga.checkpoint import Checkpoint
from mmirp_core.solvers.settings import (
    METHODS,
    Settings,
    check_rules,
    make_settings,
    unsupported_rules,
)
from mmirp_core.solvers.steering import Changes, Steering, check_changes
from mmirp_core.store.database import Store
from mmirp_core.store.locking import with_former_locks
from mmirp_core.store.plan_records import PlanRecords, Replan
from mmirp_core.store.records import Run, RunEnding

SILENCE_SECONDS = 15
WAITING_BEAT_SECONDS = 1
LEAVING_SECONDS = 5  # for the worker of a run that has just paused


class Supervisor:
    """A run is the job whose key is the run's id. Keys of different stores never meet."""

    def __init__(self, store: Store, queue: JobQueue | None = None) -> None:
        self.store = store
        self.queue = queue or shared_queue()

    def start_job(self, key: str, call: Callable[[], object], brief: bool = False) -> None:
        """Make the call in a process of its own, in its turn, unless `key` is waiting or running.

        It learns of a stop from `worker.should_stop`, and may `worker.tell((doing, share))`.
        A `brief` one cannot wait for a new process, so it borrows the queue's spare.
        """
        self.queue.add(self._own(key), Job(call, takes_spare=brief, leaves_spare=brief))

    def job_state(self, key: str) -> JobState:
        return self.queue.state(self._own(key))

    def stop_job(self, key: str) -> None:
        self.queue.stop(self._own(key))

    def allowed(self, settings: Settings) -> Settings:
        """The settings that a run would get."""
        return settings

    def room(self) -> int:
        """The bytes that the store may still take. Raises InputError if it is full."""
        return sys.maxsize

    def start(
        self,
        instance_id: str,
        settings: Settings,
        start: Plan | None = None,
        again: Replan | None = None,
        steering: Steering | None = None,
        pause_at: int | None = None,
    ) -> str:
        """Record a run, queue its worker and return the run's id. `solve_job.work` has the rest."""
        run_id = self.store.add_run(instance_id, settings, start, steering, pause_at)
        if again:
            PlanRecords(self.store, run_id).write(again)
            self.store.rename(run_id, again.name)
        self._queue_worker(run_id, brief=pause_at is not None)
        return run_id

    def go_on(self, run_id: str, until: int | None = None) -> None:
        """A paused run takes its turn again, and pauses once more after generation `until`."""
        deadline = time.monotonic() + LEAVING_SECONDS
        while (run := self._run(run_id)).status == "paused" and self.job_state(run_id).active:
            if time.monotonic() > deadline:
                raise InputError("it is still pausing, so try again in a moment")
            time.sleep(0.02)
        if run.status != "paused" or (until is not None and until <= run.generation):
            return  # another click or tab was first
        instance = self.store.required_instance(run.instance_id)
        check_rules(instance.rules, run.settings["method"])
        saved = PlanRecords(self.store, run_id).read(Checkpoint)
        if saved is None or saved.generation != run.generation:
            raise InputError("its saved population is missing. Stop it, and repeat it")
        saved.check(instance)
        if self.store.unpause(run_id, until):
            self._queue_worker(run_id, brief=until is not None)

    def steer(self, run_id: str, changes: Changes) -> None:
        """The search makes them before its next generation, and records when."""
        check_changes(changes)
        if (run := self._run(run_id)).ended or not run.steerable:
            raise InputError("only a MAGA run that has not ended can be steered")
        self.store.request_changes(run_id, changes)

    def repeat(self, run_id: str, pause_at: int | None = None) -> str:
        """Start a new run that makes the same changes, and so finds the same plans."""
        run = self._run(run_id)
        settings = make_settings(**self.same_search(run))
        return self.start(run.instance_id, settings, steering=run.steering, pause_at=pause_at)

    def same_search(self, run: Run) -> dict[str, Any]:
        """Settings that repeat the run on a machine of any speed."""
        last = run.generation
        if run.outcome.stop_reason in ("time_limit", "stopped") and run.pause_at != last:
            # In full, the generation that was cut short might find more than it did.
            points = self.store.points(run.id)
            last -= any(p.generation < last and p.best == points[-1].best for p in points)
        return run.settings | {"time_limit": None, "generations": last}

    def resume(self, run_id: str) -> str:
        """Start a new run from this one's best plan, with its settings, and return the new id.

        A method that cannot start from a plan, or keep its locks, hands over to the default one.
        A paused run goes on itself.
        """
        if (run := self._run(run_id)).status == "paused":
            self.go_on(run_id)
            return run_id
        run, settings = with_former_locks(self.store, run), make_settings(**run.settings)
        rules = self.store.required_instance(run.instance_id).rules
        start = self.store.plan(run_id) or self.store.start_plan(run_id)
        if unsupported_rules(rules, settings.method) or (
            start and not METHODS[settings.method].takes_start
        ):
            settings = make_settings(time_limit=settings.time_limit, seed=settings.seed)
        new_id = self.start(
            run.instance_id, settings, start, again=PlanRecords(self.store, run_id).read(Replan)
        )
        self.store.rename(new_id, run.name)
        return new_id

    def stop(self, run_id: str) -> None:
        """A running solve keeps its best plan. A waiting one never starts."""
        self.store.request_stop(run_id)
        run = self.store.run(run_id)
        if run and (
            self.queue.withdraw(self._own(run_id)) or self.store.unpause(run_id, run.generation)
        ):
            self.store.end(run_id, *solve_job.stopped_at_rest(run))

    def sweep(self) -> None:
        """End the runs that waited when their server was killed, or that died with it."""
        for run in self._lost_runs():
            when = "during the solve" if run.latest else "before the search began"
            causes = [f"The dashboard was shut down {when}."]
            outcome = RunEnding(headline="The solve was interrupted", causes=causes)
            self.store.end(run.id, "interrupted", outcome)

    def _run(self, run_id: str) -> Run:
        if (run := self.store.run(run_id)) is None:
            raise InputError("that run has been deleted")
        return run

    def _queue_worker(self, run_id: str, brief: bool) -> None:
        """A `brief` one leaves its process as the spare, so that the next step starts at once."""
        call = partial(solve_job.work, self.store, run_id, should_stop)
        on_exit, grace = partial(self._fail, run_id), solve_job.ENDING_SECONDS
        job = Job(call, on_exit, grace, takes_spare=True, leaves_spare=brief)
        self.queue.add(self._own(run_id), job)
        threading.Thread(target=self._beat_while_waiting, args=(run_id,), daemon=True).start()

    def _lost_runs(self) -> list[Run]:
        silent = self.store.silent_runs(SILENCE_SECONDS)
        # Ours live, even after the machine slept.
        return [run for run in silent if not self.job_state(run.id).active]

    def _beat_while_waiting(self, run_id: str) -> None:
        """Another server on the same store cannot see our queue, only the heartbeat and flag."""
        while self.job_state(run_id).status == "waiting":
            self.store.record(run_id)
            run = self.store.run(run_id)
            if run is None or run.stop_requested:
                self.stop(run_id)
            time.sleep(WAITING_BEAT_SECONDS)

    def _own(self, key: str) -> Key:
        return Key(self.store.folder, key)

    def _fail(self, run_id: str, cause: str) -> None:
        """No effect on a run that has ended."""
        causes = [cause or "The worker process ended early."]
        self.store.end(run_id, "failed", RunEnding(headline="The solve failed", causes=causes))
