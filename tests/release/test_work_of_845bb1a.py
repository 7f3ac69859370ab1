"""What users stored with release 845bb1a opens whole, each thing on its page."""

import json

import pytest

from mmirp_app.ui.importing.uploads import Upload
from mmirp_core import read_instance
from mmirp_core.io.exports.road_lines import CREDIT
from mmirp_core.store.database import Store
from tests.app.helpers import button, charts, figures, missing, opened
from tests.release.stored import SECOND, ids_of

FILES, IDS = SECOND / "files", ids_of(SECOND)
pytestmark = pytest.mark.usefixtures("stored_work")


@pytest.fixture
def release():
    return SECOND


@pytest.mark.parametrize(
    ("run", "cost", "words"),
    [
        ("maga", "200.50", ["MAGA", "At most 9.30% above"]),
        ("constructive", "189.04", ["stand-in"]),
        ("exact", "183.45", ["Proven optimal"]),
        ("hybrid", "205.68", ["Fleet cost: 54.00", "Shortage cost: 10.00"]),
        ("continued", "205.68", ["Hybrid"]),
        ("overruled", "205.68", ["Re-optimised with 1 overrule"]),
        ("protected", "212.64", ["Every customer reaches 90%"]),
        ("edited", "205.68", ["Edited on the Overrule page."]),
        ("next day", "283.94", ["Bäckerei has 150", "Locked: T2, Thu 4 March."]),
        ("least shortage", "276.73", ["[Short]", "3 customers run out, and 390"]),
        ("of a scenario", "246.50", ["any of the what-if searches"]),
    ],
)
def test_a_run_with_a_plan(run, cost, words):
    app = opened("plan", run=IDS[run])
    assert figures(app)["Total cost"] == cost
    assert not missing(app, *words)


@pytest.mark.parametrize(
    ("run", "words"),
    [
        ("no plan", "the customers need 1,360"),
        ("failed", "The worker process ended early."),
        ("interrupted", "shut down before the search began"),
        ("cancelled", "[Cancelled]"),
    ],
)
def test_a_run_with_no_plan(run, words):
    assert not missing(opened("plan", run=IDS[run]), words)


def test_a_run_keeps_its_locks(home):
    app = opened("plan", run="1f97dfce98ab3e13")
    store = Store(home)
    (trip,) = store.instance(store.run(app.query_params["run"]).instance_id).locked
    assert (trip.shift, len(trip.stops), missing(app, "Locked: ")) == ((3, "T2"), 3, [])


def test_the_history():
    assert not missing(opened("history"), "16 runs", "Oil round: Cold week", "River town")


def test_a_plan_on_roads_opens_without_its_map():
    app = opened("plan", run=IDS["on roads"])
    chart = json.loads(charts(app)["routes"])
    assert figures(app)["Distance (km)"] == "15.31"
    assert CREDIT in [each["text"] for each in chart["layout"]["annotations"]]


@pytest.mark.parametrize(
    ("tab", "words"),
    [
        ("Require or forbid visits", ["Required: School, Tue 2 March", "With overrules: 205.68"]),
        ("Edit stops", ["Edited cost (not valid): 197.54", "Broken rules: 3"]),
        ("Your usual plan", ["usual.csv", "Total cost: 205.68"]),
    ],
)
def test_overrules_edits_and_the_usual_plan(tab, words):
    assert not missing(opened("overrule", {"overrule_tab": tab}, run=IDS["hybrid"]), *words)


def test_a_stress_test_a_protection_and_a_backtest():
    app = opened("risk", run=IDS["hybrid"])
    assert not missing(app, "Fill rate: 99.72%", "Cost of protection: +6.96")
    app = opened("risk", {"risk_tab": "Planning again each period"}, run=IDS["hybrid"])
    assert not missing(app, "277.71", "270.21", "382.09")


def test_scenarios(figures_shown):
    app = opened("scenarios", instance=IDS["oil"])
    assert not missing(app, "Cold week", "247", "Vans", "least shortage found is 130")
    assert 246.5 in figures_shown()
    assert "Resume" not in [each.label for each in app.button]


def test_a_sweep(figures_shown):
    sweep = IDS["sweep"]
    app = opened("sweeps", {f"tab_{sweep}": "Table"}, instance=IDS["oil"], sweep=sweep)
    costs = list(app.dataframe[0].value["Total cost"])
    assert costs == [182.48, 206, 247]
    assert figures_shown() == pytest.approx([182.48, 205.68, 246.5], abs=0.01)


def test_a_study():
    app = opened("experiments", {"study_tab": "Table"}, study=IDS["study"])
    costs = app.dataframe[0].value.loc[0, ["Lower bound", "MAGA cost", "Constructive cost"]]
    assert list(costs) == pytest.approx([183.45, 190.25, 189.04], abs=0.01)


def test_a_draft_saves_as_the_release_would_have_saved_it(home):
    app = opened("edit", instance=IDS["oil"])
    assert not button(app, "Save edits").click().run().exception
    saved = Store(home).instance(app.query_params["instance"])
    assert saved.to_dict() == read_instance(FILES / "oil-edited.json").to_dict()


def test_the_choices_of_an_import_are_filled_in():
    upload = Upload([("week-10.csv", (FILES / "week-9.csv").read_bytes())])
    app = opened("spreadsheets", {"upload": upload})
    assert not missing(app, "Your choices for week-9.csv", "Ready: 1 customer, 4 periods")
    assert next(box.value for box in app.number_input if "Capacity" in box.label) == 123


def test_an_instance_that_was_never_solved(home):
    assert Store(home).instance(IDS["imported"]).vehicles[0].capacity == 123
