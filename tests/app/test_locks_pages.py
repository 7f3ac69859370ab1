from dataclasses import replace

import pytest

from mmirp_core import Effort, Plan, Route, Stop, evaluate, parse_scenario, with_locks
from mmirp_core.cases.case import Case
from mmirp_core.cases.overrules.edits import lines_of
from mmirp_core.cases.overrules.visits import Overrule
from mmirp_core.cases.pricing import Pair
from mmirp_core.cases.runner import CaseRunner
from mmirp_core.cases.scenarios.folder import ScenarioFolder
from mmirp_core.cases.sweeps.design import SweepDesign, make_axis
from mmirp_core.cases.sweeps.folder import read_base, stored_points
from mmirp_core.io.sheets.write import editing
from mmirp_core.jobs.scenario_jobs import ScenarioJobs
from mmirp_core.jobs.supervisor import Supervisor
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.best_plans import cases_of
from mmirp_core.store.database import Store
from mmirp_core.store.locking import relock
from mmirp_core.store.plan_as_run import keep_plan
from mmirp_core.store.plan_records import Edits, Overrules, PlanRecords, Price, Replan
from mmirp_core.store.workspace.exporting import export_workspace
from mmirp_core.store.workspace.importing import import_workspace
from tests.app.helpers import button, missing, opened
from tests.planning.test_locks import PROMISE, firm

FILL = Route(2, "V1", tuple(Stop(name, {"A": 30}) for name in ("Mill", "Inn", "Farm")))
PLAN = Plan((FILL, PROMISE))


@pytest.fixture
def run(store, monkeypatch):
    monkeypatch.setattr("mmirp_core.jobs.queue.JobQueue.add", lambda *_: None)  # no search
    return keep_plan(store, firm(), PLAN, make_settings(), [])


def locks(store, run_id):
    return store.instance(store.run(run_id).instance_id).locked


def labelled(widgets, label):
    return next(each for each in widgets if each.label == label)


def test_a_lock_is_set_and_lifted_on_plan_and_the_work_goes_with_it(store, run):
    scenario = parse_scenario("demand=+10%")
    ScenarioFolder(store.folder / "scenarios" / run.instance_id).add(firm(), [scenario])
    cases_of(store, run.instance_id).offer(Case.of(firm(), scenario), PLAN)
    (drafts := store.folder / "drafts").mkdir()
    (drafts / f"{run.instance_id}.json").write_bytes(editing.draft_json(editing.draft_of(firm())))

    app = opened("plan", instance=run.instance_id)
    assert not labelled(app.multiselect, "Locked trips").set_value([(3, "V2")]).run().exception
    assert not missing(app, "Locked: Wed 3 March: V2.")
    now = store.run(run.id)
    locked = store.instance(now.instance_id)
    assert (locked.locked, store.plan(run.id), store.count_runs()) == ((PROMISE,), PLAN, 1)
    assert not missing(opened("scenarios", run=run.id), "Demand +10%")
    assert cases_of(store, now.instance_id).read(Case.of(locked, scenario)).plan == PLAN
    draft = editing.parse_draft((drafts / f"{now.instance_id}.json").read_bytes())
    assert editing.draft_instance(draft, "", []).locked == (PROMISE,)

    labelled(app.multiselect, "Locked trips").set_value([]).run()
    assert store.run(run.id) == run
    assert [each.id for each in store.instances()] == [run.instance_id]


def test_a_workspace_carries_a_lock_that_is_newer_than_the_search(store, run, tmp_path):
    earlier = Plan((FILL,))
    store.set_snapshots(run.id, {evaluate(firm(), earlier).cost.total: earlier})
    relock(store, run.id, [PROMISE])
    import_workspace(other := Store(tmp_path / "other"), export_workspace(store), "work.zip")
    assert (locks(other, run.id), len(other.snapshot_costs(run.id))) == ((PROMISE,), 1)


def test_the_locks_of_an_earlier_release_are_kept(store, run):
    for use in (lambda: opened("plan", run=run.id), lambda: Supervisor(store).resume(run.id)):
        relock(store, run.id, lift=[PROMISE.shift])
        PlanRecords(store, run.id).write(Replan(PLAN, 1, (PROMISE,)))
        use()
        assert locks(store, run.id) == locks(store, store.recent_runs(1)[0].id) == (PROMISE,)


def test_a_truck_off_the_road_needs_its_lock_lifted_and_what_changed_says_so(store, run):
    relock(store, run.id, [PROMISE])
    app = opened("plan", run=run.id, view="next-day")
    labelled(app.selectbox, "Vehicle or customer").set_value(("off_road", "V2"))
    labelled(app.selectbox, "From").set_value(3)
    labelled(app.selectbox, "To").set_value(5)
    button(app, "Add these days").click().run()
    app = opened("plan", run=run.id, view="next-day")
    assert not missing(app, "V2's locked trip on Wed 3 March cannot be kept")
    assert button(app, "Plan again").disabled
    button(app, "Lift 1 lock").click().run()
    assert not button(app, "Plan again").click().run().exception
    later = store.instance((new := store.recent_runs(1)[0]).instance_id)
    assert (later.locked, later.vehicles[1].unavailable) == ((), (2, 3, 4))

    again = PlanRecords(store, new.id).read(Replan)
    idle = keep_plan(store, later, Plan((replace(FILL, period=2),)), make_settings(), [])
    PlanRecords(store, idle.id).write(again)
    assert not missing(
        opened("plan", run=idle.id),
        "V2 is off the road: Wed 3 March, Thu 4 March, Fri 5 March.",
        "No vehicle goes out on Tue 2 March. The first trip is on Wed 3 March.",
    )


def test_an_instance_whose_lock_is_impossible_offers_to_lift_that_one(store, run):
    off = parse_scenario("off_road vehicles=V2 periods=3").applied_to(firm()).instance
    app = opened("solve", instance=store.add_instance(with_locks(off, PLAN.routes)))
    assert not button(app, "Lift and plan again").click().run().exception
    assert locks(store, store.recent_runs(1)[0].id) == (FILL,)


def test_an_overrule_against_a_lock_offers_to_lift_it_and_an_older_price_is_not_shown(store, run):
    records, forbid = PlanRecords(store, run.id), (Overrule("Farm", 3, "forbid"),)
    records.write(Overrules(forbid))
    records.write(Price(forbid, Pair(Plan((FILL,)), Plan((FILL,)))))
    relock(store, run.id, [PROMISE])
    app = opened("overrule", run=run.id)
    assert not missing(app, "cannot be kept: Farm is visited while closed")
    assert not button(app, "Lift 1 lock").click().run().exception
    assert (locks(store, run.id), missing(app, "With overrules")) == ((), [])


def test_a_stop_that_was_moved_by_hand_can_be_locked(store, run):
    moved = replace(PROMISE, stops=PROMISE.stops[::-1])
    relock(store, run.id, [PROMISE])
    PlanRecords(store, run.id).write(Edits(lines_of(Plan((FILL, moved)))))
    app = opened("overrule", {"overrule_tab": "Edit stops"}, run=run.id)
    assert not missing(app, "V2's locked trip is changed")
    labelled(app.checkbox, "Lock the changed trips").check()
    app.session_state["overrule_tab"] = "Edit stops"
    assert not button(app, "Keep as a plan").click().run().exception
    assert locks(store, store.recent_runs(1)[0].id) == (moved,)


def test_a_scenario_that_cannot_keep_a_lock_can_lift_it(store, run):
    relock(store, run.id, PLAN.routes)
    base_id, scenario = store.run(run.id).instance_id, parse_scenario("remove_vehicles vehicles=V2")
    folder, base = ScenarioFolder(store.folder / "scenarios" / base_id), store.instance(base_id)
    folder.add(base, [scenario])
    CaseRunner(base, cases_of(store, base_id)).admit([Case.of(base, scenario)])
    app = opened("scenarios", run=run.id)
    assert not missing(app, "V2's locked trip on Wed 3 March cannot be kept")
    assert not button(app, "Lift locks here").click().run().exception
    (lifted,) = folder.scenarios().values()
    assert lifted.applied_to(base).instance.locked == (FILL,)


def test_a_sweep_goes_with_the_lock_and_keeps_its_plans(store, run, tmp_path):
    axes, work = (
        (make_axis("fixed_cost", [1, 9]),),
        ScenarioJobs(Supervisor(store), run.instance_id),
    )
    design = SweepDesign(axes, Effort.of(0.1), start=Plan((FILL,)).to_dict())
    sweep = work.add_sweep(firm(), design)
    of_maga = work.add_sweep(
        firm(), SweepDesign((make_axis("population", [2, 3]),), design.effort, "maga")
    )
    work.cases.offer(design.cases(firm())[0], PLAN)
    relock(store, run.id, [PROMISE])
    folders = ScenarioJobs(Supervisor(store), store.run(run.id).instance_id).sweeps.folders()
    first = stored_points(folders[sweep]).read()[0]
    assert (first.variant.instance.locked, first.plan) == ((PROMISE,), PLAN)
    assert read_base(folders[of_maga]).locked == ()
    assert not import_workspace(Store(tmp_path / "other"), export_workspace(store), "a.zip").notes
