"""Many products as one, where no rule tells them apart: a step's cost then ignores their number.

The bundle is a weight, held at the customer's mean rate. A plan of it is unpacked with each
product's earliest need first, so the evaluator's cost may differ a little from the search's.
"""

import numpy as np

from mmirp_core.model.arrays import Floats
from mmirp_core.solvers.hybrid.kernels.records import EPS, Problem

MOST_APART = 6  # products that are searched each by itself
MOST_MARGIN = 0.01  # of a vehicle, kept free for rounding units of different weights


def bundled(problem: Problem) -> Problem:
    """The problem itself, where it has few products or needs them apart."""
    rules = problem.supply, problem.ceiling, problem.bulk
    if len(problem.grain) <= MOST_APART or any(map(len, rules)) or (problem.rate < 0).any():
        return problem
    margin = 2 * problem.grain.max() if np.ptp(problem.grain) else 0.0
    if (
        problem.customers["has_least"].any()
        or margin > MOST_MARGIN * problem.slots["capacity"].min()
    ):
        return problem
    taken, days, slots = problem.need[:, -1], problem.days.copy(), problem.slots.copy()
    rate = (problem.rate * taken).sum(axis=1, keepdims=True) / taken.sum(
        axis=1, keepdims=True
    ).clip(EPS)
    days["held"] = days["least"] * rate
    slots["capacity"] -= margin
    return problem._replace(
        days=days,
        need=days["least"][..., None].copy(),
        mix=(days["least"][:, -1:] > 0) * 1.0,
        rate=rate,
        by_rate=np.zeros((len(days), 1), dtype=np.uint8),
        grain=np.array([0.0 if margin else problem.grain[0]]),
        slots=slots,
        levels=problem.levels[:, :1].copy(),
    )


def unpacked(problem: Problem, arrived: Floats) -> Floats:
    """What has arrived of each of the problem's products, from what has arrived of the bundle."""
    if arrived.shape == problem.need.shape:
        return arrived
    least, rows = problem.days["least"], np.arange(len(arrived))[:, None]
    met = (
        np.array(
            [
                np.searchsorted(own, got[:, 0] + 100 * EPS)
                for own, got in zip(least, arrived, strict=True)
            ]
        )
        - 1
    )
    units, left = problem.need[rows, met], arrived[..., 0] - least[rows, met]
    following = problem.need[rows, np.minimum(met + 1, least.shape[1] - 1)] - units
    points = np.arange(least.shape[1])
    for p in problem.by_rate.T[:, :, None]:  # the cheapest to hold comes first
        part, grain = np.minimum(left.clip(0), following[rows, points, p]), problem.grain[p]
        units[rows, points, p] += np.where(
            grain, np.floor(part / grain.clip(EPS) + 1e-7) * grain, part
        )
        left = left - part
    return units
