"""Crossover and mutation on the delivery matrix. Each gives a draft for the kernels to finish."""

import numpy as np

from mmirp_core.model.arrays import Floats, Ints
from mmirp_core.solvers.hybrid.fleet import (
    NEW_TRIP_SHARE,
    change_shifts,
    move_trip,
    promised_saving,
    repack,
)
from mmirp_core.solvers.hybrid.individual import Draft, Individual, Trips, slots_of, without
from mmirp_core.solvers.hybrid.kernels.records import NONE, Problem
from mmirp_core.solvers.hybrid.scales import Scales

RIPE = 0.7, 1.3  # the range of ripeness from which a sketch visits a tank that could wait
LEAST_SHARE = 0.05  # of its cost, that a new trip is charged while all customers are inserted
FIRST_OPENING, FIRST_BONUS = 2.0, 0.3  # in a first plan, in detours: for a new trip; for a visit
FLEET_DRAWS, WORTH_TRYING = 3, 0.3  # repackings looked at; the saving, in trips, that earns a try
SHIFT_CHANGES = 0.4  # share of mutations, where the firm goes on
TRUSTED_PROMISES = 3  # after so many, a cheaper fleet is looked for half as often


class Operators:
    def __init__(self, problem: Problem, scales: Scales, rng: np.random.Generator) -> None:
        self.problem = problem
        self.detour, self.firm, self._trip_cost = scales.detour, scales.firm, scales.trip
        self.rng = rng
        self.customers, self.periods = len(problem.days), problem.days.shape[1] - 1
        self.vehicles = len(problem.slots) // self.periods
        self.mixed_fleet = len(np.unique(problem.slots["kind"][: self.vehicles])) > 1
        self._promises = 0
        self.region = self.customers  # the most customers that an operator disturbs

    def fresh(self, biased: bool) -> Draft:
        """Insert all customers in turn. A random bias by period varies which periods get trips."""
        bias = self._period_bias() if biased else None
        trips: Trips = [[] for _ in self.problem.slots]
        if len(self.problem.levels):
            # Annealing fills the shifts that it is given, and opens none. So those whose visit
            # pays its usual cost are packed into as few as they need.
            order, ripe = self._chain(), self.rng.uniform(*RIPE) if biased else 1
            due = (self.problem.customers["ripeness"] > ripe) | (
                self.problem.days["unserved"][:, -1] > 0
            )
            return Draft(trips, order[due[order]], bias, opening_share=NEW_TRIP_SHARE, insist=True)
        if biased and self.rng.random() < 0.5:
            return Draft(trips, self.rng.permutation(self.customers), bias)
        # Customers are taken neighbour by neighbour. Cheap trips and visits give many small,
        # compact trips, and annealing joins those far more easily than it untangles full ones.
        share = self.rng.choice([LEAST_SHARE, 0.25]) if biased else LEAST_SHARE
        bias = np.full((self.customers, self.periods), -self.detour) if bias is None else bias
        return Draft(trips, self._chain(), bias, opening_share=share)

    def first(self) -> Draft:
        """With fewer needless trips and visits, as a large plan may get little more work."""
        draft = self.fresh(biased=False)
        if draft.bias is None:
            return draft
        share = FIRST_OPENING * self.detour / max(self._trip_cost, FIRST_OPENING * self.detour)
        return draft._replace(bias=FIRST_BONUS * draft.bias, opening_share=max(share, LEAST_SHARE))

    def copy(self, parent: Individual) -> Draft:
        return Draft(parent.trips, focus=self._nearest()[: self.region])

    def crossover(self, parent: Individual, donor: Individual) -> Draft:
        if self.periods > 1 and self.rng.random() < 0.4 and self.region == self.customers:
            return self._cross_columns(parent, donor)
        return self._cross_rows(parent, donor)

    def mutate(self, parent: Individual) -> Draft:
        draw, everywhere = self.rng.random(), self.region == self.customers
        if len(self.problem.levels) and self.rng.random() < SHIFT_CHANGES:
            draft = change_shifts(self.problem, parent, self.rng)
            if draft.focus is not None and len(draft.focus):
                return draft
        if not parent.visited.any() or draw < (0.15 if everywhere else 0.4):
            return self._redraw_rows(parent)
        if draw > 0.75 and self.periods > 1:
            return self._swap_columns(parent)
        if draw < 0.5 and self.mixed_fleet and everywhere:
            return repack(self.problem, parent, self.rng)
        draft = move_trip(self.problem, parent, self.rng)
        assert draft.focus is not None
        return draft._replace(focus=self._around(self._nearest(draft.focus[0]), draft.focus))

    def cheaper_fleet(self, parent: Individual) -> Draft | None:
        """A repacking that promises a saving. Hours and tanks may undo it, so trust wanes."""
        trust = TRUSTED_PROMISES / (TRUSTED_PROMISES + self._promises)
        if self.mixed_fleet and parent.visited.any() and self.rng.random() < trust:
            for _ in range(FLEET_DRAWS):
                draft = repack(self.problem, parent, self.rng)
                if promised_saving(self.problem, parent, draft) > WORTH_TRYING * self._trip_cost:
                    self._promises += 1
                    return draft
        return None

    def _cross_rows(self, parent: Individual, donor: Individual) -> Draft:
        """A cluster of customers takes the donor's rows."""
        differing = np.flatnonzero((parent.visited != donor.visited).any(axis=1))
        nearest = self._nearest(self.rng.choice(differing) if len(differing) else None)
        cluster = nearest[: self._cluster_size()]
        trips, redo = without(parent.trips, cluster), self.rng.permutation(cluster)
        towards = np.where(donor.visited, -self.firm, self.firm)
        return Draft(trips, redo, towards, self._around(nearest, cluster))

    def _cross_columns(self, parent: Individual, donor: Individual) -> Draft:
        """The periods before or after a cut take the donor's trips."""
        cut = int(self.rng.integers(1, self.periods)) * self.vehicles
        early, late = (parent, donor) if self.rng.random() < 0.5 else (donor, parent)
        trips = early.trips[:cut] + late.trips[cut:]
        visited = slots_of(self.problem, trips) != NONE
        mixed = (visited != parent.visited).any(axis=1) & (visited != donor.visited).any(axis=1)
        return Draft(trips, self.rng.permutation(np.flatnonzero(mixed)))

    def _redraw_rows(self, parent: Individual) -> Draft:
        """A cluster of customers is planned afresh, under a new bias by period."""
        nearest = self._nearest()
        cluster = nearest[: self._cluster_size()]
        trips, redo = without(parent.trips, cluster), self.rng.permutation(cluster)
        return Draft(trips, redo, self._period_bias(), self._around(nearest, cluster))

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
        trips = without(parent.trips, changed)
        first, second = (slice(u * self.vehicles, (u + 1) * self.vehicles) for u in (t, t + 1))
        if whole and (slots["available"][first] == slots["available"][second]).all():
            trips = list(parent.trips)
            trips[first], trips[second] = trips[second], trips[first]
        bias = np.zeros(target.shape)
        bias[:, pair] = np.where(target, -0.2, 1)[:, pair] * self.firm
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

    def _period_bias(self) -> Floats:
        by_period = self.rng.uniform(0, 10 * self.detour, self.periods)
        return np.tile(by_period - by_period.min(), (self.customers, 1))
