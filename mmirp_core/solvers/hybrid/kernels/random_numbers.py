"""Random numbers from a state in Work, so that each thread repeats whatever the others do."""

import numpy as np

from mmirp_core.solvers.hybrid.kernels.jit import inline
from mmirp_core.solvers.hybrid.kernels.records import Array, Work


@inline
def uniform(work: Work) -> float:
    """In [0, 1): the high bits of a 64-bit linear congruential generator."""
    control = work.control[0]
    control.random = control.random * np.uint64(6364136223846793005) + np.uint64(
        1442695040888963407
    )
    return np.int64(control.random >> np.uint64(11)) * 2.0**-53


@inline
def below(work: Work, count: int) -> int:
    return int(uniform(work) * count)


@inline
def shuffle(work: Work, items: Array, count: int) -> None:
    for last in range(count - 1, 0, -1):
        other = below(work, last + 1)
        items[last], items[other] = items[other], items[last]
