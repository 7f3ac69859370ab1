"""Hourly costs, the break, several spans and orders, in the model."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from mmirp_core import InputError, Instance, Plan, Route, Stop, evaluate, read_plan
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.completion import completed
from mmirp_core.model.timetable import with_break_after
from tests.rule_cases import HOURS_OPTIMA, RULES, rule_case
from tests.support import document

LUNCH = {"hours": 0.5, "window": [11, 13]}


def firm(*customers, periods=1, **vehicle):
    """Customer n is n hours from the supplier, along one road."""
    sites = [{"id": f"C{n}", "x": n, "y": 0} | each for n, each in enumerate(customers, 1)]
    sites = [each if "orders" in each else {"demand": {}} | each for each in sites]
    vehicles = [{"id": "V", "capacity": 10, "speed": 1, **vehicle}]
    supplier = {"id": "S", "x": 0, "y": 0}
    return Instance.from_dict(
        document(periods=periods, supplier=supplier, customers=sites, vehicles=vehicles)
    )


def trip(*names, depart=None, rest=None, period=1, units=None):
    stops = tuple(Stop(name, {"A": units} if units else {}, name == rest) for name in names)
    return Route(period, "V", stops, depart)


def broken(instance, *routes):
    return [each.message for each in evaluate(instance, Plan(routes)).violations]


def order(units, first, last):
    return {"deliver": {"A": units}, "from": first, "by": last}


@pytest.mark.parametrize(("name", "optimum"), HOURS_OPTIMA.items())
def test_each_optimal_plan_is_valid_at_its_known_cost(name, optimum):
    instance, plan = rule_case(name), read_plan(RULES / f"{name}.plan.json")
    for each in (plan, completed(instance, plan)):
        evaluation = evaluate(instance, each)
        assert (evaluation.violations, evaluation.cost.total) == ((), pytest.approx(optimum))
    assert Instance.from_dict(instance.to_dict()) == instance
    assert Plan.from_dict(plan.to_dict()) == plan


def test_hours_are_paid_from_the_first_departure_to_the_last_return():
    instance = firm({}, {}, max_trips=2, cost_per_distance=0, cost_per_hour=10)
    evaluation = evaluate(instance, Plan((trip("C1", depart=6), trip("C2", depart=9))))
    assert [each.transport_cost for each in evaluation.trips] == [20, 50]


def test_a_vehicle_waits_for_the_next_span():
    instance = firm({"window": [[8, 12], [14, 17]]})
    starts = [
        evaluate(instance, Plan((trip("C1", depart=hour),))).trips[0].calls[0].starts
        for hour in (0, 11, 11.5, 15)
    ]
    assert starts == [8, 12, 14, 16]
    assert broken(instance, trip("C1", depart=17)) == [
        "V reaches C1 at 18:00, and its window ends at 17:00"
    ]


def test_a_shift_between_two_spans_is_a_cause():
    site = {"window": [[8, 12], [14, 17]], "must_visit": [1]}
    assert not infeasibility_causes(firm(site, shift=[12, 15]))
    assert "its window opens at 14:00" in infeasibility_causes(firm(site, shift=[12, 14.5]))[0]


@pytest.mark.parametrize(
    ("depart", "rest", "fault"),
    [
        (9, None, None),
        (11, None, None),
        (10, None, "V works from before 11:00 to after 13:00 with no break"),
        (10, "C2", None),
        (12, "C2", "V starts its break at 14:00, and must start it by 13:00"),
    ],
)
def test_a_shift_across_the_window_takes_its_break(depart, rest, fault):
    instance = firm({}, {}, **{"break": LUNCH})
    assert broken(instance, trip("C1", "C2", depart=depart, rest=rest)) == [fault] * bool(fault)


def test_no_departure_and_no_place_for_the_break_makes_a_shorter_shift():
    rng, valid = np.random.default_rng(1), 0
    for _ in range(40):
        hours = np.sort([rng.choice(np.arange(7, 18), 4, replace=False) for _ in range(2)])
        sites = [{"window": each.reshape(2, 2).tolist(), "service_hours": 1} for each in hours]
        trips = [trip("C1", "C2")] if rng.random() < 0.5 else [trip("C1"), trip("C2")]
        rules = {"shift": [7, 16], "max_trips": 2, "cost_per_hour": 1, "break": LUNCH}
        instance, costs = firm(*sites, **rules), []
        places = [(n, s + 1) for n, t in enumerate(trips) for s in range(len(t.stops))]
        for depart, (resting, stop) in product(np.arange(7, 16, 0.5).tolist(), [*places, (0, 0)]):
            routes = [
                with_break_after(t, stop if n == resting else None) for n, t in enumerate(trips)
            ]
            tried = evaluate(instance, Plan((replace(routes[0], depart=depart), *routes[1:])))
            costs += [tried.cost.total] * tried.valid
        found = evaluate(instance, completed(instance, Plan(tuple(trips))))
        assert found.valid == bool(costs)
        assert not costs or found.cost.total == pytest.approx(min(costs))
        valid += found.valid
    assert 10 < valid < 40


def test_an_order_comes_whole_and_within_its_periods():
    instance = firm({"orders": [order(5, 2, 3), order(4, 4, 9)]}, periods=4)
    missed, unasked = "C1 does not get its order of 5 of A", "C1 gets what it did not order"
    assert broken(instance, trip("C1", period=2, units=5)) == []
    assert broken(instance, trip("C1", period=3, units=5), trip("C1", period=4, units=4)) == []
    assert broken(instance) == [missed]
    assert broken(instance, trip("C1", period=1, units=5)) == [unasked, missed]
    assert broken(instance, trip("C1", period=2, units=4)) == [unasked, missed]
    twice = (trip("C1", period=t, units=5) for t in (2, 3))
    assert broken(instance, *twice) == [unasked]


@pytest.mark.parametrize(
    ("site", "words"),
    [
        ({"orders": [order(5, 1, 2), order(5, 2, 3)]}, "order 2: overlaps order 1 in period 2"),
        ({"orders": [order(5, 3, 2)]}, "is period 2, before its first period, 3"),
        ({"orders": [order(0, 1, 2)]}, "must ask for something"),
        ({"orders": [{"deliver": {"a": 1}, "by": 1}]}, "no such product"),
        ({"orders": [{"deliver": {"A": 1}, "by": 1, "form": 1}]}, 'nearest known one is "from"'),
        ({"orders": [], "tanks": {"A": 5}}, "cannot go with orders"),
        ({"window": [[8, 13], [12, 17]]}, "none may overlap"),
    ],
)
def test_what_cannot_be_meant_is_refused(site, words):
    with pytest.raises(InputError, match=words):
        firm(site)


@pytest.mark.parametrize(
    ("site", "words"),
    [
        ({"orders": [order(11, 1, 2)]}, "no vehicle that can call carries more than 10"),
        ({"orders": [order(5, 1, 2)], "closed": [1, 2]}, "it is closed then"),
    ],
)
def test_an_order_that_cannot_be_met_is_named(site, words):
    cause = infeasibility_causes(firm(site, periods=3))[0]
    assert cause.startswith("C1 has ordered") and words in cause
