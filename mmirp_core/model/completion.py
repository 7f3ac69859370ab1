"""Departures, breaks and compartments for a plan that has only its stops."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.plan import Plan, Route
from mmirp_core.model.timetable import timetabled, with_break_after

MOST_FILLINGS_TRIED = 100_000


def completed(instance: Instance, plan: Plan) -> Plan:
    """The same stops, with departures, breaks and compartments that keep the rules if any do."""
    routes = [replace(route, depart=None, compartments=()) for route in plan.routes]
    routes = [with_break_after(route, None) for route in routes]
    if "compartments" in instance.rules:
        routes = [replace(route, compartments=_filling(instance, route)) for route in routes]
    if instance.rules & {"window", "break"}:
        routes = list(timetabled(instance, Plan(tuple(routes))))
    return Plan(tuple(routes))


def filled_in(instance: Instance, shift: Iterable[Route]) -> list[Route]:
    """One vehicle's trips of a period, with what they state kept. Each must have a stop."""
    stated = tuple(shift)
    # Departures and the break depend on each other, so they are worked out together or not at all.
    timed = any(r.depart is not None or any(stop.break_ for stop in r.stops) for r in stated)
    return [
        replace(route if timed else whole, compartments=route.compartments or whole.compartments)
        for route, whole in zip(stated, completed(instance, Plan(stated)).routes, strict=True)
    ]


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
