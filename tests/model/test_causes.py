import numpy as np
import pytest

from mmirp_core import Instance, Plan, Route, Stop, evaluate
from mmirp_core.model.causes import infeasibility_causes
from tests.support import OPTIMA, case, document, mill, two_mills


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"vehicle": {"capacity": 8}},
            "Mill needs 10 in period 1 and the largest vehicle carries 8",
        ),
        (
            {"customer": {"demand": {"A": [5, 30]}, "storage": 2}, "vehicle": {"capacity": 20}},
            "Mill needs 28 in period 2, even if its storage is full before",
        ),
        (
            {"customer": {"closed": [2], "storage": 4}},
            "period 2, as it is closed then. So it must store 10 in period 1 and has room for 4",
        ),
        ({"customer": {"closed": [1]}}, "Mill needs 10 in period 1, but it is closed"),
        ({"customer": {"storage": 9}, "storage_rule": "on_delivery"}, "storage to at least 10"),
        ({"customer": {"storage": 9, "initial_stock": {"A": 30}}}, "opening stock alone takes 20"),
        ({"customer": {"closed": [2], "must_visit": [2]}}, "must be visited in period 2, but"),
        ({"vehicle": {"unavailable": [1]}}, "in period 1, but no vehicle is available"),
        ({"vehicle": {"speed": 5, "max_hours": 1.5}}, "takes at least 2 h, and the shift of V1"),
        (
            {"customers": two_mills([40, 70])},
            "By period 2 the customers need 220 and the fleet can have carried 200",
        ),
        ({"customers": two_mills([5, 70], storage=10)}, "In period 2 the customers need 120"),
        (
            {"supplier": {"id": "S", "x": 0, "y": 0, "production": {"A": [12, 5]}}},
            "By period 2 the customers need 20 of A and the supplier has had 17",
        ),
        (
            {"supplier": {"id": "S", "x": 0, "y": 0, "production": {"A": [9, 5]}}},
            "has had 9. To last through every period, add 6",
        ),
        (
            {
                "supplier": {"id": "S", "x": 0, "y": 0, "production": {"A": [15, 15]}},
                "customer": {"closed": [2]},
            },
            "By period 1 the customers need 20 of A (some to last through periods with no",
        ),
        (
            {
                "periods": 3,
                "period_labels": ["Fri", "Sat", "Sun"],
                "customer": {"demand": {"A": [10, 10, 10]}, "closed": [2, 3], "storage": 4},
            },
            "periods 2 to 3 (Sat to Sun), as it is closed then. So it must store 20 in period 1",
        ),
        (
            {"vehicle": {"speed": 5, "max_hours": 1.5}, "customer": {"closed": [2]}},
            "needs 20 in periods 1 to 2, but the round trip takes",
        ),
        (
            {
                "customers": two_mills([1, 1], service_hours=4),
                "vehicle": {"speed": 10, "max_hours": 6},
            },
            "takes at least 8 h, and the fleet's shifts add up to 6 h",
        ),
        (
            {"products": [{"id": "A", "weight": 150}], "customer": {"demand": {"A": [0, 1]}}},
            "One unit of A weighs 150 and the largest vehicle carries 100",
        ),
    ],
)
def test_the_cause_is_named(changes, words):
    assert words in " ".join(infeasibility_causes(mill(**changes)))


@pytest.mark.parametrize("name", OPTIMA)
def test_an_instance_with_a_plan_has_no_cause(name):
    assert infeasibility_causes(case(name)) == []


def test_a_shortcut_through_another_customer_counts_towards_the_shift():
    instance = mill(
        customers=two_mills([1, 1]),
        distance="matrix",
        distance_matrix=[[0, 50, 0], [1, 0, 50], [50, 1, 0]],
        vehicle={"speed": 1, "max_hours": 2},
    )
    assert infeasibility_causes(instance) == []


def instance_fitted_to_a_plan(seed):
    """A random plan, and an instance whose every limit that plan only just keeps."""
    rng = np.random.default_rng(seed)
    visited = rng.random((3, 4)) < 0.6
    units = rng.integers(0, 20, visited.shape) * visited
    demand = rng.integers(0, 12, visited.shape)
    opening = np.maximum((demand - units).cumsum(axis=1).max(axis=1), 0)
    rule = ["end_of_period", "on_delivery"][seed % 2]
    stored = opening[:, None] + (units - demand).cumsum(axis=1) + demand * (seed % 2)
    customers = [
        {
            "id": f"C{i}",
            "x": int(rng.integers(9)),
            "y": int(rng.integers(9)),
            "demand": {"A": demand[i].tolist()},
            "initial_stock": {"A": int(opening[i])},
            "storage": int(stored[i].max()),
            "closed": (np.flatnonzero(~visited[i]) + 1).tolist(),
            "service_hours": 3,
        }
        for i in range(3)
    ]
    stops = [
        tuple(Stop(f"C{i}", {"A": int(units[i, t])}) for i in np.flatnonzero(visited[:, t]))
        for t in range(4)
    ]
    plan = Plan(tuple(Route(t + 1, "V1", stops[t]) for t in range(4)))
    supplier = {"id": "S", "x": 0, "y": 0, "production": {"A": units.sum(axis=0).tolist()}}
    data = document(
        periods=4, storage_rule=rule, customers=customers, supplier=supplier, vehicle={"speed": 5}
    )
    trips = evaluate(Instance.from_dict(data), plan).trips
    data["vehicles"][0] |= {
        "capacity": max(trip.load for trip in trips),
        "max_hours": max(trip.hours for trip in trips),
    }
    return Instance.from_dict(data), plan


def test_no_cause_is_claimed_where_a_plan_only_just_fits():
    for instance, plan in map(instance_fitted_to_a_plan, range(200)):
        assert evaluate(instance, plan).valid
        assert infeasibility_causes(instance) == []
