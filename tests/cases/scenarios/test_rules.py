"""Changes and traded plans under the stock and fleet rules."""

import numpy as np
import pytest

from mmirp_core import InputError, Instance, Plan, Route, Stop, evaluate
from mmirp_core.cases.outcome import Figures
from mmirp_core.cases.scenarios.changes import Change
from mmirp_core.cases.scenarios.common import common_scenarios
from mmirp_core.cases.scenarios.scenario import Variant, vary
from mmirp_core.cases.transplant import transplants
from mmirp_core.io.by_format import read_plan
from tests.rule_cases import RULE_OPTIMA, RULES, rule_case, with_random_rules
from tests.support import SHOP, document

ROADS = [[0, 1, 2, 3], [4, 0, None, 6], [7, 8, 0, 9], [10, 11, 12, 0]]  # Depot, Mill, Shop, Yard
NONE = np.inf


def firm(**top):
    rules = {
        "tanks": {"A": 30},
        "safety_stock": {"A": [2, 4]},
        "closing_stock": {"A": 6},
        "window": [8, 10],
        "vehicles": ["V2"],
        "visit_every": 2,
        "min_delivery": 4,
        "details": {"Address": "1 Mill Lane"},
    }
    data = document(products=[{"id": "A"}, {"id": "B"}], customer=rules, vehicle={"max_hours": 8})
    data["customers"].append(SHOP)
    tanker = {"compartments": [30, 10], "volume_capacity": 8, "shift": [6, 14], "depot": "Yard"}
    data["vehicles"].append({"id": "V2", "capacity": 40, **tanker})
    data["depots"] = [
        {"id": "Yard", "x": 9, "y": 9, "production": {"A": [50, 50]}, "holding_cost": {"A": 1}}
    ]
    hours = [[far and far / 10 for far in row] for row in ROADS]
    roads = {"distance": "matrix", "distance_matrix": ROADS, "duration_matrix": hours}
    return Instance.from_dict(data | roads | top)


def changed(name, base=None, **fields):
    variant = vary(base or firm(), [Change.from_dict({"change": name, **fields})])
    assert Instance.from_dict(variant.instance.to_dict()) == variant.instance
    return variant


@pytest.mark.parametrize(
    ("name", "fields", "array", "expected"),
    [
        ("storage", {"percent": 50}, "tanks", [[45, NONE], [NONE, NONE]]),
        ("tanks", {"to": 20}, "tanks", [[20, NONE], [20, 20]]),
        ("safety_stock", {"percent": 100}, "floor", [[[4, 0], [8, 0]], [[0, 0]] * 2]),
        ("safety_stock", {"to": 1, "periods": [1]}, "floor", [[[1, 0], [6, 0]], [[1, 1], [0, 0]]]),
        ("closing_stock", {"percent": 50}, "closing_stock", [[9, 0], [0, 0]]),
        ("min_delivery", {"percent": 50}, "min_delivery", [6, 0]),
        ("visit_every", {"by": -1}, "visit_every", [1, NONE]),
        ("shortage_cost", {"to": 3}, "shortage_cost", [[3, 0], [3, 3]]),
        ("holding_cost", {"percent": 100}, "depot_holding_cost", [[0, 0], [2, 0]]),
        ("capacity", {"percent": 50}, "payload", [150, 60]),
        ("capacity", {"to": 20}, "volume_capacity", [NONE, 4]),
        ("fleet", {"by": 1}, "allowed", [[0, 1, 1], [1, 1, 1]]),
        ("fleet", {"by": -1}, "allowed", [[0], [1]]),
        ("max_trips", {"by": 1}, "max_trips", [2, 2]),
        ("shift_cost", {"to": 5, "periods": [2]}, "shift_cost", [[0, 5], [0, 5]]),
        ("shift_hours", {"by": 1}, "longest_shift", [9, 9]),
        ("shift_hours", {"to": 6}, "shift", [[0, NONE], [6, 12]]),
        ("window_hours", {"by": 2}, "window", [[7, 11], [0, NONE]]),
        ("window_hours", {"to": 20}, "window", [[0, 19], [0, NONE]]),
        ("vehicle_depot", {"depot": "Yard", "vehicles": ["V1"]}, "home", [3, 3]),
        ("close_depot", {"depot": "Depot"}, "home", [0, 0]),
        ("add_depot", {"at": "Shop", "vehicles": ["V1"]}, "home", [4, 3]),
    ],
)
def test_each_change(name, fields, array, expected):
    assert getattr(changed(name, **fields).instance.arrays, array).tolist() == expected


@pytest.mark.parametrize(
    ("name", "fields", "places"),
    [
        ("drop_customers", {"customers": ["Mill"]}, [0, 2, 3]),
        ("add_customer", {"customer": {"id": "New"}, "like": "Mill"}, [0, 1, 2, 1, 3]),
        ("move_customer", {"customers": ["Mill"], "at": "Yard"}, [0, 3, 2, 3]),
        ("add_depot", {"at": "Mill", "vehicles": ["V1"]}, [0, 1, 2, 3, 1]),
        ("move_depot", {"at": "Shop"}, [2, 1, 2, 3]),
        ("close_depot", {"depot": "Yard"}, [0, 1, 2]),
        ("close_depot", {"depot": "Depot"}, [3, 1, 2]),
    ],
)
def test_both_matrices_and_the_map_follow_the_sites(name, fields, places):
    base, after = firm(), changed(name, **fields).instance
    assert [site.x for site in after.sites] == [base.sites[n].x for n in places]
    assert (after.arrays.distance == base.arrays.distance[np.ix_(places, places)]).all()
    assert (after.arrays.duration == base.arrays.duration[np.ix_(places, places)]).all()
    assert sum(bool(customer.details) for customer in after.customers) <= 1


def test_a_place_of_its_own_gets_estimated_driving_times_and_says_so():
    moved = changed("move_depot", depot="Yard", distances_out=[20, None, 30, 0])
    assert moved.instance.arrays.duration[3].tolist() == [2, NONE, 3, 0]
    assert "estimated" in moved.notes[0]
    straight = firm(distance="euclidean", distance_matrix=None, duration_matrix=[[1] * 4] * 4)
    after = changed("move_depot", straight, position={"x": 3, "y": 4}).instance.arrays
    assert after.distance[0, 1] == after.duration[0, 1] == 0 < after.duration[0, 2]


@pytest.mark.parametrize(
    ("name", "fields", "cause"),
    [
        ("close_depot", {"depot": "Yrd"}, 'the nearest is "Yard"'),
        ("move_depot", {}, "say where"),
        ("move_depot", {"position": {"x": 1, "y": 1}}, "has a distance matrix"),
        ("add_depot", {"depot": "Yard", "at": "Mill", "vehicles": ["V1"]}, "used twice"),
        ("window_hours", {"by": -3}, "is only 2 h"),
        ("window_hours", {"by": 1, "customers": ["Shop"]}, "no window"),
        ("max_trips", {"to": 1.5}, "whole numbers"),
        ("shortage_cost", {"percent": 5}, "changes nothing"),
    ],
)
def test_a_change_that_cannot_be_made_is_refused(name, fields, cause):
    with pytest.raises(InputError, match=cause):
        changed(name, **fields)


def test_a_truck_that_is_off_the_road_throughout_is_not_counted():
    base = changed("off_road", vehicles=["V2"], periods=[1, 2]).instance
    for fields, working in (({"to": 1}, 1), ({"to": 2}, 2), ({"by": 1}, 2)):
        after = changed("fleet", base, **fields).instance
        assert after.arrays.available.any(axis=1).sum() == working


@pytest.mark.parametrize("seed", range(10))
def test_every_common_question_applies_and_drops_no_other_rule(seed):
    base = with_random_rules(seed, share=0.7)
    asked = {"min_delivery", "closing_stock", "depots", "production", "holding_cost"}
    for scenario in common_scenarios(base):
        lost = base.rules - scenario.applied_to(base).instance.rules
        if scenario.name == "One depot fewer":
            lost -= {"missing_roads"}
        assert lost <= asked or scenario.name == "One truck fewer", scenario.name


LOOSER = [
    Change("fleet", by=1),
    *(Change(name, percent=10) for name in ("capacity", "storage", "tanks")),
    *(Change(name, by=1) for name in ("max_trips", "shift_hours", "window_hours", "visit_every")),
    *(
        Change(n, percent=-50)
        for n in ("min_delivery", "closing_stock", "safety_stock", "shortage_cost")
    ),
]


@pytest.mark.parametrize("name", [name for name, cost in RULE_OPTIMA.items() if cost is not None])
def test_a_loosening_takes_the_plan_at_no_higher_cost(name):
    base, costs = rule_case(name), []
    plan = read_plan(RULES / f"{name}.plan.json")
    for change in LOOSER:
        try:
            looser = vary(base, [change]).instance
        except InputError:  # the case has no such rule
            continue
        costs.append(min(cost for _, cost in transplants(looser, plan)))
    assert len(costs) >= 3
    assert max(costs) <= RULE_OPTIMA[name] + 1e-4


def test_a_removed_trucks_trip_becomes_anothers_second_with_its_own_times_and_compartments():
    def trip(vehicle, customer, **units):
        return Route(1, vehicle, (Stop(customer, units),))

    base = changed("visit_every", to=3).instance
    plan = Plan((trip("V1", "Shop", A=3, B=10), trip("V2", "Mill", A=26)))
    alone = changed("remove_vehicles", base, vehicles=["V1"]).instance
    assert not list(transplants(alone, plan))
    twice = changed("max_trips", alone, to=2).instance
    moved, _ = next(transplants(twice, plan))
    figures = Figures.of(Variant(twice), evaluate(twice, moved))
    assert (figures.trips, figures.vehicles, figures.distance) == (2, 1, 38)
