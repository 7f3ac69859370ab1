import pytest

from mmirp_core import InputError
from mmirp_core.cases.effort import Effort
from mmirp_core.jobs.queue import JobQueue
from mmirp_core.jobs.scenario_jobs import ScenarioJobs
from mmirp_core.jobs.supervisor import Supervisor
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.database import Store
from mmirp_core.store.plan_records import Overrules, PlanRecords
from mmirp_core.store.records import RunFilter
from tests.jobs.helpers import BRIEF, recorded
from tests.support import mill, mill_plan


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path)


def test_runs_are_named_found_and_paged(store):
    ids = [recorded(store, mill(name=name)) for name in ("North", "Süd", "100% North", "Süd")]
    store.rename(ids[0], "  before the\nSTRAßE closed ")
    store = Store(store.folder)

    def found(*among, most=-1, skip=0):
        return [ids.index(run.id) for run in store.recent_runs(most, skip, RunFilter(*among))]

    assert store.run(ids[0]).name == "before the STRAßE closed"
    assert (found(), found(most=2, skip=1)) == ([3, 2, 1, 0], [2, 1])
    assert (found("strasse"), found("SÜD"), found("%"), found("' OR 1")) == ([0], [3, 1], [2], [])
    assert found("north", store.run(ids[0]).instance_id) == [0]
    assert (store.count_runs(), store.count_runs(RunFilter("north"))) == (4, 2)


def test_deleting_spares_the_instance_other_runs_and_one_that_goes_on(store):
    gone, kept = recorded(store, mill()), recorded(store, mill())
    instance_id = store.run(gone).instance_id
    running = store.add_run(instance_id, BRIEF)
    for run_id in (gone, kept):
        PlanRecords(store, run_id).write(Overrules())
    store.delete_runs([gone, running])
    assert [path.name for path in store.folder.glob("reviews/*")] == [kept]
    assert [run.id for run in store.recent_runs()] == [running, kept]
    assert store.curve_and_plan(gone) == ([], None)
    assert (store.plan(kept), store.instance(instance_id)) == (mill_plan(20), mill())


@pytest.mark.parametrize(("method", "follows"), [("exact", "exact"), ("maga", "hybrid")])
def test_continuing_starts_a_new_run_from_the_best_plan(store, method, follows):
    supervisor = Supervisor(store, JobQueue(0))
    first = recorded(store, mill(), settings=make_settings(method, 3, seed=9))
    store.rename(first, "Monday")
    second = store.run(supervisor.resume(first))
    assert (second.name, second.has_start, store.start_plan(second.id)) == (
        "Monday",
        True,
        mill_plan(20),
    )
    assert [second.settings[name] for name in ("method", "time_limit", "seed")] == [follows, 3, 9]
    assert store.run(first).status == "finished"
    supervisor.stop(second.id)  # before it had a plan of its own
    third = supervisor.resume(second.id)
    supervisor.stop(third)
    assert store.start_plan(third) == mill_plan(20)
    store.delete_runs([first])
    with pytest.raises(InputError, match="deleted"):
        supervisor.resume(first)


def test_instances_are_listed_by_their_latest_work(store):
    solved = store.run(recorded(store, mill(name="Süd"))).instance_id
    saved, other = store.save_instance(mill(name="Süd 2")), store.add_instance(mill(name="North"))
    assert [(each.id, each.runs) for each in store.instances()] == [
        (saved, 0),
        (solved, 1),
        (other, 0),
    ]
    store.save_instance(mill(name="Süd"))
    assert [each.id for each in store.instances("SÜD")] == [solved, saved]


def test_an_instance_is_not_deleted_while_it_is_solved(store):
    supervisor, instance_id = Supervisor(store, JobQueue(0)), store.save_instance(mill())
    work, run_id = ScenarioJobs(supervisor, instance_id), supervisor.start(instance_id, BRIEF)
    with pytest.raises(InputError, match="it is being solved"):
        work.delete_instance()
    supervisor.stop(run_id)
    work.solve(Effort.of(), None)
    with pytest.raises(InputError, match="its scenarios"):
        work.delete_instance()
    work.stop()
    work.delete_instance()
    assert (store.instances(), store.run(run_id)) == ([], None)
