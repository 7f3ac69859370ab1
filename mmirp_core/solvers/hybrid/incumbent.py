"""From the search's best individuals to plans, which the evaluator has the last word on."""

import dataclasses
import math

import numpy as np

from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.hybrid.annealer import Annealer
from mmirp_core.solvers.hybrid.bundling import unpacked
from mmirp_core.solvers.hybrid.corridor import broken_rows
from mmirp_core.solvers.hybrid.education import in_whole_units
from mmirp_core.solvers.hybrid.individual import Individual, Trips, indexed_trips, slots_of
from mmirp_core.solvers.hybrid.kernels.records import EPS, Problem
from mmirp_core.solvers.hybrid.polish import may_gain, polish
from mmirp_core.solvers.hybrid.problem import constant_cost, unserved_cost
from mmirp_core.solvers.plans import assemble_plan
from mmirp_core.solvers.search import Operator, Search

MOST_POLISHED = 20
SMALL, WALKS, DOUBT = 30, 16, 0.03  # customers × periods; walks; share of the cost
MOST_SHARE = 0.06  # of the time, for writing out plans of a large instance
STEEP, STEEP_SHARE = 0.05, 0.25  # a watched plan that saves so much may take this share
# One slow rounding would stall the curve for seconds, so a plan that saves so much is shown at
# once, until all offers together have taken so long.
VISIBLE, FREE_SECONDS = 0.005, 0.3


class Incumbent:
    def __init__(self, search: Search, problem: Problem, annealer: Annealer) -> None:
        """`problem` has every product, and the annealer's may have them bundled."""
        self.search, self.problem, self.annealer = search, problem, annealer
        self.constant = constant_cost(search.instance.arrays) + unserved_cost(problem)
        if (
            annealer.problem is not problem
        ):  # the bundle's rate is a mean, so the least costs differ
            self.constant += problem.days["held"].sum() - annealer.problem.days["held"].sum()
        self.rounding_loss = 0.0  # of the last one offered, as a share of its cost
        self.seconds = 0.0  # that it took
        self._best: Individual | None = None
        self._waiting: Operator | None = None
        self._promising: dict[str, Individual] = {}  # for polishing, one for each cost
        self._polished: set[object] = set()
        self._offered_at = self._all_seconds = 0.0

    def note(self, individual: Individual, operator: Operator) -> None:
        if self._best is None or individual.beats(self._best):
            self._best, self._waiting = individual, operator
        if not individual.breach and may_gain(self.problem):
            known = {f"{individual.cost:.10g}": individual} | self._promising
            self._promising = dict(
                sorted(known.items(), key=lambda item: item[1].cost)[:MOST_POLISHED]
            )

    def start_again(self) -> None:
        """Individuals in whole units are not to be held against those that split them."""
        self.offer(now=True)
        self._best = None

    def offer(self, now: bool = False) -> None:
        """The best that was noted, if it is new and the last offer's time has been earned."""
        search, best, began = self.search, self._best, self.search.seconds
        now |= search.settings.generations is not None or search.best_plan is None
        if not (best and self._waiting):
            return
        if not (now or self._is_due(best)):
            search.renew_patience()
            return
        whole = in_whole_units(self.annealer, best, search.generation) if best.state else best
        loss = (whole.cost - best.cost) / max(best.cost + self.constant, 1e-9)
        self.rounding_loss = math.inf if whole.breach > best.breach else loss
        plan = plan_of(search.instance, self.problem, tidied(self.annealer.problem, whole))
        search.offer(plan, self._waiting)
        self._waiting, self.seconds = None, search.seconds - began
        self._offered_at, self._all_seconds = search.seconds, self._all_seconds + self.seconds

    def polish(self) -> None:
        """Give the most promising routes exact quantities, in the time that is left."""
        nearly = [self._best] if self._best and may_gain(self.problem) else []
        for candidate in list(self._promising.values()) or nearly:
            if self.search.interrupted():
                break
            self._polish(candidate.trips)

    def look_around(self, seed: int) -> None:
        """Where the kernels' quantities are not exact, they may pass over the best routes.

        On a small instance there is time to let HiGHS try the neighbours of the best plan.
        """
        best = self._best
        if not (best and may_gain(self.problem) and best.visited.size <= SMALL):
            return
        self.annealer.control["random"] = seed
        walks = [self.annealer.wander(best, 2 + 2 * n, 0.2) for n in range(WALKS)]
        within = self.search.best_cost * (1 + DOUBT) - self.constant
        for trips, cost in sorted(walks, key=lambda walk: walk[1]):
            if cost < within and self._polish(trips):
                break

    def _is_due(self, best: Individual) -> bool:
        search, cost = self.search, best.cost + self.constant
        visible, steep = (
            search.on_progress and cost < (1 - share) * search.best_cost
            for share in (VISIBLE, STEEP)
        )
        earned = (search.seconds - self._offered_at) * (STEEP_SHARE if steep else MOST_SHARE)
        return earned >= self.seconds or bool(visible and self._all_seconds < FREE_SECONDS)

    def _polish(self, trips: Trips) -> bool:
        """False if these routes have had their turn."""
        search, indexed = self.search, indexed_trips(self.problem, trips)
        key = frozenset((t, k, tuple(stops)) for t, k, stops in indexed)
        if new := key not in self._polished:
            self._polished.add(key)
            beat = search.best_cost * (1 - 1e-9)
            if (units := polish(search.instance, indexed, beat, search.interrupted)) is not None:
                search.offer(assemble_plan(search.instance, indexed, units), "exact quantities")
        return new


def plan_of(instance: Instance, problem: Problem, individual: Individual) -> Plan:
    data = instance.arrays
    units = np.diff(unpacked(problem, individual.arrived), axis=1) / data.weight
    units = np.where(data.divisible, units, units.round())
    return assemble_plan(instance, indexed_trips(problem, individual.trips), units)


def tidied(problem: Problem, individual: Individual) -> Individual:
    """For writing out: without stops that plainly serve no purpose, which `Search.offer` would
    evaluate the plan a second time to drop."""
    trips, visited = list(individual.trips), individual.visited
    idle = visited & (np.diff(individual.arrived.sum(axis=2)) <= EPS)
    if len(problem.duration) or not idle.any():
        return individual
    idle[broken_rows(problem.days, visited & ~idle)] = False
    for r in np.unique(slots_of(problem, trips)[idle]).tolist():
        t, depot = problem.slots[["period", "site"]][r].tolist()
        ways = [i for i in trips[r] if not idle[i, t]], trips[r]
        trips[r] = min(ways, key=lambda way: problem.distance[[depot, *way], [*way, depot]].sum())
    return dataclasses.replace(individual, trips=trips)
