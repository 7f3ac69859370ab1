"""Three ways to get through uncertain demand: plan again, keep to a plan, or refill by rule."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from mmirp_core.cases.effort import Effort
from mmirp_core.model.arrays import Arrays, Floats
from mmirp_core.model.forecasting.past import ratio
from mmirp_core.model.forecasting.series import in_whole_units
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import LARGEST_NUMBER, TOLERANCE
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan, Route, after_periods
from mmirp_core.model.shortage import VISIT_RULES
from mmirp_core.model.variants import with_customers
from mmirp_core.planning.first_period import refined_first_period
from mmirp_core.planning.forecast import with_demand
from mmirp_core.planning.horizon import from_morning
from mmirp_core.planning.outlook import Outlook
from mmirp_core.planning.risk import buffers
from mmirp_core.planning.risk.buffers import Buffers
from mmirp_core.planning.risk.spread import (
    by_shortage_cost,
    deviations_for,
    until_next_call,
    with_prices,
)
from mmirp_core.planning.season import Policy
from mmirp_core.processes.worker import StoppedError
from mmirp_core.solvers.constructive.baseline import refill
from mmirp_core.solvers.constructive.orders import Morning
from mmirp_core.solvers.plans import trimmed
from mmirp_core.solvers.solve import solve

FIRM_DEVIATIONS = 4.5  # of buffer, where running out breaks a rule and no level is given
FILLS_AHEAD, LEAST_AHEAD, MOST_AHEAD = 2, 5, 14  # tankfuls to look ahead, within so many periods
ROOM_DEVIATIONS = 2  # only a store too small for this much buffer counts on the day's demand
FEW_GENERATIONS = 3  # a search that the clock ends sooner has hardly begun
SEARCH_SHARE = 0.9  # of a period's time; the rest is for the second look
TRIPS_FOR_A_BUFFER, LOSS_OVER_LOW = 4, 20  # how firm a buffer is, and how much worse running out


@dataclass(frozen=True)
class Planner:
    """All that a policy knows beforehand."""

    blind: Instance  # without its demand
    outlook: Outlook
    effort: Effort
    level: float | None = None  # for products with no shortage cost
    seed: int = 1
    workers: int | None = 1
    should_stop: Callable[[], bool] | None = None
    hurried: list[Plan] = field(default_factory=list)  # that fell short for lack of search time

    def planning_again(self) -> Policy:
        rest = Plan(())

        def policy(now: Morning, seen: Floats) -> tuple[Route, ...]:
            nonlocal rest
            began = time.perf_counter()
            ahead, spread = self._ahead(now, seen, whole=False)
            plan = self._search(ahead, spread, rest, time.perf_counter() - began)
            rest = after_periods(plan, 1)
            return refined_first_period(ahead, spread, plan)

        return policy

    def keeping_to(self, plan: Plan | None) -> Policy:
        """With no plan given, one is made on the first morning."""

        def policy(now: Morning, seen: Floats) -> tuple[Route, ...]:
            nonlocal plan
            plan = plan or self._search(*self._ahead(now, seen, whole=True), Plan(()), 0)
            return tuple(route for route in plan.routes if route.period == now.t + 1)

        return policy

    def refilling(self) -> Policy:
        """The rule gets the same forecast and buffers as the search."""

        def policy(now: Morning, seen: Floats) -> tuple[Route, ...]:
            ahead, spread = self._ahead(now, seen, whole=True)
            firm = np.ones(len(spread), dtype=bool)
            ruled = buffers.buffered(ahead, Buffers(self._floors(ahead.arrays, spread), firm))
            with suppress(NoPlanError):
                return refill(ruled, now.stock, 1)
            return ()

        return policy

    def _ahead(self, now: Morning, seen: Floats, whole: bool) -> tuple[Instance, Floats]:
        data, (mean, spread) = self.blind.arrays, self.outlook(seen)
        periods = mean.shape[1] if whole else _look_ahead(data, mean)
        mean, spread = mean[:, :periods], spread[:, :periods]
        unstated = np.array([product.divisible is None for product in self.blind.products])
        divisible = data.divisible | (unstated & (seen % 1 != 0).any(axis=(0, 1)))
        pairs = zip(self.blind.products, divisible.tolist(), strict=True)
        products = tuple(replace(product, divisible=flag) for product, flag in pairs)
        ahead = replace(from_morning(self.blind, now, mean.shape[1]), products=products)
        ahead = with_demand(ahead, np.where(divisible, mean, in_whole_units(mean)))
        firm = (ahead.arrays.floor + ROOM_DEVIATIONS * spread) * ~data.may_run_out[:, None]
        return _fitting_on_delivery(ahead, (ahead.arrays.demand + firm).max(axis=1)), spread

    def _floors(self, data: Arrays, spread: Floats) -> Floats:
        deviations = FIRM_DEVIATIONS if self.level is None else deviations_for(self.level)
        wanted = deviations * until_next_call(data, spread) * ~data.may_run_out[:, None]
        # Where storage is tight, all products give up the same share of their buffers.
        room = data.storage[:, None] - (data.demand + data.floor) @ data.weight
        share = np.clip(ratio(room, wanted @ data.weight), 0, 1)[..., None]
        firm = buffers.rounded_up(data, data.floor + share * wanted)
        return np.where(data.may_run_out[:, None], by_shortage_cost(data, spread)[0], firm)

    def _search(self, ahead: Instance, spread: Floats, start: Plan, spent: float) -> Plan:
        """Every floor gets a price, so that there is a plan however the day before went."""
        data, floors = ahead.arrays, self._floors(ahead.arrays, spread)
        firm = _firm_price(data, floors)
        lost = np.where(data.may_run_out, data.shortage_cost, LOSS_OVER_LOW * firm)
        low = np.where(data.may_run_out, by_shortage_cost(data, spread)[1], firm)
        soft = with_prices(
            buffers.buffered(ahead, Buffers.none(data)._replace(stock=floors)), lost, low
        )
        limit = self.effort.time_limit
        try:
            found = solve(
                soft,
                time_limit=limit and max(SEARCH_SHARE * limit - spent, limit / 2),
                generations=self.effort.generations,
                seed=self.seed,
                workers=self.workers,
                start=start if start.routes else None,
                allow_shortage=bool(soft.rules & VISIT_RULES),  # they may have become impossible
                should_stop=self.should_stop,
            )
        except NoPlanError as error:
            if error.kind == "infeasible":
                raise
            plan = trimmed(soft, error.closest or start)
            self.hurried.extend([plan] if limit else [])
            return plan
        finally:
            if self.should_stop and self.should_stop():
                raise StoppedError
        below = (found.evaluation.stock < data.floor - TOLERANCE) & ~data.may_run_out[:, None]
        cut_short = found.stop_reason == "time_limit" and found.generations < FEW_GENERATIONS
        if cut_short and (below.any() or found.evaluation.unmet.max() > TOLERANCE):
            self.hurried.append(found.plan)
        return found.plan


def _look_ahead(data: Arrays, mean: Floats) -> int:
    """Later periods hardly bear on today, and would take the search's time."""
    use = mean.mean(axis=1) @ data.weight
    room = np.minimum(data.storage, np.where(mean.any(axis=1), data.tanks, 0) @ data.weight)
    lasts = np.minimum(room[use > 0] / use[use > 0], MOST_AHEAD)
    usual = np.median(lasts) if lasts.size else 0
    return int(np.clip(round(FILLS_AHEAD * usual), LEAST_AHEAD, MOST_AHEAD))


def _firm_price(data: Arrays, floors: Floats) -> Floats:
    """N, P: for a unit below the floor, such that a trip is the cheaper way."""
    size = np.maximum((floors - data.floor).max(axis=1), 0.05 * (data.outflow + floors).max(axis=1))
    price = TRIPS_FOR_A_BUFFER * max(data.dearest_trip, 1) / np.where(size > 0, size, np.inf)
    price += 2 * data.holding_cost * floors.shape[1]
    return np.asarray(np.minimum(price, LARGEST_NUMBER / LOSS_OVER_LOW))


def _fitting_on_delivery(ahead: Instance, least: Floats) -> Instance:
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
