"""Routes one period's given deliveries, within capacities and shifts."""

from collections.abc import Iterator

import numpy as np

from mmirp_core.model.arrays import Arrays, Flags, Floats
from mmirp_core.solvers.constructive.savings import Tour, savings_tours
from mmirp_core.solvers.constructive.trips import SLACK, Trips
from mmirp_core.solvers.two_opt import two_opt

MOST_BLOCKERS = 30  # stops asked to make way for one that has no place


def route(data: Arrays, period: int, visited: Flags, weights: Floats) -> Trips:
    """Both arrays are by customer. Those for whom no place is found are left unvisited."""
    customers: list[int] = np.flatnonzero(visited).tolist()

    def shortcoming(trips: Trips) -> tuple[bool, float, float]:
        left_out = [i for i in customers if not trips.visits(i)]
        return bool(left_out), float(weights[left_out].sum()), trips.cost

    by_savings = _by_savings(data, period, customers, weights)
    best = min(by_savings, key=shortcoming, default=Trips(data, period))
    if weights[customers].sum() <= data.capacity @ data.available[:, period] + SLACK:
        packings = _by_packing(data, period, customers, weights)
        while shortcoming(best)[0] and (packed := next(packings, None)):
            best = min(best, packed, key=shortcoming)
    return best


def shortened(trips: Trips) -> Trips:
    """After one round of moving each stop to its cheapest place, and of 2-opt."""
    for customer in trips.customers():
        node, weight, cost = trips.before[customer], trips.weight[customer], trips.cost
        trips.remove(customer)
        place = trips.cheapest_place(customer, weight) if trips.in_time else None
        trips.insert(
            customer, place.node if place and trips.cost + place.cost < cost else node, weight
        )
    for k, tour in trips.tours().items():
        sites = [0, *(customer + 1 for customer in tour)]
        order = two_opt(trips.data.distance[np.ix_(sites, sites)], list(range(1, len(sites))))
        if (better := [tour[place - 1] for place in order]) != tour:
            trips.set_tour(k, better, trips.weight.copy())
    return trips


def _by_savings(
    data: Arrays, period: int, customers: list[int], weights: Floats
) -> Iterator[Trips]:
    """With tours sized for the largest, the middle and the smallest vehicle."""
    fleet = sorted(
        np.flatnonzero(data.available[:, period]).tolist(),
        key=lambda k: (data.capacity[k], data.max_hours[k]),
    )
    models = [fleet[-1], fleet[len(fleet) // 2], fleet[0]] if fleet else []
    for k in {(data.capacity[k], data.max_hours[k], data.speed[k]): k for k in models}.values():
        trips = Trips(data, period)
        tours = savings_tours(data, customers, weights, k)
        for tour in sorted(tours, key=lambda tour: -tour.load):
            _assign(trips, tour, weights)
        _fill(trips, sorted(customers, key=lambda i: -weights[i]), weights)
        yield trips


def _assign(trips: Trips, tour: Tour, weights: Floats) -> None:
    """To the cheapest idle vehicle that can drive it, if there is one."""
    data = trips.data
    able = (trips.stops == 0) & (tour.load <= trips.capacity + SLACK)
    able &= tour.length / data.speed + tour.service <= data.max_hours + SLACK
    if able.any():
        costs = data.fixed_cost[:, trips.period] + tour.length * data.cost_per_distance
        trips.set_tour(int(np.lexsort((data.capacity, costs, ~able))[0]), tour.customers, weights)


def _by_packing(
    data: Arrays, period: int, customers: list[int], weights: Floats
) -> Iterator[Trips]:
    """For a tight fleet: the heaviest or the farthest first, with less and less eye to cost."""
    heaviest = sorted(customers, key=lambda i: -weights[i])
    farthest = sorted(customers, key=lambda i: -data.distance[0, i + 1] - data.distance[i + 1, 0])
    for most_room in (None, False, True):
        for order in (heaviest, farthest):
            trips = Trips(data, period)
            if most_room is not None:
                for i in order:
                    if place := trips.place_by_room(i, weights[i], most_room):
                        trips.insert(i, place.node, weights[i])
            _fill(trips, order, weights)
            yield trips


def _fill(trips: Trips, order: list[int], weights: Floats) -> None:
    """Insert those not yet visited. Once one finds no place by any means, the fleet is full."""
    full = False
    for i in order:
        if trips.visits(i):
            continue
        if place := trips.cheapest_place(i, weights[i]):
            trips.insert(i, place.node, weights[i])
        elif not full:
            full = not _displace(trips, i, weights)


def _displace(trips: Trips, customer: int, weights: Floats) -> bool:
    """Make a place by moving one nearby stop elsewhere."""
    nearest = sorted(trips.customers(), key=lambda i: trips.data.distance[customer + 1, i + 1])
    for other in nearest[:MOST_BLOCKERS]:
        node = trips.before[other]
        trips.remove(other)
        if place := trips.cheapest_place(customer, weights[customer]):
            trips.insert(customer, place.node, weights[customer])
            if trips.in_time and (place := trips.cheapest_place(other, weights[other])):
                trips.insert(other, place.node, weights[other])
                return True
            trips.remove(customer)
        trips.insert(other, node, weights[other])
    return False
