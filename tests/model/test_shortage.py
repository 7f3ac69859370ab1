import numpy as np
import pytest

from mmirp_core import Instance, Plan, evaluate
from mmirp_core.model.shortage import allowing_shortage, relaxations
from tests.rule_cases import rule_case, with_random_rules
from tests.support import mill


def test_only_the_derived_instance_is_marked_and_the_mark_survives_a_file():
    priced = rule_case("stock-shortage")
    short = allowing_shortage(priced)
    assert not priced.least_shortage
    assert Instance.from_dict(short.to_dict()) == short
    assert short.least_shortage
    assert short.original == priced
    assert "set aside" in relaxations(short)[0]
    assert allowing_shortage(short).to_dict() == short.to_dict()


@pytest.mark.parametrize("seed", range(20))
def test_without_visits_even_doing_nothing_is_valid(seed):
    short = allowing_shortage(with_random_rules(seed, share=0.6), keep_visits=False)
    assert {each.rule for each in evaluate(short, Plan(())).violations} <= {"storage", "tanks"}


def test_unmet_weight_counts_by_priority_and_outweighs_low_stock():
    floor = {"safety_stock": {"A": 1}}
    sites = [
        {"id": name, "x": 3, "y": 4, "demand": {"A": [5, 5]}, "priority": priority} | floor
        for name, priority in (("Care home", 10), ("Shed", 0.5))
    ]
    data = allowing_shortage(mill(customers=sites)).arrays
    assert data.shortage_cost[0, 0] == pytest.approx(20 * data.shortage_cost[1, 0])
    assert np.all(data.shortage_cost[:, 0] > 2 * data.low_stock_cost.max())
    assert data.low_stock_cost[:, 0].min() > 10 + data.fixed_cost.max()  # a trip for one unit


def test_only_impossible_rules_are_given_up_and_each_is_named():
    site = {"x": 3, "y": 4, "demand": {"A": [5, 5]}}
    sites = [
        site | {"id": "Big", "min_delivery": 10_000, "must_visit": [1]},
        site | {"id": "Shut", "closed": [2], "visit_every": 1, "min_delivery": 2},
    ]
    short = allowing_shortage(mill(customers=sites))
    assert relaxations(short) == [
        "Big's least delivery is dropped, as no vehicle can bring 10,000.",
        "Shut may go 1 period without a visit, as no vehicle can call for that long.",
    ]
    big, shut = short.customers
    assert (big.min_delivery, big.must_visit) == (0, (1,))
    assert (shut.min_delivery, shut.visit_every) == (2, 2)
