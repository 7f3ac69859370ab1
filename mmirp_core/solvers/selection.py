"""The paper's roulette wheel (Algorithm 1)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Floats


class Spin(NamedTuple):
    draw: float  # in (0, 1], as printed
    place: int  # of the member that it lands on


def selection_probabilities(fitness: Sequence[float]) -> Floats:
    """(F − f) ÷ (F × (size − 1)), and equal shares where that is undefined."""
    costs = np.array(fitness, dtype=float)
    total, size = costs.sum(), len(costs)
    if size == 1 or total <= 0:
        return np.full(size, 1 / size)
    return (total - costs) / (total * (size - 1))


def spin(fitness: Sequence[float], count: int, rng: np.random.Generator) -> list[Spin]:
    cumulative = selection_probabilities(fitness).cumsum()
    draws = (1 - rng.random(count)) * cumulative[-1]
    return list(map(Spin, draws.tolist(), np.searchsorted(cumulative, draws).tolist()))
