"""The periods ahead of one morning, as an instance with expected demand and today's stock."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mmirp_core.model.arrays import Flags, Floats
from mmirp_core.model.fields import PERIOD_LISTS, SERIES_FIELDS, Customer
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import period_labels
from mmirp_core.model.variants import with_customers
from mmirp_core.planning.forecast import with_demand
from mmirp_core.solvers.constructive.orders import Morning


def blinded(instance: Instance) -> Instance:
    """With no demand. Even that a product is divisible may have followed from it."""
    demands = (dict.fromkeys(each.demand, (0.0,) * instance.periods) for each in instance.customers)
    return with_customers(instance, demand=demands)


def window(blind: Instance, now: Morning, mean: Floats, divisible: Flags) -> Instance:
    """`mean` has the periods to plan, from today. Every rule carries on from what was driven."""
    data, first, last = blind.arrays, now.t, now.t + mean.shape[1]
    ids = list(data.product_index)

    def cut(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {product: cut(each) for product, each in value.items()}
        return value[first:last] if isinstance(value, tuple) else value

    def moved(record: Any, **changes: Any) -> Any:
        """With all that goes by period cut to the window."""
        fields = vars(record) | changes
        for name in fields.keys() & SERIES_FIELDS:
            fields[name] = cut(fields[name])
        for name in fields.keys() & PERIOD_LISTS:
            fields[name] = tuple(t - first for t in fields[name] if first < t <= last)
        return replace(record, **fields)

    def customer(i: int, each: Customer) -> Any:
        return moved(
            each,
            history={},
            initial_stock=dict(zip(ids, now.stock[i].tolist(), strict=True)),
            closing_stock=each.closing_stock if last == blind.periods else {},
            must_visit=sorted({*each.must_visit, *_due(blind, now, i)}),
        )

    depots = []
    for d, depot in enumerate(blind.all_depots):
        left = data.depot_supply[d, first] - now.shipped[d]
        stock = {
            p: max(float(left[ids.index(p)]) - made[first], 0)
            for p, made in depot.production.items()
        }
        depots.append(moved(depot, initial_stock=stock))
    ahead = replace(
        blind,
        periods=last - first,
        period_labels=tuple(period_labels(blind)[first:last]),
        first_day="",
        products=tuple(
            replace(product, divisible=flag)
            for product, flag in zip(blind.products, divisible.tolist(), strict=True)
        ),
        supplier=depots[0],
        depots=tuple(depots[1:]),
        customers=tuple(customer(i, each) for i, each in enumerate(blind.customers)),
        vehicles=tuple(map(moved, blind.vehicles)),
    )
    return with_demand(ahead, mean)


def _due(blind: Instance, now: Morning, i: int) -> list[int]:
    """The last period in which a regular visit can still be made in time, if one is due."""
    data = blind.arrays
    if (latest := now.last_visit[i] + data.visit_every[i]) >= blind.periods:
        return []
    span = slice(now.t, int(latest) + 1)
    if data.must_visit[i, span].any():
        return []
    return [now.t + int(t) + 1 for t in np.flatnonzero(data.largest_delivery[i, span])[-1:]]


def fitting_on_delivery(ahead: Instance, least: Floats) -> Instance:
    """Demand may not come, so a delivery has to fit without it.

    Room for `least` (N, P) is assumed all the same, or a customer who stores less than a period's
    demand could not be served. What is then left over goes back with the vehicle.
    """
    if (data := ahead.arrays).on_delivery:
        return ahead
    least = np.maximum(np.where(data.divisible, least, np.ceil(least)), data.initial_stock)
    sites, index = list(zip(ahead.customers, least, strict=True)), data.product_index
    return with_customers(
        replace(ahead, storage_rule="on_delivery"),
        tanks=({p: max(n, float(row[index[p]])) for p, n in c.tanks.items()} for c, row in sites),
        storage=(
            None if c.storage is None else max(c.storage, float(row @ data.weight))
            for c, row in sites
        ),
    )
