"""Departures and compartments for a plan that has only its stops."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.plan import Plan, Route
from mmirp_core.model.trips import measure_shifts

MOST_FILLINGS_TRIED = 100_000


def completed(instance: Instance, plan: Plan) -> Plan:
    """The same stops, with departures and compartments that keep the rules if any do."""
    routes = [replace(route, depart=None, compartments=()) for route in plan.routes]
    if "compartments" in instance.rules:
        routes = [replace(route, compartments=_filling(instance, route)) for route in routes]
    if "window" in instance.rules:
        routes = list(_with_departures(instance, Plan(tuple(routes))))
    return Plan(tuple(routes))


def filled_in(instance: Instance, shift: Iterable[Route]) -> list[Route]:
    """One vehicle's trips of a period, with what they state kept. Each must have a stop."""
    stated = tuple(shift)
    # Departures depend on each other, so they are worked out all together or not at all.
    timed = any(route.depart is not None for route in stated)
    return [
        replace(
            route,
            depart=route.depart if timed else whole.depart,
            compartments=route.compartments or whole.compartments,
        )
        for route, whole in zip(stated, completed(instance, Plan(stated)).routes, strict=True)
    ]


def _with_departures(instance: Instance, plan: Plan) -> Iterable[Route]:
    """Each trip leaves as late as saves waiting, so that the shift is as short as it can be."""
    data = instance.arrays
    for shift in measure_shifts(instance, plan):
        routes = [trip.route for trip in shift.trips]
        for number in range(len(routes)):
            trips = next(measure_shifts(instance, Plan(tuple(routes)))).trips
            waited, slack = 0.0, math.inf
            # A later trip can wait at the depot, but that shortens no shift.
            bearing = trips[number : number + 1] if number else trips
            for call in (call for trip in bearing for call in trip.calls):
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
