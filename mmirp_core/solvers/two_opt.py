"""2-opt on a tour from and back to site 0."""

import itertools

import numpy as np

from mmirp_core.model.arrays import Floats


def two_opt(matrix: Floats, order: list[int], passes: int = 3) -> list[int]:
    """Reverse stretches while that shortens the tour, counting one-way distances."""
    path = np.array([0, *order, 0])
    stale = True
    for _, first in itertools.product(range(passes), range(1, len(order))):
        if stale:
            forward = matrix[path[:-1], path[1:]]
            reversal = np.append(0, (matrix[path[1:], path[:-1]] - forward).cumsum())
        joins = matrix[path[first - 1], path[first:-1]] + matrix[path[first], path[first + 1 :]]
        change = joins - forward[first - 1] - forward[first:] + reversal[first:-1] - reversal[first]
        last = first + int(change.argmin())
        if stale := change[last - first] < -1e-9 * forward[first - 1]:
            path[first : last + 1] = path[last : first - 1 : -1].copy()
    return path[1:-1].tolist()
