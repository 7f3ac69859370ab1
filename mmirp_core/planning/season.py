"""Living through the horizon: each morning a policy sends out trips, and only then demand comes."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Arrays, Floats
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.plan import Plan, Route, Stop
from mmirp_core.model.stock import step
from mmirp_core.model.variants import with_customers
from mmirp_core.solvers.constructive.orders import Morning
from mmirp_core.solvers.plans import stop_at

# Told how things stand, and the demand of the earlier periods. The routes' period is not read.
Policy = Callable[[Morning, Floats], tuple[Route, ...]]


class Driven(NamedTuple):
    plan: Plan
    returned: float  # the weight that did not fit, and went back with the vehicle
    hurried: int = 0  # searches that the time limit ended before their plan met the forecast


def live_through(instance: Instance, policy: Policy) -> Driven:
    """`instance` has the demand that really happens. What cannot be met is lost, an order too."""
    data, driven, returned = instance.arrays, list[Route](), 0.0
    now = Morning.first(data, 0, data.initial_stock)
    for t in range(instance.periods):
        routes = policy(now, data.demand[:, :t].copy())
        sent = data.units_of(routes)
        taken = _what_fits(data, now.stock, sent, data.demand[:, t])
        taken[data.will_call] = sent[data.will_call]
        returned += float(((sent - taken) @ data.weight).sum())
        routes = with_units(instance, routes, taken)
        driven += [replace(route, period=t + 1) for route in routes]
        left = step(now.stock, taken, data.demand[:, t], may_run_out=True).closing
        now = now.after(data, routes, left * ~data.will_call[:, None])
    return Driven(Plan(tuple(driven)), returned)


def losing_sales(instance: Instance) -> Instance:
    """What has no shortage cost may run out too, at no cost."""
    free = dict.fromkeys(instance.arrays.product_index, 0.0)
    return with_customers(
        instance, shortage_cost=(free | c.shortage_cost for c in instance.customers)
    )


def with_units(instance: Instance, routes: tuple[Route, ...], units: Floats) -> tuple[Route, ...]:
    def stops(route: Route) -> tuple[Stop, ...]:
        return tuple(
            replace(stop, deliver=stop_at(instance, i, units[i].round(9).tolist()).deliver)
            for stop, i in zip(route.stops, instance.arrays.customers_on(route), strict=True)
        )

    return tuple(replace(route, stops=stops(route)) for route in routes)


def _what_fits(data: Arrays, stock: Floats, sent: Floats, demand: Floats) -> Floats:
    """As in the stress test: what is over each tank goes back, and then the same share of each."""

    def whole(units: Floats) -> Floats:
        units = np.where(units > TOLERANCE / 2, units, 0)
        return np.where(data.divisible, units, np.ceil(units - TOLERANCE / 2))

    held = step(stock, sent, demand, may_run_out=True).measured(data)
    unused = np.minimum(held, sent)
    spilt = whole(np.clip(held - data.tanks, 0, unused))
    held, unused = (held - spilt).clip(0), (unused - spilt).clip(0)
    over = (held @ data.weight - data.storage).clip(0)
    share = np.minimum(over / np.maximum(unused @ data.weight, TOLERANCE), 1)
    return np.asarray((sent - spilt - whole(unused * share[:, None])).clip(0))
