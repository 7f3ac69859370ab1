import subprocess
import sys
import threading
from dataclasses import asdict

import pytest

from mmirp_core import NoPlanError, evaluate, generate, solve
from mmirp_core.jobs import solve_job
from mmirp_core.jobs import supervisor as supervising
from mmirp_core.jobs.queue import JobQueue
from mmirp_core.jobs.supervisor import Supervisor
from mmirp_core.store.database import Store
from tests.jobs.helpers import BRIEF, ENDLESS, ended, eventually, processes_of
from tests.support import ROOT, mill, mill_plan

INSTANCE = generate(8, 4)


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path)


@pytest.fixture
def supervisor(store):
    supervisor = Supervisor(store, JobQueue(1))
    yield supervisor
    for process in processes_of(supervisor.queue):
        process.kill()


def searching(supervisor):
    run_id = supervisor.start(supervisor.store.add_instance(INSTANCE), ENDLESS)
    eventually(lambda: supervisor.store.run(run_id).plan_revision)
    return run_id


def assert_best_plan_kept(store, run):
    evaluation = evaluate(INSTANCE, store.plan(run.id))
    assert evaluation.valid
    assert evaluation.cost.total == pytest.approx(run.latest.best)


def test_a_worker_finds_the_same_plan_as_the_library(store, supervisor):
    run = ended(store, supervisor.start(store.add_instance(INSTANCE), BRIEF))
    assert (run.status, run.outcome.stop_reason) == ("finished", "generations")
    assert store.plan(run.id) == solve(INSTANCE, **asdict(BRIEF)).plan


def test_stop_keeps_the_best_plan(store, supervisor):
    run_id = searching(supervisor)
    store.request_stop(run_id)
    run = ended(store, run_id)
    assert (run.status, run.outcome.stop_reason) == ("finished", "stopped")
    assert_best_plan_kept(store, run)


def test_a_killed_worker_fails_with_its_best_plan(store, supervisor):
    run_id = searching(supervisor)
    processes_of(supervisor.queue)[0].kill()
    run = ended(store, run_id)
    assert run.status == "failed"
    assert_best_plan_kept(store, run)


SERVER = """
import pathlib, sys
from mmirp_core.store.database import Store
from mmirp_core.jobs.supervisor import Supervisor
from tests.jobs.helpers import ENDLESS
print(Supervisor(Store(pathlib.Path(sys.argv[1]))).start(sys.argv[2], ENDLESS), flush=True)
input()
"""


def test_a_worker_ends_when_its_server_is_killed(store):
    command = [sys.executable, "-c", SERVER, store.folder, store.add_instance(INSTANCE)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=ROOT, text=True, **pipes) as server:
        run_id = server.stdout.readline().strip()
        eventually(lambda: store.run(run_id).plan_revision)
        server.kill()
    run = ended(store, run_id)
    assert run.status == "interrupted"
    assert_best_plan_kept(store, run)


def test_a_silent_run_is_interrupted_unless_its_worker_is_known_to_live(
    store, supervisor, monkeypatch
):
    living = searching(supervisor)
    orphan = store.add_run(store.add_instance(INSTANCE), BRIEF)
    supervisor.sweep()
    assert store.run(orphan).running
    monkeypatch.setattr(supervising, "SILENCE_SECONDS", 0)
    supervisor.sweep()
    assert (store.run(living).status, store.run(orphan).status) == ("running", "interrupted")


def test_a_search_that_never_reports_has_a_heartbeat_and_can_be_left(store, monkeypatch):
    release, abandoned = threading.Event(), threading.Event()
    monkeypatch.setattr(solve_job, "solve", lambda *_, **__: release.wait(60))
    monkeypatch.setattr(solve_job, "GRACE_SECONDS", 0)
    run_id = store.add_run(store.add_instance(mill()), BRIEF)
    eventually(lambda: store.silent_runs(0.3))
    threading.Thread(target=solve_job.work, args=(store, run_id, abandoned.is_set)).start()
    eventually(lambda: not store.silent_runs(0.3))
    abandoned.set()
    assert ended(store, run_id).status == "interrupted"
    release.set()


@pytest.mark.parametrize(
    ("error", "status", "cause", "plan"),
    [
        (NoPlanError("not_found", ["Tight."], mill_plan(5)), "no_plan", "Tight.", mill_plan(5)),
        (ZeroDivisionError(), "failed", "internal error", None),
        (MemoryError(), "failed", "out of memory", None),
    ],
)
def test_an_error_is_recorded_with_its_cause(store, monkeypatch, error, status, cause, plan):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(solve_job, "solve", fail)
    run_id = store.add_run(store.add_instance(mill()), BRIEF)
    solve_job.work(store, run_id, lambda: False)
    run = store.run(run_id)
    assert (run.status, store.plan(run_id)) == (status, plan)
    assert cause in run.outcome.causes[0]
