"""From a method's indices and arrays to a Plan."""

from collections.abc import Iterable, Sequence

from mmirp_core.model.arrays import Floats
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan, Route, Stop

# Period, vehicle and customers in driving order, all counted from 0.
IndexedTrip = tuple[int, int, Sequence[int]]


def assemble_plan(instance: Instance, trips: Iterable[IndexedTrip], units: Floats) -> Plan:
    """`units` has shape N, T, P."""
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
    return Plan(tuple(routes))
