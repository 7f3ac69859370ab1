"""An instance and its plan, some periods later. The horizon keeps its length."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mmirp_core.model.instance import Instance
from mmirp_core.model.ledger import Account
from mmirp_core.model.orders import fitted_to_orders
from mmirp_core.model.periods import during
from mmirp_core.model.plan import Plan, after_periods
from mmirp_core.model.variants import as_divisible_as, with_customers
from mmirp_core.model.weather import Weather
from mmirp_core.planning.absences import Absences, Days
from mmirp_core.planning.forecast import forecast, has_history, with_demand, with_weather
from mmirp_core.planning.horizon import from_morning
from mmirp_core.planning.late_orders import with_orders_left
from mmirp_core.planning.recurring import Unclear, unclear_rules, with_weekly_patterns
from mmirp_core.planning.stocktake import Observed, Stocktake, take_stock
from mmirp_core.solvers.constructive.orders import Morning


class Advanced(NamedTuple):
    instance: Instance
    plan: Plan  # what is left of the old one, which may no longer be valid
    notes: list[str]


def advance(
    instance: Instance,
    plan: Plan,
    after: int = 1,
    readings: Observed | None = None,
    weekly: bool | Collection[Unclear] | None = None,
    delivered: Observed | None = None,
    weather: Weather | None = None,
    off_road: Days | None = None,
    closed: Days | None = None,
) -> Advanced:
    """Move `after` periods on. A stock with no reading is as expected.

    `readings` and `delivered` are `Observation`s, or units by site and product: the stocks now,
    and what came in the last period. Without `delivered`, the plan was driven as it stands.
    `weather`, from `read_weather`, revises the use in the days that have passed and are to come.
    `off_road` and `closed` give periods, numbered as in `plan`, by vehicle and by customer. They do
    not come back weekly. Locks move on with the plan.

    `weekly` answers for the closures, days off and required visits that no `weekly_pattern`
    speaks of: all come back, none does, or those given. By default the likely ones do.
    """
    revised = with_weather(instance, weather) if weather else instance
    found = take_stock(instance, plan, after, readings, delivered, revised)
    away, last = Absences(off_road or {}, closed or {}), instance.periods
    away.check(instance, after)
    now = _morning(instance, plan, after, found)
    lost = instance.least_shortage.lost_rules if instance.least_shortage else ()
    instance = revised.original  # yesterday's shortage is no reason for one today
    notes = [f"As before: {each}" for each in lost] + found.notes
    notes += _broken_promises(instance, found)
    recurring = _recurring(unclear_rules(instance), weekly, notes)
    rest = after_periods(plan, after)
    ruled = away.within(1, last).applied_to(with_weekly_patterns(instance, recurring))
    later = from_morning(ruled, now, last, rest)
    later = away.within(last + 1, last + after).after(after).applied_to(later)  # the new days
    later = with_customers(
        replace(later, goes_on=instance.goes_on is not False),
        history=(
            {p: found.history[site.id, p] for p in site.history} for site in instance.customers
        ),
        ledger=(
            {
                each.id: account
                for each in instance.products
                if (account := found.accounts.get((site.id, each.id))) not in (None, Account())
            }
            for site in instance.customers
        ),
    )
    if "orders" in instance.rules:
        later = with_orders_left(instance, later, found.delivered, notes)
        rest = fitted_to_orders(later, rest)
    later = as_divisible_as(instance, later)  # whatever a reading says
    if has_history(instance):
        later = _with_later_forecast(instance, later, after)
    return Advanced(later, rest, notes)


def _morning(instance: Instance, plan: Plan, after: int, found: Stocktake) -> Morning:
    data, depots = instance.arrays, [depot.id for depot in instance.all_depots]
    stock, left = np.zeros(data.initial_stock.shape), np.zeros(data.depot_limited.shape)
    for (site, product), level in (found.expected | found.levels).items():
        if site in data.customer_index:
            stock[data.customer_index[site], data.product_index[product]] = level
        else:
            left[depots.index(site), data.product_index[product]] = level
    shipped = np.where(data.depot_limited, data.depot_supply[:, after - 1] - left, 0)
    visited = found.delivered.sum(axis=2) > 0
    for route in (route for route in plan.routes if route.period <= after):
        for stop in (stop for stop in route.stops if not any(stop.deliver.values())):
            visited[data.customer_index[stop.customer], route.period - 1] = True  # only a call
    return Morning(after, stock, shipped, (visited * np.arange(1, after + 1)).max(axis=1) - 1)


def _broken_promises(instance: Instance, found: Stocktake) -> list[str]:
    came, index = found.delivered, instance.arrays.customer_index
    return [
        f"{stop.customer} got nothing from {trip.vehicle}'s locked trip "
        f"{during(instance, trip.period - 1)}. That day has passed, and its lock with it."
        for trip in instance.locked
        for stop in trip.stops
        if trip.period <= came.shape[1]
        and any(stop.deliver.values())
        and not came[index[stop.customer], trip.period - 1].any()
    ]


def _recurring(
    unclear: list[Unclear], weekly: bool | Collection[Unclear] | None, notes: list[str]
) -> Collection[Unclear]:
    if isinstance(weekly, bool):
        return unclear if weekly else []
    if weekly is not None:
        return weekly
    for each in unclear:
        taken = "to come back" if each.likely else "to happen once"
        notes.append(f"{each.what} ({each.who}) is taken {taken}, as no weekly pattern says.")
    return [each for each in unclear if each.likely]


def _with_later_forecast(instance: Instance, later: Instance, after: int) -> Instance:
    """Demand that was not the forecast is the planner's own, and stays."""
    overruled = ~np.isclose(forecast(instance).instance.arrays.demand, instance.arrays.demand)
    overruled = np.pad(overruled[:, after:], ((0, 0), (0, after), (0, 0)))
    fresh = forecast(later).instance.arrays.demand
    return with_demand(later, np.where(overruled, later.arrays.demand, fresh))
