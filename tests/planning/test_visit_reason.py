import pytest

from mmirp_core import InputError, Plan, Route, Stop, visit_reason
from tests.support import mill, mill_plan

ALONE = "V1 makes the trip for it alone, which adds 10 in distance and costs 10.00."


@pytest.mark.parametrize(
    ("customer", "need"),
    [
        ({}, "Without this delivery it would run out of A in period 1."),
        ({"shortage_cost": {"A": 9}}, "Without this delivery it would run out of A in period 1."),
        ({"must_visit": [1]}, "A rule requires a visit in period 1."),
        (
            {"initial_stock": {"A": 12}, "safety_stock": {"A": 5}},
            "Without this delivery it would fall below its safety stock of A in period 1.",
        ),
        (
            {"initial_stock": {"A": 10}, "closed": [2]},
            "Without this delivery it would run out of A in period 2. After this, no vehicle can "
            "call in time.",
        ),
        (
            {"initial_stock": {"A": 20}, "visit_every": 2, "closed": [2]},
            "Its regular visit is due in period 2. After this, no vehicle can call in time.",
        ),
        (
            {"initial_stock": {"A": 20}},
            "Its stock would last to the end of the plan anyway.",
        ),
    ],
)
def test_what_needs_the_visit(customer, need):
    assert visit_reason(mill(customer=customer), mill_plan(20), "Mill", 1) == f"{need} {ALONE}"


def on_the_way(inn_at, capacity=100, **mills):
    """Mill could wait a period. V1 goes to the Farm beyond it first, and to the Inn next."""
    places = {"Mill": (3, 4), "Farm": (6, 0), "Inn": inn_at}
    uses = {"Mill": [0, 10], "Farm": [10, 0], "Inn": [0, 95]}
    customers = [
        {"id": c, "x": x, "y": y, "demand": {"A": uses[c]}} for c, (x, y) in places.items()
    ]
    customers[0] |= mills
    first = Route(1, "V1", (Stop("Mill", {"A": 10}), Stop("Farm", {"A": 10})))
    plan = Plan((first, Route(2, "V1", (Stop("Inn", {"A": 95}),))))
    return visit_reason(mill(customers=customers, vehicle={"capacity": capacity}), plan, "Mill", 1)


def test_an_early_visit_is_set_against_a_later_trip():
    assert on_the_way((-3, -4), 200) == (
        "Without this delivery it would run out of A in period 2. "
        "V1 is out anyway, and the detour adds 4 in distance and costs 4.00. "
        "It could wait until period 2. "
        "Moving this load to V1 in period 2 would cost 6.00 more."
    )
    assert on_the_way((6, 8), 200).endswith("would save 4.00, which this plan misses.")
    assert on_the_way((6, 8)).endswith("but no trip up to then has room for this load.")


def test_a_load_that_the_next_visit_could_bring_is_moved_to_that_visit():
    instance = mill(customer={"initial_stock": {"A": 10}, "holding_cost": {"A": 0.5}})
    assert visit_reason(instance, mill_plan(4, 6), "Mill", 1).endswith(
        "Moving this load to V1 in period 2 would save 12.00, which this plan misses."
    )


def test_a_delivery_for_later_has_its_worth():
    instance = mill(customer={"initial_stock": {"A": 20}, "storage": 50}, goes_on=True)
    worth = instance.arrays.later(instance.arrays.unserved)
    worth -= instance.arrays.later(instance.arrays.unserved + 30)
    assert f"saves about {worth:.2f} later" in visit_reason(instance, mill_plan(30), "Mill", 1)


def test_a_visit_that_is_not_made_has_no_reason():
    with pytest.raises(InputError, match="does not visit Mill in period 2"):
        visit_reason(mill(), mill_plan(20), "Mill", 2)
