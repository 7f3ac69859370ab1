import pytest

from mmirp_core import NoPlanError, solve
from tests.rule_cases import RULE_OPTIMA, rule_case
from tests.support import mill


@pytest.mark.parametrize("name", RULE_OPTIMA)
def test_each_rule_case_reaches_its_optimum_or_is_refused(name):
    if RULE_OPTIMA[name] is None:
        with pytest.raises(NoPlanError):
            solve(rule_case(name), generations=2, workers=1)
    else:
        cost = solve(rule_case(name), generations=40 if "mix" in name else 10, workers=1).cost.total
        assert cost == pytest.approx(RULE_OPTIMA[name], abs=1e-4)


def test_the_best_plan_may_have_no_trip():
    result = solve(mill(customer={"shortage_cost": {"A": 0.1}}), generations=1)
    assert (result.plan.routes, result.cost.total) == ((), 2)


def test_a_customer_with_no_possible_visits_ends_in_a_refusal(monkeypatch):
    monkeypatch.setattr("mmirp_core.solvers.solve.infeasibility_causes", lambda instance: [])
    with pytest.raises(NoPlanError, match="Mill is 10 short"):
        solve(mill(customer={"closed": [1]}), generations=3)
