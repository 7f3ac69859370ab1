"""An anneal that begins on easier costs, and brings the true ones back as it cools.

Which trips run, and where, is fixed at a heat that still melts the order of their stops, so a short
anneal keeps the outline that it was given. While trips cost little and long legs are shortened,
that outline can still change. Gu and Huang (1994) smoothed the distances of single tours.
"""

import math
import time

import numpy as np

from mmirp_core.model.arrays import Ints
from mmirp_core.solvers.hybrid.annealer import Annealer
from mmirp_core.solvers.hybrid.individual import Cooling
from mmirp_core.solvers.hybrid.kernels.records import EPS, Problem
from mmirp_core.solvers.hybrid.problem import transposed
from mmirp_core.solvers.hybrid.scales import cost_per_distance

REBATE = 0.9  # at full ease: off a trip's fixed costs, and off its legs from and to the depot
FLATTENING = 0.2  # at full ease: off the exponent of the distances between customers
EASE_STEP = 0.25


def anneal(annealer: Annealer, cooling: Cooling, focus: Ints | None = None) -> None:
    """As the annealer's own, in a piece for each step of the cooling's ease."""
    problem, (first, last), began = annealer.problem, cooling.ease, time.perf_counter()
    if first <= 0:
        annealer.anneal(cooling, focus)
        return
    eases = np.arange(first, max(last, 0) + EPS, -EASE_STEP).tolist() + [0.0] * (last < 0)
    marks = [(first - ease) / (first - last) for ease in eases] + [1.0]
    for ease, start, end in zip(eases, marks, marks[1:], strict=False):
        if annealer.control["halt"]:
            break
        hot, cold = (cooling.hot * (cooling.cold / cooling.hot) ** done for done in (start, end))
        seconds = max(end * cooling.seconds - (time.perf_counter() - began), 1e-3)
        annealer.reprice(eased(problem, annealer.scales.detour, ease))
        steps = math.ceil((end - start) * cooling.steps)
        annealer.anneal(Cooling(steps, hot, cold, seconds, cooling.forget), focus)
    if annealer.problem is not problem:
        annealer.reprice(problem)


def eased(problem: Problem, detour: float, ease: float) -> Problem:
    """From the problem itself at 0 to one with trips almost free at 1."""
    if not ease:
        return problem
    customers, slots, share = len(problem.days), problem.slots.copy(), 1 - REBATE * ease
    slots["fixed_cost"] *= share
    slots["shift_cost"] *= share
    unit = detour / max(cost_per_distance(problem), EPS)  # a leg that keeps its length
    distance = share * problem.distance
    between = problem.distance[:customers, :customers]
    distance[:customers, :customers] = unit * (between / unit) ** (1 - FLATTENING * ease)
    return problem._replace(distance=distance, distance_to=transposed(distance), slots=slots)
