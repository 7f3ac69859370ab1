from dataclasses import replace

import pytest

from mmirp_core import Instance, Plan, Route, Stop, advance, evaluate, replan, solve
from mmirp_core.model.instance import instance_of
from mmirp_core.model.ledger import Observation
from tests.rule_cases import with_random_hours


def order(units, first, by):
    return {"deliver": {"oil": units}, "from": first, "by": by}


def firm(*orders, periods=5, capacity=1000, **farm):
    """The farm orders for itself. The mill, next door, needs a visit on Wednesday at the latest."""
    mill = {"id": "Mill", "x": 30, "y": 41, "demand": {"oil": [50] * periods}, "storage": 400}
    return instance_of(
        periods=periods,
        first_day="2027-03-01",
        products=[{"id": "oil"}],
        supplier={"id": "Depot", "x": 0, "y": 0},
        vehicles=[{"id": "T", "capacity": capacity}],
        customers=[
            {"id": "Farm", "x": 30, "y": 40, "orders": list(orders), **farm},
            mill | {"initial_stock": {"oil": 100}},
        ],
    )


def plan_of(*drops):
    mill = Route(3, "T", (Stop("Mill", {"oil": 150}),))
    return Plan((*(Route(t, "T", (Stop("Farm", {"oil": n}),)) for t, n in drops), mill))


def orders_of(instance):
    again = Instance.from_dict(instance.to_dict())
    return [(each.deliver["oil"], each.from_, each.by) for each in again.customers[0].orders]


def test_a_delivered_order_goes_and_one_that_waits_moves_on():
    instance = firm(order(500, 1, 3), order(300, 4, 9))
    later = advance(instance, plan_of((1, 500)))
    assert orders_of(later.instance) == [(300, 3, 8)]
    assert not later.notes
    assert later.instance.to_dict()["customers"][0].keys() == {"id", "x", "y", "orders"}


def test_a_customer_with_no_order_left_is_still_will_call():
    later = advance(firm(order(500, 1, 3)), plan_of((1, 500))).instance
    assert orders_of(later) == []
    assert "orders" in later.rules


def test_an_order_that_did_not_come_is_due_at_the_first_chance():
    instance = firm(order(500, 1, 1), closed=[2])
    later = advance(instance, plan_of((1, 500)), delivered={}, weekly=False)
    assert orders_of(later.instance) == [(500, 1, 2)]
    assert later.notes == ["Farm's order of 500 of oil is late. It is now due on Wed 3 March."]


def test_an_order_that_a_short_plan_missed_stays():
    short = solve(firm(order(500, 1, 1), closed=[1]), generations=5, allow_shortage=True)
    later = advance(short.instance, short.plan, weekly=False)
    assert orders_of(later.instance) == [(500, 1, 1)]
    assert later.instance.least_shortage is None


@pytest.mark.parametrize(
    ("capacity", "left"), [(1000, [(800, 1, 1)]), (600, [(500, 1, 1), (300, 2, 2)])]
)
def test_a_late_order_takes_the_next_along_if_a_truck_holds_both(capacity, left):
    instance = firm(order(500, 1, 1), order(300, 2, 2), capacity=capacity)
    later = advance(instance, plan_of((1, 500), (2, 300)), delivered={})
    assert orders_of(later.instance) == left
    assert later.plan.routes[0].stops[0].deliver == {"oil": left[0][0]}


@pytest.mark.parametrize(("came", "left"), [(480, []), (560, []), (200, [(300, 1, 1)])])
def test_the_rest_of_a_part_delivery_stays_on_order(came, left):
    instance = firm(order(500, 1, 2), order(300, 4, 9))
    later = advance(instance, plan_of((1, 500)), delivered={("Farm", "oil"): came})
    assert orders_of(later.instance) == [*left, (300, 3, 8)]
    assert len(later.notes) == len(left)


def test_an_order_that_came_ahead_of_the_plan_loses_its_stop():
    ticket = Observation("Farm", "oil", 500, 0)
    later = advance(firm(order(500, 2, 4)), plan_of((2, 500)), delivered=[ticket])
    assert orders_of(later.instance) == []
    assert evaluate(later.instance, later.plan).visited[0].sum() == 0


def test_a_reading_gives_a_will_call_customer_no_stock():
    later = advance(firm(order(500, 2, 9)), plan_of(), readings={("Farm", "oil"): 70})
    farm = later.instance.customers[0]
    assert (farm.initial_stock, farm.ledger, farm.history) == ({}, {}, {})
    assert "set aside" in later.notes[0]


@pytest.mark.parametrize("seed", range(6))
def test_morning_after_morning_each_order_comes_once(seed):
    instance = replace(with_random_hours(seed), goes_on=True)
    will_call = instance.arrays.will_call

    def on_order(each):
        orders = (o for site in each.original.customers for o in site.orders or ())
        return sum(sum(o.deliver.values()) for o in orders)

    ordered, brought, plan = on_order(instance), 0, Plan(())
    for _ in range(3):
        result = replan(instance, plan, generations=3, workers=1, allow_shortage=True)
        brought += result.evaluation.delivered[will_call, 0].sum()
        instance, plan, _ = advance(result.instance, result.plan)
        instance = Instance.from_dict(instance.to_dict())
        assert brought + on_order(instance) == ordered
