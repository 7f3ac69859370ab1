"""The simulation against answers in closed form, each to about four standard errors."""

import math

import numpy as np
import pytest
from scipy import stats

from mmirp_core import InputError, Plan, Route, Stop
from mmirp_core.planning.risk import demand
from mmirp_core.planning.risk.demand import Stream, Uncertainty
from mmirp_core.planning.risk.simulation import simulate
from tests.support import mill, mill_plan

PATHS = 100_000
EXPONENTIAL = Uncertainty(spread=100, paths=PATHS)  # with a mean of 10, P(D > 10x) = e^-x


def about(value, spread=0.5):
    return pytest.approx(value, abs=4 * spread / math.sqrt(PATHS))


def test_the_newsvendors_risk_and_fill_rate_under_gamma_demand():
    seen = simulate(mill(), mill_plan(12, 8), Uncertainty(spread=20, paths=PATHS))
    tail, heavier = (stats.gamma(shape, scale=0.4).sf(12) for shape in (25, 26))
    assert seen.risk[0, 0] == about(tail)
    assert seen.fill_rate(axis=0)[0] == about(1 - (10 * heavier - 12 * tail) / 10, 0.06)


def test_a_shortfall_is_lost():
    seen = simulate(mill(), mill_plan(10, 10), EXPONENTIAL)
    # Were it made up later, the second risk would be 3 e^-2.
    assert seen.risk[0].tolist() == [about(math.exp(-1)), about(2 * math.exp(-2))]
    assert seen.ever[0] == about(math.exp(-1) + math.exp(-2))
    assert seen.fill_rate() == about(1 - (math.exp(-1) + 2 * math.exp(-2)) / 2)


def test_what_does_not_fit_on_delivery_goes_back():
    instance = mill(customer={"storage": 10}, storage_rule="on_delivery")
    seen = simulate(instance, mill_plan(10, 10), EXPONENTIAL)
    assert seen.risk[0, 1] == about(math.exp(-1))
    assert seen.returned[0].tolist() == [0, about(10 * math.exp(-1), 4)]


def test_under_the_papers_rule_only_what_is_over_after_demand_goes_back():
    seen = simulate(mill(customer={"storage": 10}), mill_plan(20, 0), EXPONENTIAL)
    assert seen.risk[0, 0] == about(math.exp(-2))
    assert seen.returned[0].tolist() == [about(10 * math.exp(-1), 4), 0]


def test_with_poisson_demand_either_product_can_run_out_and_losses_count_by_weight():
    instance = mill(
        periods=1,
        products=[{"id": "A"}, {"id": "B", "weight": 5}],
        customer={"demand": {"A": [3], "B": [1]}},
    )
    plan = Plan((Route(1, "V1", (Stop("Mill", {"A": 4, "B": 1}),)),))
    seen = simulate(instance, plan, Uncertainty("poisson", paths=PATHS))
    a, b = stats.poisson(3), stats.poisson(1)
    assert seen.risk[0, 0] == about(1 - a.cdf(4) * b.cdf(1))
    lost = a.expect(lambda d: np.maximum(d - 4, 0)) + 5 * math.exp(-1)
    assert seen.lost[0, 0] == about(lost, 4)


def test_the_stated_margin_matches_the_scatter_between_seeds():
    runs = [simulate(mill(), mill_plan(20), Uncertainty(paths=500, seed=s)) for s in range(200)]
    scatter = np.std([each.fill_rate() for each in runs])
    assert runs[0].fill_margin == pytest.approx(1.96 * scatter, rel=0.25)


def test_a_seed_repeats_and_fresh_paths_differ():
    def lost(seed, stream):
        return simulate(mill(), mill_plan(20), Uncertainty(seed=seed), stream).lost.sum()

    assert lost(1, Stream.STRESS) == lost(1, Stream.STRESS)
    assert len({lost(seed, stream) for seed in (1, 2) for stream in Stream}) == 8


def test_paths_come_in_bounded_batches_that_add_up(monkeypatch):
    monkeypatch.setattr(demand, "MOST_DRAWS_AT_ONCE", 7000)
    sizes = [each.size for each in EXPONENTIAL.batches(np.ones((2, 1)), 0, Stream.STRESS)]
    assert (max(sizes), sum(sizes)) == (7000, 2 * PATHS)
    assert simulate(mill(), mill_plan(10, 10), EXPONENTIAL).risk[0, 1] == about(2 * math.exp(-2))


@pytest.mark.parametrize(
    "bad", [{"spread": 0}, {"spread": math.nan}, {"paths": 10**7}, {"distribution": "normal"}]
)
def test_a_bad_setting_is_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        Uncertainty.of(**bad)


@pytest.mark.parametrize(("rule", "units"), [("on_delivery", (10, 10)), ("end_of_period", (20, 0))])
@pytest.mark.parametrize("more", [{}, {"storage": 12}])
def test_a_tank_sends_back_what_storage_of_its_size_would(rule, units, more):
    stored, tanked = (
        simulate(mill(customer=room, storage_rule=rule), mill_plan(*units), Uncertainty())
        for room in ({"storage": 10}, {"tanks": {"A": 10}} | more)
    )
    assert tanked.returned.sum() > 0.5
    assert tanked.returned == pytest.approx(stored.returned)
    assert tanked.lost == pytest.approx(stored.lost)
