"""The forecast in one call."""

import pytest

from mmirp_core import InputError, forecast_demand
from tests.support import mill

NOISY = {"history": {"A": [7, 13, 12, 8, 10, 6, 14, 9, 11, 10, 13, 7, 8, 12]}}


def test_a_longer_horizon_says_what_repeats():
    instance = mill(customer={"history": {"A": [9, 11, 10] * 9}, "closed": [2]})
    found = forecast_demand(instance, 4)
    assert found.instance.customers[0].demand == {"A": (9, 11, 10, 9)}
    assert found.notes == ("Weekly rules and production repeat after period 2.",)


def test_a_history_of_deliveries_stands_for_the_use_between_them():
    instance = mill(customer={"history": {"A": [0, 0, 0, 40] * 6}})
    assert forecast_demand(instance, deliveries=True).mean.ravel() == pytest.approx([10, 10])


def test_a_level_adds_safety_stock():
    plain, buffered = (forecast_demand(mill(customer=NOISY), level=each) for each in (None, 95))
    assert not plain.instance.arrays.floor.any()
    assert (buffered.instance.arrays.floor >= 1.64 * buffered.spread).all()
    assert buffered.spread.all()


def test_demand_that_no_plan_meets_is_noted():
    [note] = forecast_demand(mill(customer=NOISY, vehicle={"capacity": 2})).notes
    assert note.startswith("No plan exists for this demand")


@pytest.mark.parametrize(
    ("customer", "options", "said"),
    [
        ({}, {}, "no history"),
        (NOISY, {"priced_buffers": True}, "need a shortage cost"),
        (NOISY, {"priced_buffers": True, "level": 95}, "not by both"),
        (NOISY, {"level": 0.95}, "level"),
    ],
)
def test_refusals(customer, options, said):
    with pytest.raises(InputError, match=said):
        forecast_demand(mill(customer=customer), **options)
