"""Every set of customers that one trip of a vehicle could serve."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mmirp_core.model.arrays import Arrays, Floats, Ints
from mmirp_core.model.limits import TOLERANCE

MOST_CUSTOMERS = 63  # a set is the bits of one number
MOST_SETS = 2**20


class TripList(NamedTuple):
    """A row for each set. No trip over exactly that set is shorter than its `distance`."""

    members: sparse.csr_array  # sets, N
    distance: Floats

    def part(self, rows: Ints) -> "TripList":
        return TripList(self.members[rows], self.distance[rows])


def trip_lists(data: Arrays, vehicles: Iterable[int]) -> dict[int, TripList] | None:
    """By vehicle, or None if a list would be too long. Those with the same reach share one."""
    if len(data.demand) > MOST_CUSTOMERS:
        return None
    lists, shared = {}, dict[Hashable, TripList]()
    for k in sorted(vehicles, key=lambda k: -data.longest_shift[k]):
        hours, callable_ = data.longest_shift[k], data.can_call[:, k]
        if hours == np.inf and 2.0 ** callable_.sum() > MOST_SETS:
            return None
        reach = data.home[k], hours, hours < np.inf and data.speed[k], callable_.tobytes()
        if not (trips := shared.get(reach) or _list_trips(data, k)):
            return None
        lists[k] = shared[reach] = trips
    return lists


def _list_trips(data: Arrays, k: int) -> TripList | None:
    """Paths from the depot grow by one stop at a time, for as long as the shift allows."""
    customers, limit = len(data.demand), data.longest_shift[k] + 2 * TOLERANCE
    sites = np.append(np.arange(customers) + 1, data.home[k])  # the depot is last
    legs = np.ix_(sites, sites)
    distance, back = data.distance[legs], data.hours_out_and_back[1][:, k]
    hours = data.driving_hours(k, *legs) + np.append(data.service_hours, 0)
    # The sets of one size. For each member of each: the least distance, and the least hours, of
    # the paths that end there. The two need not be one path's.
    sets, ends = np.zeros(1, dtype=np.int64), np.full((1, 1), customers)
    driven, taken = np.zeros((2, 1, 1))
    found, room = [TripList(sparse.csr_array((0, customers)), np.zeros(0))], MOST_SETS
    for size in range(1, customers + 1):
        steps, paths = [], 0
        for i in np.flatnonzero(data.can_call[:, k]):
            leaves = (taken + hours[:, i][ends]).min(axis=0)
            fits = (sets >> i & 1 == 0) & np.isfinite(leaves) & (leaves + back[i] <= limit)
            length = (driven[:, fits] + distance[:, i][ends[:, fits]]).min(axis=0)
            steps.append((i, sets[fits] | 1 << i, length, leaves[fits]))
            if (paths := paths + len(length)) > size * room:
                return None
        if not paths:
            break
        sets = np.sort(np.concatenate([step[1] for step in steps]))
        sets = sets[np.diff(sets, prepend=0) > 0]
        if (room := room - len(sets)) < 0:
            return None
        members = _members(sets, customers)
        ends = members.indices.reshape(-1, size).T.astype(np.int64, order="C")
        driven, taken = np.full((2, *ends.shape), np.inf)
        for i, reached, length, leaves in steps:
            cell = np.bitwise_count(reached & (1 << i) - 1), sets.searchsorted(reached)
            driven[cell], taken[cell] = length, leaves
        home = (taken + hours[ends, -1]).min(axis=0)
        trips = TripList(members, (driven + distance[ends, -1]).min(axis=0))
        found.append(trips.part(np.flatnonzero(np.isfinite(home) & (home <= limit))))
    everyone, distances = zip(*found, strict=True)
    return TripList(sparse.vstack(everyone, format="csr"), np.concatenate(distances))


def _members(sets: Ints, customers: int) -> sparse.csr_array:
    octets = sets.astype("<i8")[:, None].view(np.uint8)
    bits = np.unpackbits(octets, axis=1, count=customers, bitorder="little")
    return sparse.csr_array(bits, dtype=float)
