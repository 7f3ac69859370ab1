from contextlib import suppress

import pytest

from mmirp_core import Instance, NoPlanError, Plan, evaluate, solve
from mmirp_core.model.locks import trips_of
from mmirp_core.planning import morning_report
from mmirp_core.planning import replan as replanning
from mmirp_core.planning.advance import advance
from mmirp_core.planning.replan import replan
from tests.rule_cases import with_random_hours, with_random_rules
from tests.support import mill, mill_plan

QUICK = {"generations": 1, "workers": 1, "params": {"population": 2}}


@pytest.mark.parametrize("made", [with_random_rules, with_random_hours])
def test_the_rest_is_planned_round_locked_trips_under_any_rules(made):
    """Each has a plan, since the locked trips come from one. The search does not know it."""
    tried, found = 0, 0
    for seed in range(30):
        instance = made(seed, customers=4, periods=4)
        with suppress(NoPlanError):
            known = solve(instance, **QUICK)
            locked = trips_of(known.plan, [(r.period, r.vehicle) for r in known.plan.routes[1::2]])
            tried += 1
            result = solve(instance, **QUICK, locked=locked, seed=2)
            assert evaluate(instance, result.plan).valid
            shifts = [(route.period, route.vehicle) for route in locked]
            assert trips_of(result.plan, shifts) == locked
            found += 1
    assert tried >= 15
    assert found == tried


def test_a_locked_drop_that_no_longer_fits_is_named():
    instance = mill(customer={"storage": 20, "initial_stock": {"A": 15}})
    with pytest.raises(NoPlanError, match="locked trip in period 1 cannot be kept: Mill stores 25"):
        solve(instance, **QUICK, locked=mill_plan(20).routes)


def test_a_customer_whom_the_locks_leave_no_vehicle_for_is_named():
    data = mill().to_dict()
    data["customers"].append(data["customers"][0] | {"id": "Farm"})
    with pytest.raises(NoPlanError, match="Beside the locked trips: Farm"):
        solve(Instance.from_dict(data), **QUICK, locked=mill_plan(20).routes)


def test_locks_hold_in_the_least_shortage():
    locked = mill_plan(4).routes
    result = replan(mill(), Plan(locked), **QUICK, locked=locked, allow_shortage=True)
    assert result.plan == mill_plan(4, 10)
    assert result.evaluation.unmet.sum() == 6


@pytest.mark.parametrize(("dear", "kept"), [(100.5, True), (120, False)])
def test_a_stop_moves_only_for_a_gain_beyond_noise(dear, kept):
    instance = mill(customer={"initial_stock": {"A": 10}}, vehicle={"fixed_cost": [100, dear]})
    yesterday, costs = mill_plan(None, 10), []
    result = replan(instance, yesterday, **QUICK, on_progress=lambda p: costs.append(p.best))
    assert result.plan == (yesterday if kept else mill_plan(10))
    moved = [] if kept else [(1, "Mill", "Moved here from Period 2, on V1")]
    assert morning_report.changes(instance, yesterday, result.plan, 2) == moved
    assert ("saves 20.00" in "".join(result.notes)) != kept
    assert costs == sorted(costs, reverse=True)


def test_a_low_reading_changes_the_quantity_and_nothing_else():
    site = {"demand": {"A": [10] * 3}, "initial_stock": {"A": 15}, "holding_cost": {"A": 0.01}}
    instance = Instance.from_dict(mill(periods=3, customer=site).to_dict())
    later, rest, _ = advance(instance, mill_plan(None, 15), 1, {("Mill", "A"): 1})
    plan = replan(later, rest, **QUICK).plan
    assert morning_report.changes(later, rest, plan, 2) == [(1, "Mill", "A: 29, not 15")]


@pytest.fixture
def searches(monkeypatch):
    """Any firm is large, as its searches are said to take 10 s to set up. Lists their periods."""
    periods = []

    def counting(instance, **settings):
        periods.append(instance.periods)
        return solve(instance, **settings)

    monkeypatch.setattr(replanning, "_set_up_seconds", lambda _: 10)
    monkeypatch.setattr(replanning, "solve", counting)
    return periods


@pytest.mark.parametrize(
    ("dear", "limit", "count", "kept"),
    [(120, 15, 1, True), (120, 30, 2, False), (105, 900, 2, True), (120, 900, 2, False)],
)
def test_a_large_firm_with_no_news_moves_a_stop_only_with_time_and_a_clear_gain(
    searches, dear, limit, count, kept
):
    instance = mill(customer={"initial_stock": {"A": 10}}, vehicle={"fixed_cost": [100, dear]})
    result = replan(instance, mill_plan(None, 10), **QUICK, time_limit=limit)
    assert result.plan == (mill_plan(None, 10) if kept else mill_plan(10))
    assert len(searches) == count
    assert (replanning.ONE_SEARCH in result.notes) == (count == 1)


@pytest.mark.parametrize(("drop", "limit", "first"), [(10, 900, 10), (5, 900, 7), (5, 700, 10)])
def test_a_large_firm_plans_its_first_week_apart_only_with_news_and_time(
    searches, drop, limit, first
):
    firm = mill(periods=10, customer={"demand": {"A": [10] * 10}}).to_dict() | {"goes_on": True}
    replan(Instance.from_dict(firm), mill_plan(*[drop] * 9), **QUICK, time_limit=limit)
    assert searches[0] == first


def test_yesterdays_trips_are_not_tried_period_by_period_once_time_is_up(monkeypatch):
    instance = mill(periods=9, customer={"demand": {"A": [10] * 9}})
    found, tried = solve(instance, **QUICK), []
    monkeypatch.setattr(replanning, "evaluate", lambda *both: tried.append(1) or evaluate(*both))
    plan, _ = replanning._with_old_trips(found, mill_plan(*[1] * 9), 1e9, lambda: True)
    assert plan == found.plan
    assert len(tried) == 1
