import json

import pytest

from mmirp_core import NoPlanError, Plan, Route, evaluate, generate, solve
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.overrules.edits import Line, lines_of, plan_of
from mmirp_core.cases.overrules.visits import Overrule, changed, overruled, price
from mmirp_core.cases.runner import CaseRunner
from mmirp_core.io.documents import read_stored
from mmirp_core.store.plan_records import Edits
from tests.support import mill, mill_plan

HELD = mill(customer={"holding_cost": {"A": 0.3}})  # one trip costs 10 + 3, and two cost 20


def costs(instance, overrules, plan):
    steps = price(CaseRunner(workers=1), instance, overrules, [plan], Effort.of(generations=1))
    ruled = overruled(instance, overrules)
    judged = [(evaluate(instance, each.free), evaluate(ruled, each.ruled)) for each in steps]
    assert all(free.valid and kept.valid for free, kept in judged)
    return [(free.cost.total, kept.cost.total) for free, kept in judged]


def test_a_required_visit_costs_its_trip_less_the_holding_that_it_saves():
    assert costs(HELD, [Overrule("Mill", 2, "require")], mill_plan(20))[-1] == (13, 20)


def test_an_overrule_that_improves_a_poor_plan_is_free_and_not_a_gain():
    assert set(costs(HELD, [Overrule("Mill", 2, "forbid")], mill_plan(10, 10))) == {(13, 13)}


def test_a_poor_plan_does_not_hide_the_price():
    assert costs(HELD, [Overrule("Mill", 2, "require")], mill_plan(10, 10))[-1] == (13, 20)


@pytest.mark.parametrize("seed", range(4))
def test_the_price_is_never_negative_after_any_search(seed):
    instance = generate(6, 4, 3, 2, seed=seed)
    plan = solve(instance, "constructive").plan
    overrules = [Overrule("C1", 2 + seed % 3, "forbid"), Overrule("C4", 4 - seed % 3, "require")]
    own = evaluate(instance, plan).cost.total
    assert all(free <= min(kept, own) + 1e-9 for free, kept in costs(instance, overrules, plan))


def test_no_plan_is_left_and_the_cause_names_the_customer():
    with pytest.raises(NoPlanError, match="Mill needs 10 in period 1"):
        costs(HELD, [Overrule("Mill", 1, "forbid")], mill_plan(20))


def test_overrules_are_set_and_lifted_but_never_replace_the_instances_own_rules():
    instance = mill(customer={"closed": [2]})
    both = changed(instance, (), {(0, 0): "require", (0, 1): "require"})
    assert both == (Overrule("Mill", 1, "require"),)
    assert changed(instance, both, {(0, 0): None}) == ()
    [customer] = overruled(instance, [Overrule("Mill", 1, "forbid")]).customers
    assert customer.closed == (1, 2)


def test_unfinished_stops_are_named_and_left_out():
    blank, no_vehicle = Line(1, None, None, {}), Line(2, None, "Mill", {"A": 1})
    plan, gaps = plan_of(HELD, [*lines_of(mill_plan(20)), blank, no_vehicle])
    assert (plan, gaps) == (mill_plan(20), ["Period 2: the stop at Mill has no vehicle"])


def test_two_trips_of_a_vehicle_stay_two_through_editing():
    plan = Plan(mill_plan(15).routes + mill_plan(5).routes)
    assert [line.trip for line in lines_of(plan)] == [1, 2]
    assert plan_of(HELD, lines_of(plan)[::-1]) == (plan, [])


def test_a_stored_stop_with_no_trip_is_on_the_first(tmp_path):
    line = {"period": 1, "vehicle": "V1", "customer": "Mill", "deliver": {"A": 20}}
    path = tmp_path / "edits.json"
    path.write_text(json.dumps({"format": "mmirp-edits", "version": 1, "lines": [line]}))
    assert read_stored(path, "mmirp-edits", Edits).lines == lines_of(mill_plan(20))


def test_an_edited_shift_gets_a_new_departure_and_compartments_and_others_keep_theirs():
    instance = mill(vehicle={"speed": 5, "compartments": [10, 30]}, customer={"window": [8, 9]})
    stops = mill_plan(0).routes[0].stops
    plan = Plan(tuple(Route(period, "V1", stops, 7.5, ("A", None)) for period in (1, 2)))
    lines = [lines_of(plan)[0], Line(2, "V1", "Mill", {"A": 25})]
    first, second = plan_of(instance, lines, plan)[0].routes
    assert (first, second.depart, second.compartments) == (plan.routes[0], 7, (None, "A"))


def test_a_forbidden_visit_moves_to_keep_the_visit_interval():
    customer = {"demand": {"A": [5] * 3}, "initial_stock": {"A": 15}, "visit_every": 2}
    instance, plan = mill(periods=3, customer=customer), mill_plan(None, 0)
    assert costs(instance, [Overrule("Mill", 2, "forbid")], plan)[-1] == (10, 20)
    with pytest.raises(NoPlanError, match="Mill"):
        costs(instance, [Overrule("Mill", t, "forbid") for t in (2, 3)], plan)
