"""The way on from "no plan", and the methods that an instance's rules leave."""

import pytest

from mmirp_app.present.baseline import saving_words
from mmirp_app.ui.common.shortage import LABEL
from mmirp_app.ui.importing.uploads import Upload
from mmirp_core import evaluate, with_locks
from mmirp_core.cases.overrules.visits import Overrule
from mmirp_core.io.json_files import instance_json
from mmirp_core.jobs import solve_job
from mmirp_core.jobs.supervisor import Supervisor
from mmirp_core.model.shortage import allowing_shortage
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.plan_as_run import keep_plan
from mmirp_core.store.plan_records import Overrules, PlanRecords, Replan
from mmirp_core.store.records import RunEnding, StoredBaseline
from tests.app.helpers import button, figures, opened, shown, solved, texts
from tests.jobs.helpers import BRIEF, ended
from tests.support import mill, mill_plan

HYBRID = make_settings(generations=1, workers=1)


def test_one_button_gives_the_least_shortage_and_no_score_is_shown_as_money(store):
    tight = store.add_instance(mill(vehicle={"capacity": 8}))
    app = opened("instance", {"time_limit": 0.3}, instance=tight)
    button(app, LABEL).click().run()
    run = ended(store, store.recent_runs(1)[0].id)
    short = store.instance(run.instance_id)
    assert short.original == store.instance(tight)
    assert evaluate(short, store.plan(run.id)).unmet.sum() == 4
    assert figures(opened("solve", run=run.id))["Not met, by weight"] == "4"
    assert "Cost" not in texts(opened("home", run=run.id).text)


@pytest.mark.parametrize("page", ["solve", "plan"])
def test_a_run_that_found_no_plan_offers_it_too(store, page):
    run_id = store.add_run(store.add_instance(mill()), BRIEF)
    store.record(run_id, plan=mill_plan(5))
    store.end(run_id, "no_plan", RunEnding(headline="No plan was found in time"))
    assert button(opened(page, run=run_id), LABEL)


def test_it_is_not_offered_where_it_cannot_help(store):
    overfull = mill(customer={"storage": 5, "initial_stock": {"A": 50}})
    app = opened("instance", instance=store.add_instance(overfull))
    assert app.error
    assert LABEL not in [each.label for each in app.button]


def test_a_run_that_loses_nothing_becomes_one_of_the_original_instance(store):
    full_id = store.add_instance(mill())
    run_id = store.add_run(store.add_instance(allowing_shortage(mill())), HYBRID)
    assert store.run(run_id).least_shortage
    solve_job.work(store, run_id, lambda: False)
    run = store.run(run_id)
    assert (run.instance_id, run.cost, run.least_shortage) == (full_id, 10, False)


def test_locks_hold_in_the_least_shortage_and_when_it_is_ranked_again(store):
    too_little, supervisor = mill_plan(4), Supervisor(store)
    limits = make_settings(time_limit=0.3, workers=1)
    locked = store.add_instance(with_locks(mill(), too_little.routes))
    run = ended(store, supervisor.start(locked, limits, again=Replan(too_little, 1)))
    assert "Lift the lock" in run.outcome.causes[0]
    for page, label in (("solve", LABEL), ("solve", "Plan again"), ("plan", "Plan again")):
        button(opened(page, run=run.id), label).click().run()
        before, run = run, ended(store, store.recent_runs(1)[0].id)
        assert (run.id != before.id, store.plan(run.id)) == (True, mill_plan(4, 10))


def test_a_plan_that_only_uses_up_safety_stock_is_not_shown_as_valid(store):
    short = allowing_shortage(mill(customer={"safety_stock": {"A": 5}}))
    run = keep_plan(store, short, mill_plan(22), HYBRID, [])
    for page in ("plan", "solve"):
        said = texts(opened(page, run=run.id).markdown)
        assert "Nobody runs out, but 1 customer falls below the safety stock." in said
        assert "green-badge" not in said
    stock = opened("plan", {"plan_tab": "Stock"}, run=run.id).tabs[2].dataframe[0].value
    assert stock.to_numpy().tolist() == [["Period 2", "Mill", "A", 3, 5]]


def test_only_the_methods_that_apply_are_offered(store):
    tanks = store.add_instance(mill(customer={"tanks": {"A": 30}}))
    app = opened("solve", instance="teaching-example")
    app.selectbox("method").set_value("maga").run()
    app.query_params["instance"] = tanks
    assert app.run().selectbox("method").value == "hybrid"
    assert "MAGA (the paper)" not in app.selectbox("method").options
    assert "which cannot keep this instance's tanks" in texts(app.caption)

    lesson = opened("learn", tab="race", instance=tanks)
    button(lesson, "MAGA against hybrid").click().run()
    assert "maga cannot keep this instance's tanks" in texts(lesson.text)
    assert not store.recent_runs()


def test_a_solve_that_is_stopped_while_compiling_keeps_a_quick_plan(store, monkeypatch):
    monkeypatch.setattr(solve_job, "is_compiled", lambda: False)
    monkeypatch.setattr("mmirp_core.solvers.warmup.load_kernels", lambda give_up: False)
    run_id = store.add_run(store.add_instance(mill()), HYBRID)
    solve_job.work(store, run_id, lambda: False)
    app = opened("solve", run=run_id)
    assert figures(app)["Best cost"] == "10.00"
    assert solve_job.QUICK_PLAN in texts(app.text)


def test_the_saving_is_worded_and_a_missing_one_is_no_alarm():
    assert saving_words(15, StoredBaseline(20, "")).headline == "**Planning saves 5.00 (25.0%)**"
    assert "costs 5.00 more" in saving_words(25, StoredBaseline(20, "")).headline
    missing = saving_words(15, StoredBaseline(None, "Mill is short."))
    assert ("**" in missing.headline, missing.detail) == (False, "Mill is short.")


def test_overrules_that_leave_no_plan_offer_the_least_shortage(store):
    run_id = solved(store, mill())
    PlanRecords(store, run_id).write(Overrules((Overrule("Mill", 1, "forbid"),)))
    button(opened("overrule", run=run_id), LABEL).click().run()
    run = ended(store, store.recent_runs(1)[0].id)
    short = store.instance(run.instance_id)
    assert evaluate(short, store.plan(run.id)).unmet.ravel().tolist() == [10, 0]


def test_so_does_an_import_that_has_no_plan(store):
    upload = Upload([("tight.json", instance_json(mill(vehicle={"capacity": 8})))])
    button(opened("spreadsheets", {"upload": upload, "time_limit": 0.2}), LABEL).click().run()
    assert ended(store, store.recent_runs(1)[0].id).least_shortage


def test_no_page_shows_the_score_as_money(store):
    short = allowing_shortage(mill(vehicle={"capacity": 8}))
    run_id = store.add_run(store.add_instance(short), HYBRID)
    solve_job.work(store, run_id, lambda: False)
    kept = keep_plan(store, short, mill_plan(8, 7), HYBRID, ["Edited."])
    assert figures(opened("learn", tab="replay", run=run_id))["Best cost"] == "20.00"
    race = texts(opened("learn", tab="race", run=run_id).text)
    assert ("Score" in race, "Cost" in race) == (True, False)
    assert "Cost" not in texts(opened("history", run=kept.id).markdown)
    compared = shown(opened("compare", run=run_id, runs=f"{run_id},{kept.id}"))
    assert "Total cost,20.00,20.00" in compared


def test_what_is_not_met_has_its_unit(store):
    tight = store.add_instance(mill(vehicle={"capacity": 8}, weight_unit="L"))
    button(opened("instance", {"time_limit": 0.3}, instance=tight), LABEL).click().run()
    run = ended(store, store.recent_runs(1)[0].id)
    assert figures(opened("solve", run=run.id))["Not met"] == "4 L"
