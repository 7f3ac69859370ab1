"""The Overrule and Risk pages without a browser."""

import pytest

from mmirp_app.ui.overrule.stops import edited_lines
from mmirp_core import solve
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.overrules.edits import lines_of
from mmirp_core.cases.overrules.visits import Overrule
from mmirp_core.jobs import plan_jobs
from mmirp_core.planning.risk.demand import Uncertainty
from mmirp_core.store.plan_as_run import keep_plan
from mmirp_core.store.plan_records import Edits, Overrules, PlanRecords, Today
from tests.app.helpers import button, figures, opened, texts
from tests.jobs.helpers import BRIEF
from tests.support import case, mill, mill_plan

TABS = ("Require or forbid visits", "Edit stops", "Your usual plan")


@pytest.fixture
def reviewed(store):
    def review(instance, plan):
        owner = PlanRecords(store, store.add_instance(instance))
        return owner, PlanRecords(store, owner.keep(instance, plan, "", "A note."))

    return review


def test_with_no_plan_both_pages_lead_to_a_solve():
    for page in ("overrule", "risk"):
        assert not button(opened(page), "Solve").disabled


@pytest.mark.parametrize(
    "instance", [case("names-with-markup"), mill(customer={"demand": {}})], ids=["markup", "idle"]
)
def test_awkward_instances_show_in_every_view(reviewed, instance):
    plan = solve(instance, generations=0, workers=1).plan
    owner, review = reviewed(instance, plan)
    owner.write(Today("**today**.csv", plan))
    review.write(Overrules((Overrule(instance.customers[0].id, 1, "require"),)))
    plan_jobs.store_price(review, Effort.of(generations=0))
    plan_jobs.store_exposure(review, Uncertainty())
    plan_jobs.store_protection(review, Uncertainty(), 90, Effort.of(generations=0))
    for tab in TABS:
        app = opened("overrule", {"overrule_tab": tab}, run=review.id)
        assert app.metric
        assert not app.error
    assert "Fill rate" in figures(opened("risk", run=review.id))


def test_overrules_that_leave_no_plan_show_the_cause_before_any_search(reviewed):
    _, review = reviewed(mill(), mill_plan(20))
    review.write(Overrules((Overrule("Mill", 1, "forbid"),)))
    app = opened("overrule", run=review.id)
    assert "Mill needs 10 in period 1" in texts(app.text)
    assert button(app, "Re-optimise").disabled
    assert not button(app, "Undo").click().run().error


def test_a_broken_edit_is_costed_and_cannot_be_kept(reviewed):
    _, review = reviewed(mill(), mill_plan(20))
    review.write(Edits(lines_of(mill_plan(5, 150))))
    app = opened("overrule", {"overrule_tab": TABS[1]}, run=review.id)
    assert list(figures(app).values()) == ["20.00", "+10.00", "2"]
    assert "V1 carries 150 and holds 100" in texts(app.text)
    app.session_state.overrule_tab = TABS[1]
    assert "Only a valid plan" in texts(button(app, "Keep as a plan").click().run().toast)


def test_an_invalid_plan_of_today_is_not_said_to_be_cheaper(reviewed):
    owner, review = reviewed(mill(), mill_plan(20))
    owner.write(Today("today.csv", mill_plan()))
    app = opened("overrule", {"overrule_tab": TABS[2]}, run=review.id)
    assert "Keeping every rule costs 10.00 more" in texts(app.subheader)


def test_a_missed_level_is_an_error_with_its_customers(reviewed):
    _, review = reviewed(mill(customer={"storage": 1}), mill_plan(10, 10))
    plan_jobs.store_exposure(review, Uncertainty())
    plan_jobs.store_protection(review, Uncertainty(), 95, Effort.of(generations=0))
    app = opened("risk", run=review.id)
    assert "95% is not reached" in texts(app.error)
    assert "Its storage of 1 is too small" in texts(app.text)
    assert not app.success


def test_a_damaged_record_is_named_and_the_page_goes_on(reviewed):
    _, review = reviewed(mill(), mill_plan(20))
    review.write(Overrules())
    (review.folder / "overrules.json").write_text("{")
    app = opened("overrule", run=review.id)
    assert "overrules.json is not valid JSON" in texts(app.text)
    assert button(app, "Re-optimise")


@pytest.mark.parametrize(
    ("edits", "order"),
    [
        ({"edited_rows": {2: {"stop": 1}}}, "cab"),
        ({"edited_rows": {0: {"stop": 2}}}, "bac"),
        ({"edited_rows": {0: {"stop": None}}}, "bca"),
        ({"deleted_rows": [1], "added_rows": [{"vehicle": "V1", "customer": "d"}]}, "acd"),
        ({"added_rows": [{"vehicle": "V1", "customer": "d", "stop": 2}]}, "adbc"),
    ],
)
def test_a_stop_takes_the_place_that_it_is_given(edits, order):
    rows = [{"vehicle": "V1", "stop": n, "customer": c} for n, c in enumerate("abc", 1)]
    edits = {"edited_rows": {}, "deleted_rows": [], "added_rows": []} | edits
    assert "".join(line.customer for line in edited_lines(mill(), 1, rows, edits)) == order


def test_the_stops_grid_shows_no_float_dust(store):
    instance = mill(products=[{"id": "A", "divisible": True}])
    kept = keep_plan(store, instance, mill_plan(20.000000000000004), BRIEF, [])
    app = opened("overrule", {"overrule_tab": "Edit stops"}, run=kept.id)
    assert app.dataframe[0].value["0"].tolist() == [20]


def test_removing_the_usual_plan_can_be_undone(store):
    run = keep_plan(store, mill(), mill_plan(20), BRIEF, [])
    records, usual = PlanRecords(store, run.instance_id), Today("usual.csv", mill_plan(10, 10))
    records.write(usual)
    tab = {"overrule_tab": "Your usual plan"}
    app = opened("overrule", tab, run=run.id)
    button(app, "Remove").click().run()
    assert records.read(Today) is None
    app = opened("overrule", tab, run=run.id)
    button(app, "Undo").click().run()
    assert records.read(Today) == usual
