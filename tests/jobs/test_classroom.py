import subprocess
import sys
from functools import partial

import pytest

from mmirp_core import InputError
from mmirp_core.io import trash
from mmirp_core.jobs import classroom, fair_queue
from mmirp_core.jobs.classroom import Classroom, VisitorSupervisor, new_visitor_id
from mmirp_core.model.limits import CLASS_JOB_VARIABLE
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.records import CurvePoint
from tests.jobs.helpers import BRIEF, eventually, processes_of, recorded
from tests.jobs.waiter import describe, wait
from tests.support import ROOT, mill


@pytest.fixture
def room(tmp_path):
    """Nothing starts until a test gives it places."""
    room = Classroom(tmp_path / "class", jobs=0, time_cap=30)
    yield room
    room.queue.places = 0
    for process in processes_of(room.queue):
        process.kill()


def visitor(room):
    return VisitorSupervisor(room, room.workspace(new_visitor_id()))


@pytest.mark.parametrize("text", ["", "..", "../" * 21 + "a", "a" * 63, "A" * 64, "a" * 64 + "\n"])
def test_only_a_well_formed_id_has_a_workspace(room, text):
    with pytest.raises(InputError, match="not a visitor's id"):
        room.workspace(text)


def test_a_folder_does_not_give_its_id_away(room):
    visitor_id = new_visitor_id()
    assert room.workspace(visitor_id).name not in visitor_id


def test_a_second_server_is_refused(room):
    with pytest.raises(InputError, match="another server"):
        Classroom(room.folder, 1, 30)


def test_visitors_take_turns_with_one_job_each(room, tmp_path):
    ann, bob, eve = visitor(room), visitor(room), visitor(room)
    room.queue.places = 2
    jobs = [(ann, "1"), (ann, "2"), (ann, "3"), (bob, "1"), (eve, "1")]
    for owner, key in jobs:
        owner.start_job(key, partial(wait, tmp_path / "started"))
    assert [owner.job_state(key).place for owner, key in jobs] == [0, 2, 3, 0, 1]
    eve.stop_job("2")  # the name of one of Ann's
    ann.stop_job("1")
    eventually(lambda: not ann.job_state("1").active)
    assert [owner.job_state(key).place for owner, key in jobs[1:]] == [1, 2, 0, 0]


def test_a_visitor_has_only_so_many_jobs(room):
    ann, bob = visitor(room), visitor(room)
    instance_id = ann.store.add_instance(mill())
    runs = [ann.start(instance_id, BRIEF) for _ in range(classroom.MOST_JOBS)]
    with pytest.raises(InputError, match="the most that this server allows"):
        ann.start(instance_id, BRIEF)
    assert ann.store.count_runs() == classroom.MOST_JOBS
    for each in (ann, bob):
        each.start_job("bound", print)
    assert "the most that this server allows" in ann.job_state("bound").failure
    assert bob.job_state("bound").place == 2
    ann.stop(runs[0])
    assert not ann.job_state("bound").failure


@pytest.mark.parametrize(("asked", "given"), [(None, 30), (1e6, 30), (2, 2)])
def test_a_continued_run_keeps_to_the_cap_and_one_core(room, asked, given):
    ann, settings = visitor(room), make_settings(time_limit=asked, generations=10**9, workers=64)
    run = ann.store.run(ann.resume(recorded(ann.store, mill(), settings=settings)))
    assert (run.settings["time_limit"], run.settings["workers"]) == (given, 1)


@pytest.mark.parametrize("listens", [True, False])
def test_any_job_ends_at_the_cap(room, monkeypatch, tmp_path, listens):
    monkeypatch.setattr(fair_queue, "LOADING_SECONDS", 0)
    monkeypatch.setattr(fair_queue, "SAVING_SECONDS", 600 if listens else 0)
    room.queue.places, room.queue.time_cap = 1, 0.2
    ann = visitor(room)
    ann.start_job("long", partial(wait, tmp_path / "started", deaf=not listens))
    assert "cap of 0.2 s" in eventually(lambda: ann.job_state("long").failure)


def test_a_job_has_one_core_and_the_lower_limits(room, tmp_path):
    room.queue.places, said = 1, tmp_path / "said"
    ann = visitor(room)
    ann.start_job("ask", partial(describe, said))
    eventually(lambda: not ann.job_state("ask").active)
    assert said.read_text() == "1 1000"


def test_every_sample_fits_a_class(monkeypatch):
    monkeypatch.setenv(CLASS_JOB_VARIABLE, "1")
    code = """import pathlib, mmirp_core
print(sum(bool(mmirp_core.read_instance(p)) for p in pathlib.Path().glob('sample_*/*.json')))"""
    count = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT)
    assert int(count) == len(list(ROOT.glob("sample_instances/*.json"))) > 0


def test_a_full_workspace_takes_no_job_until_runs_are_deleted(room, monkeypatch):
    monkeypatch.setattr(classroom, "MOST_WORKSPACE_BYTES", 300_000)
    ann = visitor(room)
    run_id = recorded(ann.store, mill())
    ann.store.record(run_id, [CurvePoint(1, 1.5, 1, 1.5, None, None, None, None)] * 5_000)
    with pytest.raises(InputError, match="workspace has reached"):
        ann.resume(run_id)
    ann.store.delete_runs([run_id])
    assert ann.room() > 0
    (ann.store.folder / "sweeps" / "a").mkdir(parents=True)
    (ann.store.folder / "sweeps" / "a" / "points.json").write_bytes(bytes(300_000))
    ann.start_job("sweep", print)
    assert "workspace has reached" in ann.job_state("sweep").failure
    trash.delete(ann.store.folder / "sweeps" / "a")
    assert ann.room() > 0


def test_brief_jobs_share_a_process_under_the_same_limits(room, tmp_path):
    ann, said = visitor(room), tmp_path / "said"
    room.queue.places, processes = 2, []
    for _ in range(2):
        ann.start_job("repair", partial(describe, said), brief=True)
        eventually(lambda: not ann.job_state("repair").active)
        processes.append(room.queue._spare)
        assert said.read_text() == "1 1000"
    assert processes[0] is processes[1] is not None

    for key in ("repair", "next"):
        ann.start_job(key, partial(wait, tmp_path / "started"), brief=True)
    assert ann.job_state("next").status == "waiting"
    for key in ("next", "repair"):
        ann.stop_job(key)
    eventually(lambda: not ann.job_state("repair").active)
    assert room.queue._spare is None  # one that was stopped takes no more calls
