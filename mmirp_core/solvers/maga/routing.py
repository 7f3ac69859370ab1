"""One period's trips: an LKH tour, cut over the fleet, then LKH on each trip."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Arrays, Flags, Floats
from mmirp_core.solvers.maga.fleet import Assignment, cut_tour, fleet_in, kind_of, pack
from mmirp_core.solvers.maga.tours import CACHED_STOPS, Tours


class Routing(NamedTuple):
    cost: float  # fixed and transport
    trips: Assignment


class Router:
    def __init__(self, data: Arrays) -> None:
        self.data = data
        self.tours = Tours(data.distance)
        self._fleets = [fleet_in(data, t) for t in range(data.available.shape[1])]
        self._cached = lru_cache(CACHED_STOPS // (20 + len(data.storage)))(self._route)

    def route(self, t: int, visited: Flags, loads: Floats) -> Routing | None:
        """None if the period is overloaded. Both arrays have one entry a customer."""
        return self._cached(t, np.where(visited, loads, -1.0).tobytes())

    def _route(self, t: int, key: bytes) -> Routing | None:
        loads = {i: load for i, load in enumerate(np.frombuffer(key).tolist()) if load >= 0}
        if not loads:
            return Routing(0.0, [])
        data, tours, fleet = self.data, self.tours, self._fleets[t]
        trips = cut_tour(data, fleet, tours.through(list(loads)), loads)
        trips = trips or pack(data, fleet, tours, loads)
        if trips is None:
            return None
        # LKH sees rounded distances, and a tour a hair longer could break a shift limit.
        trips = [(k, min(trip, tours.through(trip), key=tours.length)) for k, trip in trips]
        return Routing(
            sum(kind_of(data, k, t).cost(tours.length(trip)) for k, trip in trips), trips
        )
