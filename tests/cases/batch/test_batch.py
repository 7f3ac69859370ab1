import subprocess
import sys

import pytest

from mmirp_core import InputError
from mmirp_core.cases.batch.journal import read_journal
from mmirp_core.cases.batch.runner import Task, run_batch
from tests.cases.batch.helpers import calls, gone, misbehave, square
from tests.jobs.helpers import eventually
from tests.support import ROOT

HEADER = '{"format":"mmirp-journal","version":1}\n'


def results(records):
    return {key: record.result for key, record in records.items()}


def test_a_killed_runner_leaves_no_process_and_resumes_without_repeating(tmp_path):
    log, gate, folder = tmp_path / "log", tmp_path / "gate", tmp_path / "batch"
    tasks = [
        Task(str(n), {"n": n, "log": str(log), "gate": str(gate) if n > 2 else None})
        for n in range(6)
    ]
    script = (
        "from pathlib import Path; from tests.cases.batch.test_batch import *;"
        f"run_batch(square, {tasks!r}, Path({str(folder)!r}), processes=2)"
    )
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT) as runner:
        try:
            eventually(lambda: len(calls(log)) == 5)
            with pytest.raises(InputError, match="in use by another run"):
                run_batch(square, tasks, folder)
        finally:
            runner.kill()
    eventually(lambda: all(gone(pid) for _, pid in calls(log)))
    assert results(read_journal(folder)) == {"0": 0, "1": 1, "2": 4}

    with (folder / "journal.jsonl").open("a") as journal:
        journal.write('{"key":"3","resu')
    gate.touch()
    log.unlink()
    records = run_batch(square, tasks, folder, processes=1)
    assert results(records) == {str(n): n * n for n in range(6)}
    assert [n for n, _ in calls(log)] == [3, 4, 5]
    assert read_journal(folder) == records


def test_a_stop_kills_the_running_task_and_records_nothing_of_it(tmp_path):
    log = tmp_path / "log"
    tasks = [Task("a", {"n": 2}), Task("b", {"n": 3, "log": str(log), "gate": str(tmp_path / "x")})]
    records = run_batch(square, tasks, tmp_path, processes=1, should_stop=lambda: bool(calls(log)))
    assert results(records) == results(read_journal(tmp_path)) == {"a": 4}
    assert gone(calls(log)[0][1])


def test_failures_are_recorded_and_tried_again_last_on_resuming(tmp_path):
    ways = ["crash", "crash once", "raise", "refuse", "not json", "well"]
    tasks = [Task(how, {"how": how, "mark": str(tmp_path / "mark")}) for how in ways]
    tasks.append(Task("hang", {"how": "hang"}, timeout=0.3))
    records = run_batch(misbehave, tasks, tmp_path, processes=2)
    assert {key: record.error or record.result for key, record in records.items()} == {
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
    mended, seen = [Task(key, {"how": "well"}) for key in ("raise", "well", "new")], []
    run_batch(misbehave, mended, tmp_path, processes=1, on_record=seen.append)
    assert [record.key for record in seen] == ["new", "raise"]
    assert read_journal(tmp_path)["raise"].error is None


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('oops\n{"key":"a"}\n', "damaged in line 1"),
        (HEADER.replace("1", "2"), "a newer mmirp"),
    ],
)
def test_a_journal_that_cannot_be_read_is_refused_and_kept(tmp_path, content, cause):
    (tmp_path / "journal.jsonl").write_text(content)
    with pytest.raises(InputError, match=cause):
        run_batch(square, [Task("a", {"n": 1})], tmp_path)
    assert (tmp_path / "journal.jsonl").read_text() == content


def test_a_callers_mistakes_are_refused_before_anything_runs(tmp_path):
    with pytest.raises(ValueError, match="top level"):
        run_batch(lambda: 1, [], tmp_path)
    with pytest.raises(ValueError, match="same key"):
        run_batch(square, [Task("a", {})] * 2, tmp_path)


def test_the_task_of_a_damaged_line_runs_again(tmp_path):
    lines = '{"key":"a","resu\n[1]\n{"key":"b","result":"kept"}\n'
    (tmp_path / "journal.jsonl").write_text(HEADER + lines)
    records = run_batch(misbehave, [Task(key, {"how": "well"}) for key in "ab"], tmp_path)
    assert [record.result for record in records.values()] == ["fine", "kept"]
