"""From a method's indices and arrays to a Plan that a driver can follow, without needless stops."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from mmirp_core.model.arrays import Floats
from mmirp_core.model.completion import completed
from mmirp_core.model.evaluation import Evaluation, evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan, Route, Stop, Visit, by_shift, visits_of, without_visits

# Period, vehicle and customers in driving order, all counted from 0.
IndexedTrip = tuple[int, int, Sequence[int]]


def assemble_plan(instance: Instance, trips: Iterable[IndexedTrip], units: Floats) -> Plan:
    """`units` has shape N, T, P. A vehicle's trips of a period come in their order."""
    routes = []
    for t, k, customers in sorted(trips, key=lambda trip: trip[:2]):
        # Rounding drops float dust, such as 0.30000000000000004.
        loads = units[list(customers), t].round(10).tolist()
        stops = tuple(stop_at(instance, *each) for each in zip(customers, loads, strict=True))
        routes.append(Route(t + 1, instance.vehicles[k].id, stops))
    return completed(instance, Plan(tuple(routes)))


def stop_at(instance: Instance, i: int, units: Sequence[float]) -> Stop:
    pairs = zip(instance.products, units, strict=True)
    return Stop(instance.customers[i].id, {product.id: each for product, each in pairs if each > 0})


def without_idle_stops(
    instance: Instance,
    plan: Plan,
    evaluation: Evaluation,
    is_late: Callable[[], bool] = lambda: False,
) -> tuple[Plan, Evaluation]:
    """A stop that brings nothing stays only if leaving it out makes the plan dearer or invalid."""
    groups = [idle] if (idle := _idle_visits(instance, evaluation)) else []
    while groups:  # all at once if that works, or else half by half
        gone = groups.pop()
        shorter = _completed_without(instance, plan, set(gone))
        after = evaluate(instance, shorter)
        if after.valid and after.objective <= evaluation.objective * (1 + 1e-12):
            plan, evaluation = shorter, after
        elif len(gone) > 1 and not is_late():
            groups += [gone[: len(gone) // 2], gone[len(gone) // 2 :]]
    return plan, evaluation


def _idle_visits(instance: Instance, evaluation: Evaluation) -> list[Visit]:
    """Without those that a rule asks for, as it would take evaluations to find each of them."""
    data, visited, found = instance.arrays, evaluation.visited.copy(), []
    idle = visited & ~evaluation.delivered.any(axis=2) & ~data.must_visit
    locked = visits_of(Plan(instance.locked))
    for i, t in np.argwhere(idle)[::-1].tolist():
        visit, visited[i, t] = (t + 1, instance.customers[i].id), False
        gaps = np.diff(np.flatnonzero(visited[i]), prepend=-1, append=instance.periods)
        if visit in locked or gaps.max() > data.visit_every[i]:
            visited[i, t] = True
        else:
            found.append(visit)
    return found[::-1]


def _completed_without(instance: Instance, plan: Plan, gone: set[Visit]) -> Plan:
    """A shift that loses no stop keeps its times and compartments."""
    routes: list[Route] = []
    for shift in map(Plan, by_shift(plan.routes).values()):
        touched = visits_of(shift) & gone
        routes += (completed(instance, without_visits(shift, gone)) if touched else shift).routes
    return Plan(tuple(routes))


def trimmed(instance: Instance, plan: Plan) -> Plan:
    """Where everything may run out: each broken rule loses its lightest stop, until none can go."""
    weights = {product.id: product.weight for product in instance.products}

    def weight(stop: Stop) -> float:
        return sum(weights[product] * units for product, units in stop.deliver.items())

    while True:
        gone = set()
        for broken in evaluate(instance, plan).violations:
            routes = (route for route in plan.routes if route.period == broken.period)
            stops = [
                s for r in routes for s in r.stops if broken.subject in (r.vehicle, s.customer)
            ]
            if stops:
                gone.add((broken.period, min(stops, key=weight).customer))
        if not gone:
            return plan
        plan = completed(instance, without_visits(plan, gone))
