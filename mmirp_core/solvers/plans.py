"""From a method's indices and arrays to a Plan that a driver can follow, without needless stops."""

from collections.abc import Iterable, Sequence

from mmirp_core.model.arrays import Floats
from mmirp_core.model.completion import completed
from mmirp_core.model.evaluation import Evaluation, evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan, Route, Stop, without_visits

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
    instance: Instance, plan: Plan, evaluation: Evaluation
) -> tuple[Plan, Evaluation]:
    """A stop that brings nothing stays only if leaving it out makes the plan dearer or invalid."""
    data = instance.arrays
    idle = evaluation.visited & ~evaluation.delivered.any(axis=2) & ~data.must_visit
    groups = [[(t + 1, instance.customers[i].id) for i, t in zip(*idle.nonzero(), strict=True)]]
    while groups and groups[-1]:  # all at once if that works, or else half by half
        gone = groups.pop()
        shorter = completed(instance, without_visits(plan, set(gone)))
        after = evaluate(instance, shorter)
        if after.valid and after.objective <= evaluation.objective * (1 + 1e-12):
            plan, evaluation = shorter, after
        elif len(gone) > 1:
            groups += [gone[: len(gone) // 2], gone[len(gone) // 2 :]]
    return plan, evaluation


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
