import subprocess
import sys

from mmirp_core.cases.batch.runner import Task
from tests.cases.batch.helpers import calls, gone, misbehave, run_batch, square
from tests.jobs.helpers import eventually
from tests.support import ROOT


def test_a_killed_runner_leaves_no_process(tmp_path):
    log = tmp_path / "log"
    tasks = [Task(str(n), {"n": n, "log": str(log), "gate": str(tmp_path / "x")}) for n in range(3)]
    script = f"from tests.cases.batch.test_batch import *; run_batch(square, {tasks!r}, 2)"
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT) as runner:
        try:
            eventually(lambda: len(calls(log)) == 2)
        finally:
            runner.kill()
    eventually(lambda: all(gone(pid) for _, pid in calls(log)))


def test_a_stop_kills_the_running_task_and_records_nothing_of_it(tmp_path):
    log = tmp_path / "log"
    tasks = [Task("a", {"n": 2}), Task("b", {"n": 3, "log": str(log), "gate": str(tmp_path / "x")})]
    assert run_batch(square, tasks, 1, should_stop=lambda: bool(calls(log))) == {"a": 4}
    assert gone(calls(log)[0][1])


def test_failures_are_recorded_and_cost_only_their_task(tmp_path):
    ways = ["crash", "crash once", "raise", "refuse", "not json", "well"]
    tasks = [Task(how, {"how": how, "mark": str(tmp_path / "mark")}) for how in ways]
    tasks.append(Task("hang", {"how": "hang"}, timeout=0.3))
    assert run_batch(misbehave, tasks, 2) == {
        "crash": "It died in each of 2 attempts. The worker process was killed (signal 9). "
        "The system does that when memory runs out.",
        "crash once": "fine",
        "raise": "mmirp met an internal error (ZeroDivisionError: division by zero).",
        "refuse": "no such thing",
        "not json": "mmirp met an internal error "
        "(TypeError: Object of type set is not JSON serializable).",
        "well": "fine",
        "hang": "It gave no answer within 0.3 s.",
    }
