"""One solve as a job.

The search has a thread to itself. The main thread writes progress and heartbeats and watches
for a stop, so neither depends on the search reporting anything.
"""

import importlib
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import replace

from mmirp_core.jobs.queue import Job
from mmirp_core.jobs.recorder import Recorder
from mmirp_core.jobs.run_controller import PausedError, RunController
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.given_up import runs_short
from mmirp_core.model.instance import Instance
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan
from mmirp_core.planning.replan import replan
from mmirp_core.processes.worker import reason_for
from mmirp_core.solvers.search import Result, StopReason
from mmirp_core.solvers.settings import METHODS, methods_for
from mmirp_core.solvers.solve import solve
from mmirp_core.solvers.warmup import is_compiled, load_kernels
from mmirp_core.store.database import Store
from mmirp_core.store.plan_records import PlanRecords, Replan
from mmirp_core.store.records import CurvePoint, Run, RunEnding, Status
from mmirp_core.store.sqlite_file import LOCK_WAIT_SECONDS

BEAT_SECONDS = 0.25
FIRST_BEATS = [0.05] * 10  # a page is waiting for the first plan
GRACE_SECONDS = 5  # for a search to answer a stop; one that is compiling cannot
ENDING_SECONDS = GRACE_SECONDS + LOCK_WAIT_SECONDS
FULL_PLAN = "A full plan was found after all, so no rule had to be given up."
QUICK_PLAN = "This is the quick plan that was made while the fast search was compiling."


def preparation() -> Job:
    """For a queue's spare process: all that a solve would have to load before its first plan."""
    return Job(_load_the_search, grace=ENDING_SECONDS)


def _load_the_search() -> None:
    importlib.import_module("mmirp_core.solvers.hybrid.algorithm")
    if is_compiled():
        load_kernels()


def work(store: Store, run_id: str, abandoned: Callable[[], bool]) -> None:
    """Solve and record the run, until it ends, is stopped, or is `abandoned`."""
    recorder, stop = Recorder(store, run_id), threading.Event()
    if (run := store.run(run_id)) is None:
        return
    controller = RunController(store, run)
    search = ThreadPoolExecutor(1).submit(_solve, store, controller, recorder, stop)
    give_up_at, beats = float("inf"), iter(FIRST_BEATS)
    while not wait([search], next(beats, BEAT_SECONDS)).done and time.monotonic() < give_up_at:
        recorder.write()
        run = store.run(run_id)
        controller.run = run or controller.run
        if not stop.is_set() and (abandoned() or run is None or run.stop_requested):
            stop.set()
            give_up_at = time.monotonic() + GRACE_SECONDS

    status, outcome, plan = _ending(search)
    recorder.write_last()
    store.record(run_id, _closing_points(store, run_id, search), plan)
    run = store.run(run_id)
    if run and run.latest and run.latest.lower_bound is not None:
        store.raise_bound(run.instance_id, run.latest.lower_bound, "the exact method")
    if run and plan and status == "finished" and _moved_to_original(store, run, plan):
        outcome = RunEnding(outcome.stop_reason, notes=[FULL_PLAN])
    if (
        plan
        and status == "finished"
        and runs_short((found := search.result()).instance, found.evaluation)
    ):
        store.mark_short(run_id)
    if status == "paused" and run and run.stop_requested:
        status, outcome = stopped_at_rest(run)
    if abandoned() and stop.is_set() and status != "paused":
        status = "interrupted"
        cause = "The dashboard was shut down, or the worker was told to end, during the solve."
        outcome = RunEnding(
            notes=outcome.notes, headline="The solve was interrupted", causes=[cause]
        )
    store.end(run_id, status, outcome)


def _solve(
    store: Store, controller: RunController, recorder: Recorder, stop: threading.Event
) -> Result:
    run, run_id = controller.run, controller.run.id
    instance = store.required_instance(run.instance_id)
    if again := PlanRecords(store, run_id).read(Replan):
        return replan(
            instance,
            again.yesterday,
            **run.settings,
            start=store.start_plan(run_id),
            on_progress=recorder.report,
            should_stop=stop.is_set,
        )
    quick = _quick_result(instance, run.settings["method"], stop)
    if quick:
        store.record(run_id, plan=quick.plan)
    try:
        # Not from the quick plan, so that a seed gives the same plan as on any later day.
        return solve(
            instance,
            **run.settings,
            steering=controller,
            start=store.start_plan(run_id),
            on_progress=recorder.report,
            should_stop=stop.is_set,
        )
    except NoPlanError:
        if quick is None:
            raise
        reason: StopReason = "stopped" if stop.is_set() else "time_limit"
        return replace(quick, stop_reason=reason, notes=(QUICK_PLAN,))


def _quick_result(instance: Instance, method: str, stop: threading.Event) -> Result | None:
    """Something to look at while the hybrid's kernels compile."""
    if method == "hybrid" and not is_compiled() and "constructive" in methods_for(instance.rules):
        with suppress(NoPlanError):
            return solve(instance, "constructive", should_stop=stop.is_set)
    return None


def _moved_to_original(store: Store, run: Run, plan: Plan) -> bool:
    """A run of the least shortage becomes an ordinary one if its plan keeps the user's rules."""
    copy = store.instance(run.instance_id) if run.least_shortage else None
    if not (copy and copy.least_shortage and run.latest) or copy.least_shortage.lost_rules:
        return False
    if (evaluation := evaluate(copy.original, plan)).valid:
        store.move_run(run.id, store.add_instance(copy.original))
        store.record(run.id, [run.latest._replace(best=evaluation.cost.total)])
    return evaluation.valid


def _ending(search: Future[Result]) -> tuple[Status, RunEnding, Plan | None]:
    if not search.done():
        return "finished", RunEnding(stop_reason="stopped"), None
    try:
        result = search.result()
    except PausedError:
        return "paused", RunEnding(), None
    except NoPlanError as error:
        return "no_plan", RunEnding(headline=error.headline, causes=error.causes), error.closest
    except Exception as error:
        return "failed", RunEnding(headline="The solve failed", causes=[reason_for(error)]), None
    return "finished", RunEnding(result.stop_reason, result.notes), result.plan


def stopped_at_rest(run: Run) -> tuple[Status, RunEnding]:
    """The ending of a run that is stopped while it waits or is paused."""
    if run.plan_revision:
        return "finished", RunEnding("stopped")
    if run.latest:
        return "no_plan", RunEnding(headline="It was stopped before it had a valid plan")
    return "cancelled", RunEnding()


def _closing_points(store: Store, run_id: str, search: Future[Result]) -> list[CurvePoint]:
    """A method may improve its plan after its last report. The curve ends on the result."""
    run = store.run(run_id)
    if not search.done() or search.exception() or run is None or run.latest is None:
        return []
    result = search.result()
    return [
        run.latest._replace(
            generation=result.generations,
            seconds=result.seconds,
            best=result.cost.total,
            later=result.evaluation.later * METHODS[result.method].weighs_later,
            lower_bound=result.lower_bound,
        )
    ]
