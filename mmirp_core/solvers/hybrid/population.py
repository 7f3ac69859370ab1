"""Who breeds and who survives. Survivors are kept apart by a distance that shrinks to nothing."""

from collections.abc import Sequence
from itertools import combinations
from statistics import fmean

import numpy as np

from mmirp_core.solvers.hybrid.individual import Individual

CONTESTANTS = 3


def tournament(population: Sequence[Individual], rng: np.random.Generator) -> Individual:
    """The best of a few drawn at random."""
    drawn = rng.integers(len(population), size=CONTESTANTS)
    return min((population[i] for i in drawn), key=lambda each: each.rank)


def distance(one: Individual, other: Individual) -> int:
    """The cells in which their delivery matrices differ; with one period, the legs that do."""
    if one.visited.shape[1] == 1 and one.state and other.state:
        own, theirs = (each.state.visits[: len(one.visited)] for each in (one, other) if each.state)
        same = (own["next"] == theirs["next"]) | (own["next"] == theirs["previous"])
        return int(np.count_nonzero(~same & (own["next"] < len(own))))
    return int(np.count_nonzero(one.visited != other.visited))


def mean_distance(population: Sequence[Individual]) -> float:
    pairs = [distance(*pair) for pair in combinations(population[:40], 2)]
    return fmean(pairs) if pairs else 0.0


def survivors(candidates: Sequence[Individual], size: int, apart: float) -> list[Individual]:
    """Best first. One within `apart` of a better one stays only if places are left."""
    distinct: list[Individual] = []
    crowded: list[Individual] = []
    costs = set()
    for each in sorted(candidates, key=lambda each: each.rank):
        cost = float(f"{each.cost:.10g}")
        if len(distinct) == size:
            break
        if all(distance(each, other) > apart for other in distinct):
            distinct.append(each)
        elif cost not in costs:
            crowded.append(each)
        costs.add(cost)
    return sorted((distinct + crowded)[:size], key=lambda each: each.rank)
