import os
from functools import partial

import pytest

from mmirp_core import InputError
from mmirp_core.jobs import supervisor as supervising
from mmirp_core.jobs.queue import Job, JobQueue, JobState, Key
from mmirp_core.jobs.supervisor import Supervisor
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.database import Store
from tests.jobs.helpers import BRIEF, ended, eventually, processes_of
from tests.jobs.waiter import crash, fail, wait
from tests.support import mill, mill_plan


@pytest.fixture
def supervisor(tmp_path):
    supervisor = Supervisor(Store(tmp_path / "first"), JobQueue(1))
    yield supervisor
    supervisor.queue.places = 0
    for process in processes_of(supervisor.queue):
        process.kill()


def test_stores_share_one_queue_in_order_of_arrival(supervisor, tmp_path):
    other = Supervisor(Store(tmp_path / "second"), supervisor.queue)
    jobs = [(supervisor, "a"), (supervisor, "a"), (supervisor, "b"), (other, "a"), (other, "c")]
    for number, (owner, key) in enumerate(jobs):
        call = partial(wait, tmp_path / f"{number}.job", deaf=number == 3)
        owner.queue.add(Key(owner.store.folder, key), Job(call, grace=0 if number == 3 else 60))
    assert [owner.job_state(key).place for owner, key in jobs] == [0, 0, 1, 2, 3]
    supervisor.stop_job("b")
    supervisor.stop_job("a")
    eventually((tmp_path / "3.job").exists)
    assert other.job_state("c") == JobState("waiting", 1)
    other.stop_job("c")
    other.stop_job("a")
    eventually(lambda: all(owner.job_state(key) == JobState("absent") for owner, key in jobs))
    assert sorted(path.stem for path in tmp_path.glob("*.job")) == ["0", "3"]


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (partial(fail, InputError("the folder holds no study")), "the folder holds no study"),
        (partial(fail, KeyError("depot")), "internal error (KeyError: 'depot')"),
        (partial(os._exit, 7), "exit status 7"),
        (crash, "It last said: libhighs.so: cannot be loaded"),
    ],
)
def test_a_job_that_fails_says_why(supervisor, call, reason):
    supervisor.start_job("a", call)
    assert reason in eventually(lambda: supervisor.job_state("a").failure)


def test_a_solve_takes_the_spare_process_unless_that_has_died(supervisor):
    queue, store = supervisor.queue, supervisor.store
    queue.keep_spare(Job(partial(fail, InputError("nobody hears of this")), grace=60))
    for alive in (True, False):
        spare = eventually(lambda: queue._spare)
        if not alive:
            spare.kill()
        run_id = supervisor.start(store.add_instance(mill()), make_settings("constructive"))
        assert (processes_of(queue) == [spare.process]) == alive
        assert ended(store, run_id).status == "finished"
    eventually(lambda: queue._spare).kill()


def test_a_job_tells_its_progress(supervisor, tmp_path):
    supervisor.start_job("a", partial(wait, tmp_path / "a"))
    eventually(lambda: supervisor.job_state("a") == JobState("running", doing="Waiting", share=0.5))


def test_a_waiting_solve_lives_can_be_stopped_and_keeps_its_start(
    supervisor, tmp_path, monkeypatch
):
    store = supervisor.store
    supervisor.start_job("busy", partial(wait, tmp_path / "busy"))
    instance_id = store.add_instance(mill())
    dropped = supervisor.start(instance_id, BRIEF)
    # Holding is free here, so this start is optimal, and no solver would choose it.
    settings = make_settings("exact", time_limit=60, params={"warm_start": False})
    kept = supervisor.start(instance_id, settings, start=mill_plan(77))
    monkeypatch.setattr(supervising, "SILENCE_SECONDS", 0)
    supervisor.sweep()
    assert supervisor.job_state(kept).place == 2
    supervisor.stop(dropped)
    assert store.run(dropped).status == "cancelled"
    supervisor.stop_job("busy")
    assert ended(store, kept).outcome.stop_reason == "optimal"
    assert store.plan(kept) == mill_plan(77)
    assert store.bound(instance_id).value == pytest.approx(10)
