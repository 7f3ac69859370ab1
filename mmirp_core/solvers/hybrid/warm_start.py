"""A given plan as a draft, whatever has changed in the instance since it was made."""

import numpy as np

from mmirp_core.model.arrays import Arrays, Flags
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.hybrid.individual import Draft, Trips
from mmirp_core.solvers.hybrid.kernels.records import Problem


def draft_from(data: Arrays, problem: Problem, plan: Plan) -> Draft:
    """Its routes are kept where they can be. Quantities are worked out anew."""
    vehicles, periods = data.available.shape
    trips: Trips = [[] for _ in problem.slots]
    visited = np.zeros(data.closed.shape, dtype=bool)
    # Trips that still have their vehicle go first; the others take the largest one left.
    for route in sorted(plan.routes, key=lambda route: route.vehicle not in data.vehicle_index):
        t = route.period - 1
        if not 0 <= t < periods:
            continue
        free = [k for k in range(vehicles) if data.available[k, t] and not trips[t * vehicles + k]]
        if not free:
            continue
        k = data.vehicle_index.get(route.vehicle, -1)
        k = k if k in free else max(free, key=lambda other: data.capacity[other])
        for stop in route.stops:
            i = data.customer_index.get(stop.customer)
            if i is not None and not visited[i, t]:
                visited[i, t] = True
                trips[t * vehicles + k].append(i)
    return Draft(trips, np.flatnonzero(_broken_rows(problem, visited)))


def _broken_rows(problem: Problem, visited: Flags) -> Flags:
    """The customers whom no quantities can serve with these visits."""
    days = problem.days[:, :-1]
    broken = ((days["closed"] & visited) | (days["required"] & ~visited)).any(axis=1)
    most = np.maximum.accumulate(np.where(visited, days["most"], 0), axis=1)
    return broken | (problem.days["least"][:, 1:] > most).any(axis=1)
