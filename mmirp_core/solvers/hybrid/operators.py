"""Crossover and mutation on the delivery matrix. Each gives a draft for the kernels to finish."""

import numpy as np

from mmirp_core.model.arrays import Flags, Floats, Ints
from mmirp_core.solvers.hybrid.individual import Draft, Individual, Trips
from mmirp_core.solvers.hybrid.kernels.records import Problem
from mmirp_core.solvers.hybrid.scales import Scales

FIRMLY = 30  # a bias, in typical detours, that a customer's own costs seldom overrule
REGION = 70  # the most customers that an operator disturbs, so that its gain is not lost in noise


class Operators:
    def __init__(self, problem: Problem, scales: Scales, rng: np.random.Generator) -> None:
        self.problem = problem
        self.detour = scales.detour
        self.rng = rng
        self.customers, self.periods = len(problem.days), problem.days.shape[1] - 1
        self.vehicles = len(problem.slots) // self.periods
        self._mixed_fleet = len(np.unique(problem.slots["kind"][: self.vehicles])) > 1
        self.region = min(self.customers, REGION)

    def fresh(self, biased: bool) -> Draft:
        """Insert all customers in turn. A random bias by period varies which periods get trips."""
        bias = self._period_bias() if biased else None
        trips: Trips = [[] for _ in self.problem.slots]
        if self.region == self.customers or (biased and self.rng.random() < 0.5):
            return Draft(trips, self.rng.permutation(self.customers), bias)
        # Many customers are taken neighbour by neighbour, and share the cost of opening a trip.
        return Draft(trips, self._chain(), bias, opening_share=0.25)

    def copy(self, parent: Individual, everywhere: bool) -> Draft:
        return Draft(parent.trips, focus=None if everywhere else self._nearest()[: self.region])

    def crossover(self, parent: Individual, donor: Individual) -> Draft:
        if self.periods > 1 and self.rng.random() < 0.3 and self.region == self.customers:
            return self._cross_columns(parent, donor)
        return self._cross_rows(parent, donor)

    def mutate(self, parent: Individual) -> Draft:
        draw = self.rng.random()
        if self.periods == 1 or not parent.visited.any() or draw < 0.3:
            return self._redraw_rows(parent)
        if draw < 0.5:
            return self._close_trip(parent.trips, ban=self.rng.random() < 0.7)
        if draw < 0.65 and self._mixed_fleet:
            return self._close_trip(self._swap_vehicles(parent.trips), ban=False)
        return self._swap_columns(parent)

    def _cross_rows(self, parent: Individual, donor: Individual) -> Draft:
        """A cluster of customers takes the donor's rows."""
        differing = np.flatnonzero((parent.visited != donor.visited).any(axis=1))
        nearest = self._nearest(self.rng.choice(differing) if len(differing) else None)
        cluster = nearest[: self._cluster_size()]
        redo = self.rng.permutation(cluster)
        trips = _without(parent.trips, cluster)
        return Draft(trips, redo, self._towards(donor.visited), self._around(nearest, cluster))

    def _cross_columns(self, parent: Individual, donor: Individual) -> Draft:
        """The periods before or after a cut take the donor's trips."""
        cut = int(self.rng.integers(1, self.periods)) * self.vehicles
        early, late = (parent, donor) if self.rng.random() < 0.5 else (donor, parent)
        trips = early.trips[:cut] + late.trips[cut:]
        visited = self._matrix(trips)
        mixed = (visited != parent.visited).any(axis=1) & (visited != donor.visited).any(axis=1)
        return Draft(trips, self.rng.permutation(np.flatnonzero(mixed)))

    def _redraw_rows(self, parent: Individual) -> Draft:
        """A cluster of customers is planned afresh, under a new bias by period."""
        nearest = self._nearest()
        cluster = nearest[: self._cluster_size()]
        trips, redo = _without(parent.trips, cluster), self.rng.permutation(cluster)
        return Draft(trips, redo, self._period_bias(), self._around(nearest, cluster))

    def _close_trip(self, trips: Trips, ban: bool) -> Draft:
        """The customers of one trip, most likely a short one, are planned anew; with `ban`,
        in other periods."""
        odds = np.array([1 / len(trip) if trip else 0 for trip in trips])
        r = self.rng.choice(len(odds), p=odds / odds.sum())
        moved = np.array(trips[r])
        bias = np.zeros((self.customers, self.periods))
        bias[:, r // self.vehicles] = FIRMLY * self.detour * ban
        focus = self._around(self._nearest(self.rng.choice(moved)), moved)
        return Draft(_without(trips, moved), self.rng.permutation(moved), bias, focus)

    def _swap_vehicles(self, trips: Trips) -> Trips:
        """Two vehicles swap trips in every period: a larger one may pay only if used throughout."""
        swapped, available = list(trips), self.problem.slots["available"]
        pair = self.rng.choice(self.vehicles, 2, replace=False)
        for r, s in pair + np.arange(0, len(trips), self.vehicles)[:, None]:
            if available[r] and available[s]:
                swapped[r], swapped[s] = trips[s], trips[r]
        return swapped

    def _swap_columns(self, parent: Individual) -> Draft:
        """Two neighbouring periods swap their visits, for a cluster of customers or for all."""
        t = int(self.rng.integers(self.periods - 1))
        pair, slots = slice(t, t + 2), self.problem.slots
        whole = self.region == self.customers and self.rng.random() < 0.4
        nearest = self._nearest()
        cluster = nearest if whole else nearest[: self._cluster_size()]
        target = parent.visited.copy()
        target[cluster, pair] = target[cluster, pair][:, ::-1]
        changed = np.flatnonzero((target != parent.visited).any(axis=1))
        trips = _without(parent.trips, changed)
        first, second = (slice(u * self.vehicles, (u + 1) * self.vehicles) for u in (t, t + 1))
        if whole and (slots["available"][first] == slots["available"][second]).all():
            trips = list(parent.trips)
            trips[first], trips[second] = trips[second], trips[first]
        bias = np.zeros(target.shape)
        bias[:, pair] = np.where(target, -0.2, 1)[:, pair] * FIRMLY * self.detour
        return Draft(trips, self.rng.permutation(changed), bias, self._around(nearest, cluster))

    def _nearest(self, centre: int | None = None) -> Ints:
        """All customers, by distance from one of them."""
        centre = int(self.rng.integers(self.customers)) if centre is None else centre
        both_ways = (
            self.problem.distance[centre, : self.customers]
            + self.problem.distance_to[centre, : self.customers]
        )
        return np.argsort(both_ways, kind="stable")

    def _chain(self) -> Ints:
        """All customers, each the nearest one left to the one before."""
        order, taken = [int(self.rng.integers(self.customers))], np.zeros(self.customers)
        for _ in range(self.customers - 1):
            taken[order[-1]] = np.inf
            order.append(int(np.argmin(self.problem.distance[order[-1], : self.customers] + taken)))
        return np.array(order)

    def _cluster_size(self) -> int:
        return max(1, round(self.region * self.rng.uniform(0.15, 0.6)))

    def _around(self, nearest: Ints, cluster: Ints) -> Ints:
        return np.union1d(nearest[: min(self.region, 10 + 2 * len(cluster))], cluster)

    def _towards(self, matrix: Flags) -> Floats:
        return np.where(matrix, -1.0, 1.0) * FIRMLY * self.detour

    def _period_bias(self) -> Floats:
        by_period = self.rng.uniform(0, 10 * self.detour, self.periods)
        return np.tile(by_period - by_period.min(), (self.customers, 1))

    def _matrix(self, trips: Trips) -> Flags:
        visited = np.zeros((self.customers, self.periods), dtype=bool)
        for r, trip in enumerate(trips):
            visited[trip, r // self.vehicles] = True
        return visited


def _without(trips: Trips, customers: Ints) -> Trips:
    gone = set(customers.tolist())
    return [[i for i in trip if i not in gone] for trip in trips]
