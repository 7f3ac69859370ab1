import numpy as np
import pytest

from mmirp_core import evaluate, read_instance
from mmirp_core.solvers.constructive import one_period
from mmirp_core.solvers.constructive.baseline import baseline, refill
from tests.rule_cases import RULE_OPTIMA, rule_case
from tests.support import ROOT, mill, mill_plan

FOUR_PERIODS = {"demand": {"A": [10] * 4}}


@pytest.mark.parametrize(
    ("customer", "units"),
    [
        ({}, (40,)),  # and nothing for after the last period
        ({"tanks": {"A": 15}}, (25, None, 15)),
        ({"storage": 15, "initial_stock": {"A": 14}}, (None, 21, None, 5)),
        ({"tanks": {"A": 15}, "closed": [3]}, (25, 10, None, 5)),
        ({"tanks": {"A": 25}, "closing_stock": {"A": 5}}, (35, None, None, 10)),
        ({"tanks": {"A": 25}, "min_delivery": 20}, (35, None, None, 20)),
        ({"tanks": {"A": 25}, "min_delivery": 30, "visit_every": 3}, (35, None, None, 30)),
        ({"demand": {"A": [0, 0, 0, 150]}}, (None, None, 100, 50)),
    ],
)
def test_whoever_would_run_low_is_filled(customer, units):
    assert baseline(mill(periods=4, customer=FOUR_PERIODS | customer)) == (mill_plan(*units), "")


def busy_second_period():
    site = {"x": 3, "y": 4, "demand": {"A": [0, 70]}}
    return mill(customers=[site | {"id": "No room", "storage": 0}, site | {"id": "Mill"}])


def test_a_delivery_comes_earlier_where_the_fleet_would_not_manage():
    instance = busy_second_period()
    delivered = evaluate(instance, baseline(instance).plan).delivered
    assert delivered[..., 0].tolist() == [[0, 70], [70, 0]]


def test_one_period_follows_from_the_stock_in_hand():
    instance = busy_second_period()
    assert refill(instance, np.zeros((2, 1)), 1) == mill_plan(70).routes
    assert refill(instance, np.array([[0.0], [70]]), 1) == ()
    (route,) = refill(instance, np.array([[0.0], [70]]), 2)
    assert (route.period, [stop.customer for stop in route.stops]) == (2, ["No room"])


def test_where_the_rule_falls_short_it_says_so():
    found = baseline(mill(customer={"demand": {"A": [1, 150]}, "storage": 20}))
    assert found.plan is None
    assert "falls short in period 2: Mill is 30 short of A" in found.obstacle


@pytest.mark.parametrize("name", [name for name, cost in RULE_OPTIMA.items() if cost])
def test_every_rule_is_kept(name):
    instance = rule_case(name)
    seen = evaluate(instance, baseline(instance).plan)
    assert seen.valid
    assert seen.cost.total >= RULE_OPTIMA[name] - 1e-3


def test_the_fuel_stations_get_a_valid_plan():
    instance = read_instance(ROOT / "sample_instances" / "fuel-stations.json")
    plan = baseline(instance).plan
    assert evaluate(instance, plan).valid


@pytest.mark.parametrize("name", [name for name, cost in RULE_OPTIMA.items() if cost])
def test_a_large_firms_quicker_routes_keep_every_rule(name, monkeypatch):
    monkeypatch.setattr(one_period, "LARGE", 0)
    instance = rule_case(name)
    assert evaluate(instance, baseline(instance).plan).valid


def test_a_large_firms_refills_shrink_alike_to_fit_the_fleet(monkeypatch):
    monkeypatch.setattr(one_period, "LARGE", 0)
    sites = [{"id": n, "x": 1, "y": 1, "demand": {"A": [10, 80]}} for n in ("Mill", "Farm")]
    instance = mill(customers=sites, vehicle={"capacity": 100})
    assert instance.arrays.units_of(refill(instance, np.zeros((2, 1)), 1, 0)).tolist() == [[47]] * 2
