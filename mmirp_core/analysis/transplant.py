"""One instance's plan, tried on another without a search."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from mmirp_core.model.evaluation import Evaluation, evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.plan import Plan
from mmirp_core.model.trips import Trip, measure_shifts
from mmirp_core.model.violations import shift_violations
from mmirp_core.solvers.plans import assemble_plan

_OF_VEHICLES = {"capacity", "unavailable", "max_hours", "one_trip"}


def transplants(instance: Instance, plan: Plan) -> Iterator[tuple[Plan, float]]:
    """Valid plans with their costs: the plan itself, and its routes with the least quantities.

    The instances have the same products and periods. Calls on missing customers are left out, and
    trips change vehicles where they must, or where that is cheaper.
    """
    known = instance.arrays.customer_index
    routes = [
        dataclasses.replace(route, stops=stops) if len(stops) < len(route.stops) else route
        for route in plan.routes
        if (stops := tuple(stop for stop in route.stops if stop.customer in known))
    ]
    fleet, spare = instance.arrays.vehicle_index, instance.vehicles[0].id
    routes = [r if r.vehicle in fleet else dataclasses.replace(r, vehicle=spare) for r in routes]
    kept = plan if tuple(routes) == plan.routes else Plan(tuple(routes))
    for candidate in (kept, _refilled(instance, kept)):
        evaluation = evaluate(instance, candidate)
        broken = {violation.rule for violation in evaluation.violations}
        if not broken:
            yield candidate, evaluation.cost.total
        if broken <= _OF_VEHICLES:
            moved = _reassigned(instance, evaluation)
            if moved and (evaluation := evaluate(instance, moved)).valid:
                yield moved, evaluation.cost.total


def _refilled(instance: Instance, plan: Plan) -> Plan:
    """Each visit brings just what lasts until the next."""
    data = instance.arrays
    trips = [
        (
            r.period - 1,
            data.vehicle_index[r.vehicle],
            [data.customer_index[s.customer] for s in r.stops],
        )
        for r in plan.routes
    ]
    visited = np.zeros(data.closed.shape, dtype=bool)
    for t, _, customers in trips:
        visited[customers, t] = True
    arrived = data.need.copy()
    for t in reversed(range(1, instance.periods)):
        arrived[~visited[:, t], t - 1] = arrived[~visited[:, t], t]
    return assemble_plan(instance, trips, np.diff(arrived, axis=1, prepend=0))


def _reassigned(instance: Instance, evaluation: Evaluation) -> Plan | None:
    """The heaviest trip first, each takes the cheapest free vehicle that can make it.

    None if that leaves a trip over, or does not improve a valid plan.
    """
    data, routes, saving = instance.arrays, [], 0.0
    free = data.available.copy()
    for trip in sorted(evaluation.trips, key=lambda trip: -trip.load):
        t = trip.route.period - 1
        able = np.flatnonzero(free[:, t] & (trip.load <= data.capacity + TOLERANCE))
        cost = data.fixed_cost[:, t] + trip.distance * data.cost_per_distance
        by_cost = able[cost[able].argsort(kind="stable")]
        if (k := next((k for k in by_cost if _can_drive(instance, k, trip)), None)) is None:
            return None
        free[k, t] = False
        saving += trip.fixed_cost + trip.transport_cost - cost[k]
        routes.append(dataclasses.replace(trip.route, vehicle=instance.vehicles[k].id))
    if evaluation.valid and saving <= TOLERANCE:
        return None
    return Plan(tuple(sorted(routes, key=lambda route: route.period)))


def _can_drive(instance: Instance, k: int, trip: Trip) -> bool:
    route = dataclasses.replace(trip.route, vehicle=instance.vehicles[k].id)
    return not any(shift_violations(instance, next(measure_shifts(instance, Plan((route,))))))
