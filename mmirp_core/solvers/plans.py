"""From a method's indices and arrays to a Plan that a driver can follow."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby

from mmirp_core.model.arrays import Floats
from mmirp_core.model.evaluation import Evaluation, evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.plan import Plan, Route, Stop
from mmirp_core.model.trips import measure_shifts

# Period, vehicle and customers in driving order, all counted from 0.
IndexedTrip = tuple[int, int, Sequence[int]]
MOST_FILLINGS_TRIED = 100_000


def assemble_plan(instance: Instance, trips: Iterable[IndexedTrip], units: Floats) -> Plan:
    """`units` has shape N, T, P. A vehicle's trips of a period come in their order."""
    products = [product.id for product in instance.products]
    routes = []
    for t, k, customers in sorted(trips, key=lambda trip: trip[:2]):
        # Rounding drops float dust, such as 0.30000000000000004.
        loads = units[list(customers), t].round(10).tolist()
        stops = tuple(
            Stop(
                instance.customers[i].id,
                {p: q for p, q in zip(products, load, strict=True) if q > 0},
            )
            for i, load in zip(customers, loads, strict=True)
        )
        routes.append(Route(t + 1, instance.vehicles[k].id, stops))
    return completed(instance, Plan(tuple(routes)))


def completed(instance: Instance, plan: Plan) -> Plan:
    """The same stops, with departures and compartments that keep the rules if any do."""
    routes = [replace(route, depart=None, compartments=()) for route in plan.routes]
    if "compartments" in instance.rules:
        routes = [replace(route, compartments=_filling(instance, route)) for route in routes]
    if "window" in instance.rules:
        routes = list(_with_departures(instance, Plan(tuple(routes))))
    return Plan(tuple(routes))


def without_idle_stops(
    instance: Instance, plan: Plan, evaluation: Evaluation
) -> tuple[Plan, Evaluation]:
    """A stop that brings nothing stays only if leaving it out makes the plan dearer or invalid."""
    data = instance.arrays
    idle = evaluation.visited & ~evaluation.delivered.any(axis=2) & ~data.must_visit
    groups = [[(instance.customers[i].id, t + 1) for i, t in zip(*idle.nonzero(), strict=True)]]
    while groups and groups[-1]:  # all at once if that works, or else half by half
        gone = groups.pop()
        left_out = set(gone)
        routes = (
            replace(r, stops=tuple(s for s in r.stops if (s.customer, r.period) not in left_out))
            for r in plan.routes
        )
        shorter = completed(instance, Plan(tuple(route for route in routes if route.stops)))
        after = evaluate(instance, shorter)
        if after.valid and after.cost.total <= evaluation.cost.total * (1 + 1e-12):
            plan, evaluation = shorter, after
        elif len(gone) > 1:
            groups += [gone[: len(gone) // 2], gone[len(gone) // 2 :]]
    return plan, evaluation


def _with_departures(instance: Instance, plan: Plan) -> Iterable[Route]:
    """Each trip leaves as late as saves waiting, so that the shift is as short as it can be."""
    data = instance.arrays
    for shift in measure_shifts(instance, plan):
        routes = [trip.route for trip in shift.trips]
        for number in range(len(routes)):
            trips = next(measure_shifts(instance, Plan(tuple(routes)))).trips
            waited, slack = 0.0, math.inf
            # A later trip can wait at the depot, but that shortens no shift.
            for call in (
                call
                for trip in trips[number : number + 1 if number else None]
                for call in trip.calls
            ):
                waited += (call.starts or 0) - (call.arrival or 0)
                closes = data.window[data.customer_index[call.customer.id], 1]
                slack = min(slack, waited + closes - (call.starts or 0))
            if (delay := min(waited, slack)) > TOLERANCE / 10:
                routes[number] = replace(
                    routes[number], depart=float(trips[number].departs + delay)
                )
        yield from routes


def _filling(instance: Instance, route: Route) -> tuple[str | None, ...]:
    """Depth first: each compartment, largest first, takes a product that has some left."""
    sizes = instance.vehicles[instance.arrays.vehicle_index[route.vehicle]].compartments
    order = sorted(range(len(sizes)), key=lambda index: -sizes[index])
    loads = {
        product.id: product.weight * sum(stop.deliver.get(product.id, 0) for stop in route.stops)
        for product in instance.products
    }
    tries = MOST_FILLINGS_TRIED

    def fill(left: dict[str, float], depth: int, strict: bool) -> list[str] | None:
        nonlocal tries
        left, tries = {p: load for p, load in left.items() if load > TOLERANCE / 2}, tries - 1
        space = sum(sizes[index] for index in order[depth:])
        if strict and (sum(left.values()) > space + TOLERANCE / 2 or tries < 0):
            return None
        for _, alike in groupby(sorted(left, key=lambda p: -left[p]) if space else (), left.get):
            product = next(alike)
            rest = fill(left | {product: left[product] - sizes[order[depth]]}, depth + 1, strict)
            if rest is not None:
                return [product, *rest]
        return None if left and strict else []

    held = dict(zip(order, fill(loads, 0, True) or fill(loads, 0, False) or [], strict=False))
    return tuple(held.get(index) for index in range(len(sizes)))
