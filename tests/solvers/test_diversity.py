from itertools import combinations

import numpy as np
import pytest

from mmirp_core.solvers.diversity import diversity


def test_it_is_the_mean_share_of_cells_that_differ():
    matrices = list(np.random.default_rng(1).random((9, 5, 3)) < 0.3)
    pairs = [(one != other).mean() for one, other in combinations(matrices, 2)]
    assert diversity(matrices) == pytest.approx(np.mean(pairs))
    assert (diversity([]), diversity(matrices[:1]), diversity(matrices[:1] * 3)) == (None, 0, 0)
