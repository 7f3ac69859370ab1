from datetime import date, timedelta

import numpy as np
import pytest

from mmirp_core import InputError, Instance, Plan, evaluate
from mmirp_core.io.answers import Answers
from mmirp_core.io.by_format import parse_files
from mmirp_core.io.sheets.write.writer import instance_workbook
from mmirp_core.model.periods import period_titles
from mmirp_core.model.shortage import allowing_shortage
from mmirp_core.planning.advance import advance
from mmirp_core.planning.horizon import from_morning
from mmirp_core.solvers.constructive.orders import Morning
from tests.support import mill, mill_plan, parse_instance

MONDAY = "2027-03-01"


def stocked(periods, customer=(), **more):
    """It needs no delivery for a long time."""
    site = {"demand": {"A": [1] * periods}, "initial_stock": {"A": 500}, **dict(customer)}
    return mill(periods=periods, customer=site, **more)


def required_visits(instance):
    due = instance.customers[0].must_visit
    return mill_plan(*(0 if t + 1 in due else None for t in range(instance.periods)))


def test_stocks_and_series_move_on_and_the_horizon_keeps_its_length():
    site = {"demand": {"A": [10, 20, 30]}, "safety_stock": {"A": [1, 2, 3]}}
    depot = {"id": "D", "x": 0, "y": 0, "production": {"A": [70, 5, 6]}}
    instance = mill(
        periods=3,
        customer=site | {"closing_stock": {"A": 7}},
        vehicle={"fixed_cost": [4, 5, 6]},
        supplier=depot,
    )
    later, rest, _ = advance(instance, mill_plan(35, None, 32))
    [site] = later.customers
    assert (site.initial_stock, site.demand) == ({"A": 25}, {"A": (20, 30, 10)})
    assert later.arrays.floor[0, :, 0].tolist() == [2, 3, 7]
    assert (later.supplier.initial_stock, later.supplier.production) == (
        {"A": 35},
        {"A": (5, 6, 70)},
    )
    assert later.vehicles[0].fixed_cost == (5, 6, 4)
    assert rest == mill_plan(None, 32)


def test_a_reading_replaces_the_expected_level_and_leaves_units_whole():
    later = advance(mill(), mill_plan(20), 1, {("Mill", "A"): 2.5}).instance
    assert later.customers[0].initial_stock == {"A": 2.5}
    assert not later.arrays.divisible[0]


@pytest.mark.parametrize("periods", [3, 5, 7, 10, 14])
def test_weekday_rules_keep_their_weekdays_for_weeks(periods):
    days = range(1, periods + 1)
    site = {"closed": [t for t in days if t % 7 == 2], "weekly_pattern": "closed Tue"}
    truck = {"unavailable": [t for t in days if t % 7 == 3], "weekly_pattern": "unavailable Wed"}
    instance = stocked(periods, site, vehicle=truck, first_day=MONDAY)
    for passed in range(1, 16):
        instance = advance(instance, Plan(())).instance
        dated = instance.calendar.dates
        assert dated[0] == date(2027, 3, 1) + timedelta(passed)
        assert instance.arrays.closed[0].tolist() == [day.isoweekday() == 2 for day in dated]
        assert instance.arrays.available[0].tolist() == [day.isoweekday() != 3 for day in dated]


def test_what_happens_once_does_not_come_round_again_and_a_weekly_visit_does():
    instance = stocked(10, {"closed": [9], "must_visit": [1, 4, 8]}, first_day=MONDAY)
    for _ in range(12):
        instance = advance(instance, required_visits(instance)).instance
    titles, [site] = period_titles(instance), instance.customers
    assert [titles[t - 1] for t in site.must_visit] == ["Mon 15 March", "Mon 22 March"]
    assert site.closed == ()


def test_a_weekday_beyond_an_imported_horizon_is_kept():
    sheet = b"Customer,x,y,Daily use,Stock,Closed\nMill,3,4,1,50,Sun\n"
    answers = Answers(
        periods=3,
        first_day=date(2027, 3, 2),
        supplier=(0, 0),
        vehicles=({"id": "V", "capacity": 9},),
    )
    instance = parse_files([("sites.csv", sheet)], "sites", answers, [])
    assert period_titles(instance)[0] == "Tue 2 March"
    assert parse_instance(instance_workbook(instance), "sites.xlsx") == instance
    assert advance(instance, Plan(()), 3).instance.customers[0].closed == (3,)


@pytest.mark.parametrize(
    ("labels", "later"),
    [
        ("Mon Tue Wed Thu Fri", "Wed Thu Fri Mon Tue"),
        ("Friday Saturday Sunday", "Sunday Mon Tue"),
        ("Mo Di Mi Do Fr Sa So", "Mi Do Fr Sa So Mo Di"),
        ("2027-02-26 2027-02-27 2027-02-28", "2027-02-28 2027-03-01 2027-03-02"),
        ("2027-03-04 2027-03-11", "2027-03-18 2027-03-25"),
        ("2027-11-01 2027-12-01", "2028-01-01 2028-02-01"),
        ("30/03/2027 31/03/2027", "2027-04-01 2027-04-02"),
        ("2027-02-01 2027-03-01", "2027-04-01 2027-05-01"),
        ("12-30 12-31", "01-01 01-02"),
        ("2027-11 2027-12", "2028-01 2028-02"),
        ("a b c", "c a b"),
        ("W08 W09", "W10 W11"),
        ("Nov Dec", "Jan Feb"),
        ("2026-W52 2026-W53", "2027-W01 2027-W02"),
    ],
)
def test_labels_move_on(labels, later):
    instance = stocked(len(labels.split()), period_labels=labels.split())
    assert advance(instance, Plan(()), 2).instance.period_labels == tuple(later.split())


@pytest.mark.parametrize(("periods", "every"), [(5, 3), (3, 3), (2, 5)])
def test_regular_visits_are_not_put_off_for_ever(periods, every):
    instance, visited = stocked(periods, {"visit_every": every}), [0]
    for day in range(1, 16):
        # The laziest plan: each visit as late as the rules allow.
        units, last = [], 0
        for t in range(1, periods + 1):
            due = t in instance.customers[0].must_visit or t - last == every
            units, last = [*units, 0 if due else None], t if due else last
        assert evaluate(instance, mill_plan(*units)).valid
        visited += [day] * (units[0] == 0)
        instance = advance(instance, mill_plan(*units)).instance
    assert visited == list(range(0, 16, every))


def test_a_regular_visit_falls_due_on_a_day_when_a_vehicle_can_call():
    instance = stocked(4, {"visit_every": 3}, vehicle={"unavailable": [3]}, first_day=MONDAY)
    later = advance(instance, mill_plan(None, 0, None, None)).instance
    assert later.customers[0].must_visit == (1,)
    unplanned = from_morning(instance, Morning.first(instance.arrays, 1, np.array([[9.0]])), 3)
    assert unplanned.customers[0].must_visit == (1,)


def test_a_visit_that_a_file_says_is_due_keeps_its_meaning_and_its_place():
    site = {"visit_every": 9, "regular_visit_due": 3, "details": {"Gate": "North"}}
    instance = stocked(2, site, name="due")
    assert list(instance.to_dict()["customers"][0])[-3:] == list(site)
    assert parse_instance(instance_workbook(instance), "due.xlsx") == instance
    later = advance(instance, Plan(())).instance
    assert (later.customers[0].must_visit, later.regular_visit_due) == ((2,), {"Mill": 2})
    assert advance(later, mill_plan(0, 0)).instance.customers[0].must_visit == ()


def test_a_depots_reading_replaces_its_stock():
    depot = {"id": "D", "x": 0, "y": 0, "production": {"A": [70, 5]}}
    later = advance(mill(supplier=depot), mill_plan(20), 1, {("D", "A"): 12.3}).instance
    assert later.supplier.initial_stock == {"A": 12.3}


def test_what_was_used_joins_the_history_and_moves_the_forecast_but_not_an_overrule():
    site = {"demand": {"A": [10, 10, 77]}, "initial_stock": {"A": 200}, "history": {"A": [10] * 4}}
    later = advance(mill(periods=3, customer=site), Plan(()), 1, {("Mill", "A"): 160}).instance
    assert later.customers[0].history == {"A": (10, 10, 10, 10, 40)}
    first, overruled, last = later.customers[0].demand["A"]
    assert (first > 10, overruled, last > 10) == (True, 77, True)


def test_the_day_after_a_shortage_asks_for_a_full_plan():
    later = advance(allowing_shortage(mill(name="Mill")), Plan(())).instance
    assert later == mill(name="Mill", goes_on=True)


def test_the_day_after_a_shortage_has_the_stated_shortage_costs_back():
    costs = {"shortage_cost": {"A": 7}, "low_stock_cost": {"A": 2}}
    stated = mill(name="Mill", customer=costs, goes_on=True)
    twice = allowing_shortage(allowing_shortage(stated), keep_visits=False)
    from_a_file = parse_instance(instance_workbook(twice), "short.xlsx")
    assert from_a_file.customers[0].shortage_cost != {"A": 7}
    later, _, notes = advance(from_a_file, Plan(()))
    assert (later, notes) == (stated, [])


def test_refusals():
    with pytest.raises(InputError, match='"Mil" names a site or a product that'):
        advance(mill(), mill_plan(20), 1, {("Mil", "A"): 1})
    for level in (-1, float("nan")):
        with pytest.raises(InputError, match="must be a number, at least 0"):
            advance(mill(), mill_plan(20), 1, {("Mill", "A"): level})
    with pytest.raises(InputError, match="1 to 2 periods"):
        advance(mill(), mill_plan(20), 3)
    with pytest.raises(InputError, match="cannot have been driven"):
        advance(mill(), mill_plan(5))
    with pytest.raises(InputError, match="first_day: must be a date"):
        Instance.from_dict(mill().to_dict() | {"first_day": "1/3/2027"})
