"""Living through the horizon: nothing peeks, and what is driven keeps the rules."""

import numpy as np
import pytest

from mmirp_core import Instance, evaluate, generate
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.risk import backtest as backtests
from mmirp_core.cases.risk.backtest import AGAIN, FIXED, REFILL, Backtest, backtest
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.planning.first_period import refined_first_period
from mmirp_core.planning.risk.demand import Uncertainty
from mmirp_core.planning.season import live_through, losing_sales
from tests.rule_cases import with_random_rules
from tests.support import mill, mill_plan

QUICK = Backtest(Effort.of(generations=0))


def shops(priced=True, history=True, rule="on_delivery"):
    data, rng = generate(6, 5, 2, 1, seed=3).to_dict(), np.random.default_rng(1)
    product = data["products"][0]["id"]
    data |= {"storage_rule": rule, "products": [{"id": product}]}
    for site in data["customers"]:
        used = rng.integers(15, 26, 35).tolist()
        site |= {"demand": {product: used[30:]}, "storage": 70}
        site |= {"history": {product: used[:30]}} if history else {}
        site |= {"shortage_cost": {product: 5}} if priced else {}
    return data


@pytest.mark.parametrize(
    "kind", [{}, {"priced": False, "rule": "end_of_period"}, {"history": False}], ids=str
)
def test_later_demand_changes_nothing_that_was_driven_before(kind):
    data = shops(**kind)
    instance = Instance.from_dict(data)
    first = backtest(instance, QUICK).plan
    assert evaluate(instance, first).valid
    for site in data["customers"]:
        for series in site["demand"].values():
            series[2:] = [45.5, 0, 3]
    second = backtest(Instance.from_dict(data), QUICK).plan
    early = [[route for route in plan.routes if route.period <= 3] for plan in (first, second)]
    assert early[0] == early[1] != []
    assert first != second


@pytest.mark.parametrize("seed", range(12))
def test_only_running_low_can_break_a_rule(seed):
    instance = with_random_rules(seed, share=0.5)
    driven = backtest(instance, QUICK)
    broken = {each.rule for each in evaluate(losing_sales(instance), driven.plan).violations}
    # A tank that demand has not drawn down cannot take the least delivery of a required visit.
    excused = {"must_visit", "visit_every", "min_delivery"}
    assert broken <= (
        excused if "min_delivery" in instance.rules or infeasibility_causes(instance) else set()
    )


def test_regular_visits_carry_over_from_one_morning_to_the_next():
    customer = {"demand": {"A": [1] * 8}, "history": {"A": [1] * 20}, "initial_stock": {"A": 50}}
    instance = mill(periods=8, customer=customer | {"visit_every": 3, "closed": [6]})
    assert evaluate(instance, backtest(instance, QUICK).plan).valid


def test_a_store_with_room_for_a_fair_buffer_does_not_count_on_demand():
    customer = {"demand": {"A": [0, 0]}, "history": {"A": [7, 13, 13, 7, 10] * 2}, "storage": 20}
    driven = backtest(mill(customer=customer), QUICK)
    assert (driven.plan, driven.returned) == (mill_plan(20), 0)


def test_what_does_not_fit_goes_back():
    instance = mill(storage_rule="on_delivery", customer={"storage": 25})
    driven = live_through(instance, lambda now, seen: mill_plan(20).routes)
    assert (driven.plan, driven.returned) == (mill_plan(20, 15), 5)


def test_the_last_delivery_is_the_newsvendors():
    costs = {"shortage_cost": {"A": 9}, "holding_cost": {"A": 1}}
    instance = mill(periods=1, customer={"demand": {"A": [50]}, **costs})
    (route,) = refined_first_period(instance, np.full((1, 1, 1), 10.0), mill_plan(50))
    assert route.stops[0].deliver["A"] == pytest.approx(50 + 12.8, abs=1)


def test_a_firm_that_goes_on_keeps_its_tank_filled():
    site = {"demand": {"A": [10]}, "tanks": {"A": 80}, "shortage_cost": {"A": 9}}
    site |= {"holding_cost": {"A": 0.001}}
    instance = mill(periods=1, customer=site, storage_rule="on_delivery", goes_on=True)
    (route,) = refined_first_period(instance, np.full((1, 1, 1), 2.0), mill_plan(80))
    assert route.stops[0].deliver["A"] == 80


def test_planning_again_runs_out_less_than_a_fixed_plan():
    instance = mill(periods=6, customer={"demand": {"A": [10] * 6}, "storage": 40})
    trial = Backtest(QUICK.effort, 99, Uncertainty(spread=40), paths=3)
    found = backtests.compare(instance, trial, mill_plan(*[10] * 6), processes=1)
    assert found.mean(FIXED).cost == pytest.approx(60)
    assert len(set(found.scores[FIXED])) > 1
    for policy in (AGAIN, REFILL):
        assert found.mean(policy).stock_outs < found.mean(FIXED).stock_outs
        assert found.mean(policy).fill_rate > found.mean(FIXED).fill_rate
