from dataclasses import astuple

import pytest

from mmirp_core.planning.own_weeks import by_week, day_title, days_driven, each_once
from mmirp_core.planning.stocktake import take_stock
from tests.support import mill, mill_plan

TANK = ("Mill", "A")


def lived(after=1, readings=None, delivered=None, passed=0, **top):
    site = {"demand": {"A": [10] * 3}, "initial_stock": {"A": 4}}
    instance, plan = mill(periods=3, customer=site, **top), mill_plan(20, None, 30)
    found = take_stock(instance, plan, after, readings, delivered)
    return days_driven(instance, plan, found, passed)


def test_days_fall_into_calendar_weeks_and_one_entered_twice_counts_once():
    first = lived(delivered={TANK: 7}, first_day="2027-03-06")
    weeks = by_week(each_once([*first, *lived(3, first_day="2027-03-06")]))
    assert [(title, days, week.unit_cost, week.mean_drop) for title, days, week in weeks] == [
        ("Mon 8 March 2027", 1, 10 / 30, 30),
        ("Mon 1 March 2027", 2, 10 / 20, 20),
    ]


def test_a_trip_that_was_not_made_costs_nothing_and_its_customer_runs_out():
    (day,) = lived(delivered={})
    assert astuple(day.tally) == (0, 20, 0, 1, 0, 1)
    assert (day.tally.unit_cost, day.tally.mean_drop) == (None, None)


def test_a_stop_on_a_day_with_no_trips_is_a_trip_of_its_own():
    assert [day.tally.cost for day in lived(2, delivered={TANK: 20})] == [0, 10]


@pytest.mark.parametrize(("delivered", "level", "run_outs"), [(0, 2, 0), (0, 0, 1), (20, 0, 1)])
def test_a_reading_has_the_last_word_on_a_run_out(delivered, level, run_outs):
    assert lived(1, {TANK: level}, {TANK: delivered})[0].tally.run_outs == run_outs


def test_with_no_dates_periods_are_counted_from_the_first_plan():
    assert [(day.title, day.week) for day in lived(2, passed=5)] == [
        ("Day 6", "Week 1"),
        ("Day 7", "Week 2"),
    ]
    assert day_title(mill(period_labels=["Tue", "Wed"]), 8) == "Tue, week 2"
