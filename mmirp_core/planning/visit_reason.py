"""Why a customer is visited in a period: what the evaluator makes of the plan without the stop."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mmirp_core.io.labels import money, quantity
from mmirp_core.model.amounts import distance_name
from mmirp_core.model.arguments import evaluated, index_of
from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import Evaluation, evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.miles import shown_distance
from mmirp_core.model.periods import during, period_span
from mmirp_core.model.plan import Plan, Route, Stop, without_visits
from mmirp_core.model.trips import Trip

MOST_TRIED = 6  # later trips, those that pass nearest
_RULES = {
    "must_visit": "A rule requires a visit {when}.",
    "visit_every": "Its regular visit is due {when}.",
    "orders": "Its order is due {when}.",
}


def visit_reason(instance: Instance, plan: Plan | Evaluation, customer: str, period: int) -> str:
    """A few sentences: what needs the visit, what the stop costs, and what waiting would cost."""
    i = index_of(customer, instance.arrays.customer_index, "customer")
    planned, t = evaluated(instance, plan), period - 1
    if not (0 <= t < instance.periods and planned.visited[i, t]):
        raise InputError(f"the plan does not visit {customer} in period {period}")
    whole = Plan(tuple(trip.route for trip in planned.trips))
    without = evaluate(instance, without_visits(whole, {(period, customer)}))
    trip, stop = next(
        (trip, stop)
        for trip in planned.trips
        for stop in trip.route.stops
        if (trip.route.period, stop.customer) == (period, customer)
    )
    passing = _passing(instance, planned, without, trip)
    if not (needs := list(_needs(instance, planned, without, i, t))):
        return f"{_not_needed(instance, planned, without, i)} {passing}"
    due, need = min(needs, key=lambda each: each[0])
    if due == t:
        return f"{need} {passing}"
    days = [u for u in range(t + 1, due + 1) if instance.arrays.largest_delivery[i, u] > 0]
    if not days:
        return f"{need} After this, no vehicle can call in time. {passing}"
    waiting = _waiting(instance, planned, without, stop, days)
    return f"{need} {passing} It could wait until {period_span(instance, days[-1])}{waiting}"


def _needs(
    instance: Instance, planned: Evaluation, without: Evaluation, i: int, t: int
) -> Iterator[tuple[int, str]]:
    """What would go wrong without the visit, each with its period from 0. Rules come first."""
    for broken in without.violations:
        own = broken.subject == instance.customers[i].id and broken.period > t
        if own and broken.rule in _RULES and broken not in planned.violations:
            when = during(instance, broken.period - 1)
            yield broken.period - 1, _RULES[broken.rule].format(when=when)
    data, stock = instance.arrays, without.stock[i]
    lower = stock < planned.stock[i] - TOLERANCE
    lost = without.unmet[i] > planned.unmet[i] + TOLERANCE
    for what, short in {
        "run out of": lost | (lower & (stock < -TOLERANCE)),
        "fall below its safety stock of": lower & (stock < data.safety_stock[i] - TOLERANCE),
        "end below its closing stock of": lower & (stock < data.floor[i] - TOLERANCE),
    }.items():
        for u, p in np.argwhere(short)[:1].tolist():
            product, when = instance.products[p].id, during(instance, u)
            yield u, f"Without this delivery it would {what} {product} {when}."


def _not_needed(instance: Instance, planned: Evaluation, without: Evaluation, i: int) -> str:
    lasts, going = "Its stock would last to the end of the plan anyway", "topping up"
    if instance.arrays.will_call[i]:
        lasts, going = "Its order could wait until after this plan", "bringing it"
    if (later := without.later - planned.later) > TOLERANCE:
        return f"{lasts}, but {going} now saves about {money(later, instance)} later."
    if (holding := without.cost.holding - planned.cost.holding) > TOLERANCE:
        return f"{lasts}, but this load would cost {money(holding, instance)} more at the depot."
    return f"{lasts}."


def _passing(instance: Instance, planned: Evaluation, without: Evaluation, trip: Trip) -> str:
    def driving(each: Evaluation) -> np.ndarray:
        measures = [
            (t.distance, t.fixed_cost + t.transport_cost, len(t.missing_roads)) for t in each.trips
        ]
        return np.asarray(np.reshape(measures, (-1, 3)).sum(axis=0))

    distance, cost, missing_roads = driving(planned) - driving(without)
    distance = shown_distance(instance, distance)
    far = f"{quantity(round(distance, 2))} {distance_name(instance) or 'in distance'}"
    vehicle, price = trip.route.vehicle, money(cost, instance)
    if len(trip.calls) == 1:
        return f"{vehicle} makes the trip for it alone, which adds {far} and costs {price}."
    if missing_roads < 0 or max(distance, cost) < 0.005:
        return f"{vehicle} is out anyway, and its way leads past it."
    return f"{vehicle} is out anyway, and the detour adds {far} and costs {price}."


def _waiting(
    instance: Instance, planned: Evaluation, without: Evaluation, stop: Stop, days: list[int]
) -> str:
    """How the sentence goes on that says it could wait."""
    routes = [trip.route for trip in without.trips]
    tried = []
    for _, n, route in sorted(places_for(instance, without, stop, days))[:MOST_TRIED]:
        shift = route.period, route.vehicle
        after = (  # its later trips leave when it is back
            replace(each, depart=None) if (each.period, each.vehicle) == shift else each
            for each in routes[n + 1 :]
        )
        moved = evaluate(instance, Plan((*routes[:n], route, *after)))
        tried.append(([v for v in moved.violations if v not in planned.violations], moved, route))
    if not tried:
        return ", but no trip up to then has room for this load."
    broken, moved, route = min(tried, key=lambda each: (bool(each[0]), each[1].objective))
    move = f". Moving this load to {route.vehicle} {during(instance, route.period - 1)} would"
    if broken:
        return f"{move} break the rule “{broken[0].rule.replace('_', ' ')}”."
    if (more := round(moved.objective - planned.objective, 2)) < 0:
        return f"{move} save {money(-more, instance)}, which this plan misses."
    return f"{move} cost {f'{money(more, instance)} more' if more else 'the same'}."


def places_for(
    instance: Instance, without: Evaluation, stop: Stop, days: list[int]
) -> Iterator[tuple[float, int, Route]]:
    """For each trip of those days that has room: the detour, its index, and it with the stop."""
    data = instance.arrays
    i = data.customer_index[stop.customer]
    weight = sum(data.weight[data.product_index[p]] * units for p, units in stop.deliver.items())
    for n, trip in enumerate(without.trips):
        route, k = trip.route, data.vehicle_index[trip.route.vehicle]
        if route.period - 1 not in days or trip.load + weight > data.payload[k] + TOLERANCE:
            continue
        stops, on_it = list(route.stops), data.customers_on(route)
        if i in on_it:
            own = stops[place := on_it.index(i)]
            both = {p: own.deliver.get(p, 0) + units for p, units in stop.deliver.items()}
            stops[place] = replace(own, deliver=own.deliver | both)
            yield 0.0, n, replace(route, stops=tuple(stops))
        elif not without.visited[i, route.period - 1]:
            detours = data.detours(route, i)
            stops.insert(int(detours.argmin()), Stop(stop.customer, stop.deliver))
            detour = detours.min() if data.can_call[i, k] else np.inf
            yield float(detour), n, replace(route, stops=tuple(stops))
