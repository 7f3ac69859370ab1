"""Who breeds."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mmirp_core.model.arrays import Floats


class Selection(Protocol):
    def __call__(self, fitness: Floats, rng: Generator, /) -> int:
        """The place of one parent. `fitness` has each member's cost, the cheapest first."""


def wheel(fitness: Floats, rng: Generator) -> int:
    """The paper's roulette wheel (Algorithm 1)."""
    return spin(fitness, rng).place


def tournament(fitness: Floats, rng: Generator) -> int:
    """The cheaper of two who are drawn by lot."""
    return int(min(rng.integers(len(fitness), size=2), key=fitness.__getitem__))


def rank(fitness: Floats, rng: Generator) -> int:
    """The cheapest of n has n lots, the next has n − 1, and the dearest has one."""
    lots = len(fitness) - np.searchsorted(fitness, fitness)  # equal costs have equal chances
    return int(rng.choice(len(fitness), p=lots / lots.sum()))


class Spin(NamedTuple):
    draw: float  # in (0, 1], as printed
    place: int  # of the member that it lands on


def selection_probabilities(fitness: ArrayLike) -> Floats:
    """(F − f) ÷ (F × (size − 1)), and equal shares where that is undefined."""
    costs = np.asarray(fitness, dtype=float)
    total, size = costs.sum(), len(costs)
    if size == 1 or total <= 0:
        return np.full(size, 1 / size)
    return (total - costs) / (total * (size - 1))


def spin(fitness: Floats, rng: Generator) -> Spin:
    cumulative = selection_probabilities(fitness).cumsum()
    draw = float((1 - rng.random()) * cumulative[-1])
    return Spin(draw, int(cumulative.searchsorted(draw)))
