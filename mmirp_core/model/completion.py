"""Departures, breaks and compartments for a plan that has only its stops."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.plan import Plan, Route
from mmirp_core.model.timetable import timetabled, with_break_after
from mmirp_core.model.trips import measure_shifts
from mmirp_core.model.violations import shift_violations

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
    rests = any(stop.break_ for route in stated for stop in route.stops)
    timed = rests or any(route.depart is not None for route in stated)
    if timed and not rests and "break" in instance.rules:
        stated = _with_a_break_if_due(instance, stated)
    return [
        replace(route if timed else whole, compartments=route.compartments or whole.compartments)
        for route, whole in zip(stated, completed(instance, Plan(stated)).routes, strict=True)
    ]


def _with_a_break_if_due(instance: Instance, shift: tuple[Route, ...]) -> tuple[Route, ...]:
    """The departures stay, and it falls where it breaks the fewest rules and ends the day first."""

    def outcome(routes: tuple[Route, ...]) -> tuple[list[str], float]:
        measured = next(measure_shifts(instance, Plan(routes)))
        return [each.rule for each in shift_violations(instance, measured)], measured.hours or 0

    if "break" not in outcome(shift)[0]:
        return shift
    ways = [
        (*shift[:n], with_break_after(route, number), *shift[n + 1 :])
        for n, route in enumerate(shift)
        for number in range(1, len(route.stops) + 1)
    ]
    return min(ways, key=lambda way: (len((found := outcome(way))[0]), found[1]))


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
