"""A bound from the listed model: trips join it for as long as its prices make one pay."""

from collections.abc import Iterator
from itertools import count

import numpy as np
from scipy import sparse

from mmirp_core.model.arrays import Floats
from mmirp_core.model.instance import Instance
from mmirp_core.solvers.exact.engine import Engine, Status
from mmirp_core.solvers.exact.listed import Crew, Listed
from mmirp_core.solvers.exact.trip_lists import TripList, trip_lists

SHORTLIST = 500  # a crew's sets that are priced in every round
FULL_EVERY = 4  # rounds, between pricings of the whole lists
RENTS_AT_ONCE = 6
NEW_TRIPS = 130  # a round, shared among the crews
CLOSE = 5e-4  # of the bound: no more than this is left to gain
DUST = 1e-6  # in the engine's money


def listed_bounds(
    instance: Instance, pooled: bool, guess: float, threads: int, to_beat: float = 0
) -> Iterator[float]:
    """A bound after every LP, while it may yet pass `to_beat`. None if the trips are too many."""
    listed, data = Listed(instance, pooled), instance.arrays
    crews = listed.crews
    if not (lists := trip_lists(data, {crew.vehicle for crew in crews})):
        return
    drives = (data.cost_per_distance[k] * each.distance.max(initial=0) for k, each in lists.items())
    listed.add_stand_ins(max(drives) + (data.fixed_cost + data.shift_cost).max())
    engine = Engine(listed.model, guess, relaxed=True, threads=threads, solver="simplex")
    bound, wanted, dust = 0.0, 1 + NEW_TRIPS // len(crews), DUST * engine.money
    for turn in count():
        if engine.run() != Status.kOptimal or engine.objective < to_beat:
            return
        duals, ceiling = engine.duals(), engine.objective
        prices = [Prices(listed, crew, duals) for crew in crews]
        if whole := turn % FULL_EVERY == 0:
            shortlists = [each.shortlist(lists[each.crew.vehicle]) for each in prices]
        costs, columns, saving = list[float](), list[Floats](), 0.0
        for each, trips in zip(prices, shortlists, strict=True):
            net = each.net_costs(trips)
            saving -= each.crew.most_trips * net.min(initial=0)
            best = trips.part(np.argsort(net)[: min(wanted, np.count_nonzero(net < -dust))])
            costs += list(each.rate * best.distance)
            columns += map(each.column, best.members.toarray())
        if whole:  # then no trip that is left out could save more
            bound = max(bound, ceiling - saving)
        yield bound
        if whole and (not columns or saving <= CLOSE * ceiling):
            return
        if columns:
            engine.add_columns(np.array(costs), sparse.csr_array(np.array(columns)))


class Prices:
    """What the model would pay for a trip of one crew.

    A trip fills up with the steps of its customers' drops that gain most. That is worth the least,
    over all rents for a unit of payload, of the whole payload's rent plus the gains above it.
    """

    def __init__(self, listed: Listed, crew: Crew, duals: Floats) -> None:
        self.crew, self._listed, stage = crew, listed, crew.stage
        self.rate = listed.data.cost_per_distance[crew.vehicle]
        self._payload = listed.data.payload[crew.vehicle]
        # N, steps: the weight in each step of a drop, and what a unit of it gains.
        largest = listed.largest_drop[:, stage, None]
        self._sizes = np.diff(listed.marks[:, stage], axis=1, append=largest)
        self._gains = np.maximum(duals[listed.drops[:, stage]].cumsum(axis=1), 0)
        rents = np.unique(np.append(self._gains, 0))
        above = np.maximum(self._gains[..., None] - rents, 0) * self._sizes[..., None]
        calls = np.where(listed.closed[:, stage], -np.inf, duals[listed.calls[:, stage]])
        self._per_stop = calls[:, None] + above.sum(axis=1)  # N, rents
        self._per_trip = duals[crew.row] + rents * self._payload

    def net_costs(self, trips: TripList, rents: slice = slice(None)) -> Floats:
        """Negative where a trip pays. With only some of the rents, they can be too low."""
        worth = trips.members @ self._per_stop[:, rents] + self._per_trip[rents]
        return self.rate * trips.distance - np.ascontiguousarray(worth.T).min(axis=0)

    def shortlist(self, trips: TripList) -> TripList:
        """Good trips, among them the best if any pays."""
        if len(trips.distance) <= SHORTLIST:
            return trips
        groups = 1 + len(self._per_trip) // RENTS_AT_ONCE
        rough = self.net_costs(trips, slice(0, None, groups))
        hopeful = np.argpartition(rough, SHORTLIST)[:SHORTLIST]
        to_beat = self.net_costs(trips.part(hopeful)).min(initial=0)
        rivals = np.flatnonzero(rough < to_beat)
        for first in range(1, groups):
            rough = self.net_costs(trips.part(rivals), slice(first, None, groups))
            rivals = rivals[rough < to_beat]
        trips = trips.part(np.union1d(hopeful, rivals))
        return trips.part(np.argsort(self.net_costs(trips))[:SHORTLIST])

    def column(self, stops: Floats) -> Floats:
        """A trip's coefficient in each row. `stops` is 1 for its customers."""
        listed, stage = self._listed, self.crew.stage
        order = np.argsort(-self._gains, axis=None, kind="stable")
        offered = (self._sizes * stops[:, None] * (self._gains > 0)).ravel()[order]
        loaded = np.diff(np.minimum(offered.cumsum(), self._payload), prepend=0)
        drops = np.bincount(order // self._sizes.shape[1], loaded)
        column = np.zeros(listed.model.height)
        column[self.crew.row], column[listed.calls[:, stage]] = 1, stops
        column[listed.drops[:, stage]] = np.maximum(drops[:, None] - listed.marks[:, stage], 0)
        return column
