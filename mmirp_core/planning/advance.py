"""An instance and its plan, some periods later. The horizon keeps its length."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import LARGEST_NUMBER
from mmirp_core.model.plan import Plan
from mmirp_core.model.variants import as_divisible_as, with_customers
from mmirp_core.model.wording import quoted
from mmirp_core.planning.forecast import forecast, has_history, with_demand
from mmirp_core.planning.horizon import from_morning
from mmirp_core.planning.recurring import Unclear, unclear_rules, with_weekly_patterns
from mmirp_core.planning.yesterday import Levels, driven
from mmirp_core.solvers.constructive.orders import Morning


class Advanced(NamedTuple):
    instance: Instance
    plan: Plan  # what is left of the old one, which may no longer be valid
    notes: list[str]


def advance(
    instance: Instance,
    plan: Plan,
    after: int = 1,
    readings: Levels | None = None,
    weekly: bool | Collection[Unclear] | None = None,
) -> Advanced:
    """Move `after` periods on. `readings` are the stocks now; the others are as expected.

    `weekly` answers for the closures, days off and required visits that no `weekly_pattern`
    speaks of: all come back, none does, or those given. By default the likely ones do.
    """
    evaluation, readings = driven(instance, plan, after), readings or {}
    now = _morning(instance, evaluation, after, readings)
    lost = instance.least_shortage.lost_rules if instance.least_shortage else ()
    instance = instance.original  # yesterday's shortage is no reason for one today
    notes = [f"As before: {each}" for each in lost]
    recurring = _recurring(unclear_rules(instance), weekly, notes)
    rest = Plan(tuple(replace(r, period=r.period - after) for r in plan.routes if r.period > after))
    later = from_morning(with_weekly_patterns(instance, recurring), now, instance.periods, rest)
    later = with_customers(
        replace(later, goes_on=instance.goes_on is not False),
        history=(_history(instance, evaluation, i, after, readings) for i in range(len(now.stock))),
    )
    later = as_divisible_as(instance, later)  # whatever a reading says
    if has_history(instance):
        later = _with_later_forecast(instance, later, after)
    return Advanced(later, rest, notes)


def _morning(instance: Instance, evaluation: Evaluation, after: int, readings: Levels) -> Morning:
    data, depots = instance.arrays, [depot.id for depot in instance.all_depots]
    stock = evaluation.stock[:, after - 1].copy()
    left = np.where(data.depot_limited, evaluation.depot_stock[:, after - 1], 0)
    for (site, product), level in readings.items():
        tank = f"the reading of {quoted(product)} at {quoted(site)}"
        if product not in data.product_index or not (site in data.customer_index or site in depots):
            raise InputError(f"{tank} names a site or a product that the instance does not have")
        if not 0 <= level <= LARGEST_NUMBER:
            raise InputError(f"{tank} must be a number, at least 0 (got {level:g})")
        if site in data.customer_index:
            stock[data.customer_index[site], data.product_index[product]] = level
        else:
            left[depots.index(site), data.product_index[product]] = level
    shipped = np.where(data.depot_limited, data.depot_supply[:, after - 1] - left, 0)
    last_visit = (evaluation.visited[:, :after] * np.arange(1, after + 1)).max(axis=1) - 1
    return Morning(after, stock, shipped, last_visit)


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


def _history(
    instance: Instance, evaluation: Evaluation, i: int, after: int, readings: Levels
) -> dict[str, tuple[float | None, ...]]:
    """What the reading shows was used, or else what was expected, which the next one corrects."""
    data, site, longer = instance.arrays, instance.customers[i], {}
    for product, past in site.history.items():
        p = data.product_index[product]
        planned = data.demand[i, :after, p]
        joining = planned.tolist()
        if (level := readings.get((site.id, product))) is not None:
            used = data.initial_stock[i, p] + evaluation.delivered[i, :after, p].sum()
            used = round(used - level, 9)
            shares = planned / planned.sum() if planned.any() else np.full(after, 1 / after)
            ran_dry = level == 0 and used < planned.sum()  # so more may have been wanted
            joining = [None] * after if used < 0 or ran_dry else (used * shares).round(6).tolist()
        longer[product] = (*past, *joining)
    return longer


def _with_later_forecast(instance: Instance, later: Instance, after: int) -> Instance:
    """Demand that was not the forecast is the planner's own, and stays."""
    overruled = ~np.isclose(forecast(instance).instance.arrays.demand, instance.arrays.demand)
    overruled = np.pad(overruled[:, after:], ((0, 0), (0, after), (0, 0)))
    fresh = forecast(later).instance.arrays.demand
    return with_demand(later, np.where(overruled, later.arrays.demand, fresh))
