"""Which visits can keep a customer's stock between its floor and its room."""

import numpy as np

from mmirp_core.model.arrays import Arrays, Flags, Floats, Ints
from mmirp_core.solvers.hybrid.kernels.records import EPS


def next_visits(visited: Flags) -> Ints:
    """N, T + 1: the period of the first visit from each period on, or T."""
    periods = visited.shape[1]
    following = np.full((len(visited), periods + 1), periods)
    following[:, :-1] = np.where(visited, np.arange(periods), periods)
    return np.minimum.accumulate(following[:, ::-1], axis=1)[:, ::-1]


def next_visit_due(data: Arrays) -> Ints:
    """N, T + 1: by the rules on visits, the latest next visit if the last was just before t."""
    regular = np.arange(data.closed.shape[1] + 1) - 1 + data.visit_every[:, None]
    return np.minimum(next_visits(data.must_visit), regular).astype(int)


def covered(need: Floats, ceiling: Floats, most: Floats) -> Ints:
    """N, T: the first period that a visit in t cannot bring enough for. `need` counts period t."""
    periods, total = most.shape[1], need.sum(axis=2)
    reach, going = np.tile(np.arange(periods), (len(most), 1)), np.ones(most.shape, dtype=bool)
    tanks = np.isfinite(ceiling).any()
    for ahead in range(periods):
        going, ends = going[:, : periods - ahead], periods - ahead
        going &= total[:, ahead:] <= most[:, :ends] + 10 * EPS
        if tanks:
            going &= (need[:, ahead:] <= ceiling[:, :ends] + 10 * EPS).all(axis=2)
        if not going.any():
            break
        reach[:, :ends] += going
    return reach


def broken_rows(days: np.ndarray, visited: Flags) -> Flags:
    """The customers whom no quantities can serve with these visits."""
    following = next_visits(visited)
    wrong = visited & (days["closed"][:, :-1] | (following[:, 1:] > days["reach"][:, :-1]))
    return wrong.any(axis=1) | np.isinf(days["unserved"][np.arange(len(days)), following[:, 0]])
