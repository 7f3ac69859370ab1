import pytest

from mmirp_core import InputError, NoPlanError, Plan, Route, Stop, evaluate, solve
from mmirp_core.model.shortage import allowing_shortage
from mmirp_core.solvers.plans import trimmed
from tests.rule_cases import RULE_OPTIMA, rule_case
from tests.support import mill


def least(instance):
    result = solve(instance, generations=2, workers=1, allow_shortage=True)
    assert evaluate(result.instance, result.plan).valid
    return result


def site(name, x, demand, **fields):
    return {"id": name, "x": x, "y": 0, "demand": {"A": demand}, **fields}


def test_a_full_plan_is_the_one_that_a_plain_solve_gives():
    instance = mill()
    result = least(instance)
    assert result.instance is instance
    assert result.plan == solve(instance, generations=2, workers=1).plan


def test_the_higher_priority_is_served_first_however_far_away():
    sites = [site("Shed", 1, [80, 80]), site("Care home", 900, [80, 80], priority=2)]
    assert least(mill(customers=sites)).evaluation.unmet.sum(axis=(1, 2)).tolist() == [120, 0]


def test_unmet_demand_comes_before_floors_and_floors_before_money():
    sites = [site("Near", 1, [10, 10], safety_stock={"A": 500}), site("Far", 900, [1, 1])]
    seen = least(mill(customers=sites)).evaluation
    assert (seen.unmet.sum(), seen.delivered.sum()) == (0, 200)


def test_a_bulky_unit_is_not_given_up_to_lift_a_lot_of_other_stock():
    products = [{"id": "A", "volume": 10}, {"id": "B", "volume": 1}]
    customer = {"demand": {"A": [5, 5]}, "safety_stock": {"B": 500}}
    instance = mill(products=products, customer=customer, vehicle={"volume_capacity": 60})
    result = solve(instance, "exact", allow_shortage=True)
    assert result.evaluation.delivered[0].sum(axis=0).tolist() == [10, 20]


def test_required_visits_that_clash_are_given_up_and_that_is_said():
    sites = [site(f"C{x}", x, [1, 1], must_visit=[1]) for x in (-5, 5)]
    result = least(mill(customers=sites, vehicle={"speed": 10, "max_hours": 1.5}))
    assert result.evaluation.unmet.sum() == 1
    assert "visits are dropped" in result.notes[-1]


@pytest.mark.parametrize("name", [name for name, cost in RULE_OPTIMA.items() if cost is None])
def test_a_case_with_no_plan_gets_one(name):
    result = least(rule_case(name))
    assert result.instance.original == rule_case(name)
    assert result.given_up


def test_the_searches_share_the_time_limit_and_the_clock_runs_on():
    sites, reports = [site(f"C{x}", x, [1, 1]) for x in (-5, 5)], []
    instance = mill(customers=sites, vehicle={"speed": 10, "max_hours": 1.5})
    result = solve(instance, time_limit=1, allow_shortage=True, on_progress=reports.append)
    seconds = [report.seconds for report in reports]
    assert seconds == sorted(seconds)
    assert [reports[0].instance, reports[-1].instance] == [instance, result.instance]
    assert result.evaluation.unmet.sum() == 1


def test_a_plan_that_runs_over_loses_its_lightest_stop():
    sites = [site("East", 5, [9, 0]), site("West", -5, [2, 0])]
    short = allowing_shortage(mill(customers=sites, vehicle={"speed": 10, "max_hours": 1.5}))
    stops = Stop("East", {"A": 9}), Stop("West", {"A": 2})
    assert trimmed(short, Plan((Route(1, "V1", stops),))).routes[0].stops == stops[:1]


def test_what_cannot_help_is_refused():
    with pytest.raises(InputError, match=r"maga cannot plan a shortage.*Use the method hybrid"):
        solve(mill(), "maga", allow_shortage=True)
    with pytest.raises(NoPlanError, match="opening stock alone"):
        least(mill(customer={"storage": 5, "initial_stock": {"A": 50}}))
