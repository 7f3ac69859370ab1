"""How one parent makes one offspring."""

from typing import Protocol

import numpy as np
from numpy.random import Generator

from mmirp_core.solvers.maga.chromosome import Chromosome
from mmirp_core.solvers.maga.operators.lines import pick_lines


class Mutation(Protocol):
    def __call__(self, parent: Chromosome, rng: Generator, /) -> Chromosome:
        """The offspring need not be feasible, as repair follows."""


def swap(parent: Chromosome, rng: Generator) -> Chromosome:
    """The paper's: two rows or two columns change places."""
    return pick_lines(parent.shape, 2, rng).swapped(parent)


def flip(parent: Chromosome, rng: Generator) -> Chromosome:
    """One visit is added or dropped."""
    child = parent.copy()
    child.flat[rng.integers(child.size)] ^= True
    return child


def shift(parent: Chromosome, rng: Generator) -> Chromosome:
    """One visit moves to a free period just before or after it."""
    child, movable = parent.copy(), np.argwhere(parent[:, :-1] != parent[:, 1:])
    if len(movable):
        customer, period = rng.choice(movable)
        child[customer, period : period + 2] ^= True
    return child
