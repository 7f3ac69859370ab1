import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import psutil
import pytest

from mmirp_core import InputError, generate
from mmirp_core.cases.batch import cluster
from mmirp_core.cases.batch.runner import Task
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.studies.folder import establish, run_study
from mmirp_core.cases.studies.instances import own
from mmirp_core.cases.sweeps.design import SweepDesign, make_axis
from mmirp_core.cases.what_if import solve_sweep
from tests.cases.batch.helpers import calls, dask_cluster, design_of, gone, run_batch, square
from tests.jobs.helpers import eventually

ONE = [Task("a", {"n": 2})]


def test_a_cluster_that_loses_a_worker_and_then_its_scheduler(tmp_path, monkeypatch):
    """One test, as a cluster is slow to start."""
    instances = own([generate(4, 3, 2, 2, seed=seed) for seed in (1, 2)])
    design = design_of(instances, methods=["maga", "constructive"], seeds=3, generations=2)
    for place in ("local", "cluster"):
        establish(tmp_path / place, design, instances)
    local = run_study(tmp_path / "local", processes=1)
    log, gate = tmp_path / "log", tmp_path / "gate"
    held = [Task(str(n), {"n": n, "log": str(log), "gate": str(gate)}) for n in range(3)]

    with dask_cluster(tmp_path, workers=3) as (address, (scheduler, *workers)):
        # A sweep under a limit of generations comes out the same, wherever it runs.
        base, axes = generate(4, 3, 2, 2), (make_axis("demand", [0, 10, 20], "percent"),)
        sweep = partial(solve_sweep, base, SweepDesign(axes, Effort.of(generations=1)))
        assert (there := sweep(scheduler=address)).finished
        assert there.outcomes() == sweep(processes=1).outcomes()

        # A stop reaches the tasks, which Dask alone would leave running.
        def all_started():
            return len(calls(log)) == 3

        assert not run_batch(square, held, scheduler=address, should_stop=all_started)
        eventually(lambda: all(gone(pid) for _, pid in calls(log)))

        # A worker dies with a task in hand.
        log.unlink()
        with ThreadPoolExecutor() as threads:
            batch = threads.submit(run_batch, square, held, scheduler=address)
            try:
                eventually(all_started)
                (orphan,) = psutil.Process(workers[0].pid).children()
                workers[0].kill()
                eventually(lambda: gone(orphan.pid))
            finally:
                gate.touch()
        assert batch.result() == {"0": 0, "1": 1, "2": 4}
        assert len(calls(log)) == 4

        # Of the two that are left, one dies in the middle of a study.
        def kill_one(study):
            if study.progress()[0] == 2:
                workers[1].kill()

        remote = run_study(tmp_path / "cluster", scheduler=address, on_progress=kill_one)
        assert workers[1].poll() is not None
        assert remote.progress() == (8, 8)
        for trial in design.trials():
            assert remote.result(trial).cost == local.result(trial).cost

        workers[2].kill()
        monkeypatch.setattr(cluster, "RECOUNT_SECONDS", 0.01)
        with monkeypatch.context() as patch, pytest.raises(InputError, match="has had no worker"):
            patch.setattr(cluster, "NO_WORKERS_SECONDS", 0.1)
            run_batch(square, ONE, scheduler=address)

        def kill_scheduler():
            monkeypatch.setattr(cluster, "ANSWER_SECONDS", 0.2)
            scheduler.kill()

        with pytest.raises(InputError, match="stopped answering"):
            run_batch(square, ONE, scheduler=address, should_stop=kill_scheduler)


def test_a_scheduler_that_is_not_there(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "ANSWER_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        for given, cause in [(address, "did not answer"), (f"no://{address}", "looks like")]:
            with pytest.raises(InputError, match=cause):
                run_batch(square, ONE, scheduler=given)
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(InputError, match=r"mmirp\[dask\]"):
            run_batch(square, ONE, scheduler=address)
