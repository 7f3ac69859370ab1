"""How unlike each other a population's members are."""

from collections.abc import Sequence

import numpy as np

from mmirp_core.model.arrays import Flags


def diversity(matrices: Sequence[Flags]) -> float | None:
    """The share of cells in which two delivery matrices differ, as a mean over all pairs."""
    size = len(matrices)
    if size < 2:
        return 0.0 if size else None
    ones = np.array(matrices).sum(axis=0).ravel()
    # A cell that k members have set tells k × (size − k) pairs apart.
    return float(2 * (ones @ (size - ones)) / (size * (size - 1) * len(ones)))
