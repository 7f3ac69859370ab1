"""Inequalities that every plan keeps and a fractional solution of the strong model breaks."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mmirp_core.model.arrays import Flags, Floats, Ints
from mmirp_core.solvers.exact.corridor import one_period_later, whole_trips
from mmirp_core.solvers.exact.customer_sets import candidate_sets, cut_off_sets
from mmirp_core.solvers.exact.fleets import Fleets
from mmirp_core.solvers.exact.stocks import PERIODS_AHEAD

MARGIN = 0.01  # of a trip: a cut broken by less is not worth its row
LONGEST_WINDOW = 4  # periods, unless the window opens with the first
MOST_WINDOWS = 60
CUTS_PER_WINDOW = 4  # of each kind
SIZES, POOLED_SIZES = 4, 20  # a fleet gets its worst set from each of so many ranges of size

Term = tuple[Ints, Floats | float]  # columns and their coefficients


class Cut(NamedTuple):
    """The terms add up to at least `lower`, which is counted in trips."""

    terms: Sequence[Term]
    lower: float


def as_rows(cuts: Sequence[Cut], width: int) -> tuple[sparse.csr_array, Floats]:
    entries = [
        [part.ravel() for part in np.broadcast_arrays(row, *term)]
        for row, cut in enumerate(cuts)
        for term in cut.terms
    ]
    rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
    matrix = sparse.csr_array((values, (rows, columns)), shape=(len(cuts), width))
    matrix.eliminate_zeros()
    return matrix, np.array([cut.lower for cut in cuts])


class Separator:
    def __init__(self, strong: Fleets) -> None:
        self.strong = strong
        self._rng = np.random.default_rng(0)
        periods = range(strong.instance.periods)
        self._numbers = [strong.numbers_in(t) for t in periods]
        self._windows = [
            (first, last)
            for last in periods
            for first in range(last + 1)
            if first == 0 or last - first < LONGEST_WINDOW
        ]
        if strong.pooled:
            self._windows = [(0, periods[-1])]
        self._several = strong.pooled or max(map(len, self._numbers)) > 1
        self._least_before = one_period_later(strong.corridor.least)
        self._most_before = one_period_later(strong.corridor.most)

    def cuts(self, values: Floats) -> list[Cut]:
        roads = [self._roads(fleet.arcs, values) for fleet in self.strong.fleets]
        found = [cut for f, each in enumerate(roads) for cut in self._subtours(f, each, values)]
        for f, each in enumerate(roads if self._several else ()):
            found += self._own_loads(f, each, values)
        if self._several and not self.strong.pooled:
            found += self._surpluses(values)
        for window in self._rng.permutation(len(self._windows))[:MOST_WINDOWS]:
            first, last = self._windows[window]
            found += self._capacities(first, last, roads, values)
        return found

    def _roads(self, arcs: Ints, values: Floats) -> Floats:
        flow = np.maximum(values[arcs], 0) * self.strong.share
        np.fill_diagonal(flow, 0)
        return (flow + flow.T) / 2

    def _entries(self, numbers: Sequence[int], customers: Flags) -> list[Term]:
        """How often these fleets enter the set: calls less inner arcs, on its smaller side."""
        inside = np.append(False, customers)
        sites = np.flatnonzero(inside if 2 * inside.sum() <= len(inside) else ~inside)
        tails, heads = (sites[ends] for ends in np.nonzero(sites[:, None] != sites))
        terms: list[Term] = []
        for f in numbers:
            inner = self.strong.fleets[f].arcs[tails, heads]
            terms += [(self.strong.calls[f][sites], 1.0), (inner, -self.strong.share)]
        return terms

    def _subtours(self, f: int, roads: Floats, values: Floats) -> Iterator[Cut]:
        """A fleet that calls on a customer enters every set that holds it."""
        columns, sites = self.strong.calls[f], self.strong.sites
        calls = values[columns]
        found = list(cut_off_sets(roads, calls, MARGIN))
        for other, site in np.argwhere(2 * roads[1:, 1:] > calls[1:, None] + MARGIN) + 1:
            found.append(((sites == site) | (sites == other), site))
        for inside, site in found:
            yield Cut([*self._entries([f], inside[1:]), (columns[site], -1.0)], 0)

    def _own_loads(self, f: int, roads: Floats, values: Floats) -> Iterator[Cut]:
        """A fleet brings its own drops in trips of its own size."""
        drops, capacity = self.strong.drops[f], self.strong.capacities[f]
        if values[drops].sum() <= MARGIN * capacity or capacity <= 0:
            return
        sets, entries = candidate_sets(roads, self._rng)
        lacking = sets @ values[drops] / capacity - entries
        for s in _worst_by_size(lacking, sets, POOLED_SIZES if self.strong.pooled else SIZES):
            yield Cut([*self._entries([f], sets[s]), (drops[sets[s]], -1 / capacity)], 0)

    def _surpluses(self, values: Floats) -> Iterator[Cut]:
        """What any of the fleets leave beyond the need is spare stock.

        Without this a cheap type makes most of each call, and a large one leaves the load.
        """
        strong, weight = self.strong, self.strong.data.weight
        for stock, floor, need in map(strong.stocks.lasting, range(PERIODS_AHEAD)):
            spare = values[stock] @ weight - floor
            for t, numbers in enumerate(self._numbers):
                if len(numbers) < 2:
                    continue
                drops = np.array([strong.drops[f] for f in numbers])
                calls = np.array([strong.calls[f][1:] for f in numbers])
                surplus, unit = (
                    values[drops] - need[:, t] * values[calls],
                    strong.largest_drop[:, t],
                )
                lacking = np.maximum(surplus, 0).sum(axis=0) - spare[:, t]
                for i in np.flatnonzero((lacking > MARGIN * unit) & (unit > 0)):
                    over = surplus[:, i] > 0
                    terms = [
                        (stock[i, t], weight / unit[i]),
                        (calls[over, i], need[i, t] / unit[i]),
                        (drops[over, i], -1 / unit[i]),
                    ]
                    yield Cut(terms, floor[i, t] / unit[i])

    def _capacities(
        self, first: int, last: int, roads: Sequence[Floats], values: Floats
    ) -> Iterator[Cut]:
        """What a set needs within a window comes from its stock, or on whole trips into it."""
        strong, weight = self.strong, self.strong.data.weight
        numbers = [f for each in self._numbers[first : last + 1] for f in each]
        capacity = max((strong.capacities[f] for f in numbers), default=0)
        if capacity <= 0:
            return
        sets, entries = candidate_sets(np.sum([roads[f] for f in numbers], axis=0), self._rng)
        members, least = sets.astype(float), strong.corridor.least[:, last]

        # Even if every store was full.
        trips = whole_trips(members @ np.maximum(least - self._most_before[:, first], 0), capacity)
        for s in _worst(trips - entries, sets):
            yield Cut(self._entries(numbers, sets[s]), trips[s])

        if first == last:  # for what is in fact delivered
            drops = np.array([strong.drops[f] for f in numbers])
            for s in _worst(members @ values[drops].sum(axis=0) / capacity - entries, sets):
                yield Cut([*self._entries(numbers, sets[s]), (drops[:, sets[s]], -1 / capacity)], 0)

        if first > 0:  # each trip saved takes at least the last trip's load from stock
            stock, floor = (
                strong.stocks.closing[:, first - 1],
                strong.stocks.least[:, first - 1] @ weight,
            )
            spare, need = values[stock] @ weight - floor, least - self._least_before[:, first]
            short = need > spare
            needed = members @ (need * short)
            trips = whole_trips(needed, capacity)
            rest = np.clip(needed - (trips - 1) * capacity, 1e-3 * capacity, capacity)
            usable = needed - (trips - 1) * capacity >= rest
            lacking = trips - entries - members @ (spare * short) / rest
            for s in _worst(lacking * usable, sets):
                counted = sets[s] & short
                terms = [*self._entries(numbers, sets[s]), (stock[counted], weight / rest[s])]
                yield Cut(terms, trips[s] + floor[counted].sum() / rest[s])


def _worst_by_size(lacking: Floats, sets: Flags, ranges: int) -> list[int]:
    """The set that lacks most in each range of size, as a long haul needs many nested sets."""
    broken = np.flatnonzero(lacking > MARGIN)
    broken = broken[np.argsort(-lacking[broken], kind="stable")]
    size = (sets[broken].sum(axis=1) - 1) * ranges // sets.shape[1]
    return [int(s) for s in broken[np.unique(size, return_index=True)[1]]]


def _worst(lacking: Floats, sets: Flags) -> list[int]:
    """The few distinct sets that lack most."""
    broken = np.flatnonzero(lacking > MARGIN)
    chosen: dict[bytes, int] = {}
    for s in broken[np.argsort(-lacking[broken], kind="stable")].tolist():
        chosen.setdefault(sets[s].tobytes(), s)
        if len(chosen) == CUTS_PER_WINDOW:
            break
    return list(chosen.values())
