import pytest

from mmirp_core import InputError, Plan, Route, Stop, evaluate
from tests.support import mill, mill_plan

LIMITED = {"id": "S", "x": 0, "y": 0, "production": {"A": [15, 15]}, "holding_cost": {"A": 0.5}}


def test_the_three_costs():
    instance = mill(
        customer={"holding_cost": {"A": 2}},
        vehicle={"fixed_cost": [7, 9], "cost_per_distance": 3},
        supplier=LIMITED,
    )
    evaluation = evaluate(instance, mill_plan(14, 6))
    assert evaluation.valid
    # Mill holds 4 then 0; the supplier holds 1 then 10.
    assert evaluation.cost.to_dict() == {
        "fixed": 16,
        "transport": 60,
        "holding": 13.5,
        "total": 89.5,
    }


@pytest.mark.parametrize(
    ("changes", "units", "rule"),
    [
        ({}, (10, 9), "safety_stock"),
        ({"customer": {"safety_stock": {"A": 1}}}, (20, None), "safety_stock"),
        ({"customer": {"storage": 9}}, (20, None), "storage"),
        ({"customer": {"storage": 19}, "storage_rule": "on_delivery"}, (20, None), "storage"),
        ({"customer": {"closed": [2]}}, (10, 10), "closed"),
        ({"customer": {"must_visit": [2]}}, (20, None), "must_visit"),
        ({"vehicle": {"capacity": 19}}, (20, None), "capacity"),
        ({"products": [{"id": "A", "weight": 6}]}, (20, None), "capacity"),
        ({"vehicle": {"unavailable": [2]}}, (10, 10), "unavailable"),
        (
            {"vehicle": {"speed": 10, "max_hours": 1.4}, "customer": {"service_hours": 0.5}},
            (20, None),
            "max_hours",
        ),
        ({"supplier": LIMITED}, (20, None), "production"),
        ({}, (20.5, None), "divisible"),
    ],
)
def test_each_rule(changes, units, rule):
    assert [each.rule for each in evaluate(mill(**changes), mill_plan(*units)).violations] == [rule]


def test_limits_may_be_met_exactly():
    instance = mill(
        customer={"storage": 10}, vehicle={"capacity": 20 - 5e-7, "speed": 10, "max_hours": 1}
    )
    assert evaluate(instance, mill_plan(20, None)).valid


def test_one_trip_and_one_visit_a_period():
    twice = Plan(mill_plan(10).routes * 2)
    assert {each.rule for each in evaluate(mill(), twice).violations} == {"one_trip", "one_visit"}


def test_a_route_without_stops_costs_nothing():
    plan = Plan((*mill_plan(20).routes, Route(2, "V1", ())))
    assert evaluate(mill(vehicle={"fixed_cost": 5}), plan).cost.fixed == 5


@pytest.mark.parametrize(
    ("changes", "distance"),
    [
        ({"distance": "euclidean_rounded", "customer": {"x": 2.5, "y": 0}}, 6),
        ({"distance": "matrix", "distance_matrix": [[0, 10], [5, 0]]}, 15),
        (
            {
                "distance": "great_circle",
                "supplier": {"id": "S", "lat": 0, "lon": 179.5},
                "customer": {"lat": 0, "lon": -179.5},
            },
            2 * 111.19508,
        ),
    ],
)
def test_distances(changes, distance):
    assert evaluate(mill(**changes), mill_plan(20)).cost.transport == pytest.approx(distance)


def test_a_plan_for_another_instance_is_bad_input():
    with pytest.raises(InputError) as caught:
        evaluate(mill(), Plan((Route(3, "V9", (Stop("Inn", {"Z": 1}),)),)))
    assert len(caught.value.faults) == 4
