"""The order in which to visit a set of customers: LKH through elkai, or our own 2-opt."""

import itertools
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from mmirp_core.model.arrays import Floats
from mmirp_core.solvers.two_opt import two_opt

try:
    import elkai
except ImportError:
    elkai = None

Tour = tuple[int, ...]  # customers in driving order, from and back to the supplier

MOST_ENUMERATED = 4  # elkai refuses under three points, and this is quicker up to here
MOST_FOR_LKH = 100  # LKH cannot be interrupted, and takes too long beyond this
# elkai misreads fractions and aborts the process on large entries, so each matrix is rescaled.
LKH_LONGEST_EDGE = 100_000
CACHED_STOPS = 5_000_000


class Tours:
    def __init__(self, distance: Floats) -> None:
        self.distance = distance
        self.skipped_lkh = False
        self._cached = lru_cache(CACHED_STOPS // len(distance))(self._shortest)

    def through(self, customers: Sequence[int]) -> Tour:
        return self._cached(tuple(sorted(customers)))

    def length(self, tour: Sequence[int]) -> float:
        sites = [0, *(customer + 1 for customer in tour), 0]
        return float(self.distance[sites[:-1], sites[1:]].sum())

    def note(self) -> str | None:
        """What to tell the user if some tours were not LKH's."""
        if elkai is None:
            return "elkai is not installed, so routes come from our own 2-opt in place of LKH."
        if self.skipped_lkh:
            return f"Tours of over {MOST_FOR_LKH} stops come from our own 2-opt in place of LKH."
        return None

    def _shortest(self, customers: Tour) -> Tour:
        if len(customers) <= MOST_ENUMERATED:
            return min(itertools.permutations(customers), key=self.length)
        sites = [0, *(customer + 1 for customer in customers)]
        matrix = self.distance[np.ix_(sites, sites)]
        if not matrix.any():
            return customers
        if elkai is not None and len(customers) <= MOST_FOR_LKH:
            order = _lkh(matrix)
        else:
            self.skipped_lkh = True
            order = two_opt(matrix, _nearest_neighbour(matrix))
        return tuple(customers[site - 1] for site in order)


def _lkh(matrix: Floats) -> list[int]:
    scaled = np.rint(matrix / matrix.max() * LKH_LONGEST_EDGE).astype(int)
    cycle: list[int] = elkai.DistanceMatrix(scaled.tolist()).solve_tsp(runs=1)[:-1]
    supplier = cycle.index(0)
    return cycle[supplier + 1 :] + cycle[:supplier]


def _nearest_neighbour(matrix: Floats) -> list[int]:
    order, barred = [0], np.zeros(len(matrix))
    for _ in range(len(matrix) - 1):
        barred[order[-1]] = np.inf
        order.append(int(np.argmin(matrix[order[-1]] + barred)))
    return order[1:]
