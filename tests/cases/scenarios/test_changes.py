import json

import numpy as np
import pytest

from mmirp_core import InputError, Instance, evaluate, generate
from mmirp_core.cases.outcome import Figures
from mmirp_core.cases.scenarios.changes import KINDS, Change
from mmirp_core.cases.scenarios.edit import whole_units
from mmirp_core.cases.scenarios.edits import EDITS
from mmirp_core.cases.scenarios.scenario import Scenario, parse_scenarios, scenarios_json, vary
from tests.support import MATRIX, SHOP, mill, mill_plan, two_shops


def changed(instance, *changes):
    return vary(instance, [Change.from_dict(change) for change in changes])


@pytest.mark.parametrize(
    ("name", "fields", "array", "expected"),
    [
        (
            "demand",
            {"percent": 100, "products": ["B"], "periods": [2]},
            "demand",
            [[[10, 0], [10, 0]], [[1, 5], [2, 10]]],
        ),
        (
            "demand",
            {"percent": -50, "customers": ["Mill"]},
            "demand",
            [[[5, 0], [5, 0]], [[1, 5], [2, 5]]],
        ),
        ("fleet", {"by": 2}, "capacity", [100, 40, 40, 40]),
        ("fleet", {"by": 1, "vehicles": ["V1"]}, "capacity", [100, 40, 100]),
        ("fleet", {"to": 1}, "capacity", [100]),
        ("remove_vehicles", {"vehicles": ["V1"]}, "capacity", [40]),
        ("capacity", {"percent": 10}, "capacity", [110, 44]),
        ("off_road", {"vehicles": ["V2"], "periods": [1]}, "available", [[1, 1], [0, 1]]),
        ("fixed_cost", {"to": 3, "periods": [2]}, "fixed_cost", [[10, 3], [0, 3]]),
        ("distance_cost", {"percent": 25, "vehicles": ["V2"]}, "cost_per_distance", [1, 1.25]),
        ("holding_cost", {"percent": 10}, "holding_cost", [[0.11, 0], [0, 0]]),
        ("holding_cost", {"to": 2, "products": ["B"]}, "holding_cost", [[0.1, 2], [0, 2]]),
        ("storage", {"percent": 50}, "storage", [np.inf, 75]),
        ("storage", {"to": 0, "customers": ["Mill"]}, "storage", [0, 50]),
        ("safety_stock", {"percent": 20}, "safety_stock", [[[5, 0]] * 2, [[0, 0]] * 2]),
        ("safety_stock", {"to": 2}, "safety_stock", [[[2, 0]] * 2, [[2, 2]] * 2]),
        ("add_customer", {"customer": {"id": "New"}, "like": "Shop"}, "storage", [np.inf, 50, 50]),
        ("drop_customers", {"customers": ["Mill"]}, "storage", [50]),
        ("close_periods", {"periods": [2]}, "closed", [[0, 1], [0, 1]]),
        ("co2_price", {"to": 0.5}, "cost_per_distance", [2, 1]),
    ],
)
def test_each_change(name, fields, array, expected):
    base = two_shops()
    after = changed(base, {"change": name, **fields}).instance
    assert getattr(after.arrays, array).tolist() == expected
    assert base == two_shops()
    assert Instance.from_dict(after.to_dict()) == after


def test_every_kind_is_carried_out():
    assert {*EDITS, "co2_price"} == set(KINDS)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"change": "demnad"}, 'nearest known one is "demand"'),
        ({"change": "demand", "precent": 2}, 'nearest known one is "percent"'),
        ({"change": "demand", "percent": -120}, "at least -100"),
        ({"change": "demand", "to": 3}, "and not to"),
        ({"change": "storage"}, "needs one amount"),
        ({"change": "fleet", "by": 0.5}, "whole numbers"),
        ({"change": "fleet", "by": 1e9}, "above the limit of 1,000"),
        ({"change": "fleet", "by": -2}, "Number of vehicles −2: it would leave no vehicles"),
        ({"change": "fleet", "by": -3}, "removes 3, and there are only 2"),
        ({"change": "off_road", "vehicles": ["V1"]}, 'needs "periods"'),
        ({"change": "close_periods", "periods": [3]}, "period 3 is outside 1 to 2"),
        ({"change": "drop_customers", "customers": ["Mil"]}, 'the nearest is "Mill"'),
        ({"change": "capacity", "percent": -100}, 'vehicle "V1", capacity: must be above 0'),
        ({"change": "storage", "percent": 5, "customers": ["Mill"]}, "changes nothing"),
        ({"change": "add_customer", "customer": SHOP}, "is used twice"),
        ({"change": "add_customer", "customer": {"id": "New"}}, "demand: is missing"),
    ],
)
def test_a_refusal_names_the_scenario_the_change_and_the_cause(fields, cause):
    entry = {"name": "Mine", "changes": [{"change": "demand", "percent": 1}, fields]}
    file = {"format": "mmirp-scenarios", "version": 1, "scenarios": [entry]}
    with pytest.raises(InputError) as refusal:
        parse_scenarios(json.dumps(file).encode(), "s.json")[0].applied_to(two_shops())
    assert 'scenario "Mine": change 2' in str(refusal.value)
    assert cause in str(refusal.value)


@pytest.mark.parametrize("factor", [0.05, 0.8, 1.2, 1.37])
def test_rounding_keeps_cells_periods_and_the_total(factor):
    for units in (np.random.default_rng(1).integers(0, 4, (40, 9)), np.ones((25, 5))):
        exact = units * factor
        off = whole_units(exact) - exact
        assert not (whole_units(exact) % 1).any()
        assert abs(off).max() < 1
        assert abs(off.sum(axis=0).cumsum()).max() <= 0.5 + 1e-9
        assert abs(off.sum(axis=1)).max() < 1.5


def test_no_change_flips_whether_a_product_is_divisible():
    base = generate(6, 4, 2, 2)
    more = changed(base, {"change": "demand", "percent": 13})
    assert not (more.instance.arrays.demand % 1).any()
    assert "Rounded to whole units" in more.notes[0]
    half = changed(base, {"change": "safety_stock", "to": 0.5})
    assert not half.instance.arrays.divisible.any()
    doubled = changed(
        mill(customer={"demand": {"A": [0.5, 2]}}), {"change": "demand", "percent": 100}
    )
    assert Instance.from_dict(doubled.instance.to_dict()).arrays.divisible.all()


def test_customers_come_and_go_in_a_matrix():
    base, new = two_shops(**MATRIX), {"change": "add_customer", "customer": SHOP | {"id": "New"}}
    with pytest.raises(InputError, match="has a distance matrix"):
        changed(base, new)
    with pytest.raises(InputError, match="needs 3 values"):
        changed(base, new | {"distances_out": [1]})
    added = new | {"distances_out": [7, 8, 9], "distances_in": [10, 11, 12]}
    both = changed(base, added, {"change": "drop_customers", "customers": ["Mill"]})
    assert both.instance.arrays.distance.tolist() == [[0, 2, 10], [5, 0, 12], [7, 9, 0]]
    beside = changed(base, new | {"like": "Mill"}).instance.arrays.distance
    assert (beside[3].tolist(), beside[:, 3].tolist()) == ([3, 0, 4, 0], [1, 0, 6, 0])


def test_the_price_of_co2_is_its_own_line_whatever_the_order():
    price = {"change": "co2_price", "to": 3}
    with pytest.raises(InputError, match="nothing to price"):
        changed(mill(), price)
    rate, fuel = {"change": "co2_rate", "to": 2}, {"change": "distance_cost", "percent": 50}
    variant = changed(mill(), price, rate, fuel)
    figures = Figures.of(variant, evaluate(variant.instance, mill_plan(20)))
    assert (figures.transport, figures.co2, figures.co2_cost, figures.total) == (15, 20, 60, 75)


def test_a_file_keeps_every_field():
    changes = [Change("add_customer", customer=SHOP), Change("storage", to=0, customers=("007",))]
    scenarios = [Scenario.of(changes, "=é"), Scenario.of(changes[1:])]
    assert parse_scenarios(scenarios_json(scenarios), "s.json") == scenarios
