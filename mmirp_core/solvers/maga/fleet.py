"""Which vehicle takes which customers in one period."""

from collections.abc import Iterator, Mapping
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Arrays
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.solvers.maga.tours import Tour, Tours

Assignment = list[tuple[int, Tour]]  # vehicle and its tour

# The cut is optimal while no point of the tour has more undominated mixes of vehicles than this.
# Long tours keep fewer, so that one cut stays a matter of moments.
MOST_MIXES = 64
CUT_EFFORT = 400_000
PACKING_RETRIES = 500


class VehicleKind(NamedTuple):
    """Vehicles that are interchangeable in a period."""

    capacity: float
    fixed_cost: float
    cost_per_distance: float
    speed: float
    max_hours: float

    def cost(self, distance: float) -> float:
        return self.fixed_cost + self.cost_per_distance * distance

    def in_shift(self, distance: float, service_hours: float) -> bool:
        return distance / self.speed + service_hours <= self.max_hours + TOLERANCE / 2


class _Label(NamedTuple):
    """One way to serve the tour up to some point; its last trip began at `start`."""

    cost: float
    start: int
    kind: int
    previous: "_Label | None"


def kind_of(data: Arrays, k: int, t: int) -> VehicleKind:
    return VehicleKind(
        float(data.capacity[k]) + TOLERANCE / 2,
        float(data.fixed_cost[k, t]),
        float(data.cost_per_distance[k]),
        float(data.speed[k]),
        float(data.max_hours[k]),
    )


def fleet_in(data: Arrays, t: int) -> dict[VehicleKind, list[int]]:
    fleet: dict[VehicleKind, list[int]] = {}
    for k in np.flatnonzero(data.available[:, t]).tolist():
        fleet.setdefault(kind_of(data, k, t), []).append(k)
    return fleet


def cut_tour(
    data: Arrays, fleet: dict[VehicleKind, list[int]], tour: Tour, loads: Mapping[int, float]
) -> Assignment | None:
    """The cheapest way to cut the tour into trips, or None if no cut fits the fleet."""
    sites = np.array(tour) + 1
    out, back = data.distance[0, sites].tolist(), data.distance[sites, 0].tolist()
    along = [0, *accumulate(data.distance[sites[:-1], sites[1:]].tolist())]
    loaded = [0, *accumulate(loads[customer] for customer in tour)]
    served = [0, *accumulate(data.service_hours[list(tour)].tolist())]
    kinds, counts = list(fleet), [len(vehicles) for vehicles in fleet.values()]
    stops_per_trip = len(tour) * min(1, max(kind.capacity for kind in kinds) / (loaded[-1] or 1))
    mixes = int(
        np.clip(CUT_EFFORT / (len(tour) * max(stops_per_trip, 1) * len(kinds)), 1, MOST_MIXES)
    )

    # labels[j] maps the vehicles used, by kind, to the cheapest way of serving j stops with them.
    labels: list[dict[tuple[int, ...], _Label]] = [{} for _ in range(len(tour) + 1)]
    labels[0][(0,) * len(kinds)] = _Label(0, 0, 0, None)
    for start in range(len(tour)):
        for used, label in _undominated(labels[start], mixes):
            left = sum(k.capacity * (n - u) for k, n, u in zip(kinds, counts, used, strict=True))
            if left < loaded[-1] - loaded[start]:
                continue
            for index, kind in enumerate(kinds):
                if used[index] == counts[index]:
                    continue
                now_used = (*used[:index], used[index] + 1, *used[index + 1 :])
                for end in range(start + 1, len(tour) + 1):
                    if loaded[end] - loaded[start] > kind.capacity:
                        break
                    distance = out[start] + along[end - 1] - along[start] + back[end - 1]
                    cost, rival = label.cost + kind.cost(distance), labels[end].get(now_used)
                    cheaper = rival is None or cost < rival.cost
                    if cheaper and kind.in_shift(distance, served[end] - served[start]):
                        labels[end][now_used] = _Label(cost, start, index, label)
    if not labels[-1]:
        return None
    label, end = min(labels[-1].values(), key=lambda each: each.cost), len(tour)
    spare, trips = [iter(vehicles) for vehicles in fleet.values()], []
    while label.previous:
        trips.append((next(spare[label.kind]), tour[label.start : end]))
        label, end = label.previous, label.start
    return trips


def _undominated(
    labels: dict[tuple[int, ...], _Label], most: int
) -> list[tuple[tuple[int, ...], _Label]]:
    kept: list[tuple[tuple[int, ...], _Label]] = []
    for used, label in sorted(labels.items(), key=lambda item: item[1].cost):
        if not any(all(a <= b for a, b in zip(other, used, strict=True)) for other, _ in kept):
            kept.append((used, label))
            if len(kept) == most:
                break
    return kept


def pack(
    data: Arrays, fleet: dict[VehicleKind, list[int]], tours: Tours, loads: Mapping[int, float]
) -> Assignment | None:
    """First fit, heaviest first, with bounded backtracking: for loads that no cut can place."""
    vehicles = [(k, kind) for kind in sorted(fleet, reverse=True) for k in fleet[kind]]
    customers = sorted(loads, key=lambda customer: -loads[customer])
    trips: list[Tour] = [() for _ in vehicles]
    carried = [0.0 for _ in vehicles]

    def placements(customer: int) -> Iterator[bool]:
        """Put the customer on each vehicle that can take it in turn, and take it off again."""
        for slot, (_, kind) in enumerate(vehicles):
            trip, load = trips[slot], carried[slot]
            twin_is_empty = slot > 0 and vehicles[slot - 1][1] == kind and not trips[slot - 1]
            if twin_is_empty or load + loads[customer] > kind.capacity:
                continue
            longer = (*trip, customer)
            if kind.max_hours < np.inf:
                longer = _cheapest_insertion(data, trip, customer)
                if not kind.in_shift(tours.length(longer), data.service_hours[list(longer)].sum()):
                    continue
            trips[slot], carried[slot] = longer, load + loads[customer]
            yield True
            trips[slot], carried[slot] = trip, load

    stack = [placements(customers[0])]
    for _ in range(len(customers) + PACKING_RETRIES):
        if not next(stack[-1], False):
            stack.pop()
            if not stack:
                break
        elif len(stack) == len(customers):
            return [(k, trip) for (k, _), trip in zip(vehicles, trips, strict=True) if trip]
        else:
            stack.append(placements(customers[len(stack)]))
    return None


def _cheapest_insertion(data: Arrays, trip: Tour, customer: int) -> Tour:
    distance, site = data.distance, customer + 1
    edges = pairwise([0, *(stop + 1 for stop in trip), 0])
    place = int(
        np.argmin([distance[a, site] + distance[site, b] - distance[a, b] for a, b in edges])
    )
    return (*trip[:place], customer, *trip[place:])
