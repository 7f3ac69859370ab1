"""Forecasts of series whose true pattern is known, and the buffers that follow from them."""

import numpy as np
import pytest

from mmirp_core.model.forecasting.past import as_table, use_between
from mmirp_core.model.forecasting.series import forecast_series, held_back
from mmirp_core.planning.forecast import forecast, with_periods
from mmirp_core.planning.risk.spread import with_buffers
from tests.support import mill

WEEK = [30, 30, 30, 40, 70, 10, 0]


def ahead(past, periods=7):
    return forecast_series(as_table([past]), periods)


@pytest.mark.parametrize("turn", [WEEK, [5, 50, 20], [10] * 11 + [90]])
def test_a_cycle_is_found_through_noise_and_gaps_and_keeps_its_phase(turn):
    rng, length = np.random.default_rng(1), len(turn)
    past = [None if rng.random() < 0.1 else x * rng.normal(1, 0.05) for x in (turn * 11)[:-1]]
    found = ahead(past, length)
    assert found.cycle[0] == length
    assert found.mean[0] == pytest.approx(np.roll(turn, 1), rel=0.1)


def test_noise_is_neither_cycle_nor_trend_and_gives_the_spread():
    found = forecast_series(np.random.default_rng(1).normal(50, 5, (200, 60)), 1)
    assert (found.cycle > 0).mean() < 0.03
    assert (found.trend != 0).mean() < 0.05
    assert found.spread.mean() == pytest.approx(5, rel=0.05)


def test_a_trend_goes_on_and_never_below_zero():
    assert ahead(list(range(10, 70)), 2).mean[0] == pytest.approx([70, 71], abs=0.5)
    assert ahead(list(range(60, 0, -1)), 30).mean.min() == 0


def test_a_new_level_is_followed():
    assert ahead([20] * 80 + [60] * 12).mean[0, 0] == pytest.approx(60, rel=0.05)


def test_a_yearly_season_is_found():
    use = 50 + 40 * np.cos(2 * np.pi * np.arange(900) / 365.25)
    assert ahead(use[:800].tolist(), 100).mean[0] == pytest.approx(use[800:], rel=0.1)


def test_a_new_customer_is_not_a_slow_one():
    assert ahead([0] * 200 + [20] * 6).mean[0] == pytest.approx(20)


def test_a_slow_mover_keeps_its_total_in_whole_units():
    past = (np.random.default_rng(2).random(200) < 0.2).astype(int).tolist()
    demand = forecast(mill(customer={"history": {"A": past}}), 20).instance.arrays.demand
    assert set(demand.ravel()) == {0, 1}
    assert demand.sum() == round(sum(past) / 10)


@pytest.mark.parametrize("past", [[7], [None, 7], [0, 0], [7, None, None]])
def test_the_shortest_histories(past):
    assert ahead(past).mean[0] == pytest.approx(max(filter(None, past), default=0))


def test_a_delivery_stands_for_the_use_since_the_one_before():
    assert use_between([0, 50, 0, 0, 30, 0, 40, 0]) == [None, 10, 10, 10, 20, 20, None, None]


def test_held_back_periods_are_not_seen():
    test = held_back(as_table([[10] * 40 + [20] * 10, WEEK * 7 + [30]]))
    assert test.shares(slice(0, 1)) == pytest.approx((0.5, 0.5))
    error, plain = test.shares(slice(1, 2))
    assert error < 0.02 < 0.3 < plain


def test_dates_and_closed_weekdays_go_on_by_whole_weeks():
    days = [f"2027-03-{day:02}" for day in range(1, 11)]
    customer = {"demand": {"A": [1] * 10}, "closed": [6, 7]}
    longer = with_periods(mill(periods=10, period_labels=days, customer=customer), 21)
    assert longer.period_labels[-1] == "2027-03-21"
    assert longer.customers[0].closed == (6, 7, 13, 14, 20, 21)


def test_a_weekly_pattern_closes_days_that_the_horizon_did_not_show():
    instance = mill(first_day="2027-03-01", customer={"weekly_pattern": "closed Sat Sun"})
    assert with_periods(instance, 9).customers[0].closed == (6, 7)


def test_buffers_grow_until_a_vehicle_can_call_again():
    customer = {"demand": {"A": [10] * 5}, "closed": [2, 3, 4]}
    buffered, cramped = with_buffers(
        mill(periods=5, customer=customer), np.full((1, 5, 1), 10.0), 95
    )
    assert buffered.customers[0].safety_stock == {"A": (17, 24, 29, 33, 17)}
    assert not cramped


def test_a_dearer_shortage_buys_a_larger_buffer():
    def buffer(price):
        customer = {"shortage_cost": {"A": price}, "holding_cost": {"A": 1}}
        data = with_buffers(mill(customer=customer), np.full((1, 2, 1), 10.0), None)[0].arrays
        return data.floor[0, 0, 0], data.low_stock_cost[0, 0]

    assert (buffer(1)[0], buffer(4)[0]) == (0, 9)  # the median, and the 80% quantile
    assert 0 < buffer(4)[1] < buffer(40)[1] < 40
