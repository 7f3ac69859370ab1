import pytest

from mmirp_core import NoPlanError, solve
from mmirp_core.solvers.hybrid.prohibitive import without_shortage
from tests.rule_cases import RULE_OPTIMA, rule_case
from tests.support import mill


@pytest.mark.parametrize("name", RULE_OPTIMA)
def test_each_rule_case_reaches_its_optimum_or_is_refused(name):
    if RULE_OPTIMA[name] is None:
        with pytest.raises(NoPlanError):
            solve(rule_case(name), generations=2, workers=1)
    else:
        cost = solve(rule_case(name), generations=40 if "mix" in name else 20, workers=1).cost.total
        assert cost == pytest.approx(RULE_OPTIMA[name], abs=1e-4)


def test_the_best_plan_may_have_no_trip():
    result = solve(mill(customer={"shortage_cost": {"A": 0.1}}), generations=1)
    assert (result.plan.routes, result.cost.total) == ((), 2)


def test_a_customer_with_no_possible_visits_ends_in_a_refusal(monkeypatch):
    monkeypatch.setattr("mmirp_core.solvers.solve.infeasibility_causes", lambda instance: [])
    with pytest.raises(NoPlanError, match="Mill is 10 short"):
        solve(mill(customer={"closed": [1]}), generations=3)


def test_only_a_price_that_nobody_would_pay_is_searched_as_a_rule():
    dear = {"shortage_cost": {"A": 1_000}}
    assert "shortage_cost" not in without_shortage(mill(customer=dear)).rules
    assert without_shortage(mill(customer={"shortage_cost": {"A": 9}})) is None
    assert without_shortage(mill(customer=dear | {"safety_stock": {"A": 5}})) is None
    assert without_shortage(mill(customer=dear, vehicle={"capacity": 5})) is None


def test_such_a_price_is_paid_after_all_where_no_full_plan_is_found():
    shop = {"x": 1, "y": 1, "demand": {"A": [6]}, "shortage_cost": {"A": 1_000}}
    vans = [{"id": name, "capacity": 10} for name in "UV"]
    instance = mill(periods=1, customers=[shop | {"id": name} for name in "XYZ"], vehicles=vans)
    assert without_shortage(instance)
    assert solve(instance, generations=2).evaluation.unmet.sum() == 2
