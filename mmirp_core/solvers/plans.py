"""From a method's indices and arrays to a Plan that a driver can follow."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from mmirp_core.model.arrays import Floats
from mmirp_core.model.completion import completed
from mmirp_core.model.evaluation import Evaluation, evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan, Route, Stop

__all__ = ["IndexedTrip", "assemble_plan", "completed", "without_idle_stops"]

# Period, vehicle and customers in driving order, all counted from 0.
IndexedTrip = tuple[int, int, Sequence[int]]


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
