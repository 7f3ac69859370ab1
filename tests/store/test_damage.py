"""Damaged work is named, blocks nothing else, and leaves a backup that restores."""

import io
import re
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from mmirp_app.cli import main
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.scenarios.folder import ScenarioFolder
from mmirp_core.cases.sweeps.folder import read_sweep, run_sweep
from mmirp_core.jobs.scenario_jobs import ScenarioJobs
from mmirp_core.jobs.supervisor import Supervisor
from mmirp_core.store.database import Store
from mmirp_core.store.schema import StoreError
from mmirp_core.store.workspace.exporting import export_workspace
from mmirp_core.store.workspace.folders import kept_files
from mmirp_core.store.workspace.importing import import_workspace
from tests.jobs.helpers import recorded
from tests.support import mill

BACKUP = (Path(__file__).parent / "fixtures" / "workspace-v1.zip").read_bytes()
FILES = [n for n in zipfile.ZipFile(io.BytesIO(BACKUP)).namelist() if n.endswith(".json")]
FILES = [name for name in FILES if not name.startswith(("workspace", "runs", "instances"))]


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("MMIRP_HOME", str(tmp_path / "home"))
    import_workspace(store := Store(tmp_path / "home"), BACKUP, "v1.zip")
    return store


def restored(store, tmp_path):
    left_out, new = [], Store(tmp_path / "new")
    notes = import_workspace(new, export_workspace(store, left_out), "w.zip").notes
    assert notes == [f"The export left out {each}" for each in left_out]
    assert str(tmp_path) not in str(left_out)
    return new, left_out


@pytest.mark.parametrize(
    ("kept", "cause"), [(0, "empty"), (1, "damaged"), (8192, "damaged"), (-100, "damaged")]
)
def test_a_database_that_is_cut_off_is_refused_with_a_remedy(store, capsys, kept, cause):
    store.path.write_bytes(content := store.path.read_bytes()[:kept])
    with pytest.raises(SystemExit) as ended:
        main(["workspace", "export", str(store.folder / "w.zip")])
    said = capsys.readouterr().err
    assert (ended.value.code, store.path.read_bytes()) == (2, content)
    assert f"it is {cause}. Stop mmirp" in said


def test_a_read_only_database_is_refused_but_can_be_exported(store, monkeypatch):
    connect = sqlite3.connect
    monkeypatch.setattr(
        sqlite3, "connect", lambda path, **_: connect(f"{path.as_uri()}?mode=ro", uri=True)
    )
    with pytest.raises(StoreError, match=r"read-only\. Make it"):
        Store(store.folder).check_writable()
    assert len(zipfile.ZipFile(io.BytesIO(export_workspace(store))).namelist()) > len(FILES)


@pytest.mark.parametrize("name", FILES)
def test_a_backup_with_a_damaged_file_restores_the_rest(store, tmp_path, name):
    (store.folder / name).write_bytes((store.folder / name).read_bytes()[:20])
    new, said = restored(store, tmp_path)
    lost = set(kept_files(store.folder)) - set(kept_files(new.folder))
    assert new.count_runs() == 3
    if re.search("^scenarios/.*/(results|request|base)|points", name):  # the work opens without it
        assert (lost, said) == (set(), [])
    else:
        (piece,) = (each.split(":")[0] for each in said)
        assert name in lost and all(each.startswith(piece) for each in lost)


@pytest.mark.parametrize(
    "harm", ["plans SET content = '{'", "runs SET outcome = '[1]'", "instances SET content = 'x'"]
)
def test_a_backup_with_a_damaged_row_restores_the_rest(store, tmp_path, harm):
    with store.transaction() as db:
        db.execute(f"UPDATE {harm} WHERE rowid = 1")
    new, left_out = restored(store, tmp_path)
    assert 0 < new.count_runs() == 3 - sum(each.startswith("the run") for each in left_out) < 3


def test_an_older_backup_with_damaged_results_is_imported(tmp_path):
    old, buffer = zipfile.ZipFile(io.BytesIO(BACKUP)), io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in old.namelist():
            archive.writestr(name, b"{" if name.endswith("results.json") else old.read(name))
    imported = import_workspace(Store(tmp_path), buffer.getvalue(), "old.zip")
    (folder,), store = tmp_path.glob("scenarios/*"), Store(tmp_path)
    ScenarioFolder(folder).upgrade(store.instance(folder.name))
    assert (imported.runs, len(ScenarioFolder(folder).scenarios())) == (3, 1)


def test_damaged_results_are_computed_again(store, monkeypatch):
    (sweep,), (folder,) = store.folder.glob("sweeps/*/*"), store.folder.glob("scenarios/*")

    def damage():
        for path in (*store.folder.glob("cases/*/*.json"), folder / "results.json"):
            path.write_text("{")

    before = [outcome.figures for outcome in read_sweep(sweep).outcomes().values()]
    damage()
    assert not read_sweep(sweep).finished
    assert [outcome.figures for outcome in run_sweep(sweep).outcomes().values()] == before
    damage()
    monkeypatch.setattr(Supervisor, "start_job", lambda self, key, call: call())
    jobs = ScenarioJobs(Supervisor(store), folder.name)
    cases = jobs.stored.cases(store.instance(folder.name))
    assert not any(jobs.cases.read(case).plan for case in cases)
    jobs.solve(Effort.of(generations=0), None)
    assert all(jobs.cases.read(case).plan for case in cases)


@pytest.fixture
def crashed(store, tmp_path):
    """A folder as a kill leaves it, with its last run only in the log, and an older copy."""
    copy = store.path.read_bytes()
    for n in range(20):
        recorded(store, mill(name=f"Later {n}"))
    with closing(sqlite3.connect(store.path)) as reader:  # which keeps the log from being merged
        reader.execute("SELECT * FROM runs").fetchall()
        recorded(store, mill(name="Last"))
        return shutil.copytree(store.folder, tmp_path / "crashed"), copy


def test_the_log_of_a_crash_is_applied_to_its_own_database(crashed):
    assert Store(crashed[0]).count_runs() == 3 + 20 + 1


def test_a_copy_that_is_put_back_after_a_crash_opens_as_it_was(crashed):
    folder, copy = crashed
    log = (folder / "runs.sqlite-wal").read_bytes()
    (folder / "runs.sqlite").write_bytes(copy)
    assert Store(folder).count_runs() == 3
    assert [old.read_bytes() for old in folder.glob("*.old")] == [log]
