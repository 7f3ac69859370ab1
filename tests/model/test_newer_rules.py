import pytest

from mmirp_core import InputError, Instance, Plan, Route, Stop, evaluate, read_plan
from mmirp_core.model.rules import BASIC, FLEET, STOCK
from tests.rule_cases import RULE_OPTIMA, RULES, rule_case, with_random_rules
from tests.support import document, mill, mill_plan

SOLVABLE = [name for name, optimum in RULE_OPTIMA.items() if optimum]
TO_MILL = (Stop("Mill", {"A": 20}),)


@pytest.mark.parametrize("name", SOLVABLE)
def test_each_optimal_plan_is_valid_at_its_known_cost(name):
    instance, plan = rule_case(name), read_plan(RULES / f"{name}.plan.json")
    evaluation = evaluate(instance, plan)
    assert evaluation.violations == ()
    assert evaluation.cost.total == pytest.approx(RULE_OPTIMA[name], abs=1e-4)
    assert Instance.from_dict(instance.to_dict()) == instance
    assert Plan.from_dict(plan.to_dict()) == plan


def test_the_random_instances_use_every_rule_and_no_other():
    used = frozenset().union(*(with_random_rules(seed).rules for seed in range(60)))
    assert used - BASIC == STOCK | FLEET


@pytest.mark.parametrize(
    ("changes", "rule", "size"),
    [
        ({"customer": {"tanks": {"A": 7}}}, "tanks", 3),
        ({"customer": {"tanks": {"A": 17}}, "storage_rule": "on_delivery"}, "tanks", 3),
        ({"customer": {"safety_stock": {"A": [12, 0]}}}, "safety_stock", 2),
        ({"customer": {"closing_stock": {"A": 4}}}, "closing_stock", 4),
        ({"customer": {"min_delivery": 25}}, "min_delivery", 5),
        ({"customer": {"visit_every": 1}}, "visit_every", 1),
        ({"customer": {"vehicles": []}}, "vehicles", 1),
        ({"customer": {"window": [0, 0.5]}, "vehicle": {"speed": 5}}, "window", 0.5),
        ({"vehicle": {"speed": 5, "shift": [6, 7.5]}}, "shift", 0.5),
        ({"customer": {"window": [4, 9]}, "vehicle": {"speed": 5, "max_hours": 3}}, "max_hours", 2),
        ({"duration_matrix": [[0, 1], [3, 0]], "vehicle": {"max_hours": 3}}, "max_hours", 1),
        ({"distance": "matrix", "distance_matrix": [[0, 1], [None, 0]]}, "missing_roads", 1),
        ({"vehicle": {"compartments": [50]}}, "compartments", 20),
        (
            {"products": [{"id": "A", "volume": 2}], "vehicle": {"volume_capacity": 30}},
            "volume_capacity",
            10,
        ),
        (
            {
                "depots": [{"id": "Yard", "x": 0, "y": 1, "production": {"A": [15, 15]}}],
                "vehicle": {"depot": "Yard"},
            },
            "production",
            5,
        ),
    ],
)
def test_each_broken_rule_is_named_with_its_size(changes, rule, size):
    (violation,) = evaluate(mill(**changes), mill_plan(20)).violations
    assert (violation.rule, violation.size) == (rule, pytest.approx(size))


def test_lost_demand_is_gone_for_good_and_low_stock_is_priced():
    prices = {"shortage_cost": {"A": 3}, "low_stock_cost": {"A": 0.5}, "safety_stock": {"A": 4}}
    evaluation = evaluate(mill(customer=prices), mill_plan(None, 11))
    assert evaluation.valid
    assert evaluation.unmet.ravel().tolist() == [10, 0]
    assert evaluation.cost.to_dict()["shortage"] == 10 * 3 + (4 + 3) * 0.5
    assert "shortage" not in evaluate(mill(), mill_plan(20)).cost.to_dict()


def test_a_second_trip_waits_for_the_reload_and_shares_the_shift_cost():
    sites = [document()["customers"][0] | {"id": name} for name in ("Mill", "Inn")]
    van = {"speed": 5, "shift": [6, 18], "max_trips": 2, "reload_hours": 0.5, "shift_cost": 7}
    instance = mill(customers=sites, vehicle=van | {"fixed_cost": 1})
    first, to_inn = Route(1, "V1", TO_MILL), (Stop("Inn", {"A": 20}),)
    evaluation = evaluate(instance, Plan((first, Route(1, "V1", to_inn))))
    assert [(trip.departs, trip.returns) for trip in evaluation.trips] == [(6, 8), (8.5, 10.5)]
    assert (evaluation.valid, evaluation.cost.fixed, evaluation.shifts[0].hours) == (True, 9, 4.5)
    (hasty,) = evaluate(instance, Plan((first, Route(1, "V1", to_inn, depart=8)))).violations
    assert hasty.message == "V1's trip 2 leaves at 08:00, and is not ready until 08:30"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"customer": {"window": [9, 8]}}, "with the earlier one first"),
        ({"customer": {"window": [8, 9]}}, "windows need it or a table of driving times"),
        ({"customer": {"vehicles": ["V7"]}}, 'no vehicle is called "V7"; the nearest is "V1"'),
        ({"customer": {"safety_stock": {"A": [1]}}}, "needs 2 values"),
        ({"customer": {"tanks": {"B": 1}}}, "no such product"),
        ({"customer": {"low_stock_cost": {"A": 1}}}, "would have no effect"),
        ({"vehicle": {"depot": "Dpot"}}, 'no depot is called "Dpot"; the nearest is "Depot"'),
        ({"vehicle": {"shift_cost": [1, 2, 3]}}, "needs 2 values"),
        ({"depots": [{"id": "Depot", "x": 1, "y": 1}]}, "is the supplier's too"),
        ({"depots": [{"id": "Yard"}]}, 'depot "Yard", x: is missing'),
        ({"duration_matrix": [[0, None], [1, 0]]}, "needs a time, as there is a road"),
        ({"duration_matrix": [[0, 1]]}, "needs 2 rows"),
    ],
)
def test_a_wrong_field_is_refused_with_its_cause(changes, words):
    with pytest.raises(InputError) as refusal:
        mill(**changes)
    assert words in str(refusal.value)
