from dataclasses import replace

import pytest

from mmirp_core import Plan, Route, Stop, evaluate, read_plan, solve, with_locks
from mmirp_core.model.completion import completed
from mmirp_core.solvers.plans import without_idle_stops
from tests.rule_cases import RULE_OPTIMA, RULES, rule_case
from tests.support import document, mill, mill_plan


@pytest.mark.parametrize("name", [name for name, optimum in RULE_OPTIMA.items() if optimum])
def test_departures_and_compartments_are_found_again_for_a_valid_plan(name):
    instance = rule_case(name)
    plan = completed(instance, read_plan(RULES / f"{name}.plan.json"))
    assert evaluate(instance, plan).violations == ()


def test_a_trip_leaves_no_earlier_than_it_needs_to():
    instance = mill(customer={"window": [9, 10]}, vehicle={"speed": 5, "max_hours": 2})
    assert completed(instance, mill_plan(20)).routes[0].depart == 8


def test_compartments_are_filled_where_largest_first_would_fail():
    instance = mill(products=[{"id": "A"}, {"id": "B"}], vehicle={"compartments": [4, 5, 4]})
    route = Route(1, "V1", (Stop("Mill", {"A": 8, "B": 5}),))
    assert completed(instance, Plan((route,))).routes[0].compartments == ("A", "B", "A")


@pytest.mark.parametrize(
    ("customer", "periods"),
    [({}, [1]), ({"must_visit": [2]}, [1, 2]), ({"visit_every": 1}, [1, 2])],
)
def test_a_stop_that_brings_nothing_stays_only_for_a_rule(customer, periods):
    result = solve(mill(customer=customer), generations=0, start=mill_plan(20, 0))
    assert [route.period for route in result.plan.routes] == periods


def test_a_stop_that_brings_nothing_stays_where_it_is_a_short_cut():
    sites = [{"id": name, "demand": {}} for name in ("Ferry", "Inn")] + document()["customers"]
    roads = [[0, 1, 1, 50], [1, 0, 9, 1], [9, 9, 0, 9], [1, 9, 9, 0]]
    instance = mill(customers=sites, distance="matrix", distance_matrix=roads)
    plan = Plan((Route(1, "V1", (Stop("Ferry", {}), Stop("Mill", {"A": 20}), Stop("Inn", {}))),))
    shorter, _ = without_idle_stops(instance, plan, evaluate(instance, plan))
    assert [stop.customer for stop in shorter.routes[0].stops] == ["Ferry", "Mill"]


def test_a_locked_stop_that_brings_nothing_stays_with_its_departure():
    trips = mill_plan(20, 0).routes
    locked = (replace(trips[1], depart=3.0),)
    instance = with_locks(mill(periods=3, customer={"demand": {"A": [10, 10, 0]}}), locked)
    plan = Plan((trips[0], *locked, replace(trips[1], period=3)))
    shorter, _ = without_idle_stops(instance, plan, evaluate(instance, plan))
    assert shorter.routes == plan.routes[:2]
