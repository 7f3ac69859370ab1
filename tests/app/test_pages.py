"""The pages without a browser, each opened on its own as a deep link opens it."""

import json
from dataclasses import asdict, replace
from types import SimpleNamespace

import pytest

from mmirp_app.ui.common import state, warmup
from mmirp_app.ui.solve import live
from mmirp_core import evaluate, generate, read_instance, read_plan
from mmirp_core.jobs.queue import JobQueue
from mmirp_core.jobs.solve_job import work
from mmirp_core.model.shortage import allowing_shortage
from mmirp_core.solvers.settings import DEFAULT_METHOD, METHODS, PARAMETERS, make_settings
from mmirp_core.store.records import RunEnding
from tests.app.helpers import button, charts, figures, opened, solved, texts
from tests.jobs.helpers import BRIEF, ended
from tests.rule_cases import RULE_OPTIMA, RULES, rule_case
from tests.support import CASES, OPTIMA, case, mill, mill_plan

PLAN_TABS = ("Routes", "Vehicles", "Stock", "Delivery matrix", "Run sheets", "Cost to serve")


@pytest.mark.parametrize("path", sorted(CASES.glob("*.json")), ids=lambda path: path.stem)
@pytest.mark.slow
def test_every_awkward_case_shows_in_every_view(store, path):
    instance = read_instance(path)
    run_id = solved(store, instance)
    for tab in ("Overview", "Demand", "Customers", "Fleet"):
        assert bool(opened("instance", {"instance_tab": tab}, run=run_id).error) == (
            path.stem not in OPTIMA
        )
    opened("solve", run=run_id)
    for tab in PLAN_TABS:
        app = opened("plan", {"plan_tab": tab}, run=run_id)
        if store.run(run_id).status == "finished":
            cost = evaluate(instance, store.plan(run_id)).cost
            parts = {"Total": cost.total, "Fleet": cost.fixed, "Transport": cost.transport}
            for name, value in (parts | {"Holding": cost.holding}).items():
                assert figures(app)[f"{name} cost"] == f"{value:,.{2 if value < 1e6 else 0}f}"
            assert cost.total == pytest.approx(store.run(run_id).latest.best)
        else:
            assert app.error


def kept(store, instance, plan):
    run_id = store.add_run(store.add_instance(instance), BRIEF)
    store.record(run_id, plan=plan)
    store.end(run_id, "finished", RunEnding())
    return run_id


@pytest.mark.parametrize("name", ["fleet-mix-1036", "fleet-no-road", "stock-mix-1015"])
def test_a_plan_with_the_newer_rules_shows_in_every_view(store, name):
    run_id = kept(store, rule_case(name), read_plan(RULES / f"{name}.plan.json"))
    drawn = set()
    for tab in PLAN_TABS:
        app = opened("plan", {"plan_tab": tab}, run=run_id)
        assert float(figures(app)["Total cost"]) == pytest.approx(RULE_OPTIMA[name], abs=0.006)
        drawn |= set(charts(app))
    assert {"routes", "loads", "stock", "cover", "deliveries"} <= drawn


def test_a_run_sheet_on_screen_has_the_address_beside_the_customer(store):
    instance = mill(customer={"details": {"Phone": "1", "Address": "1 Lane"}})
    app = opened("plan", {"plan_tab": "Run sheets"}, run=kept(store, instance, mill_plan(20)))
    stops = next(each.value for each in app.dataframe if "Stop" in each.value)
    assert list(stops)[3:7] == ["Customer", "Address", "A (units)", "Phone"]
    assert stops["Address"][0] == "1 Lane"


def test_play_and_pause_take_turns(store):
    app = opened("plan", run=kept(store, mill(), mill_plan(20)))
    for label, then in (("Play", "Pause"), ("Pause", "Play")):
        button(app, label).click().run()
        assert {each.label for each in app.button} & {"Play", "Pause"} == {then}


def test_a_short_plan_says_who_runs_out_and_costs_only_money(store):
    app = opened("plan", run=kept(store, allowing_shortage(mill()), mill_plan(14)))
    assert "1 customer runs out, and 6 by weight (30.0% of demand)" in texts(app.markdown)
    assert "Mill runs out of A: 6 short in Period 2." in texts(app.text)
    assert figures(app)["Total cost"] == "10.00"
    assert "Shortage cost" not in figures(app)


def test_a_plan_that_runs_stock_down_is_warned_of(store):
    instance = mill(customer={"initial_stock": {"A": 12}}, vehicle={"speed": 5, "max_hours": 2.5})
    app = opened("plan", run=kept(store, instance, mill_plan(None, 11)))
    assert "end with 75% less stock" in texts(app.markdown)
    assert "Mill ends Period 1 with 2 of A (0.2 periods' use)" in texts(app.text)
    assert "V1 works 2 h 00 min in period 2, with 30 min to spare" in texts(app.text)
    assert "lives off" not in texts(
        opened("plan", run=kept(store, instance, mill_plan(20))).markdown
    )


def test_an_infeasible_instance_says_why_before_any_solve(store):
    app = opened("solve", instance=store.add_instance(case("first-demand-above-largest-vehicle")))
    assert "Mill" in texts(app.text)
    assert button(app, "Solve").disabled


def test_the_closest_plan_is_marked_and_cannot_be_downloaded(store):
    run_id = store.add_run(store.add_instance(mill()), BRIEF)
    store.record(run_id, plan=mill_plan(5))
    store.end(run_id, "no_plan", RunEnding(headline="No plan was found in time"))
    app = opened("plan", run=run_id)
    assert "not valid" in texts(app.error)
    assert "Period 1: Mill is 5 short of A" in texts(app.text)
    assert not app.get("download_button")


def test_a_failed_run_shows_its_cause_its_notes_and_its_plan(store):
    run_id = store.add_run(store.add_instance(mill()), BRIEF)
    store.record(run_id, plan=mill_plan(20))
    store.end(run_id, "failed", RunEnding(notes=["No LKH."], headline="Failed", causes=["Killed."]))
    app = opened("plan", run=run_id)
    assert "best plan is kept" in texts(app.error)
    assert "Killed." in texts(app.text)
    assert "No LKH." in texts(app.text)
    assert app.metric[0].value == "10.00"
    assert "Planning saves nothing here" in texts(app.markdown)


@pytest.mark.parametrize("address", [{"run": "gone"}, {"instance": "../gone"}])
def test_an_unknown_address_says_so_and_shows_a_sample(address):
    app = opened("home", **address)
    assert "not stored here" in texts(app.warning)
    assert not button(app, "Solve").disabled


def test_an_unusable_data_folder_is_named(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("MMIRP_HOME", str(tmp_path / "file"))
    assert "MMIRP_HOME" in texts(opened("home").text)


def test_a_refused_size_keeps_the_loaded_instance():
    app = opened("instance", {"source": "Generate one"}, instance="teaching-example")
    for name, count in (("customers", 5000), ("periods", 366), ("products", 100)):
        app.number_input(f"generate_{name}").set_value(count)
    button(app, "Generate").click().run()
    assert "above the limit" in texts(app.text)
    assert "Teaching example" in texts(app.sidebar.text)


def test_presets_fill_the_form_and_the_form_makes_the_run(store):
    app = opened("solve", {"advanced": True}, instance="teaching-example")
    assert app.selectbox("method").value == DEFAULT_METHOD
    assert app.number_input("patience").help == PARAMETERS["patience"].help
    app.selectbox("method").set_value("maga").run()
    app.selectbox(app.session_state.preset_box).set_value("As published").run()
    chosen_in = app.session_state.preset_box
    app.number_input("population").set_value(6).run()
    assert app.selectbox(app.session_state.preset_box).value is None
    assert app.session_state.preset_box != chosen_in  # so that box's late value is not a choice
    app.number_input("generations").set_value(2)
    app.number_input("seed").set_value(9)
    button(app, "Solve").click().run()
    run = ended(store, store.recent_runs(1)[0].id)
    published = asdict(METHODS["maga"].presets["As published"])
    assert run.settings["params"] == published | {"population": 6}
    assert (run.settings["seed"], run.latest.generation) == (9, 2)

    reloaded = opened("solve", run=run.id)
    assert reloaded.number_input("seed").value == 9
    assert any("Inside the band" in chart.proto.spec for chart in reloaded.get("echarts_chart"))


def test_a_generation_limit_is_in_sight_and_stays_with_its_method():
    app = opened("solve", {"advanced": True}, instance="teaching-example")
    app.selectbox("method").set_value("maga").run()
    app.number_input("generations").set_value(2).run()
    app.toggle("advanced").set_value(False).run()
    assert "limit the search to 2 generations" in texts(app.caption)
    app.selectbox("method").set_value("hybrid").run()
    assert "limit the search" not in texts(app.caption)
    assert app.toggle("advanced").set_value(True).run().number_input("generations").value is None


def test_only_settings_with_an_effect_are_offered(store):
    def idle():
        return {each.key for each in app.number_input if each.disabled}

    app = opened("solve", {"advanced": True}, instance="teaching-example")
    assert idle() == {"band"}
    app.selectbox("adaptation").set_value("off").run()
    assert idle() == {"band", "crossover_step", "mutation_step"}
    app.selectbox("adaptation").set_value("paper").run()
    assert idle() == set()
    assert "Workers" in [each.label for each in app.number_input]
    app.selectbox("method").set_value("maga").run()
    assert "Workers" not in [each.label for each in app.number_input]


def test_a_run_shows_its_currency_its_operators_and_an_overridden_limit(store):
    settings = make_settings("maga", time_limit=0.5, generations=10**6, params={"patience": 10**6})
    run_id = store.add_run(store.add_instance(replace(generate(4), currency="€")), settings)
    work(store, run_id, lambda: False)
    app, cost = opened("solve", run=run_id), f"€{store.run(run_id).cost:,.2f}"
    assert figures(app)["Best cost"] == cost
    assert "overrode the generation limit of 1,000,000" in texts(app.text)
    curve = json.loads(app.get("echarts_chart")[0].proto.spec)
    assert curve["yAxis"]["name"] == "Fitness (€)"
    assert "First population" in [each["name"] for each in curve["series"]]


@pytest.mark.parametrize(("comes_after", "seconds_waited"), [(0.2, 0.2), (60, 0.8)])
def test_a_new_runs_first_plan_is_waited_for_but_not_for_long(
    store, monkeypatch, comes_after, seconds_waited
):
    run_id = store.add_run(store.add_instance(mill()), BRIEF)
    began, slept = store.run(run_id).created_at, []

    def sleep(seconds):
        slept.append(seconds)
        if sum(slept) >= comes_after:
            store.record(run_id, plan=mill_plan(20))

    monkeypatch.setattr(live, "time", SimpleNamespace(time=lambda: began + sum(slept), sleep=sleep))
    app = opened("solve", run=run_id)
    assert sum(slept) == pytest.approx(seconds_waited, abs=0.05)
    assert (figures(app)["Best cost"] == "10.00") == (comes_after < 1)


def test_a_waiting_solve_shows_its_place_and_can_be_stopped(store, monkeypatch):
    monkeypatch.setattr(state.supervisor(), "queue", JobQueue(0))
    runs = [state.supervisor().start(store.add_instance(mill()), BRIEF) for _ in range(2)]
    app = opened("solve", run=runs[1])
    assert "Number 2 in the queue" in app.get("progress")[0].proto.text
    button(app, "Stop").click().run()
    assert store.run(runs[1]).status == "cancelled"
    assert not button(app, "Solve").disabled
    state.supervisor().stop(runs[0])


@pytest.mark.parametrize(("exit_status", "said"), [(None, True), (0, False)])
def test_compiling_is_announced_while_it_lasts(monkeypatch, exit_status, said):
    monkeypatch.setattr(warmup, "_compiler", lambda: SimpleNamespace(poll=lambda: exit_status))
    assert ("Compiling" in texts(opened("solve").info)) == said
