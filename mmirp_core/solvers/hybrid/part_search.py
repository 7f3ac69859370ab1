"""A part is searched apart, and put back into its plan at its exact cost."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Ints
from mmirp_core.solvers.hybrid.annealer import Annealer
from mmirp_core.solvers.hybrid.corridor import broken_rows
from mmirp_core.solvers.hybrid.education import Education, in_whole_units
from mmirp_core.solvers.hybrid.individual import Cooling, Draft, Individual, slots_of, trip_costs
from mmirp_core.solvers.hybrid.kernels.records import NONE, Problem
from mmirp_core.solvers.hybrid.operators import Operators
from mmirp_core.solvers.hybrid.part_problem import restricted
from mmirp_core.solvers.hybrid.parts import Part
from mmirp_core.solvers.hybrid.stock import shipped, stock_costs
from mmirp_core.solvers.search import Operator


class SearchedPart(NamedTuple):
    found: Individual  # of the part's own problem
    saving: float  # on trips


class PartSearch(NamedTuple):
    plan: Individual
    part: Part
    sharers: int  # of the depots' spare stock
    cooling: Cooling
    seed: int
    kind: Operator = "annealing"  # in a crossover, what the anneal finds is the second parent

    def __call__(self, annealer: Annealer) -> SearchedPart | None:
        plan, part, seed = self.plan, self.part, self.seed
        own = annealer.for_problem(restricted(annealer.problem, plan, part, self.sharers))
        trips = [plan.trips[r] if r != NONE else [] for r in part.slots.ravel().tolist()]
        draft = Draft([np.searchsorted(part.customers, trip).tolist() for trip in trips])
        penalty = np.maximum(plan.penalty, own.scales.penalty)
        own.build(draft, seed, penalty)
        start = own.individual()
        if self.kind == "mutation":
            operators = Operators(own.problem, own.scales, np.random.default_rng(seed))
            draft = operators.mutate(start)._replace(focus=None)
        recombine = self.kind == "crossover"
        child = Education(draft, self.cooling, penalty, seed, False, start, recombine)(own)
        if child is None:
            return None
        found = in_whole_units(own, child.best, self.seed)
        saving = trip_costs(own.problem, start) - trip_costs(own.problem, found)
        return None if found.breach else SearchedPart(found, saving)


def joined(
    problem: Problem, plan: Individual, part: Part, result: SearchedPart
) -> Individual | None:
    """The plan with a searched part in place of its own."""
    customers, (found, saving) = part.customers, result
    trips, window = list(plan.trips), slice(part.first, part.first + len(part.slots))
    inside = part.visits_of(plan)[customers, window]
    for r, trip in zip(part.slots.ravel().tolist(), found.trips, strict=True):
        if r != NONE:
            trips[r] = customers[trip].tolist()
    visited, arrived = plan.visited.copy(), plan.arrived.copy()
    visited[customers, window] = (visited[customers, window] & ~inside) | found.visited
    delivered = np.diff(arrived[customers], axis=1)
    delivered[:, window] *= ~inside[..., None]
    delivered[:, window] += np.diff(found.arrived, axis=1)
    arrived[customers, 1:] = delivered.cumsum(axis=1)
    if broken_rows(problem.days[customers], visited[customers]).any():
        return None  # two parts have each dropped a visit that the other counted on
    new = Individual(trips, visited, arrived, plan.cost, 0.0, found.penalty)
    saving += _stock_cost(problem, plan, customers) - _stock_cost(problem, new, customers)
    return replace(new, cost=plan.cost - saving)


def _stock_cost(problem: Problem, plan: Individual, customers: Ints) -> float:
    """Over the whole horizon, as a part knows only roughly what its closing stock is worth."""
    cost = stock_costs(problem, plan.arrived[customers], customers).sum()
    if len(problem.depot_supply):
        sent = shipped(problem, slots_of(problem, plan.trips), plan.arrived)
        cost -= np.einsum("dtp,dp->", sent, problem.depot_rate)
    return float(cost)
