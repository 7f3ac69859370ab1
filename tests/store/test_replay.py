import json

import pytest

from mmirp_core import InputError, Plan, Route, Stop, generate
from mmirp_core.jobs import recorder
from mmirp_core.jobs.solve_job import work
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.database import Store
from mmirp_core.store.records import MOST_SNAPSHOTS
from mmirp_core.store.replay import Replay
from mmirp_core.store.workspace.exporting import export_workspace
from mmirp_core.store.workspace.importing import import_workspace
from tests.jobs.helpers import recorded
from tests.support import members, mill, zipped

INSTANCE = generate(8, seed=2)


def finished(store, method="maga"):
    settings = make_settings(method, generations=8, workers=1, params={"population": 10})
    run_id = store.add_run(store.add_instance(INSTANCE), settings)
    work(store, run_id, lambda: False)
    return run_id


def costs(store, run_id):
    replay = Replay(store, run_id)
    return [replay.best_at(moment, INSTANCE).cost.total for moment in replay.moments]


@pytest.mark.parametrize("method", ["maga", "hybrid"])
def test_each_moment_has_the_plan_of_that_moment(tmp_path, method):
    store = Store(tmp_path)
    replay = Replay(store, run_id := finished(store, method))
    shown = costs(store, run_id)
    assert shown == [moment.best for moment in replay.moments]
    assert shown[0] > shown[-1] == store.run(run_id).latest.best
    diversity = {moment.generation: moment.diversity for moment in replay.moments}
    assert list(diversity) == list(range(9))
    assert 0 < diversity[0] < 1


def test_a_replay_travels_with_the_workspace_and_goes_with_its_run(tmp_path):
    ours, theirs = Store(tmp_path / "ours"), Store(tmp_path / "theirs")
    run_id = finished(theirs)
    files = members(exported := export_workspace(theirs))
    forged = json.loads(files[name := f"runs/{run_id}.json"])
    forged["snapshots"][0][0] += 5
    with pytest.raises(InputError, match="a snapshot states a cost of"):
        import_workspace(ours, zipped(files | {name: json.dumps(forged)}), "w.zip")
    import_workspace(ours, exported, "w.zip")
    assert Replay(ours, run_id).moments == Replay(theirs, run_id).moments
    assert costs(ours, run_id) == costs(theirs, run_id)
    assert len(ours.snapshot_costs(run_id)) > 1
    ours.delete_runs([run_id])
    assert ours.snapshot_costs(run_id) == []


def test_a_run_without_snapshots_shows_only_its_last_plan(tmp_path):
    store = Store(tmp_path)
    replay = Replay(store, run_id := recorded(store, mill()))
    last = replay.moments[-1]
    store.record(run_id, [last._replace(best=99), last._replace(generation=7)])
    assert {moment.best for moment in Replay(store, run_id).moments} == {10}


@pytest.mark.parametrize(("stops", "room"), [(1, MOST_SNAPSHOTS), (100, 10), (1001, 0)])
def test_snapshots_are_bounded_and_evenly_spread(monkeypatch, stops, room):
    monkeypatch.setattr(recorder, "MOST_SNAPSHOT_DELIVERIES", 1000)
    plan, snapshots = Plan((Route(1, "V1", (Stop("C", {"A": 1}),) * stops),)), recorder.Snapshots()
    for n in range(3000):
        snapshots.offer(-n, plan)
        assert len(snapshots.plans) <= room
    kept = [-cost for cost in snapshots.plans]
    assert len(kept) >= room / 2
    assert not kept or kept == list(range(0, 3000, kept[1]))
