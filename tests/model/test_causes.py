import pytest

from mmirp_core.model.causes import infeasibility_causes
from tests.support import OPTIMA, case, document, mill


def two_mills(demand, **customer):
    first = document(customer={"demand": {"A": demand}, **customer})["customers"][0]
    return [first, first | {"id": "Inn"}]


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
            "closed in period 2. So it must store 10 in period 1 and has room for 4",
        ),
        ({"customer": {"closed": [1]}}, "Mill needs 10 in period 1, but it is closed"),
        ({"customer": {"storage": 9}, "storage_rule": "on_delivery"}, "Raise its storage to 10"),
        ({"customer": {"storage": 9, "initial_stock": {"A": 30}}}, "opening stock alone takes 20"),
        ({"customer": {"closed": [2], "must_visit": [2]}}, "must be visited in period 2, but"),
        ({"vehicle": {"unavailable": [1]}}, "no vehicle is available in period 1"),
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
