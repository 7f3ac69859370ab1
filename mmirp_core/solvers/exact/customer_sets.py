"""Sets of customers that a fractional solution enters too seldom: where to look for cuts.

`roads` is symmetric, N + 1 by N + 1: half the flow between two sites, so that its sum over a
set's border counts the entries into the set.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from mmirp_core.model.arrays import Flags, Floats

MOST_ENUMERATED = 10  # customers
MOST_SEEDS = 30
GRAIN = 100_000  # SciPy's maximum flow takes whole numbers


def cut_off_sets(roads: Floats, calls: Floats, margin: float) -> Iterator[tuple[Flags, int]]:
    """Sets of sites entered less often than one member is called on, each with that member."""
    graph = sparse.csr_array((roads * GRAIN).round().astype(np.int32))
    pending = calls > margin
    pending[0] = False
    for site in np.argsort(-calls, kind="stable").tolist():
        if not pending[site]:
            continue
        flow = csgraph.maximum_flow(graph, site, 0)
        if flow.flow_value < (calls[site] - margin) * GRAIN:
            inside = np.zeros(len(calls), dtype=bool)
            spare = (graph - flow.flow) > 0
            inside[csgraph.breadth_first_order(spare, site, return_predecessors=False)] = True
            pending &= ~inside
            yield inside, site


def candidate_sets(roads: Floats, rng: np.random.Generator) -> tuple[Flags, Floats]:
    """Sets of customers, one a row, and the entries into each."""
    customers = len(roads) - 1
    if customers <= MOST_ENUMERATED:
        sets = (np.arange(1, 2**customers)[:, None] >> np.arange(customers)) & 1
        outside = 1 - np.pad(sets, ((0, 0), (1, 0)))
        return sets > 0, ((sets @ roads[1:]) * outside).sum(axis=1)
    seeds = 1 + rng.permutation(customers)[:MOST_SEEDS]
    around_customers, entries = _grown(roads, seeds, with_supplier=False)
    around_supplier, exits = _grown(roads, seeds, with_supplier=True)
    return np.vstack([around_customers, ~around_supplier]), np.append(entries, exits)


def _grown(roads: Floats, seeds: np.ndarray, with_supplier: bool) -> tuple[Flags, Floats]:
    """From each seed, take in the customer that adds least to the border, until none is left."""
    degree, each = roads.sum(axis=1), np.arange(len(seeds))
    inside = np.zeros((len(seeds), len(roads)), dtype=bool)
    adds = np.tile(degree - 2 * with_supplier * roads[0], (len(seeds), 1))
    adds[:, 0] = np.inf
    border, joining = np.full(len(seeds), with_supplier * degree[0]), seeds
    sets, borders = [], []
    for _ in range(len(roads) - 1):
        border = border + adds[each, joining]
        inside[each, joining], adds[each, joining] = True, np.inf
        adds -= 2 * roads[joining]
        sets.append(inside[:, 1:].copy())
        borders.append(border)
        joining = adds.argmin(axis=1)
    return np.vstack(sets), np.concatenate(borders)
