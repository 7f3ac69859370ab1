"""Routes one period's orders under every rule, as an instance of its own for the hybrid."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from mmirp_core.model import schema
from mmirp_core.model.arrays import Arrays, Floats
from mmirp_core.model.instance import Instance, instance_of
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Route
from mmirp_core.model.variants import stating_divisible
from mmirp_core.solvers.constructive.orders import Morning, Orders, whole_units
from mmirp_core.solvers.search import Result
from mmirp_core.solvers.solve import solve

LARGE = 300  # customers; with more, a generation in each period would take many seconds in all
FULLEST = 0.95  # of a large fleet: to fill the rest, trips would cross the whole map
_POSITION = ("id", "x", "y", "lat", "lon")
_AT_THE_DOOR = (*_POSITION, "service_hours", "window", "min_delivery", "priority")


def routes_for(instance: Instance, now: Morning, orders: Orders) -> tuple[Route, ...]:
    """Where the fleet cannot bring it all, the part beyond what is needed is cut first."""
    search: Callable[..., Result] = partial(solve, generations=1, workers=1)  # which repeats
    shares = [0.0]
    if len(instance.customers) > LARGE:
        from mmirp_core.solvers.constructive.one_anneal import one_anneal  # it loads numba

        search, orders = one_anneal, _within_fleet(instance.arrays, now.t, orders)
        shares = [0.6, 0.3, 0]
    chosen = orders.full.any(axis=1) | orders.required
    if not (chosen & orders.can_take).any():
        return ()
    chosen |= "missing_roads" in instance.rules  # the only way may lead through another site
    sites: list[int] = np.flatnonzero(chosen & orders.can_take).tolist()
    result = search(_as_instance(instance, now, orders, sites), allow_shortage=True)
    # So short a search may have been misled by the rest. Then it starts from smaller refills.
    extra = (orders.full - orders.needed) * orders.needed.any(axis=1, keepdims=True)
    for share in shares if result.evaluation.unmet.any() else ():
        less = orders._replace(full=orders.needed + whole_units(instance.arrays, share * extra))
        with suppress(NoPlanError):
            smaller = search(_as_instance(instance, now, less, sites))
            result = search(result.instance, start=smaller.plan)
            result = smaller if share and result.evaluation.unmet.any() else result
            break
    return tuple(replace(route, period=now.t + 1) for route in result.plan.routes)


def _within_fleet(data: Arrays, t: int, orders: Orders) -> Orders:
    """If those who would run low could take all that the fleet carries, their refills shrink."""
    due = orders.low.any(axis=1) & orders.can_take
    extra = (orders.full - orders.low) * due[:, None]
    fleet = (data.payload * data.max_trips) @ data.available[:, t]
    room = FULLEST * fleet - (orders.low[due] @ data.weight).sum()
    if not 0 < room < (asked := (extra @ data.weight).sum()):
        return orders
    return orders._replace(full=orders.low + whole_units(data, extra * room / asked))


def _as_instance(instance: Instance, now: Morning, orders: Orders, chosen: list[int]) -> Instance:
    data, t = instance.arrays, now.t
    vehicles = [
        schema.plain(replace(vehicle, unavailable=()))
        | {"fixed_cost": float(data.fixed_cost[k, t]), "shift_cost": float(data.shift_cost[k, t])}
        for k, vehicle in enumerate(instance.vehicles)
        if data.available[k, t]
    ]
    left = (data.depot_supply[:, t] - now.shipped).clip(0)
    supplier, *depots = (
        _fields(depot, _POSITION) | {"production": _series(instance, left[d])}
        for d, depot in enumerate(instance.all_depots)
    )
    sites = [0, *(i + 1 for i in chosen), *data.depot_site[1:].tolist()]
    matrices = {
        name: [[matrix[a][b] for b in sites] for a in sites]
        for name in ("distance_matrix", "duration_matrix")
        if (matrix := getattr(instance, name))
    }
    return instance_of(
        periods=1,
        distance=instance.distance,
        storage_rule="on_delivery",
        products=schema.plain(stating_divisible(instance).products),
        supplier=supplier,
        depots=depots,
        vehicles=vehicles,
        customers=[_customer(instance, t, orders, i) for i in chosen],
        **matrices,
    )


def _customer(instance: Instance, t: int, orders: Orders, i: int) -> dict[str, Any]:
    """What is needed becomes its demand, and the rest of the refill its safety stock."""
    data, needed, full = instance.arrays, orders.needed[i], orders.full[i]
    record = _fields(instance.customers[i], _AT_THE_DOOR) | {
        "demand": _series(instance, needed),
        "safety_stock": _units(instance, full - needed),
        "tanks": _units(instance, full),
        "must_visit": [1] if orders.required[i] else [],
    }
    if full @ data.weight < data.min_delivery[i]:  # it has to take more than it will use
        record["tanks"] = _units(instance, orders.room[i])
        if np.isfinite(orders.shared_room[i]):
            record["storage"] = float(orders.shared_room[i])
    if not (allowed := data.allowed[i] & data.available[:, t])[data.available[:, t]].all():
        record["vehicles"] = [instance.vehicles[k].id for k in np.flatnonzero(allowed)]
    return record


def _fields(record: object, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: schema.plain(getattr(record, name)) for name in names}


def _units(instance: Instance, units: Floats) -> dict[str, float]:
    """Products without a limit are left out."""
    pairs = zip(instance.products, units.tolist(), strict=True)
    return {product.id: each for product, each in pairs if each < np.inf}


def _series(instance: Instance, units: Floats) -> dict[str, list[float]]:
    return {product: [each] for product, each in _units(instance, units).items()}
