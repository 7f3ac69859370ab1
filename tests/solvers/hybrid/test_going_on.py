"""A firm that goes on: the closing stock has a worth."""

from dataclasses import replace

import numpy as np
import pytest

from mmirp_app.present.later import left_for_later, unit_cost
from mmirp_core import Instance, Plan, evaluate, solve
from mmirp_core.model.instance import instance_of
from mmirp_core.model.plan import visits_of
from mmirp_core.planning.advance import advance
from mmirp_core.planning.replan import replan
from mmirp_core.solvers.constructive.baseline import baseline
from tests.rule_cases import going_on
from tests.support import document


def farm(name, x, level, y=0, tank=1000, **fields):
    stock = {"demand": {"oil": [20] * 5}, "initial_stock": {"oil": level}}
    return {"id": name, "x": x, "y": y, "tanks": {"oil": tank} if tank else {}, **stock, **fields}


def firm(*farms, truck=(), **top):
    return instance_of(
        periods=5,
        storage_rule="on_delivery",
        products=[{"id": "oil"}],
        supplier={"id": "depot", "x": 0, "y": 0},
        vehicles=[{"id": "truck", "capacity": 3000, "shift_cost": 50, **dict(truck)}],
        customers=list(farms),
        **({"goes_on": True} | top),
    )


def village(**top):
    """One tank is due, its neighbour nearly, and a third, far off, is half full."""
    return firm(farm("due", 30, 60), farm("near", 31, 200), farm("far", -40, 550), **top)


def solved(instance, **options):
    return solve(instance, generations=3, workers=1, **options)


def worth_of_a_visit(instance):
    return instance.arrays.worth.later(np.zeros((len(instance.customers), 1)))


def test_tanks_are_filled_and_a_neighbour_that_is_nearly_due_is_served_on_the_way():
    result = solved(village())
    (route,) = result.plan.routes
    assert {stop.customer for stop in route.stops} == {"due", "near"}
    assert result.evaluation.filled[:2, route.period - 1, 0].tolist() == [1000, 1000]
    assert result.cost.total == 50 + 62


@pytest.mark.parametrize("said", [None, False])
def test_otherwise_a_plan_brings_what_its_periods_need(said):
    result = solved(village(goes_on=said))
    assert result.evaluation.delivered.sum() == 40
    assert result.evaluation.later == 0
    assert result.evaluation.with_later == result.cost


def test_a_shift_that_is_not_worth_starting_waits():
    assert solved(firm(farm("a", 30, 600), farm("b", 31, 700))).plan.routes == ()


def test_it_changes_no_plans_cost_or_validity():
    plan = solved(village()).plan
    open_, closed = evaluate(village(), plan), evaluate(village(goes_on=False), plan)
    assert (open_.cost, open_.violations) == (closed.cost, closed.violations)


def test_a_remote_tank_and_one_that_takes_much_of_a_truck_are_dearer_to_come_back_to():
    near, remote, large = worth_of_a_visit(
        firm(farm("near", 10, 0), farm("remote", 80, 0), farm("large", 0, 0, y=10, tank=2500))
    )
    assert near < remote
    assert near < large


def test_stock_is_worth_more_where_the_fleet_is_busy():
    farms = [farm(f"F{n}", 30, 0, y=n, tank=200) for n in range(20)]
    idle, busy = (firm(*farms, truck={"capacity": 800, "unavailable": off}) for off in ([], [1, 2]))
    assert (worth_of_a_visit(busy) > 1.05 * worth_of_a_visit(idle)).all()


def test_dear_holding_makes_drops_smaller_and_cheap_shortage_stops_them():
    def drop(**fields):
        return solved(firm(farm("a", 30, 60, **fields))).evaluation.delivered.sum()

    assert drop() > 950 > drop(holding_cost={"oil": 0.05}) > 40
    assert drop(shortage_cost={"oil": 0.01}) == 0


def test_a_customer_with_no_stated_room_gets_nothing_for_later():
    instance = firm(farm("orders", 30, 0, tank=None))
    evaluation = solved(instance).evaluation
    assert evaluation.delivered.sum() == 100
    assert "nothing is brought for later" in left_for_later(instance, evaluation)


def test_the_worth_falls_as_a_tank_fills_whatever_the_rules():
    for seed in range(300):
        levels, prices, _ = going_on(seed).arrays.worth
        assert np.isfinite([levels, prices]).all(), seed
        assert (prices >= 0).all(), seed
        assert (np.diff(levels) >= -1e-9).all(), seed


def test_a_method_for_a_closed_horizon_says_which_question_it_answered():
    result = solve(village(), "exact", time_limit=20, workers=1)
    assert (result.cost.total, result.stop_reason) == (110, "optimal")
    assert "these periods alone" in result.notes[-1]
    assert solved(village()).notes == ()


def test_progress_lowers_the_cost_with_what_is_left_for_later():
    reports = []
    result = solved(village(), on_progress=reports.append)
    weighed = [each.best + each.later for each in reports if each.best is not None]
    assert weighed == sorted(weighed, reverse=True)
    assert reports[-1].best == result.cost.total
    assert reports[-1].later == pytest.approx(result.evaluation.later)


def test_a_locked_trip_leaves_the_others_their_worth():
    instance = firm(farm("due", 30, 60), farm("other", -30, 60))
    first = solved(firm(farm("due", 30, 60))).plan.routes
    result = solved(instance, locked=first)
    assert result.evaluation.filled.max(axis=1).tolist() == [[1000], [1000]]


@pytest.mark.parametrize(("said", "then"), [(None, True), (True, True), (False, False)])
def test_the_next_day_goes_on_unless_the_file_says_not(said, then):
    assert advance(village(goes_on=said), Plan(())).instance.goes_on is then


def test_the_baseline_fills_up_at_a_quarter_and_pays_for_what_it_leaves():
    instance = village()
    plan = baseline(instance).plan
    assert visits_of(plan) == {(1, "due"), (1, "near")}
    by_rule, planned = evaluate(instance, plan), solved(instance).evaluation
    assert by_rule.filled[:2, 0, 0].tolist() == [1000, 1000]
    assert by_rule.cost == planned.cost
    assert by_rule.with_later.total > planned.with_later.total  # it came early, so it brought less


def test_the_words_on_what_is_left():
    instance = replace(village(), currency="€", weight_unit="L")
    filled, idle = solved(instance).evaluation, evaluate(instance, Plan(()))
    assert unit_cost(instance, filled) == {"Cost of 1,000 L": "€60.22"}  # 112 for 1,860 L
    assert left_for_later(instance, filled).startswith("Tanks start 27% full and end 79% full.")
    assert "saves about" in left_for_later(instance, filled)
    assert "more to pay later" in left_for_later(instance, idle)


@pytest.mark.parametrize("truck_off", [[], list(range(8, 15))])
def test_a_long_horizon_is_planned_week_by_week_and_still_sees_its_second_week(truck_off):
    data = firm(farm("a", 30, 60), farm("b", -30, 260), truck={"unavailable": []}).to_dict()
    data["periods"], data["vehicles"][0]["unavailable"] = 14, truck_off
    for customer in data["customers"]:
        customer["demand"]["oil"] = [20] * 7 + [60] * 7
    instance, reports = Instance.from_dict(data), []
    result = replan(instance, Plan(()), generations=2, workers=1, on_progress=reports.append)
    assert result.instance is instance
    assert evaluate(instance, result.plan).valid
    assert all(evaluate(instance, each.plan).valid for each in reports if each.plan)
    assert [each.seconds for each in reports] == sorted(each.seconds for each in reports)


def test_a_method_for_a_closed_horizon_plans_a_long_one_again_as_a_whole():
    data = firm(farm("a", 30, 60)).to_dict()
    data["periods"], data["customers"][0]["demand"]["oil"] = 10, [20] * 10
    result = replan(Instance.from_dict(data), Plan(()), "exact", time_limit=20, workers=1)
    assert (result.cost.total, result.stop_reason) == (110, "optimal")


def test_room_that_holding_makes_useless_changes_no_worth():
    def first_units(tank):
        farms = [
            {"id": f"F{n}", "x": 30 + n, "y": 0, "demand": {"A": [100] * 7}, "tanks": {"A": tank}}
            | {"holding_cost": {"A": 0.002}}
            for n in range(12)
        ]
        trucks = [{"id": "V", "capacity": 3000}]
        firm = document(periods=7, goes_on=True, customers=farms, vehicles=trucks)
        return Instance.from_dict(firm).arrays.worth.prices.sum(axis=2).mean()

    assert first_units(4000) == pytest.approx(first_units(1500), rel=0.15)
