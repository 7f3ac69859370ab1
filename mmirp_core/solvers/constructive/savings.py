"""Clarke and Wright's savings: join tours end to start while that shortens the driving."""

from dataclasses import dataclass

import numpy as np

from mmirp_core.model.arrays import Arrays, Floats
from mmirp_core.solvers.constructive.trips import SLACK

JOINS_TRIED = 20  # for each tour in a round, the best first


@dataclass
class Tour:
    customers: list[int]
    load: float
    length: float
    service: float


def savings_tours(data: Arrays, customers: list[int], weights: Floats, k: int) -> list[Tour]:
    """Tours that vehicle `k` could drive, but for single stops that it cannot."""
    distance = data.distance
    tours = [
        Tour([i], weights[i], distance[0, i + 1] + distance[i + 1, 0], data.service_hours[i])
        for i in customers
    ]
    while len(joined := _join(data, tours, k)) < len(tours):
        tours = joined
    return tours


def _join(data: Arrays, tours: list[Tour], k: int) -> list[Tour]:
    if len(tours) < 2:
        return tours
    distance, capacity = data.distance, data.capacity[k] + SLACK
    shift, speed = data.max_hours[k] + SLACK, data.speed[k]
    ends, starts = (np.array([tour.customers[side] + 1 for tour in tours]) for side in (-1, 0))
    loads = np.array([tour.load for tour in tours])
    saving = distance[ends, :1] + distance[0, starts] - distance[np.ix_(ends, starts)]
    saving[loads[:, None] + loads > capacity] = -np.inf
    np.fill_diagonal(saving, -np.inf)
    # Nearest and not greatest saving, or every tour would name the same few far customers.
    gaps = np.where(saving >= 0, distance[np.ix_(ends, starts)], np.inf)
    tried = min(JOINS_TRIED, len(tours))
    heads = np.repeat(np.arange(len(tours)), tried)
    tails = np.sort(np.argpartition(gaps, tried - 1)[:, :tried]).ravel()
    gains = saving[heads, tails]
    order = np.argsort(-gains, kind="stable")[: (gains >= 0).sum()]

    by_end = {tour.customers[-1]: tour for tour in tours}
    by_start = {tour.customers[0]: tour for tour in tours}
    joins = (ends[heads[order]] - 1, starts[tails[order]] - 1, gains[order])
    for end, start, gain in zip(*(column.tolist() for column in joins), strict=True):
        head, tail = by_end.get(end), by_start.get(start)
        if head is None or tail is None or head is tail or head.load + tail.load > capacity:
            continue
        length, service = head.length + tail.length - gain, head.service + tail.service
        if length / speed + service <= shift:
            tour = Tour(head.customers + tail.customers, head.load + tail.load, length, service)
            del by_end[end], by_start[start]
            by_start[tour.customers[0]] = by_end[tour.customers[-1]] = tour
    return list(by_start.values())
