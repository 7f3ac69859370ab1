import json
import re
import shutil

import pytest

from mmirp_app.present.sweeps import findings
from mmirp_app.ui.common import base_instance, state
from mmirp_core import Instance, Plan, Route, Stop, evaluate, forecast_demand, read_instance
from mmirp_core.cases.case import Case, Findings
from mmirp_core.cases.comparison import cost_changes, hidden_costs
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.outcome import Figures, Outcome
from mmirp_core.cases.overrules.visits import Overrule
from mmirp_core.cases.pricing import Pair
from mmirp_core.cases.scenarios.changes import KINDS, Change
from mmirp_core.cases.scenarios.scenario import MOST_SCENARIOS, Scenario, Variant
from mmirp_core.cases.sweeps.design import SweepDesign, make_axis
from mmirp_core.cases.sweeps.folder import read_sweep, run_sweep
from mmirp_core.cases.what_if import solve_sweep
from mmirp_core.io import trash
from mmirp_core.jobs.plan_jobs import store_price
from mmirp_core.jobs.scenario_jobs import ScenarioJobs
from mmirp_core.jobs.supervisor import Supervisor
from mmirp_core.model.shortage import allowing_shortage
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.best_plans import cases_of
from mmirp_core.store.database import Store
from mmirp_core.store.plan_as_run import keep_plan
from mmirp_core.store.plan_records import Overrules, PlanRecords, Price, Today
from mmirp_core.store.workspace.exporting import export_workspace
from mmirp_core.store.workspace.folders import kept_files
from mmirp_core.store.workspace.importing import import_workspace
from tests.app.helpers import button, charts, opened, shown, tab, texts
from tests.cases.scenarios.helpers import STORED, answer_searches
from tests.planning.test_weather import USE, firm, tickets, use_between, weather
from tests.support import MATRIX, document, mill, mill_plan, two_shops

SWEEP = "0123456789ab"


@pytest.fixture(autouse=True)
def started(monkeypatch):
    """The jobs that a page asks for, none of which runs."""
    jobs = []
    monkeypatch.setattr(Supervisor, "start_job", lambda self, key, *command: jobs.append(key))
    return jobs


@pytest.fixture
def stored(store):
    base_id = store.add_instance(read_instance(STORED / "scenarios" / "base.json"))
    shutil.copytree(STORED / "scenarios", store.folder / "scenarios" / base_id)
    (store.folder / "scenarios" / base_id / "origin.json").unlink()
    shutil.copytree(STORED / "sweep", store.folder / "sweeps" / base_id / SWEEP)
    return base_id


def test_a_scenarios_plan_opens_as_a_run_with_a_way_back(store, stored):
    app = opened("scenarios", instance=stored)
    assert "+10.00 (+90.9%)" in texts(app.markdown)
    assert "Mill needs 110" in texts(app.text)
    [each for each in app.button if each.label == "Open plan"][1].click().run()
    (run,) = store.recent_runs(5)
    plan = opened("plan", run=run.id)
    assert plan.metric[0].value == "21.00"
    assert "includes 10.00 for CO₂" in texts(plan.text)
    assert plan.get("download_button")
    opened("solve", run=run.id)
    assert button(opened("scenarios", run=run.id), "Back to its base")


@pytest.mark.parametrize(
    ("label", "drawn", "words"),
    [
        ("Costs", {"waterfall_0": "waterfall"}, "Total cost,11.00,21.00"),
        ("Deliveries", {}, "Both plans deliver the same."),
        ("Routes", {"routes_0": "Mill", "routes_1": "Mill"}, "Base: 1 trip, distance 10"),
        ("Vehicles and stock", {"vehicles": "on the road", "stock": "Closing stock"}, ""),
        ("Cost against CO₂", {"co2": "Base"}, ""),
    ],
)
def test_each_view_of_a_comparison(stored, label, drawn, words):
    app = opened("compare", {"compare_tab": label}, instance=stored)
    assert "CO₂ cost changed most" in texts(app.text)
    assert "No plan exists" in texts(app.error)
    assert_shows(tab(app, label), drawn, words)


@pytest.mark.parametrize(
    ("label", "drawn", "words"),
    [
        ("Chart", {"sweep_chart": "Vehicle capacity"}, ""),
        ("Cost against CO₂", {"co2": "Vehicle capacity = 25"}, ""),
        ("Table", {}, "25,Valid plan,11.0"),
        ("Plans and causes", {}, "Mill needs 10"),
    ],
)
def test_each_view_of_a_sweep(stored, label, drawn, words):
    app = opened("sweeps", {f"tab_{SWEEP}": label}, instance=stored)
    assert "The cheapest point is Vehicle capacity = 25, at 11.00" in texts(app.text)
    assert_shows(tab(app, label), drawn, words)


@pytest.mark.slow
def test_checking_a_sweep_further_keeps_its_runs_and_adds_a_repeat(store, started):
    base_id = store.add_instance(mill())
    work = ScenarioJobs(state.supervisor(), base_id)
    design = SweepDesign((make_axis("fixed_cost", [1, 9]),), Effort.of(0.1))
    first = work.add_sweep(mill(), design)
    run_sweep(work.sweeps.folders()[first], processes=1)
    app = opened("sweeps", instance=base_id)
    assert "provisional" in texts(app.text)
    button(app, "Check further").click().run()
    [folder] = [folder for name, folder in work.sweeps.folders().items() if name != first]
    assert len(started) == 1
    assert read_sweep(folder).design.effort.seeds == 2
    assert [case.lacking(Effort.of(0.1, None, 2)) for case in read_sweep(folder).cases] == [
        [2],
        [2],
    ]


def assert_shows(view, drawn, words):
    """`drawn` has the key of each chart, with words that it holds."""
    assert charts(view).keys() == drawn.keys()
    assert all(drawn[key] in chart for key, chart in charts(view).items())
    assert words in shown(view)


def test_addresses_are_ids_and_damage_is_named(store, stored):
    assert "not stored" in texts(opened("compare", instance=stored, scenarios="../x").warning)
    assert "not stored" in texts(opened("sweeps", instance=stored, sweep="../x").warning)
    next((store.folder / "scenarios" / stored).glob("scenario-*")).write_text("{")
    assert "is not valid JSON" in texts(opened("scenarios", instance=stored).text)
    (store.folder / "sweeps" / stored / SWEEP / "sweep.json").write_text("[]")
    assert "cannot be opened" in texts(opened("sweeps", instance=stored).error)


def test_the_form_saves_every_kind_and_an_edit_leaves_it_as_it_was(store):
    data = two_shops(**MATRIX, duration_matrix=MATRIX["distance_matrix"]).to_dict()
    data["customers"][0] |= {"window": [1, 9], "visit_every": 2}
    data["vehicles"][0]["break"] = {"hours": 0.5, "window": [4, 6]}
    base = Instance.from_dict(data)
    new = {"id": "New", "demand": {"A": [1, 2], "B": [0, 0]}}
    changes = [
        Change(
            "add_customer",
            customer=new,
            like="Shop",
            distances_out=(1, 2, 3),
            distances_in=(4, 5, 6),
        ),
        Change("drop_customers", customers=("Shop",)),
        Change("fleet", by=1),
        Change("add_vehicle", vehicle={"id": "Van", "capacity": 9, "speed": 3}, like="V2"),
        Change("replace_vehicles", vehicles=("Van",), vehicle={"id": "E", "co2_per_distance": 0}),
        Change("fleet", by=1, choose=True),
        Change("off_road", vehicles=("Extra 1",), periods=(2,)),
        Change("lift_locks", vehicles=("V1",), periods=(2,)),
        Change("remove_vehicles", vehicles=("V2",)),
        Change("close_periods", periods=(2,), customers=("New",)),
        Change("add_depot", vehicles=("V1",), depot="Yard", at="Mill"),
        Change(
            "move_depot", depot="Yard", distances_out=(1, None, 3, 0), distances_in=(4, 5, 6, 0)
        ),
        Change("vehicle_depot", vehicles=("Extra 1",), depot="Yard"),
        Change("close_depot", depot="Depot"),
        Change("move_customer", customers=("New",), at="Yard"),
        Change("depot_cost", to=7, depot="Yard"),
        Change("max_distance", to=70),
        Change("add_order", to=3, customers=("Mill",), products=("A",), periods=(2,)),
    ]
    simple = {n: k for n, k in KINDS.items() if k.modes and not k.extras and n != "add_order"}
    changes += [Change(name, **{kind.modes[-1]: 7}) for name, kind in simple.items()]
    assert {change.change for change in changes} == set(KINDS)
    assert_the_form_keeps(store, base, [each for each in changes if each.change != "colder"])


def test_the_form_saves_a_change_in_the_weather(store):
    base = forecast_demand(firm(Home=use_between(tickets(USE))), weather=weather()).instance
    assert_the_form_keeps(store, base, [Change("colder", by=7)])


def assert_the_form_keeps(store, base, changes):
    base_id = store.add_instance(base)
    board = ScenarioJobs(state.supervisor(), base_id).stored
    board.add(base, [Scenario.of(changes, "**All**")])
    app = opened("scenarios", instance=base_id)
    for action in ("Edit", "Copy"):
        button(app, action).click().run()
        assert not button(app, "Save and solve").click().run().exception
    first, copy = board.scenarios().values()
    assert (first.name, first.changes, copy.changes) == ("**All**", tuple(changes), tuple(changes))


def test_every_time_limit_passes_the_cap(store, monkeypatch, started):
    monkeypatch.setattr(base_instance, "MOST_SECONDS", 0.5)
    base_id = store.add_instance(two_shops())
    work = ScenarioJobs(state.supervisor(), base_id)
    button(opened("scenarios", instance=base_id), "One truck fewer").click().run()
    button(opened("sweeps", instance=base_id), "What does cutting CO₂ cost?").click().run()
    ((sweep_id, folder),) = work.sweeps.folders().items()
    assert work.stored.effort().time_limit == read_sweep(folder).design.effort.time_limit == 0.5
    assert set(started) == {f"scenarios-{base_id}", f"sweep-{sweep_id}"}


def test_what_cutting_co2_costs(monkeypatch):
    dirty = {"id": "Diesel", "capacity": 20, "co2_per_distance": 3}
    clean = {"id": "Electric", "capacity": 20, "fixed_cost": 5, "co2_per_distance": 1}
    design = SweepDesign((make_axis("co2_price", [0, 1]),), Effort.of())
    base = Instance.from_dict(document(vehicles=[dirty, clean]))

    def the_others_best_plan(instance, **_):
        vehicle = "Diesel" if instance.vehicles[0].cost_per_distance > 1 else "Electric"
        return Plan((Route(1, vehicle, (Stop("Mill", {"A": 20}),)),))

    answer_searches(monkeypatch, the_others_best_plan)
    answer = "Cutting CO₂ by 20 kg (66.7%) changes the other costs by +5.00, or 0.25 for each kg"
    assert answer in findings(solve_sweep(base, design), base)[0]


def outcome(instance, *units):
    figures = Figures.of(Variant(instance), evaluate(instance, mill_plan(*units)))
    return Outcome("", "plan", figures, final=True)


def test_a_saving_from_stock_run_down_or_demand_not_met_is_named():
    priced = mill(customer={"shortage_cost": {"A": 0.5}})
    full, lean, short = outcome(priced, 20, 5), outcome(priced, 20), outcome(priced, 16)
    assert "only stock run down: it ends with 5 less" in hidden_costs(lean.figures, full.figures)
    assert "run down" not in hidden_costs(lean.figures, outcome(priced, 10, 10).figures)
    assert "leaves 4 more demand unmet" in hidden_costs(short.figures, lean.figures)
    assert cost_changes(short.figures, lean.figures)["Shortage"] == 2


def test_the_prices_that_rank_a_shortage_are_not_money():
    figures = outcome(allowing_shortage(mill()), 16).figures
    assert (figures.total, figures.shortage, figures.unmet) == (10, 0, 4)


def test_runs_are_compared_on_one_scale_with_their_curves(store):
    plans = mill_plan(20), mill_plan(20, 0), mill_plan(30)
    instance = mill(customer={"holding_cost": {"A": 0.01}})
    runs = [keep_plan(store, instance, plan, make_settings(), []).id for plan in plans]
    address = {"run": runs[0], "runs": ",".join(runs)}
    app = opened("compare", **address)
    assert "“Kept plan” costs 10.10; “Kept plan (2)” costs 10.00 (99.0%) more" in texts(app.text)
    assert "provisional" not in texts(app.text)
    large, small = (json.loads(each)["layout"]["yaxis"]["range"] for each in charts(app).values())
    assert large == small
    app = opened("compare", {"compare_runs_tab": "Search curves"}, **address)
    assert len(app.get("echarts_chart")) == 2


def test_a_better_plan_found_in_overruling_improves_the_base(store):
    run = keep_plan(store, mill(), mill_plan(10, 10), make_settings(), [])
    folder = ScenarioJobs(state.supervisor(), run.instance_id).stored
    folder.add(mill(), [Scenario.of([Change("fleet", by=1)])])
    PlanRecords(store, run.id).write(Price((), Pair(mill_plan(20), mill_plan(10, 10))))
    button(opened("scenarios", run=run.id), "Resume").click().run()
    request = json.loads((folder.folder / "request.json").read_text())
    assert (request["start"], request["checking_seconds"]) == (mill_plan(20).to_dict(), 300)


def costs_on_scenarios(base_id):
    return re.findall(r"\*\*([\d.]+)\*\*", texts(opened("scenarios", instance=base_id).markdown))


@pytest.fixture
def fewer(store):
    """Two trucks and "One truck fewer", where both searches missed the plan that costs 10."""
    base = Instance.from_dict(document(vehicles=[{"id": n, "capacity": 100} for n in ("V1", "V2")]))
    work = ScenarioJobs(state.supervisor(), base_id := store.add_instance(base))
    work.stored.add(base, [Scenario.of([Change("fleet", by=-1)])])
    for case in work.stored.cases(base):
        work.cases.add(case, Findings({1: mill_plan(10, 10)}, {1: Effort.of(1)}))
    assert costs_on_scenarios(base_id) == ["20.00", "20.00"]
    return base, base_id, work


def test_scenarios_show_the_plan_that_a_sweep_found_for_the_same_case(fewer, monkeypatch):
    base, base_id, work = fewer
    answer_searches(monkeypatch, lambda **_: mill_plan(20))
    design = SweepDesign((make_axis("fleet", [1, 3]),), Effort.of(2))
    sweep_id = work.add_sweep(base, design)
    run_sweep(work.sweeps.folders()[sweep_id])
    assert costs_on_scenarios(base_id) == ["10.00", "10.00"]  # fewer trucks never show as cheaper
    button(opened("sweeps", instance=base_id), "Delete this sweep").click().run()
    assert costs_on_scenarios(base_id) == ["10.00", "10.00"]


def test_every_page_shows_the_plan_that_a_run_found_for_an_opened_case(store, fewer):
    base, base_id, work = fewer
    run = keep_plan(store, base, mill_plan(10, 10), make_settings(), [])
    visits = (Overrule("Mill", 2, "require"),)
    PlanRecords(store, run.id).write(Overrules(visits))
    PlanRecords(store, run.id).write(Price(visits, Pair(mill_plan(10, 10), mill_plan(10, 10))))
    PlanRecords(store, base_id).write(Today("usual.csv", mill_plan(10, 10)))
    work.add_sweep(base, SweepDesign((make_axis("fleet", [1, 2]),), Effort.of(1)))
    variant = work.stored.cases(base)[1].variant
    work.as_run(variant, mill_plan(10, 10), make_settings(), [])
    keep_plan(store, variant.instance, mill_plan(20), make_settings(), [])  # as if solved further
    assert "vehicles = 1, at 10.00" in texts(opened("sweeps", instance=base_id).text)
    assert costs_on_scenarios(base_id) == ["10.00", "10.00"]
    assert "Without them: 10.00" in shown(opened("overrule", run=run.id).main)
    usual = opened("overrule", {"overrule_tab": "Your usual plan"}, run=run.id)
    assert "Optimising saves 10.00" in shown(usual.main)
    button(usual, "Open the optimised plan").click().run()
    assert store.plan(store.latest_run(base_id).id) == mill_plan(20)


def test_a_scenario_shows_the_plan_found_in_pricing_the_same_overrule(store, fewer):
    base, base_id, work = fewer
    closed = Change("close_periods", periods=(2,), customers=("Mill",))
    work.stored.add(base, [Scenario.of([closed])])
    records = PlanRecords(store, keep_plan(store, base, mill_plan(10, 10), make_settings(), []).id)
    records.write(Overrules((Overrule("Mill", 2, "forbid"),)))
    store_price(records, Effort.of(generations=0))
    assert work.cases.read(work.stored.cases(base)[2]).outcome.figures.total == 10
    assert costs_on_scenarios(base_id) == ["10.00"] * 3


def test_an_imported_workspace_and_ours_give_the_better_plan(store, fewer, tmp_path):
    base, base_id, _ = fewer
    poorer, theirs = export_workspace(store), Store(tmp_path / "theirs")
    import_workspace(theirs, poorer, "poorer.zip")
    cases_of(theirs, base_id).offer(Case.of(base), mill_plan(20))
    for content in (export_workspace(theirs), poorer):
        assert not import_workspace(store, content, "w.zip").notes
        assert costs_on_scenarios(base_id) == ["10.00", "10.00"]


def test_a_scenario_with_no_plan_opens_its_least_shortage(store):
    base_id = store.add_instance(mill())
    folder = ScenarioJobs(state.supervisor(), base_id).stored
    folder.add(mill(), [Scenario.of([Change("capacity", to=7)])])
    folder.ask(Effort.of(0.1), None)
    folder.serve(mill(), lambda: False, workers=1)
    app = opened("scenarios", instance=base_id)
    assert "The least shortage found is 6 (weight), at Mill." in texts(app.text)
    button(app, "Short plan").click().run()
    (run,) = store.recent_runs()
    assert evaluate(store.instance(run.instance_id), store.plan(run.id)).unmet.sum() == 6


def test_a_sweep_over_the_sites_at_which_a_depot_opens(store):
    base_id = store.add_instance(two_shops())
    app = opened("sweeps", {"axis_0": "add_depot"}, instance=base_id)
    for field, names in zip(app.multiselect, (["Mill", "Shop"], ["V2"]), strict=True):
        field.set_value(names)
    button(app.run(), "Start").click().run()
    (folder,) = ScenarioJobs(state.supervisor(), base_id).sweeps.folders().values()
    design = read_sweep(folder).design
    opened_at = (design.variant(two_shops(), at).instance.depots for at in design.places())
    assert [[depot.x for depot in depots] for depots in opened_at] == [[], [3], [1]]
    assert "A depot at Mill, with V2" in charts(opened("sweeps", instance=base_id))["depot_map"]
    app = opened("sweeps", {f"tab_{folder.name}": "Chart"}, instance=base_id)
    assert "Open a depot (V2)" in charts(app)["sweep_chart"]


DELETIONS = [("scenarios", "Delete"), ("sweeps", "Delete this sweep")]


@pytest.mark.parametrize(("page", "label"), DELETIONS)
def test_a_deletion_is_undone_also_after_a_reload(store, stored, page, label):
    app, files = opened(page, instance=stored), kept_files(store.folder)
    before = shown(app.main)
    assert "Deleted: " in texts(button(app, label).click().run().text)
    assert set(kept_files(store.folder)) < set(files)  # so an export has none of it
    app = button(opened(page, instance=stored), "Undo").click().run()
    assert (shown(app.main), kept_files(store.folder)) == (before, files)


@pytest.mark.parametrize(("page", "label"), DELETIONS)
def test_what_was_deleted_goes_for_good_in_time(store, stored, monkeypatch, page, label):
    button(opened(page, instance=stored), label).click().run()
    monkeypatch.setattr(trash, "UNDO_SECONDS", -1)
    assert "Deleted: " not in texts(opened(page, instance=stored).text)
    assert not [*store.folder.rglob("*.deleted")]


def test_a_restored_scenario_needs_room_and_a_name_of_its_own(store, stored):
    folder, base = ScenarioJobs(Supervisor(store), stored).stored, store.instance(stored)
    first_id, first = next(iter(folder.scenarios().items()))
    folder.delete(first_id)
    folder.add(base, [first])
    room = MOST_SCENARIOS - len(folder.scenarios())
    folder.add(base, [Scenario(f"Other {n}", first.changes) for n in range(room)])
    app = button(opened("scenarios", instance=stored), "Undo").click().run()
    assert "delete one first" in texts(app.text)
    deleted, _ = folder.last_deleted()
    folder.delete([*folder.scenarios()][-1])
    folder.restore(deleted)
    assert folder.scenarios()[first_id] == Scenario(f"{first.name} (2)", first.changes)


def test_an_electric_truck_needs_its_own_range_and_cost(store):
    base_id = store.add_instance(mill())
    app = opened("scenarios", instance=base_id)
    button(app, "An electric truck…").click().run()
    for field in ("max_distance", "cost_per_distance"):
        assert button(app, "Save and solve").disabled
        next(box for box in app.number_input if box.key.endswith(field)).set_value(50).run()
    button(app, "Save and solve").click().run()
    assert "An electric truck" in [each.value for each in app.text]
