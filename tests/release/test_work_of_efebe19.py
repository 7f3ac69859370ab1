"""What users stored with release efebe19 opens whole, each thing on its page."""

import pytest

from mmirp_core import read_instance
from mmirp_core.store.database import Store
from tests.app.helpers import button, figures, missing, opened, shown
from tests.release.stored import FIRST, ids_of

FILES, IDS = FIRST / "files", ids_of(FIRST)
pytestmark = pytest.mark.usefixtures("stored_work")


@pytest.mark.parametrize(
    ("run", "cost", "words"),
    [
        ("hybrid", "112.65", ["Fleet cost: 37.00", "Holding cost: 21.35"]),
        ("maga", "112.65", ["MAGA", "Proven optimal"]),
        ("constructive", "135.05", ["stand-in", "less than 112.65", "Against refilling"]),
        ("exact", "65.65", ["less than 65.65, from the exact method", "Against refilling"]),
        ("edited", "114.65", ["Kept on", "Edited on the Overrule page.", "At most 1.78%"]),
        ("overruled", "120.05", ["Re-optimised with 2 overrules."]),
        ("protected", "165.88", ["Every customer reaches 90%"]),
        ("of a scenario", "171.15", ["Transport includes 58.50 for CO₂"]),
    ],
)
def test_a_run_with_its_bound_and_baseline(run, cost, words):
    app = opened("plan", run=IDS[run])
    assert figures(app)["Total cost"] == cost
    assert not missing(app, "[Valid]", *words)


def test_a_run_with_no_plan():
    app = opened("plan", run=IDS["no plan"])
    assert not missing(app, "(not valid): 22.00", "V carries 12 and holds 10")


def test_a_runs_settings_curve_and_replay():
    app = opened("solve", {"advanced": True}, run=IDS["maga"])
    assert not missing(app, "Best cost: 112.65", "Generation: 5")
    assert [app.number_input(name).value for name in ("seed", "population")] == [7, 6]
    replay = opened("learn", tab="replay", run=IDS["maga"])
    assert not missing(replay, "Best cost: 131.85", "Mean fitness: 147.82", "Diversity: 0.267")


def test_the_history():
    app = opened("history")
    assert not missing(app, "11 runs", "Week 12", "As taught", "Edited plan", "continued")
    app.text_input("history_search").set_value("three shops").run()
    assert not missing(app, "2 runs", "65.65", "Cancelled")


def test_overrules_and_their_price():
    app = opened("overrule", run=IDS["hybrid"])
    assert not missing(app, "Required: Kiosk, Wed", "Forbidden: Café Süd, Tue")
    assert not missing(app, "Price: +7.40", "With overrules: 120.05", "Without them: 112.65")
    assert button(opened("overrule", run=IDS["overruled"]), "Back to the original plan")


def test_edited_stops():
    app = opened("overrule", {"overrule_tab": "Edit stops"}, run=IDS["hybrid"])
    assert not missing(app, "Edited cost: 114.65", "Change: +2.00", "Kiosk has no vehicle")
    assert list(app.dataframe[0].value["customer"]) == ["School", "Kiosk", "007", "Café Süd"]


def test_todays_plan():
    app = opened("overrule", {"overrule_tab": "Your usual plan"}, run=IDS["constructive"])
    assert not missing(app, "driven.csv", "Total cost: 158.60", '"Driver"')
    assert not missing(app, "Optimising saves 45.95")  # by its own search, not by this run


def test_a_stress_test_and_a_protection():
    app = opened("risk", run=IDS["hybrid"])
    assert not missing(app, "Fill rate: 93.54%", "Highest risk: 65.50%", "Lost (weight): 11.01")
    assert not missing(app, "Cost of protection: +53.23", "Its fill rate: 99.77%", "24.81")
    assert not app.warning  # the inputs begin at its settings


def test_scenarios(figures_shown):
    app = opened("scenarios", instance=IDS["dairy"])
    assert not missing(app, "Busy week", "119.", "Carbon tax", "171.")
    assert {119.65, 171.15} <= set(figures_shown())
    assert not missing(app, "Bicycles", "Café Süd needs 13")
    assert "Resume" not in [each.label for each in app.button]  # no search is lost
    assert button(opened("scenarios", run=IDS["of a scenario"]), "Back to its base")


def test_a_comparison(figures_shown):
    address = {"against": IDS["Busy week"], "scenarios": IDS["Carbon tax"]}
    app = opened("compare", instance=IDS["dairy"], **address)
    assert not missing(app, "“Carbon tax” costs 51.50 (43.0%) more than “Busy week”")
    assert not missing(app, "Total cost,119.", "Change,,+51.50", "CO₂ emitted (kg),31.")
    assert (figures_shown(), figures_shown("co2")) == ([119.65, 171.15], [31.35, 29.25])
    assert "Bicycles" not in shown(app.main)


def test_a_sweep(figures_shown):
    sweep = IDS["sweep"]
    app = opened("sweeps", {f"tab_{sweep}": "Table"}, instance=IDS["dairy"], sweep=sweep)
    table = app.dataframe[0].value
    assert list(table["Result"]) == ["No plan exists", "Valid plan", "Valid plan"]
    assert list(table["Total cost"][1:]) == [129.6, 103.35]
    assert figures_shown() == [129.6, 103.35]
    assert not app.warning


def test_a_study():
    app = opened("experiments", {"study_tab": "Table"}, study=IDS["study"])
    table = app.dataframe[0].value.set_index("Instance")
    assert list(table.index) == ["Dairy round", "Three shops"]
    columns = ["Lower bound", "Hybrid cost", "MAGA cost", "Constructive cost"]
    assert list(table.loc["Dairy round", columns]) == pytest.approx([112.65] * 3 + [135.05])


@pytest.mark.parametrize("name", ["dairy", "shops"])
def test_a_draft_saves_as_the_release_would_have_saved_it(name, home):
    """The dairy's has a matrix, production, fixed costs by period, and a customer just deleted."""
    app = opened("edit", instance=IDS[name])
    assert not missing(app, "Your edits are valid")
    assert not button(app, "Save edits").click().run().exception
    saved = Store(home).instance(app.query_params["instance"])
    assert saved.to_dict() == read_instance(FILES / f"{name}-edited.json").to_dict()


def test_a_draft_with_a_fault():
    app = opened("edit", {"edit_tab": "Vehicles"}, instance=IDS["tight"])
    assert not missing(app, "U,lots", 'column "Capacity": must be a number (got "lots")')
