"""An instance as the kernels want it."""

import math
from fractions import Fraction

import numpy as np

from mmirp_core.model.arrays import Arrays, Floats
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.solvers.hybrid.kernels import records
from mmirp_core.solvers.hybrid.kernels.records import Problem

MOST_NEIGHBOURS = 100


def make_problem(data: Arrays) -> Problem:
    distance = np.roll(data.distance, -1, axis=(0, 1))
    symmetric = np.array_equal(distance, distance.T)
    need = np.pad(data.need * data.weight, ((0, 0), (1, 0), (0, 0)))
    rate = (data.holding_cost - data.supplier_holding_cost) / data.weight
    grain = np.where(data.divisible, 0.0, data.weight)
    step = common_step(grain)
    days = _days(data, need, rate, step)
    supply = _supply(data, days["most"][:, :-1], rate)
    return Problem(
        distance=distance,
        distance_to=distance if symmetric else np.ascontiguousarray(distance.T),
        neighbours=_neighbours(distance),
        service_hours=np.append(data.service_hours, 0.0),
        days=days,
        need=need,
        rate=rate,
        by_rate=np.argsort(rate, axis=1, kind="stable").astype(np.uint8),
        grain=grain,
        supply=supply,
        slots=_slots(data, step),
    )


def constant_holding(data: Arrays) -> float:
    """The holding cost if nothing were delivered; deliveries add `rate` to it."""
    undelivered = data.initial_stock[:, None] - data.demand.cumsum(axis=1)
    unshipped = np.where(data.limited, data.supply, 0) @ data.supplier_holding_cost
    return float((undelivered.sum(axis=1) * data.holding_cost).sum() + unshipped.sum())


def common_step(grain: Floats) -> float:
    """The weight of which every load is a multiple, or 0 if there is none."""
    fractions = [Fraction(weight).limit_denominator(10_000) for weight in grain.tolist()]
    if not all(f and abs(f - w) < 1e-12 * w for f, w in zip(fractions, grain, strict=True)):
        return 0.0
    return math.gcd(*(f.numerator for f in fractions)) / math.lcm(
        *(f.denominator for f in fractions)
    )


def _usable(room: Floats, step: float) -> Floats:
    return np.floor((room + TOLERANCE / 2) / step) * step if step else room


def _days(data: Arrays, need: Floats, rate: Floats, step: float) -> np.ndarray:
    days = np.zeros(need.shape[:2], dtype=records.DAY)
    days["least"] = need.sum(axis=2)
    days["held"] = np.einsum("itp,ip->it", need, rate)
    # The checks before solving leave least above most only within the tolerance.
    days["most"][:, :-1] = np.maximum(_usable(data.most_weight, step), days["least"][:, 1:])
    days["closed"][:, :-1] = data.largest_delivery == 0
    days["required"][:, :-1] = data.must_visit
    return days


def _supply(data: Arrays, most: Floats, rate: Floats) -> Floats:
    """No rows if the supplier cannot run short, which saves the kernels its book-keeping."""
    units = np.where(data.divisible, data.supply, np.floor(data.supply + TOLERANCE / 2))
    supply = units * data.weight
    need = data.need * data.weight
    others = need.sum(axis=2, keepdims=True) - need
    # Only a customer who holds a product more cheaply than the supplier takes more than it needs.
    wanted = np.where(rate < 0, np.inf, need[:, -1])[:, None]
    taken = np.minimum(most[:, :, None] - others, wanted).sum(axis=0)
    return np.ascontiguousarray(supply if (taken > supply).any() else supply[:0])


def _slots(data: Arrays, step: float) -> np.ndarray:
    (vehicles, periods), customers = data.available.shape, len(data.storage)
    slots = np.zeros((periods, vehicles), dtype=records.SLOT)
    slots["capacity"] = _usable(data.capacity, step)
    slots["fixed_cost"] = data.fixed_cost.T
    slots["cost_per_distance"] = data.cost_per_distance
    slots["hours_per_distance"] = 1 / data.speed
    slots["max_hours"] = data.max_hours + TOLERANCE / 2
    slots["available"] = data.available.T
    for t, row in enumerate(slots):
        first: dict[tuple[float, ...], int] = {}
        row["kind"] = [
            first.setdefault(slot, t * vehicles + k) for k, slot in enumerate(row.tolist())
        ]
    slots["period"] = np.arange(periods)[:, None]
    slots["depot"] = customers + np.arange(vehicles)
    return slots.ravel()


def _neighbours(distance: Floats) -> np.ndarray:
    customers = len(distance) - 1
    neighbours = np.empty((customers, min(customers, MOST_NEIGHBOURS)), dtype=np.uint16)
    for i, row in enumerate(neighbours):
        both_ways = distance[i, :-1] + distance[:-1, i]
        both_ways[i] = -1
        nearest = np.argpartition(both_ways, len(row) - 1)[: len(row)]
        row[:] = nearest[np.lexsort((nearest, both_ways[nearest]))]
    return neighbours
