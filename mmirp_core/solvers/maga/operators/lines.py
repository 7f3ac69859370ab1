"""Whole rows or columns of the matrix, on which the paper's crossover and mutation work."""

from typing import NamedTuple

import numpy as np

from mmirp_core.solvers.maga.chromosome import Chromosome

ROWS, COLUMNS = 0, 1


class Lines(NamedTuple):
    """Which rows (customers) or columns (periods) an operator works on."""

    axis: int
    indices: tuple[int, ...]

    def cells(self, shape: tuple[int, ...]) -> Chromosome:
        chosen = np.zeros(shape, dtype=bool)
        chosen.swapaxes(0, self.axis)[list(self.indices)] = True
        return chosen

    def swapped(self, parent: Chromosome) -> Chromosome:
        child = parent.copy()
        view = child.swapaxes(0, self.axis)
        view[list(self.indices)] = view[list(reversed(self.indices))]
        return child


def pick_lines(shape: tuple[int, ...], count: int, rng: np.random.Generator) -> Lines:
    """`count` distinct rows or columns; fewer only if the matrix has no more either way."""
    axes = [axis for axis in (ROWS, COLUMNS) if shape[axis] >= count] or [ROWS]
    axis = axes[rng.integers(len(axes))]
    return Lines(axis, tuple(rng.permutation(shape[axis])[:count].tolist()))
