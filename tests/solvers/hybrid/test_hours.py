"""Hourly costs, the break, several spans and orders, in the search."""

from dataclasses import replace

import pytest

from mmirp_core import InputError, Instance, NoPlanError, evaluate, solve
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.solvers.constructive.baseline import baseline
from tests.model.test_hours import firm, order, trip
from tests.rule_cases import HOURS_OPTIMA, rule_case, with_random_hours

QUICK = {"generations": 3, "workers": 1}


@pytest.mark.parametrize(("name", "optimum"), HOURS_OPTIMA.items())
def test_each_known_optimum_is_found_and_the_baseline_is_valid(name, optimum):
    instance = rule_case(name)
    assert solve(instance, **QUICK).cost.total == pytest.approx(optimum)
    assert evaluate(instance, baseline(instance).plan).cost.total >= optimum


def test_the_other_methods_refuse_by_name():
    for method in ("exact", "maga", "constructive"):
        with pytest.raises(InputError, match=r"break.*cost_per_hour.*orders.*method hybrid"):
            solve(rule_case("hours-all"), method)


def test_a_least_shortage_names_the_order_that_it_misses():
    instance = firm({"orders": [order(6, 1, 1)]}, {"orders": [order(7, 1, 1)]})
    result = solve(instance, allow_shortage=True, **QUICK)
    assert result.given_up.unmet_weight == 6
    assert result.given_up.missed_orders == ("period 1: C1 does not get its order of 6 of A.",)
    written = Instance.from_dict(result.instance.to_dict())
    assert written.customers[0].orders == () and evaluate(written, result.plan).valid
    assert written.original == instance


def test_an_order_that_may_wait_comes_early_only_if_that_saves_later():
    instance = firm({"orders": [order(3, 1, 5)]}, {"orders": [order(3, 1, 1)]})
    stops = [
        len(solve(replace(instance, goes_on=goes_on), **QUICK).plan.routes[0].stops)
        for goes_on in (None, True)
    ]
    assert stops == [1, 2]


def test_a_locked_trip_meets_its_order():
    sites = {"orders": [order(3, 1, 2)]}, {"orders": [order(4, 1, 2)]}
    result = solve(firm(*sites, periods=2), locked=[trip("C1", units=3)], **QUICK)
    assert result.plan.routes == (trip("C1", units=3), trip("C2", period=2, units=4))


def test_random_rules_have_a_plan_or_a_least_shortage():
    full = 0
    for seed in range(60):
        instance = with_random_hours(seed)
        try:
            result = solve(instance, allow_shortage=True, generations=1, workers=1)
        except NoPlanError as error:
            assert "opening stock" in str(error)
            continue
        assert result.evaluation.valid
        assert result.given_up or not infeasibility_causes(instance)
        full += result.instance is instance
    assert full > 20
