"""A bound from the pooled model, by branching on how many trips each type of vehicle makes."""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Floats
from mmirp_core.model.instance import Instance
from mmirp_core.solvers.exact.engine import Status
from mmirp_core.solvers.exact.model import limits
from mmirp_core.solvers.exact.pooled import Pooled
from mmirp_core.solvers.exact.relaxation import STALL_GAIN, Relaxation

LEAST_GAIN = 3e-3  # when cuts gain less than this share, branching gains more
WHOLE = 1e-3  # a count this near a whole number is one


class TripCounts(NamedTuple):
    """The plans whose counts of trips lie in these ranges. None costs less than `bound`."""

    bound: float
    least: tuple[float, ...]
    most: tuple[float, ...]


def counted_bounds(instance: Instance, guess: float, threads: int) -> Iterator[float]:
    """A bound after every LP, never lower than the last. The cheapest case is always next."""
    pooled = Pooled(instance)
    relaxation, totals = Relaxation(pooled, guess, threads), pooled.totals
    engine = relaxation.engine
    least, most = limits(pooled.model.column_blocks)
    cases = [TripCounts(0.0, tuple(least[totals]), tuple(most[totals]))]
    while cases:
        case = heapq.heappop(cases)
        rival = cases[0].bound if cases else math.inf
        engine.limit(totals, np.array(case.least), np.array(case.most))
        before = case.bound
        for value in relaxation.rounds(LEAST_GAIN):
            case = case._replace(bound=max(case.bound, value))
            yield min(case.bound, rival)
            if case.bound > rival * (1 + LEAST_GAIN):
                break
        status = engine.highs.getModelStatus()
        if status == Status.kInfeasible:
            continue
        if status != Status.kOptimal:
            return
        parts = _split(case, engine.values()[totals])
        if not parts and case.bound <= min(rival, before * (1 + STALL_GAIN)):
            return
        for part in parts or [case]:
            heapq.heappush(cases, part)


def _split(case: TripCounts, counts: Floats) -> list[TripCounts]:
    """At the first count that is not whole, if there is one."""
    for n in np.flatnonzero(abs(counts - counts.round()) > WHOLE)[:1]:
        least, most = list(case.least), list(case.most)
        least[n], most[n] = math.ceil(counts[n]), math.floor(counts[n])
        return [case._replace(most=tuple(most)), case._replace(least=tuple(least))]
    return []
