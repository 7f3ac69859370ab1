import numpy as np
import pytest

from mmirp_core.solvers.maga.operators.selection import selection_probabilities, wheel


def test_the_printed_probabilities():
    assert selection_probabilities([10, 30, 60]) == pytest.approx([0.45, 0.35, 0.2])
    assert selection_probabilities([7]).tolist() == [1]
    assert selection_probabilities([0, 0]).tolist() == [0.5, 0.5]


def test_the_wheel_follows_them():
    rng = np.random.default_rng(1)
    landed = np.bincount([wheel(np.array([10, 30, 60]), rng) for _ in range(20_000)]) / 20_000
    assert landed == pytest.approx([0.45, 0.35, 0.2], abs=0.01)
