"""What each stop of a plan costs: every shift's cost, shared in full among its stops.

A stop first pays for carrying its load: the part of the vehicle that it fills, there and back.
The rest of the driving goes by Shapley values, and the rest of a trip's fixed cost equally.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Arrays, Floats
from mmirp_core.model.trips import Shift, Trip


class StopCost(NamedTuple):
    customer: int
    weight: float
    carrying: float
    stopping: float


def stop_costs(data: Arrays, shift: Shift) -> Iterator[StopCost]:
    """The shift's own cost goes by hours if they limit it more than its loads do."""
    k, trips = data.vehicle_index[shift.vehicle], shift.trips
    shift_cost, hours = data.shift_cost[k, shift.period - 1], [t.hours or 0 for t in trips]
    fills = [max(t.load / data.payload[k], t.volume / data.volume_capacity[k]) for t in trips]
    by_hours = (shift.hours or 0) / data.longest_shift[k] > sum(fills) / data.max_trips[k]
    for trip, fill, part in zip(trips, fills, shares(np.array(hours)), strict=True):
        fixed = trip.fixed_cost - shift_cost * (trip.number == 1)
        if by_hours:
            yield from _of_trip(data, trip, fill, fixed, shift_cost * part)
        else:
            yield from _of_trip(data, trip, fill, fixed + shift_cost / len(trips), 0)


def _of_trip(
    data: Arrays, trip: Trip, fill: float, fixed: float, for_hours: float
) -> Iterator[StopCost]:
    k, customers = data.vehicle_index[trip.route.vehicle], data.customers_on(trip.route)
    for_hours += trip.transport_cost - trip.distance * data.cost_per_distance[k]
    service = for_hours * data.service_hours[customers] / (trip.hours or np.inf)
    driving = trip.distance * data.cost_per_distance[k] + for_hours - service.sum()
    rate = driving / (trip.distance or np.inf)

    way, weights = _ways(data, data.path(k, customers)), np.array([c.weight for c in trip.calls])
    room, round_trips = min(fill, 1) * shares(weights), way[0, 1:-1] + way[1:-1, -1]
    hauls = rate * room * round_trips
    stopping = service + fixed * (1 - room.sum()) / len(customers)
    stopping += max(driving - hauls.sum(), 0) * shares(shapley_values(way).clip(0))
    return map(StopCost, customers, weights, hauls + fixed * room, stopping)


def _ways(data: Arrays, sites: list[int]) -> Floats:
    """From each site of a trip to each later one: straight there, or along it if that is less."""
    direct = data.distance[np.ix_(sites, sites)]
    along = np.concatenate([[0], np.nan_to_num(direct.diagonal(1), posinf=0).cumsum()])
    way = np.triu(np.minimum(direct, along - along[:, None]), 1)
    way[0, -1] = 0
    return way


def shapley_values(way: Floats) -> Floats:
    """What each stop adds to a trip, on average over every order in which the stops could join it.

    The driving order stays, so a leg is driven when both its ends have joined and none of the m
    stops between them. Counting the orders in which that happens is exact, and needs no sampling.
    """
    tail, head = np.triu_indices(count := len(way), 1)
    m, ends = head - tail - 1, (tail > 0) * 1 + (head < count - 1)  # the depot is always there
    each_end = way[tail, head] / (m + 1) / np.where(ends == 2, m + 2, 1)
    each_between = each_end * ends / m.clip(1)
    paid = np.bincount(tail, each_end, count) + np.bincount(head, each_end, count)
    spared = np.bincount(tail + 1, each_between, count) - np.bincount(head, each_between, count)
    return np.asarray(paid - spared.cumsum())[1:-1]


def shares(amounts: Floats) -> Floats:
    """They add up to 1, and are equal if there is nothing to go by."""
    return amounts / total if (total := amounts.sum()) else np.full(len(amounts), 1 / len(amounts))
