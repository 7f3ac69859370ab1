"""A search around trips that the planner has locked.

The method sees only what is left to plan: the locked shifts are taken out, their customers are
closed then, and their deliveries are netted off demand and supply. That instance is never
validated or shown. Each of its plans, with the locked trips put back, goes to the real evaluator.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mmirp_core.model.arrays import Flags, Floats, falling
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.causes.locks import drivable
from mmirp_core.model.evaluation import Evaluation, evaluate
from mmirp_core.model.fields import Customer, Supplier
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.locks import with_free_fleet
from mmirp_core.model.no_plan import NoPlanError, NoPlanKind
from mmirp_core.model.orders import unmet_orders
from mmirp_core.model.plan import Plan, Route, Visit, by_shift, visits_of, without_visits
from mmirp_core.model.variants import stating_divisible
from mmirp_core.solvers.search import Progress, Result, Search

UNLOCK = "Lift a lock, or allow more time."


class AroundLocks(Search):
    """Its progress and its result are those of the whole instance."""

    def __init__(self, whole: Search) -> None:
        """The instance has no `infeasibility_causes`, so each lock by itself can be kept."""
        shifts = by_shift(whole.instance.locked).values()
        locked = tuple(route for trips in shifts for route in drivable(whole.instance, trips))
        alone = evaluate(whole.instance, Plan(locked))
        self._whole, self._locked, self._offset = whole, locked, 0.0
        start = whole.start and _without(whole.start, locked)
        rest = _rest(whole.instance, alone, start)
        # The kernels rely on each customer having some schedule, so this check is not optional.
        if causes := infeasibility_causes(rest) or _crowded_out(rest):
            kind: NoPlanKind = (
                "not_found" if "visit_every" in whole.instance.rules else "infeasible"
            )
            raise NoPlanError(kind, [f"Beside the locked trips: {each}" for each in causes])
        report = whole.on_progress and self._reporter(whole.on_progress)
        super().__init__(rest, whole.settings, start, report, whole.should_stop)
        self.go_on_from(0, whole.seconds)
        self.give_up_share, whole.advice = whole.give_up_share, UNLOCK

    def offer(self, plan: Plan, *origin: Any, **named: Any) -> Evaluation:
        real = evaluate(self._whole.instance, self._merged(plan))
        if not real.valid:
            self._whole.offer(self._merged(plan))  # it may be the closest
            if evaluate(self.instance, plan).valid:
                return real
        return super().offer(plan, *origin, **named)

    def result(self) -> Result:
        if self.best_plan:
            plan = self._merged(self.best_plan)
            if (evaluation := evaluate(self._whole.instance, plan)).valid:
                whole = self._whole.instance
                return replace(super().result(), instance=whole, plan=plan, evaluation=evaluation)
        self._whole.end(self._reason or "time_limit")
        return self._whole.result()  # which refuses, with the closest plan

    def _merged(self, plan: Plan) -> Plan:
        order = self._whole.instance.arrays.vehicle_index
        routes = (*self._locked, *plan.routes)
        return Plan(tuple(sorted(routes, key=lambda r: (r.period, order.get(r.vehicle, 0)))))

    def _reporter(self, report: Callable[[Progress], object]) -> Callable[[Progress], None]:
        def as_whole(progress: Progress) -> None:
            plan, whole = progress.plan and self._merged(progress.plan), self._whole.instance
            if plan and progress.best is not None:
                self._offset = evaluate(whole, plan).cost.total - progress.best
            best, mean = (
                None if cost is None else cost + self._offset
                for cost in (progress.best, progress.mean)
            )
            report(replace(progress, plan=plan, best=best, mean=mean, instance=whole))

        return as_whole


def _crowded_out(rest: Instance) -> list[str]:
    """Those whose need cannot arrive in time and still leave room for a locked delivery."""
    data, periods = rest.arrays, np.arange(rest.periods)
    latest = np.maximum.accumulate(np.where(data.largest_delivery > 0, periods, 0), axis=1)
    by_then = np.arange(len(latest))[:, None], latest
    over = (data.need > falling(data.most_units)[by_then] + TOLERANCE).any(axis=2)
    over |= data.least_weight > falling(data.most_weight)[by_then] + TOLERANCE
    return [
        f"{rest.customers[i].id} has no room for both what it needs and the locked delivery."
        for i in np.flatnonzero(over.any(axis=1))
    ]


def _without(plan: Plan, locked: Sequence[Route]) -> Plan:
    shifts = by_shift(locked)
    others = tuple(route for route in plan.routes if route.shift not in shifts)
    return without_visits(Plan(others), visits_of(Plan(tuple(locked))))


def _rest(instance: Instance, alone: Evaluation, start: Plan | None) -> Instance:
    data, free = instance.arrays, with_free_fleet(instance)
    free.arrays.distance = data.distance
    can_call = free.arrays.largest_delivery > 0
    planned = visits_of(start or Plan(()))
    customers = tuple(
        replace(site, orders=tuple(unmet_orders(instance, i, alone.delivered)))
        if site.orders
        else _customer(instance, site, alone.visited[i], alone.delivered[i], can_call[i], planned)
        for i, site in enumerate(instance.customers)
    )
    shipped = np.where(data.depot_limited[:, None], data.depot_supply, 0) - alone.depot_stock
    supplier, *depots = (
        _depot(instance, depot, np.diff(shipped[d], axis=0, prepend=0))
        for d, depot in enumerate(instance.all_depots)
    )
    rest = replace(stating_divisible(free), customers=customers)
    rest = replace(rest, supplier=supplier, depots=tuple(depots))
    rest.arrays.distance = data.distance
    if data.on_delivery:  # a locked drop needs its room before that period's demand is used
        rest.arrays.used[~data.will_call] -= alone.delivered[~data.will_call]
    if data.goes_on:
        rest.arrays.worth = data.worth  # from the true use, and the whole fleet
    supply = rest.arrays.depot_supply  # what a locked trip will load is not free before then
    supply[:] = falling(supply).clip(0)
    return rest


def _customer(
    instance: Instance,
    site: Customer,
    locked: Flags,
    units: Floats,
    can_call: Flags,
    planned: set[Visit],
) -> Customer:
    if not locked.any():
        return site
    taken, demand = set((np.flatnonzero(locked) + 1).tolist()), dict(site.demand)
    for p, product in enumerate(instance.products):
        if units[:, p].any():
            demand[product.id] = tuple((np.array(demand.get(product.id, 0)) - units[:, p]).tolist())
    # The method cannot count a locked visit as a regular one, so the others are placed here.
    visits, last = taken | set(site.must_visit), 0
    while site.visit_every and last + site.visit_every <= instance.periods:
        window = range(last + 1, last + site.visit_every + 1)
        usable = [t for t in window if can_call[t - 1]]
        choices = [t for t in window if t in visits]
        choices = choices or [t for t in usable if (t, site.id) in planned] or usable
        last = max(choices, default=last + site.visit_every)
        visits.add(last)
    return replace(
        site,
        demand=demand,
        closed=(*site.closed, *sorted(taken)),
        must_visit=tuple(sorted(visits - taken)),
        visit_every=None,
    )


def _depot(instance: Instance, depot: Supplier, shipped: Floats) -> Supplier:
    index = instance.arrays.product_index
    production = {
        product: tuple((np.array(made) - shipped[:, index[product]]).tolist())
        for product, made in depot.production.items()
    }
    return replace(depot, production=production)
