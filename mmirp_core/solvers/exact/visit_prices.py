"""Prices for visits such that any trips, over any customers, are at least as long as their sum.

Trips less their last legs are a tree that holds the supplier. Join sites by ever longer roads:
while a cluster stands apart from the supplier, a tree that touches it needs one longer road to
leave. So the time that a cluster stands apart can be shared out among its members in any way.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Floats, Ints


class Tree(NamedTuple):
    """The shortest spanning tree when each road also costs the tolls at its ends."""

    tolls: Floats  # N + 1
    parent: Ints  # N: the site that each customer hangs from
    length: Floats  # N: of the road to it, with tolls

    @property
    def worth(self) -> float:
        """A trip pays each toll twice, so this is what all customers' prices add up to."""
        return float(self.length.sum() - 2 * self.tolls.sum())


def spanning_tree(roads: Floats, tolls: Floats) -> Tree:
    """Prim's method. SciPy's would read a length of 0 as no road."""
    parent, length = np.zeros(len(roads), dtype=np.int64), np.zeros(len(roads))
    nearest, entry, site = np.full(len(roads), np.inf), tolls.copy(), 0
    for _ in range(len(roads) - 1):
        entry[site] = nearest[site] = np.inf
        offer = roads[site] + entry
        offer += tolls[site]
        parent[offer < nearest] = site
        np.minimum(nearest, offer, out=nearest)
        site = int(nearest.argmin())
        length[site] = nearest[site]
    return Tree(tolls, parent[1:], length[1:])


def with_tolls(roads: Floats, tree: Tree, steps: int, give_up: Callable[[], bool]) -> Tree:
    """Held and Karp's ascent: tolls that push each customer towards two roads."""
    best, direction = tree, np.zeros(len(roads))
    typical = float(np.median(tree.length))
    for size in np.geomspace(0.15, 0.002, steps):
        if give_up():
            break
        excess = np.bincount(tree.parent, minlength=len(roads)) - 1.0
        excess[0] = 0
        direction = 0.7 * excess + 0.3 * direction
        # No last leg may become negative, as the tree leaves it out.
        tree = spanning_tree(roads, np.maximum(tree.tolls + size * typical * direction, -roads[0]))
        best = max(best, tree, key=lambda each: each.worth)
    return best


class Clusters:
    """The clusters that a tree's roads form, shortest first. The first N + 1 are single sites."""

    def __init__(self, tree: Tree) -> None:
        sites = len(tree.tolls)
        self._base = tree.length.min() - 2 * tree.tolls[1:, None]
        self._within = list(range(2 * sites - 1))  # the next larger cluster
        self._width = np.zeros(2 * sites - 1)
        leader, formed = list(self._within), [float(tree.length.min())] * sites
        apart = [site > 0 for site in range(sites)]
        for joined, i in enumerate(np.argsort(tree.length).tolist(), sites):
            parts = _largest(leader, i + 1), _largest(leader, int(tree.parent[i]))
            formed.append(float(tree.length[i]))
            apart.append(apart[parts[0]] and apart[parts[1]])
            for part in parts:
                leader[part] = self._within[part] = joined
                self._width[part] = apart[part] * (formed[joined] - formed[part])

    def prices(self, stakes: Floats) -> Floats:
        """N, T: each cluster's width is shared in proportion to its members' positive stakes."""
        total = np.zeros((len(self._width), stakes.shape[1]))
        total[0], total[1 : len(stakes) + 1] = 1, stakes
        inner = list(enumerate(self._within[:-1]))
        for cluster, outer in inner:
            total[outer] += total[cluster]
        rate = self._width[:, None] / total
        for cluster, outer in reversed(inner):
            rate[cluster] += rate[outer]
        return self._base + stakes * rate[1 : len(stakes) + 1]


def _largest(leader: list[int], cluster: int) -> int:
    while leader[cluster] != cluster:
        leader[cluster] = leader[leader[cluster]]
        cluster = leader[cluster]
    return cluster
