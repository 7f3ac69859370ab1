import pytest

from mmirp_core import Plan
from mmirp_core.jobs.supervisor import Supervisor
from mmirp_core.model.plan import Route, Stop
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.database import Store
from mmirp_core.store.locking import relock
from mmirp_core.store.plan_as_run import keep_plan
from mmirp_core.store.plan_records import Driven, PlanRecords, Replan
from mmirp_core.store.workspace.exporting import export_workspace
from mmirp_core.store.workspace.importing import import_workspace
from tests.app.helpers import button, missing, opened, texts, type_into
from tests.planning import test_weather as heating
from tests.support import mill

SITE = {"demand": {"A": [10] * 3}, "initial_stock": {"A": 30}, "tanks": {"A": 100}}
PLACES = {"Mill": (3, 4), "Inn": (6, 8), "Farm": (0, 8)}
FIRM = {
    "name": "Feed",
    "periods": 3,
    "customers": [{"id": name, "x": x, "y": y, **SITE} for name, (x, y) in PLACES.items()],
}
PLAN = Plan(
    (
        Route(1, "V1", (Stop("Mill", {"A": 40}), Stop("Inn", {"A": 50}))),
        Route(3, "V1", (Stop("Farm", {"A": 20}),)),
    )
)
STOPS, TANKS = 0, 1


@pytest.fixture
def run_id(store, monkeypatch):
    monkeypatch.setattr("mmirp_core.jobs.queue.JobQueue.add", lambda *_: None)  # no search
    return keep_plan(store, mill(**FIRM, first_day="2027-03-01"), PLAN, make_settings(), []).id


def morning(run_id):
    """In a new session, as after a reload."""
    return opened("plan", run=run_id, view="next-day")


def drop(app, box, name, text):
    assert not app.file_uploader[box].set_value([(name, text.encode(), "text/csv")]).run().exception


def column(app, grid, name):
    return app.data_editor[grid].value[name].fillna(-1).tolist()


def planned_again(store, app):
    assert not button(app, "Plan again").click().run().exception
    run = store.recent_runs(1)[0]
    return run, [each.initial_stock["A"] for each in store.instance(run.instance_id).customers]


def test_the_stops_open_as_planned_and_each_correction_counts(store, run_id, tmp_path):
    app = morning(run_id)
    assert app.data_editor[STOPS].value.to_numpy().tolist() == [
        [True, "Mill", 40, 40],
        [True, "Inn", 50, 50],
    ]
    type_into(app, {0: {"Quantity": 25}, 1: {"Made": False}})
    next(box for box in app.selectbox if box.label == "Customer").set_value(("Farm", "A"))
    app.number_input[0].set_value(15)
    button(app, "Add it").click().run()

    app = morning(run_id)
    assert column(app, STOPS, "Made") == [True, False, True]
    assert column(app, TANKS, "Expected") == [45, 20, 35]
    run, stocks = planned_again(store, app)
    assert (run.name, stocks) == ("Tue 2 March: Feed", [45, 20, 35])

    assert "Mon 1 March, Inn: 0 of A came, not 50." in PlanRecords(store, run.id).read(Replan).notes

    history = opened("history", {"history_list": "Weeks"})
    assert history.dataframe[0].value.iloc[:, 1:].to_numpy().tolist() == [
        ["Mill", "A", 40, 25],
        ["Inn", "A", 50, 0],
        ["Farm", "A", 0, 15],
    ]
    import_workspace(other := Store(tmp_path / "other"), export_workspace(store), "work.zip")
    (day,) = PlanRecords(other, run_id).read(Driven).days
    assert (day.tally.cost, day.tally.planned, day.tally.delivered) == (5 + 5 + 8, 90, 40)


def test_typed_readings_and_sheets_add_up_and_survive_a_reload(store, run_id):
    app = morning(run_id)
    type_into(app, {2: {"Reading": 19}}, grid=TANKS)
    drop(app, TANKS, "north.csv", "Customer,Level\nMill,55\nFarm,22\n")
    drop(app, TANKS, "south.csv", "Kunde;Bestand\nInn;68,5\n")
    app.multiselect[0].set_value([(3, "V1")]).run()

    app = morning(run_id)
    assert column(app, TANKS, "Reading") == [55, 68.5, 19]
    drop(app, TANKS, "again.csv", "Customer,Level\nMill,58\n")
    type_into(app, {1: {"Reading": None}}, grid=TANKS)
    run, stocks = planned_again(store, morning(run_id))
    assert stocks == [58, 70, 19]
    assert [route.period for route in store.instance(run.instance_id).locked] == [2]


def test_tickets_replace_the_plan_and_what_is_set_aside_is_listed(store, run_id):
    app = morning(run_id)
    drop(app, STOPS, "noon.csv", "Customer,Quantity\nMill,35\n")
    drop(app, STOPS, "evening.csv", "Customer,Quantity\nMill,35\nFarm,12\nInn,5000\n")
    app = morning(run_id)
    assert column(app, STOPS, "Made") == [True, False, True]
    assert not missing(app, "an earlier sheet has it", "5,000 is more than the tank holds")
    type_into(app, {1: {"Made": True}})
    assert planned_again(store, app)[1] == [55, 70, 32]


def test_a_site_has_a_row_for_each_of_its_tanks(store, run_id):
    tanks = [{"name": "Yard", "size": 60, "level": 20}, {"name": "Barn", "size": 40, "level": 10}]
    instance = mill(periods=3, customer=SITE | {"ledger": {"A": {"tanks": tanks}}})
    app = morning(keep_plan(store, instance, Plan(()), make_settings(), []).id)
    assert column(app, 0, "Expected") == [14, 6]
    type_into(app, {1: {"Reading": 2}})
    assert column(app, 0, "Reading") == [-1, 2]
    assert planned_again(store, app)[1] == [16]


def test_a_drop_that_the_reading_belies_counts_only_if_the_planner_insists(store, run_id):
    def delivered():
        planned_again(store, morning(run_id))
        return PlanRecords(store, run_id).read(Driven).days[0].tally.delivered

    type_into(app := morning(run_id), {0: {"Reading": 20}}, grid=TANKS)
    assert not missing(app, "did not come at Mill")
    assert delivered() == 50
    type_into(app, {0: {"Made": True}})
    assert delivered() == 90


def test_a_question_is_asked_until_it_is_answered_and_the_answer_is_kept(run_id):
    app = morning(run_id)
    drop(app, TANKS, "dips.csv", "Customer,North,South\nMill,55,57\nInn,66,68\n")
    assert button(app, "Plan again").disabled
    next(box for box in app.selectbox if box.label == "Read it as").set_value("South").run()
    app = morning(run_id)
    assert column(app, TANKS, "Reading") == [57, 68, -1]
    assert not button(app, "Plan again").disabled


@pytest.mark.parametrize(("grid", "name"), [(STOPS, "Quantity"), (TANKS, "Reading")])
def test_a_slip_of_the_finger_is_kept_and_named_but_not_planned_on(run_id, grid, name):
    type_into(morning(run_id), {0: {name: 400}}, grid=grid)
    app = morning(run_id)
    assert column(app, grid, name)[0] == 400
    assert "Mill: 400 of A is more than the 100 that fit" in texts(app.text)
    assert button(app, "Plan again").disabled


def test_a_sheet_that_cannot_be_read_can_be_removed(run_id):
    app = morning(run_id)
    drop(app, TANKS, "dips.csv", "Customer,Level\nMill,55\nNobody,5\n")
    assert button(app, "Plan again").disabled
    button(app, "Remove").click().run()
    assert not button(morning(run_id), "Plan again").disabled


def test_mornings_with_no_dates_are_counted_and_keep_their_names(store, run_id):
    first = keep_plan(store, mill(**FIRM), PLAN, make_settings(), []).id
    run, _ = planned_again(store, morning(first))
    assert store.run(Supervisor(store).resume(run.id)).name == "Day 2: Feed"
    rest = Plan((Route(2, "V1", (Stop("Farm", {"A": 20}),)),))
    afresh = keep_plan(store, store.instance(run.instance_id), rest, make_settings(), []).id
    relock(store, afresh, rest.routes)
    assert planned_again(store, morning(afresh))[0].name == "Day 3: Feed"


def test_a_sheet_of_weather_revises_the_expected_level_and_the_demand(store, run_id):
    run = keep_plan(store, heating.stocked(heating.PAST), Plan(()), make_settings(), [])
    app = morning(run.id)
    assert column(app, 0, "Expected")[0] > 385
    drop(app, 0, "cold.csv", heating.sheet())
    app = morning(run.id)
    assert column(app, 0, "Expected") == pytest.approx([400 - 22], abs=2)
    run, stocks = planned_again(store, app)
    assert stocks == pytest.approx([400 - 22], abs=2)
    assert store.instance(run.instance_id).customers[0].demand["A"][0] == pytest.approx(22, abs=2)
