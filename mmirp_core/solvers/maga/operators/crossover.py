"""How two parents make two offspring."""

from typing import Protocol

import numpy as np
from numpy.random import Generator

from mmirp_core.solvers.maga.chromosome import Chromosome
from mmirp_core.solvers.maga.operators.lines import pick_lines

Pair = tuple[Chromosome, Chromosome]


class Crossover(Protocol):
    def __call__(self, first: Chromosome, second: Chromosome, rng: Generator, /) -> Pair:
        """The rate rule holds the first offspring against the first parent, and so the second."""


def either(first: Chromosome, second: Chromosome, rng: Generator) -> Pair:
    """The paper's: they exchange one period or one customer, as the lot falls."""
    return exchange(first, second, pick_lines(first.shape, 1, rng).cells(first.shape))


def periods(first: Chromosome, second: Chromosome, rng: Generator) -> Pair:
    """They exchange one column."""
    columns = np.arange(first.shape[1])
    return exchange(first, second, columns == rng.choice(columns))


def customers(first: Chromosome, second: Chromosome, rng: Generator) -> Pair:
    """They exchange one row."""
    rows = np.arange(first.shape[0])
    return exchange(first, second, rows[:, None] == rng.choice(rows))


def uniform(first: Chromosome, second: Chromosome, rng: Generator) -> Pair:
    """They exchange each cell on the toss of a coin."""
    return exchange(first, second, rng.random(first.shape) < 0.5)


def exchange(first: Chromosome, second: Chromosome, cells: Chromosome) -> Pair:
    return np.where(cells, second, first), np.where(cells, first, second)
