"""The paper's roulette wheel (Algorithm 1)."""

from collections.abc import Sequence

import numpy as np

from mmirp_core.model.arrays import Floats


def selection_probabilities(fitness: Sequence[float]) -> Floats:
    """(F − f) ÷ (F × (size − 1)), and equal shares where that is undefined."""
    costs = np.array(fitness, dtype=float)
    total, size = costs.sum(), len(costs)
    if size == 1 or total <= 0:
        return np.full(size, 1 / size)
    return (total - costs) / (total * (size - 1))


def spin(fitness: Sequence[float], count: int, rng: np.random.Generator) -> list[int]:
    """The indices that `count` spins of the wheel land on."""
    cumulative = selection_probabilities(fitness).cumsum()
    draws = (1 - rng.random(count)) * cumulative[-1]  # in (0, 1], as printed
    return [int(index) for index in np.searchsorted(cumulative, draws)]
