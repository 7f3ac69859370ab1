"""Will-call orders on the paths above the solver."""

from dataclasses import replace

import numpy as np
import pytest

from mmirp_app.present.shortage import badges, shortage_text
from mmirp_core import (
    Effort,
    InputError,
    NewOrder,
    add_orders,
    evaluate,
    live_season,
    orders_frame,
    parse_scenario,
    quote_order,
    solve,
    stock_frame,
    visit_reason,
)
from mmirp_core.cases.outcome import Shortfall
from mmirp_core.cases.overrules.visits import changed, overruled
from mmirp_core.cases.risk.backtest import Backtest, backtest, score
from mmirp_core.cases.scenarios.common import common_scenarios
from mmirp_core.cases.scenarios.scenario import Variant
from mmirp_core.cases.transplant import transplants
from mmirp_core.io.exports.plan_tables import plan_sheets
from mmirp_core.model.given_up import runs_short
from mmirp_core.model.plausibility import likely_mistakes
from mmirp_core.planning.long_run import repeating
from mmirp_core.planning.risk.demand import Uncertainty
from mmirp_core.planning.risk.simulation import simulate
from mmirp_core.planning.serving import shared
from tests.planning.test_orders import firm, order, orders_of, plan_of

BRIEF = Effort.of(generations=3)


def varied(instance, text):
    return parse_scenario(text).applied_to(instance)


def test_orders_come_back_each_week():
    world = repeating(firm(order(500, 1, 2), order(300, 4, 9)), 2)
    assert orders_of(world)[:4] == [(500, 1, 2), (300, 4, 7), (500, 8, 9), (300, 11, 14)]


def test_a_season_brings_each_order():
    season = live_season(firm(order(500, 2, 4)), 2, BRIEF, spread=0, workers=1)
    for weeks in season.ways.values():
        assert weeks.lost == (0, 0)
        assert all(500 <= delivered <= 1300 for delivered in weeks.delivered)


def test_a_season_counts_an_order_that_cannot_come_as_lost():
    season = live_season(firm(order(1500, 2, 4)), 1, BRIEF, spread=0, workers=1)
    assert season.planned.lost == (1500,)


def test_a_backtest_brings_the_order_whole():
    instance = firm(order(500, 2, 4))
    driven = backtest(instance, Backtest(BRIEF))
    assert orders_frame(instance, driven.plan)["status"].tolist() == ["delivered"]
    without = score(instance, driven._replace(plan=plan_of()))
    assert without.fill_rate == pytest.approx(250 / 750)


def test_the_stress_test_sends_no_order_back():
    seen = simulate(firm(order(500, 2, 4)), plan_of((2, 500)), Uncertainty(paths=100))
    assert not (seen.returned[0].any() or seen.risk[0].any())


def test_a_plan_says_what_became_of_each_order():
    instance = firm(order(500, 1, 1), order(300, 2, 3), order(200, 5, 8), closed=[1])
    short = solve(instance, generations=5, allow_shortage=True)
    sheets = plan_sheets(short.instance, short.evaluation)
    assert [row[2:] for row in sheets["Orders"][1:]] == [
        [500, "Mon 1 March", "Mon 1 March", "Missed"],
        [300, "Tue 2 March", "Wed 3 March", sheets["Orders"][2][-1]],
        [200, "Fri 5 March", "Mon 8 March", "Waiting"],
    ]
    assert [row[:3] for row in sheets["Orders not met"][1:]] == [["Farm", "oil", 500]]
    assert ["Farm", 300] in [[row[0], row[-1]] for row in sheets["Deliveries"]]
    assert [row[0] for row in sheets["Stock"][1:]] == ["Mill"]
    statuses = orders_frame(short.instance, short.plan)["status"].tolist()
    assert statuses == ["missed", "delivered", "waiting"]
    assert badges(short.instance, short.evaluation) == ":red-badge[Short]"
    said = shortage_text(short.instance, short.evaluation)
    assert said.startswith("This plan is short: 1 order is not met.")
    assert "Farm does not get its order of 500" in said
    assert runs_short(short.instance, short.evaluation)
    lacking = Shortfall.of(Variant(instance), short.plan)
    assert (lacking.unmet, lacking.short) == (500, ("Farm",))


def test_a_will_call_customer_has_no_stock_and_needs_no_demand():
    instance = firm(order(500, 1, 4))
    farm = stock_frame(instance, plan_of((2, 500))).query("customer == 'Farm'")
    assert not farm[["opening", "closing"]].to_numpy().any()
    assert farm["demand"].tolist() == farm["delivered"].tolist() == [0, 500, 0, 0, 0]
    assert likely_mistakes(instance) == []


def test_the_reason_for_a_visit_is_the_order():
    due = visit_reason(firm(order(500, 1, 4)), plan_of((2, 500)), "Farm", 2)
    assert due.startswith("Its order is due on Thu 4 March.")
    assert "Moving this load to T on Wed 3 March would save" in due
    early = visit_reason(firm(order(500, 1, 9)), plan_of((2, 500)), "Farm", 2)
    assert early.startswith("Its order could wait until after this plan.")


def test_the_cost_to_serve_counts_a_visit_for_each_order():
    instance = firm(order(100, 1, 1), order(100, 2, 2))
    served = shared(instance, evaluate(instance, plan_of((1, 100), (2, 100))), 5, 300)
    assert (served.quantity[0], served.visits[0]) == (200, 2)


def test_more_demand_scales_the_orders_of_its_periods():
    instance = firm(order(500, 1, 2), order(300, 4, 9))
    assert orders_of(varied(instance, "demand=+20%").instance) == [(600, 1, 2), (360, 4, 9)]
    assert orders_of(varied(instance, "demand=-100% periods=2").instance) == [(300, 4, 9)]


@pytest.mark.parametrize(
    "name",
    [
        "holding_cost",
        "storage",
        "tanks",
        "safety_stock",
        "closing_stock",
        "min_delivery",
        "visit_every",
    ],
)
def test_a_change_of_stock_passes_will_call_customers_by(name):
    instance = firm(order(500, 1, 2))
    after = varied(instance, f"{name}=3").instance
    assert after.customers[0] == instance.customers[0]
    assert after.customers[1] != instance.customers[1]
    with pytest.raises(InputError, match="has no stock"):
        varied(instance, f"{name}=3 customers=Farm")


def test_every_common_scenario_applies():
    for scenario in common_scenarios(instance := firm(order(500, 1, 2))):
        assert scenario.applied_to(instance).instance.customers[0].orders


def test_a_scenario_adds_an_order():
    instance = firm(order(500, 1, 2))
    after = varied(instance, "add_order=200 customers=Farm periods=3,5").instance
    assert orders_of(after) == [(500, 1, 2), (200, 3, 5)]
    with pytest.raises(InputError, match="overlaps"):
        varied(instance, "add_order=200 customers=Farm")
    extra = varied(instance, "add_order=200 customers=Mill periods=2")
    assert extra.instance.customers[1] == instance.customers[1]
    assert extra.instance.arrays.outflow[2, :, 0].tolist() == [0, 200, 0, 0, 0]
    assert "comes on top" in extra.notes[0]
    like = varied(instance, "add_customer id=New like=Farm x=1 y=1").instance
    assert like.customers[2].orders == instance.customers[0].orders


def test_a_transplant_brings_the_changed_order():
    larger = varied(firm(order(500, 1, 2), order(300, 4, 9)), "demand=+20% customers=Farm").instance
    plan, _ = next(transplants(larger, plan_of((1, 500), (4, 300))))
    assert np.flatnonzero(brought := evaluate(larger, plan).delivered[0]).tolist() == [0, 3]
    assert brought.sum() == 960


def test_a_required_visit_fixes_the_day_of_the_order():
    instance = firm(order(500, 1, 3))
    rules = changed(instance, changed(instance, (), {(0, 0): "require"}), {(0, 1): "require"})
    assert changed(instance, rules, {(0, 4): "require"}) == rules  # nothing is ordered for then
    assert orders_of(overruled(instance, rules)) == [(500, 2, 2)]


def test_a_quote_is_the_detour_where_a_truck_passes_and_else_a_trip():
    instance = firm(closed=[2])
    mill = replace(instance.customers[1], closed=(1, 2, 4, 5))
    instance = replace(instance, customers=(instance.customers[0], mill))
    quotes = quote_order(instance, plan_of(), NewOrder("Farm", {"oil": 500}, 4), BRIEF, workers=1)
    detour = 50 + 1 - np.hypot(30, 41)
    assert [each.cost for each in quotes] == pytest.approx([100, None, detour, 100])
    assert "closed" in quotes[1].obstacle


def test_a_new_customer_orders_and_a_promise_holds():
    hall = NewOrder("Hall", {"oil": 200}, 2, 2, {"x": 3, "y": 4})
    result = solve(add_orders(firm(), [hall]), generations=3)
    assert orders_frame(result.instance, result.plan)["period"].tolist() == [2]


@pytest.mark.parametrize(
    ("new", "fault"),
    [
        (NewOrder("Farm", {"oil": 200}, 2), "overlaps the order that is due by Wed 3 March"),
        (NewOrder("Farm", {"oil": 2000}, 5), "fits no vehicle"),
        (NewOrder("Hall", {"oil": 200}, 5), 'no customer "Hall"'),
    ],
)
def test_an_order_that_cannot_be_taken_says_why(new, fault):
    with pytest.raises(InputError, match=fault):
        add_orders(firm(order(500, 1, 3)), [new])


def test_a_customer_that_uses_nothing_becomes_will_call_with_its_first_order():
    instance = varied(firm(), "demand=-100% customers=Mill").instance
    farm, mill = add_orders(instance, [NewOrder("Mill", {"oil": 200}, 2)]).customers
    assert (farm.orders, len(mill.orders), mill.storage) == ((), 1, None)
