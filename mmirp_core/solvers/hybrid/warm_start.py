"""A given plan as a draft, whatever has changed in the instance since it was made."""

import numpy as np

from mmirp_core.model.arrays import Arrays
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.hybrid.corridor import broken_rows
from mmirp_core.solvers.hybrid.individual import Draft, Trips
from mmirp_core.solvers.hybrid.kernels.records import Problem


def draft_from(data: Arrays, problem: Problem, plan: Plan) -> Draft:
    """Its routes are kept where they can be. Quantities are worked out anew."""
    slots = problem.slots.reshape(data.closed.shape[1], -1)
    trips: Trips = [[] for _ in problem.slots]
    visited = np.zeros(data.closed.shape, dtype=bool)
    # Trips that still have their vehicle go first; the others take the largest one left.
    for route in sorted(plan.routes, key=lambda route: route.vehicle not in data.vehicle_index):
        t = route.period - 1
        lanes = np.flatnonzero(slots[t]["available"]) if 0 <= t < len(slots) else np.arange(0)
        free = [r for r in (t * slots.shape[1] + lanes).tolist() if not trips[r]]
        if not free:
            continue
        k = data.vehicle_index.get(route.vehicle, -1)
        r = max(
            free, key=lambda r: (problem.slots[r]["vehicle"] == k, problem.slots[r]["capacity"])
        )
        for stop in route.stops:
            i = data.customer_index.get(stop.customer)
            if i is not None and not visited[i, t]:
                visited[i, t] = True
                trips[r].append(i)
    return Draft(trips, np.flatnonzero(broken_rows(problem.days, visited)))
