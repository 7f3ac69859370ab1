"""One instance's plan, tried on another without a search."""

import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np

from mmirp_core.model.completion import completed
from mmirp_core.model.evaluation import Evaluation, evaluate
from mmirp_core.model.fields import FIELDS
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.orders import fitted_to_orders
from mmirp_core.model.plan import Plan, Route, visits_of, without_visits
from mmirp_core.model.trips import Trip, measure_shifts
from mmirp_core.model.violations import shift_violations
from mmirp_core.solvers.plans import assemble_plan

# What another vehicle, perhaps from another depot, may mend.
_OF_VEHICLES = {*FIELDS["vehicles"], "one_trip", "window", "vehicles", "missing_roads"}


def transplants(instance: Instance, plan: Plan) -> Iterator[tuple[Plan, float]]:
    """Valid plans with their costs: the plan itself, and its routes with the least quantities.

    The instances have the same products and periods. Calls on missing customers are left out, and
    trips change vehicles where they must, or where that is cheaper. Departures and compartments
    are worked out again unless the plan is valid as it is.
    """
    known = instance.arrays.customer_index
    left = without_visits(plan, {each for each in visits_of(plan) if each[1] not in known}).routes
    fleet, spare = instance.arrays.vehicle_index, instance.vehicles[0].id
    routes = [r if r.vehicle in fleet else dataclasses.replace(r, vehicle=spare) for r in left]
    kept = plan if tuple(routes) == plan.routes else Plan(tuple(routes))
    for candidate in (kept, _refilled(instance, kept)):
        evaluation = evaluate(instance, candidate)
        if not evaluation.valid and (redone := completed(instance, candidate)) != candidate:
            candidate, evaluation = redone, evaluate(instance, redone)
        broken = {violation.rule for violation in evaluation.violations}
        if not broken:
            yield candidate, evaluation.with_later.total
        if broken <= _OF_VEHICLES:
            moved = _reassigned(instance, evaluation)
            if moved and (evaluation := evaluate(instance, moved)).valid:
                yield moved, evaluation.with_later.total


def _refilled(instance: Instance, plan: Plan) -> Plan:
    """Each visit brings just what lasts until the next, or the order that is open."""
    data, plan = instance.arrays, fitted_to_orders(instance, plan)
    trips = [
        (r.period - 1, data.vehicle_index[r.vehicle], data.customers_on(r)) for r in plan.routes
    ]
    visited = np.zeros(data.closed.shape, dtype=bool)
    for t, _, customers in trips:
        visited[customers, t] = True
    arrived = data.wanted.copy()
    for t in reversed(range(1, instance.periods)):
        arrived[~visited[:, t], t - 1] = arrived[~visited[:, t], t]
    units = np.diff(arrived, axis=1, prepend=0)
    units[data.will_call] = (data.open_order * visited[..., None])[data.will_call]
    return assemble_plan(instance, trips, units)


def _reassigned(instance: Instance, evaluation: Evaluation) -> Plan | None:
    """Heaviest first, each shift takes the cheapest vehicle that can make it, or else is split up.

    None if that leaves a trip over, or does not improve a valid plan.
    """
    roster = _Roster(instance)
    shifts = sorted(evaluation.shifts, key=lambda shift: -max(trip.load for trip in shift.trips))
    for trips in (shift.trips for shift in shifts):
        if not (roster.take(trips) or (trips[1:] and all(roster.take([each]) for each in trips))):
            return None
    before = evaluation.cost.fixed + evaluation.cost.transport
    if evaluation.valid and before - sum(roster.costs.values()) <= TOLERANCE:
        return None
    return Plan(tuple(route for _, routes in sorted(roster.shifts.items()) for route in routes))


class _Roster:
    """Shifts that keep every rule of their vehicles."""

    def __init__(self, instance: Instance) -> None:
        self._instance, data = instance, instance.arrays
        self._trips_left = data.available * data.max_trips[:, None]
        self.shifts: dict[tuple[int, int], tuple[Route, ...]] = {}  # by period and vehicle
        self.costs: dict[tuple[int, int], float] = {}

    def take(self, trips: Sequence[Trip]) -> bool:
        """Give trips of one period, in their order, to the cheapest vehicle that can add them."""
        data, t = self._instance.arrays, trips[0].route.period - 1
        able = self._trips_left[:, t] >= len(trips)
        cost = data.shift_cost[:, t] * (self._trips_left[:, t] == data.max_trips)
        for trip in trips:
            sites = np.array(data.customers_on(trip.route)) + 1
            far = data.distance[data.home, sites[0]] + data.distance[sites[-1], data.home]
            far += data.distance[sites[:-1], sites[1:]].sum()
            able &= np.isfinite(far) & data.allowed[sites - 1].all(axis=0)
            able &= trip.load <= data.payload + TOLERANCE
            cost = cost + data.fixed_cost[:, t]
            cost += data.running_cost(np.where(able, far, 0), trip.hours or 0)  # speeds may differ
        for k in sorted(np.flatnonzero(able).tolist(), key=cost.__getitem__):
            name, had = self._instance.vehicles[k].id, self.shifts.get((t, k), ())
            new = tuple(dataclasses.replace(trip.route, vehicle=name) for trip in trips)
            for routes in (had + new, new + had)[: 1 + bool(had)]:
                plan = completed(self._instance, Plan(routes))
                shift = next(measure_shifts(self._instance, plan))
                if not any(shift_violations(self._instance, shift)):
                    self.shifts[t, k] = plan.routes
                    self._trips_left[k, t] -= len(trips)
                    self.costs[t, k] = sum(e.fixed_cost + e.transport_cost for e in shift.trips)
                    return True
        return False
