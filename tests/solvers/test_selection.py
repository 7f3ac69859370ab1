import numpy as np
import pytest

from mmirp_core.solvers.selection import selection_probabilities, spin


def test_the_printed_probabilities():
    assert selection_probabilities([10, 30, 60]) == pytest.approx([0.45, 0.35, 0.2])
    assert selection_probabilities([7]).tolist() == [1]
    assert selection_probabilities([0, 0]).tolist() == [0.5, 0.5]


def test_the_wheel_follows_them():
    spins = spin([10, 30, 60], 20_000, np.random.default_rng(1))
    landed = np.bincount([each.place for each in spins]) / 20_000
    assert landed == pytest.approx([0.45, 0.35, 0.2], abs=0.01)
