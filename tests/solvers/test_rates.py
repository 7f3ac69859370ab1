import pytest

from mmirp_core.solvers.rates import Birth, Rates
from mmirp_core.solvers.settings import make_settings

BETTER, SAME, WORSE = [Birth(100, 80)], [Birth(100, 100)], [Birth(100, 125)]


def rates(adaptation, **params):
    steps = {
        "crossover_rate": 0.8,
        "mutation_rate": 0.1,
        "crossover_step": 0.05,
        "mutation_step": 0.005,
    }
    return Rates(
        make_settings(params=steps | {"adaptation": adaptation, "band": 0.1} | params).params
    )


@pytest.mark.parametrize(
    ("rule", "crossed", "mutated", "expected"),
    [
        ("paper", BETTER, BETTER, (0.85, 0.105)),
        ("paper", WORSE, WORSE, (0.75, 0.095)),
        ("paper", BETTER, WORSE, (0.8, 0.1)),
        ("paper", [], [], (0.8, 0.1)),
        ("operator", BETTER, WORSE, (0.85, 0.095)),
        ("operator", SAME, BETTER, (0.75, 0.105)),
        ("operator", BETTER + WORSE * 4, [], (0.85, 0.1)),
        ("off", BETTER, WORSE, (0.8, 0.1)),
    ],
)
def test_one_update(rule, crossed, mutated, expected):
    adaptive = rates(rule)
    adaptive.adapt(crossed, mutated)
    assert (adaptive.crossover, adaptive.mutation) == expected


def test_rates_stay_within_bounds_and_the_ratio_is_reported():
    adaptive = rates("paper")
    for _ in range(300):
        adaptive.adapt(BETTER, BETTER)
    assert (adaptive.crossover, adaptive.mutation, adaptive.ratio) == (1, 0.9, 0.25)
    for _ in range(300):
        adaptive.adapt(WORSE, WORSE)
    assert (adaptive.crossover, adaptive.mutation) == (0.3, 0.05)
