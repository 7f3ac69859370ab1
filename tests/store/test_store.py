import sqlite3
from contextlib import closing
from dataclasses import asdict
from importlib import metadata
from pathlib import Path

import pytest

from mmirp_core import Progress, evaluate
from mmirp_core.jobs.recorder import Recorder
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store import schema
from mmirp_core.store.database import Store, data_folder
from mmirp_core.store.records import RunEnding
from mmirp_core.store.schema import StoreError
from tests.jobs.helpers import BRIEF
from tests.support import case, mill, mill_plan

FIXTURES = Path(__file__).parent / "fixtures"


def execute(folder, script):
    with closing(sqlite3.connect(folder / "runs.sqlite")) as db:
        db.executescript(script)


def restore(folder, version):
    execute(folder, (FIXTURES / f"v{version}.sql").read_text("utf-8"))


def test_a_run_keeps_its_instance_settings_seed_and_version(tmp_path):
    instance = case("names-with-markup")
    run_id = Store(tmp_path).add_run(Store(tmp_path).add_instance(instance), BRIEF)
    reopened = Store(tmp_path)
    run = reopened.run(run_id)
    assert reopened.instance(run.instance_id) == instance
    assert reopened.add_instance(instance) == run.instance_id
    assert run.settings == asdict(BRIEF)
    assert run.product_version == metadata.version("mmirp")
    assert reopened.run("' OR 1 --") is None


def test_the_data_folder_follows_mmirp_home(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MMIRP_HOME", "here")
    assert data_folder() == tmp_path / "here"


@pytest.mark.parametrize("version", range(1, len(schema.MIGRATIONS) + 1))
def test_a_database_of_every_version_opens_whole(tmp_path, version):
    restore(tmp_path, version)
    store = Store(tmp_path)
    refused, solved = store.recent_runs(10)
    assert (refused.status, refused.outcome.headline) == ("no_plan", "No plan exists")
    assert (solved.status, solved.outcome.stop_reason) == ("finished", "generations")
    assert solved.name == ("Früh" if version > 1 else "")
    assert make_settings(**solved.settings).seed == 7
    assert {point.generation for point in store.points(solved.id)} == {0, 1, 2, 3}
    evaluation = evaluate(store.instance(solved.instance_id), store.plan(solved.id))
    assert evaluation.valid
    assert evaluation.cost.total == solved.latest.best == 10
    store.raise_bound(solved.instance_id, 9, "a weaker proof")
    assert store.bound(solved.instance_id) == (10, "the exact method")
    assert store.baseline(solved.instance_id) is None  # made by an earlier rule, so computed again


def test_a_migration_is_applied_whole_or_not_at_all(tmp_path, monkeypatch):
    restore(tmp_path, 1)
    released, step = schema.MIGRATIONS, "ALTER TABLE runs ADD COLUMN added TEXT"
    monkeypatch.setattr(schema, "MIGRATIONS", (*released, (step, "not SQL")))
    with pytest.raises(StoreError):
        Store(tmp_path)
    monkeypatch.setattr(schema, "MIGRATIONS", (*released, (step,)))
    assert len(Store(tmp_path).recent_runs(10)) == 2
    execute(tmp_path, "SELECT added FROM runs")


@pytest.mark.parametrize("cause", ["newer mmirp", "damaged"])
def test_an_unusable_database_is_refused_and_left_alone(tmp_path, cause):
    path = tmp_path / "runs.sqlite"
    if cause == "newer mmirp":
        execute(tmp_path, "PRAGMA user_version = 999")
    else:
        path.write_text("something else" * 100)
    before = path.read_bytes()
    with pytest.raises(StoreError, match=cause):
        Store(tmp_path)
    assert path.read_bytes() == before


def test_only_a_presumed_death_can_be_corrected(tmp_path):
    store = Store(tmp_path)
    run_id = store.add_run(store.add_instance(mill()), BRIEF)
    for said, stands in (("failed", "failed"), ("finished", "finished"), ("failed", "finished")):
        store.end(run_id, said, RunEnding())
        assert store.run(run_id).status == stands


def test_a_long_curve_is_thinned_but_keeps_its_ends_and_its_plan(tmp_path):
    store = Store(tmp_path)
    run_id = store.add_run(store.add_instance(mill()), BRIEF)
    recorder = Recorder(store, run_id)
    same = {"fraction": 0, "best": 10, "mean": None, "ratio": None}
    same |= {"crossover_rate": 1, "mutation_rate": 0}
    for n in range(20_000):
        plan = mill_plan(20) if n == 19_998 else None
        recorder.report(Progress(generation=n, seconds=n / 200, plan=plan, **same))
    recorder.write_last()
    kept = [point.generation for point in store.points(run_id)]
    assert (kept[0], kept[-1]) == (0, 19_999)
    assert 1000 < len(kept) < 2000
    assert store.plan(run_id) == mill_plan(20)
