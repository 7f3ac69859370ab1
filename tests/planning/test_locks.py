"""A lock is part of the instance, so each way to a plan keeps it."""

from contextlib import suppress
from dataclasses import replace

import pytest

from mmirp_core import (
    Effort,
    InputError,
    Instance,
    NoPlanError,
    Plan,
    Route,
    Stop,
    advance,
    evaluate,
    parse_scenario,
    read_instance,
    replan,
    solve,
    with_locks,
    without_locks,
    write_instance,
)
from mmirp_core.cases.case import Case
from mmirp_core.cases.overrules.visits import Overrule, price
from mmirp_core.cases.repair import repairs
from mmirp_core.cases.risk.protection import protect
from mmirp_core.cases.runner import CaseRunner
from mmirp_core.cases.scenarios.common import lifting_locks
from mmirp_core.cases.scenarios.scenario import vary
from mmirp_core.io.sheets.write import editing
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.locks import trips_of
from mmirp_core.planning.long_run import repeating
from mmirp_core.planning.recurring import unclear_rules
from mmirp_core.planning.risk.demand import Uncertainty
from mmirp_core.solvers.exact.bound import lower_bound
from tests.rule_cases import with_random_hours
from tests.support import mill, mill_plan

QUICK, BRIEF = {"generations": 1, "workers": 1, "params": {"population": 2}}, Effort.of(None, 1)
# No search would choose it: the dearer truck, the long way round, and odd quantities.
PROMISE = Route(3, "V2", (Stop("Mill", {"A": 7}), Stop("Farm", {"A": 3}), Stop("Inn", {"A": 9})))
PLACES = {"Mill": (3, 4), "Inn": (4, 4), "Farm": (-9, 0)}


def firm(periods=4, **top):
    site = {"demand": {"A": [10] * periods}, "initial_stock": {"A": 25}, "tanks": {"A": 80}}
    return mill(
        periods=periods,
        first_day="2027-03-01",
        customers=[{"id": name, "x": x, "y": y, **site} for name, (x, y) in PLACES.items()],
        vehicles=[{"id": "V1", "capacity": 200}, {"id": "V2", "capacity": 200, "fixed_cost": 50}],
        **top,
    )


LOCKED = with_locks(firm(), [PROMISE])


def test_the_evaluator_holds_a_plan_to_its_stops_and_quantities_but_not_its_times():
    def broken(*routes):
        return [v.message for v in evaluate(LOCKED, Plan(routes)).violations if v.rule == "locked"]

    assert broken(replace(PROMISE, depart=2.0)) == []
    assert broken() == ["V2's locked trip is not made"]
    more = (Stop("Mill", {"A": 8}), *PROMISE.stops[1:])
    for stops in (PROMISE.stops[::-1], PROMISE.stops[1:], more):
        assert broken(replace(PROMISE, stops=stops)) == ["V2's locked trip is changed"]
    assert broken(PROMISE, PROMISE)


@pytest.mark.parametrize("name", ["firm.json", "firm.xlsx", "firm.zip"])
def test_a_file_holds_locks_only_where_there_are_some(name, tmp_path):
    write_instance(tmp_path / name, LOCKED)
    assert read_instance(tmp_path / name).locked == (PROMISE,)
    assert "locked" not in without_locks(LOCKED).to_dict()


def test_a_lock_outside_the_horizon_is_refused():
    with pytest.raises(InputError, match="locked trip 1: period 3 is outside 1 to 2"):
        firm(2, locked=LOCKED.to_dict()["locked"])


@pytest.mark.parametrize("method", ["maga", "exact", "constructive"])
def test_another_method_refuses_by_name(method):
    with pytest.raises(InputError, match=r"locked trips\. Use the method hybrid"):
        solve(with_locks(mill(), mill_plan(20).routes), method)


def test_a_bound_holds_and_the_long_run_has_no_locks():
    assert lower_bound(with_locks(mill(), mill_plan(10).routes), 0.2).value <= 20
    assert repeating(LOCKED, 2).locked == ()


@pytest.mark.parametrize("periods", [4, 10])  # the longer is planned week by week
def test_a_lock_moves_on_until_it_is_driven(periods):
    instance = with_locks(firm(periods), [PROMISE])
    plan = solve(instance, **QUICK).plan
    for period in (2, 1):
        moved = advance(instance, plan)
        result = replan(moved.instance, moved.plan, **QUICK)
        instance, plan = result.instance, result.plan
        assert instance.locked == trips_of(plan, [(period, "V2")])
        assert instance.locked == (replace(PROMISE, period=period),)
    moved = advance(instance, plan, delivered={("Mill", "A"): 7, ("Inn", "A"): 9})
    assert moved.instance.locked == ()
    assert "Farm got nothing from V2's locked trip on Wed 3 March" in " ".join(moved.notes)


def test_overrules_protection_and_repairs_keep_it():
    plan = solve(LOCKED, **QUICK).plan
    *_, pair = price(CaseRunner(workers=1), LOCKED, [Overrule("Mill", 2, "require")], [plan], BRIEF)
    safe = protect(LOCKED, plan, Uncertainty.of(spread=30, paths=200), 90, BRIEF, workers=1)
    changed = parse_scenario("demand=+20%").applied_to(LOCKED).instance
    (repair,) = repairs(CaseRunner(), Case.of(LOCKED), Case.of(changed), [plan], [BRIEF])
    assert not safe.misses
    for each in (pair.free, pair.ruled, safe.plans.ruled, repair.before, repair.after):
        assert PROMISE in each.routes


def test_a_customer_whom_a_lock_keeps_from_its_buffer_does_not_hold_up_the_others():
    just_enough = Route(1, "V2", (Stop("Mill", {"A": 1}),))
    data = with_locks(firm(), [just_enough]).to_dict()
    data["customers"][0]["initial_stock"] = {"A": 9}
    instance = Instance.from_dict(data)
    plan = solve(instance, **QUICK).plan
    (miss,) = protect(
        instance, plan, Uncertainty.of(spread=30, paths=200), 90, BRIEF, workers=1
    ).misses
    assert (miss.customer, "Locked trips" in miss.reason) == ("Mill", True)


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ("off_road vehicles=V2 periods=3", "V2 makes a trip but is unavailable"),
        ("remove_vehicles vehicles=V2", 'the instance has no vehicle "V2"'),
        ("drop_customers customers=Inn", 'the instance has no customer "Inn"'),
        ("close_periods periods=3 customers=Farm", "Farm is visited while closed"),
        ("capacity=18 vehicles=V2", "V2 carries 19 and holds 18"),
    ],
)
def test_a_change_that_makes_it_impossible_is_named_and_the_lock_can_be_lifted(change, why):
    scenario = parse_scenario(change)
    changed = scenario.applied_to(LOCKED).instance
    cause = f"V2's locked trip on Wed 3 March cannot be kept: {why}. Lift the lock."
    assert infeasibility_causes(changed) == [cause]
    with pytest.raises(NoPlanError, match="Lift the lock"):
        solve(changed, **QUICK, allow_shortage=True)
    lifted = vary(LOCKED, [*scenario.changes, *lifting_locks(changed)]).instance
    assert (lifted.locked, infeasibility_causes(lifted)) == ((), [])


def test_a_locked_trip_gets_new_times_if_its_own_no_longer_work():
    late = mill(customer={"window": [0, 4]}, vehicle={"speed": 5})
    result = solve(late, **QUICK, locked=[replace(mill_plan(20).routes[0], depart=6.0)])
    assert result.evaluation.trips[0].calls[0].arrival <= 4


def test_a_lock_follows_names_that_are_edited():
    draft = editing.draft_of(LOCKED)
    for role, row, name in (
        ("vehicles", 2, "Van"),
        ("customers", 1, "Total"),
        ("products", 1, "B"),
    ):
        draft[role][row][1] = f"'{name}'" if name == "Total" else name
    (trip,) = editing.draft_instance(draft, "", []).locked
    assert (trip.vehicle, trip.stops[0]) == ("Van", Stop("Total", {"B": 7}))


def test_locks_hold_on_the_next_morning_under_any_hours_and_orders():
    kept = 0
    for seed in range(16):
        with suppress(NoPlanError):
            first = solve(with_random_hours(seed, periods=4), **QUICK)
            shifts = [route.shift for route in first.plan.routes if route.period > 1][::2]
            moved = advance(with_locks(first.instance, trips_of(first.plan, shifts)), first.plan)
            assert not any("locked" in each for each in infeasibility_causes(moved.instance))
            result = replan(moved.instance, moved.plan, **QUICK, allow_shortage=True)
            later = [(period - 1, vehicle) for period, vehicle in shifts]
            assert trips_of(result.plan, later) == moved.instance.locked == result.instance.locked
            kept += bool(shifts)
    assert kept >= 5


@pytest.mark.parametrize("first_day", ["2027-03-06", ""])  # a weekend would be taken as weekly
def test_days_away_happen_once(first_day):
    instance = replace(firm(7), first_day=first_day)
    plan = solve(instance, **QUICK).plan
    moved = advance(instance, plan, off_road={"V2": [2, 8]}, closed={"Inn": [3]})
    for off, closed in (((1, 7), (2,)), ((6,), (1,)), ((5,), ())):
        later = moved.instance
        assert (later.vehicles[1].unavailable, later.customers[1].closed) == (off, closed)
        assert unclear_rules(later) == []
        moved = advance(later, replan(later, moved.plan, **QUICK).plan)


def test_a_regular_visit_makes_way_for_a_closed_day():
    site = {"demand": {"A": [1] * 4}, "initial_stock": {"A": 20}, "visit_every": 3}
    moved = advance(mill(periods=4, customer=site), mill_plan(None, None, 1), closed={"Mill": [3]})
    assert moved.instance.customers[0].must_visit == (1,)


def test_the_least_shortage_drops_only_the_visits_that_a_lock_rules_out():
    data = LOCKED.to_dict()
    data["locked"][0]["stops"].pop()  # Inn's
    data["vehicles"][0]["unavailable"] = [3]
    for customer in data["customers"]:
        customer["must_visit"] = [3]
    short = solve(Instance.from_dict(data), **QUICK, allow_shortage=True).instance
    assert [each.must_visit for each in short.customers] == [(3,), (), (3,)]
