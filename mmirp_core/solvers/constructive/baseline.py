"""What planning is measured against: the way that planners work without it.

Refill whoever would run low, as full as fits, and a period earlier where the fleet would not
manage. Where the firm goes on, a tank at the reorder level is filled up too. Otherwise nothing is
brought for after the last period, so stock left over flatters no other plan.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Arrays, Floats
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.periods import period_span
from mmirp_core.model.plan import Plan, Route
from mmirp_core.model.rules import ALL, named
from mmirp_core.model.stock import StockStep, step
from mmirp_core.solvers.constructive.one_period import routes_for
from mmirp_core.solvers.constructive.orders import Morning, orders_for, whole_units
from mmirp_core.solvers.constructive.schedule import portion

SUPPORTED = ALL - {"locked"}
LOOK_AHEAD = 2  # periods after the one that `refill` is asked for
ROUTINGS_PER_PERIOD, SPARE_ROUTINGS = 3, 10  # then no more deliveries are brought forward


class Baseline(NamedTuple):
    plan: Plan | None  # valid, if there is one
    obstacle: str = ""  # why there is none, as a sentence


class _Day(NamedTuple):
    routes: tuple[Route, ...]
    stock: StockStep
    next_morning: Morning


def baseline(instance: Instance) -> Baseline:
    if lacking := instance.rules - SUPPORTED:
        return Baseline(None, f"The baseline cannot keep {named(lacking)}.")
    first = Morning.first(instance.arrays, 0, instance.arrays.initial_stock)
    try:
        days = _days(instance, first, instance.periods)
    except NoPlanError:
        return Baseline(None, "No routes were found for one period's refills.")
    plan = Plan(tuple(chain.from_iterable(day.routes for day in days)))
    for broken in evaluate(instance, plan).violations[:1]:
        when = period_span(instance, broken.period - 1)
        return Baseline(None, f"Refilling by that rule falls short in {when}: {broken.message}.")
    return Baseline(plan)


def refill(
    instance: Instance, stock: Floats, period: int, ahead: int = LOOK_AHEAD
) -> tuple[Route, ...]:
    """The rule's routes for one period (from 1), given the stock before it (N, P).

    Where the fleet cannot keep everyone supplied, the routes leave the least weight unmet.
    """
    now = Morning.first(instance.arrays, period - 1, stock)
    return _days(instance, now, min(period + ahead, instance.periods))[0].routes


def _days(instance: Instance, first: Morning, end: int) -> list[_Day]:
    """Period by period. When one falls short, go back and deliver some of it earlier."""
    data, days = instance.arrays, list[_Day]()
    floor = data.floor.copy()
    routings = ROUTINGS_PER_PERIOD * (end - first.t) + SPARE_ROUTINGS
    while (now := days[-1].next_morning if days else first).t < end:
        orders = orders_for(data, floor, now)
        routes = routes_for(instance, now, orders)
        delivered, routings = data.units_of(routes), routings - 1
        lacking = (orders.needed - delivered).clip(0)
        if routings > 0 and (back := _bring_forward(data, floor, days, orders.needed, lacking)):
            del days[-back:]
            continue
        stock = step(now.stock, delivered, data.outflow[:, now.t], data.may_run_out)
        days.append(_Day(routes, stock, now.after(data, routes, stock.closing)))
    return days


def _bring_forward(
    data: Arrays, floor: Floats, days: list[_Day], needed: Floats, lacking: Floats
) -> int:
    """Raise yesterday's floors to take over what is lacking today. Returns the periods to redo.

    Those who went without come first. Where they have no room, others make way for them.
    """
    to_move, back = float((lacking @ data.weight).sum()), 0
    if to_move <= TOLERANCE or not days:
        return 0
    t, closing = days[-1].next_morning.t, days[-1].stock.closing
    moved = np.zeros_like(needed)
    for i in np.lexsort((-needed @ data.weight, -lacking @ data.weight)).tolist():
        calls = np.flatnonzero(data.largest_delivery[i, t - len(days) : t])
        if to_move <= TOLERANCE or not calls.size:
            continue
        held = days[calls[-1]].stock.measured(data)[i]
        units = np.minimum(lacking[i] if lacking[i].any() else needed[i], data.tanks[i] - held)
        room = data.storage[i] - held @ data.weight
        moved[i] = portion(data, i, whole_units(data, units), room, at_least=False)
        if moved[i] @ data.weight > TOLERANCE:
            to_move, back = to_move - moved[i] @ data.weight, max(back, len(days) - calls[-1])
    if back:  # the stock that already serves today has to stay, too
        serving = np.minimum(closing, data.outflow[:, t] + floor[:, t])
        floor[:, t - 1] = np.maximum(floor[:, t - 1], np.where(moved, closing + moved, serving))
    return back
