"""Scaled demand and stock in whole units."""

import numpy as np

from mmirp_core.model.arrays import Floats


def whole_units(exact: Floats) -> Floats:
    """Shape N, T. Each cell goes up or down, and the total up to each period is the nearest whole.

    Rounding each cell alone would turn 1 + 20% into 1 everywhere. Here a period's odd units go to
    the customers who have been rounded down the most so far.
    """
    rounded = np.floor(exact + 1e-9)
    odd = np.where(exact - rounded > 1e-9, exact - rounded, 0)
    spare = np.diff(np.floor(odd.sum(axis=0).cumsum() + 0.5), prepend=0).astype(int)
    owed = np.zeros(len(exact))
    for t, count in enumerate(spare):
        owed += odd[:, t]
        takers = np.argsort(np.where(odd[:, t] > 0, -owed, np.inf), kind="stable")[:count]
        rounded[takers, t] += 1
        owed[takers] -= 1
    return rounded
