"""Orders that come in by phone, and what each possible day would add to the cost.

Two searches differ by luck more than one stop costs. So every day is held against one plan without
the order, the best that any search came to, and the order is also put straight into that plan.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from mmirp_core.cases.effort import Effort
from mmirp_core.cases.outcome import if_valid
from mmirp_core.cases.pricing import cheapest
from mmirp_core.cases.scenarios.changes import Change
from mmirp_core.cases.scenarios.edit import Edit, refuse_unknown
from mmirp_core.cases.scenarios.order_edits import on_top, ordering
from mmirp_core.cases.scenarios.site_edits import add_customer
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.causes.orders import too_large
from mmirp_core.model.completion import completed
from mmirp_core.model.errors import InputError, faults_of
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.order import NewOrder, Order
from mmirp_core.model.orders import fitted_to_orders
from mmirp_core.model.periods import period_title
from mmirp_core.model.plan import Plan, Route, Stop, without_visits
from mmirp_core.model.variants import as_divisible_as, with_customers
from mmirp_core.model.wording import quoted
from mmirp_core.planning.advance import Advanced
from mmirp_core.planning.entries import Entries
from mmirp_core.planning.visit_reason import MOST_TRIED, places_for
from mmirp_core.roads.sources import source_of
from mmirp_core.solvers.solve import solve

SECONDS, BASE_SHARE, LEAST_SECONDS = 3.0, 0.35, 0.1  # of all searches for a quote, and of one


@dataclass(frozen=True)
class Quote:
    period: int
    cost: float | None  # that the order adds; None if no plan was found that brings it then
    obstacle: str = ""


def add_orders(
    instance: Instance, orders: Iterable[NewOrder], notes: list[str] | None = None
) -> Instance:
    """Raises InputError, such as for one that overlaps another or fits no vehicle."""
    for order in orders:
        instance = _with_order(instance, order, [] if notes is None else notes)[0]
    return instance


def with_entered_orders(moved: Advanced, entries: Entries) -> Advanced:
    """With the morning's new orders, and without those that it cancels."""
    if not (entries.orders or entries.cancelled):
        return moved
    after, notes = entries.after, list(moved.notes)
    kept = (
        c.orders and tuple(o for o in c.orders if (c.id, o.by + after) not in entries.cancelled)
        for c in moved.instance.customers
    )
    instance = as_divisible_as(moved.instance, with_customers(moved.instance, orders=kept))
    plan = fitted_to_orders(instance, moved.plan)
    instance = add_orders(instance, (each.after(after) for each in entries.orders), notes)
    return Advanced(instance, plan, notes)


def quote_order(
    instance: Instance,
    plan: Plan,
    order: NewOrder,
    effort: Effort | None = None,
    *,
    workers: int | None = None,
    should_stop: Callable[[], bool] = lambda: False,
) -> list[Quote]:
    """For each of its periods within the plan. The searches start from `plan`, and share `effort`.

    Raises NoPlanError if there is no plan even without the order.
    """
    whole, i, own = _with_order(instance, order, [])
    name, effort = whole.customers[i].id, effort or Effort.of(SECONDS)
    days = range(own.from_, min(own.by, whole.periods) + 1)

    def having(*new: Order) -> Instance:
        orders = [site.orders for site in whole.customers]
        orders[i] = (*(each for each in orders[i] or () if each != own), *new)
        found = as_divisible_as(whole, with_customers(whole, orders=orders))
        found.arrays.distance = whole.arrays.distance
        return found

    def search(which: Instance, start: Plan, share: float) -> Plan:
        seconds = effort.time_limit and max(share * effort.time_limit, LEAST_SECONDS)
        limits = replace(effort, time_limit=seconds).limits()
        return solve(which, start=start, workers=workers, should_stop=should_stop, **limits).plan

    base, promised = having(), {t: having(replace(own, from_=t, by=t)) for t in days}
    causes = {t: infeasibility_causes(each) for t, each in promised.items()}
    best, stop = search(base, plan, BASE_SHARE), Stop(name, own.deliver)
    found: dict[int, list[Plan]] = {t: [] for t in days if not causes[t]}
    for t, plans in found.items():
        start = cheapest(promised[t], _with_stop(promised[t], best, stop, t)) or best
        with suppress(NoPlanError):
            plans.append(search(promised[t], start, (1 - BASE_SHARE) / len(found)))
            bare = without_visits(plans[0], {(t, name)})
            best = cheapest(base, [best, bare, completed(base, bare)]) or best

    def quote(t: int) -> Quote:
        if causes[t]:
            return Quote(t, None, causes[t][0])
        tried = [*found[t], *_with_stop(promised[t], best, stop, t)]
        costs = [
            seen.cost.total + evaluate(base, without_visits(each, {(t, name)})).later
            for each in tried
            if (seen := if_valid(promised[t], each))
        ]
        if not costs:
            return Quote(t, None, "No plan was found that has room for it.")
        return Quote(t, max(min(costs) - evaluate(base, best).objective, 0.0))

    return [quote(t) for t in days]


def _with_order(instance: Instance, new: NewOrder, notes: list[str]) -> tuple[Instance, int, Order]:
    """And who gets it, and the order as it then stands."""
    with faults_of(new.place or f"the order of {quoted(new.customer)}"):
        if new.position and new.customer not in instance.arrays.customer_index:
            record = {"id": new.customer, **new.position, "orders": []}
            edit = Edit(Change("add_customer", customer=record), instance, instance.to_dict())
            if instance.distance == "matrix" and not source_of(instance):
                raise InputError(
                    "the distances are from a table, so add this customer in Edit first"
                )
            notes += filter(None, [add_customer(edit)])
            instance = Instance.from_dict(edit.data)
        edit = Edit(Change("add_order"), instance, instance.to_dict())
        refuse_unknown([new.customer], customers := edit.data["customers"], "customer")
        site = ordering(edit, named := customers[instance.arrays.customer_index[new.customer]])
        notes += [on_top(new.customer)] * (site is not named)
        taken = max((each["by"] for each in site["orders"] if each["by"] < new.by), default=0)
        first = new.first or taken + 1
        for other in site["orders"]:
            if other.get("from", 1) <= new.by and first <= other["by"]:
                raise InputError(
                    f"it overlaps the order that is due by {period_title(instance, other['by'])}; "
                    "make them one, or give each its own days"
                )
        site["orders"].append({"deliver": dict(new.deliver), "from": first, "by": new.by})
        larger = Instance.from_dict(edit.data)
        i = larger.arrays.customer_index[site["id"]]
        order = (larger.customers[i].orders or ())[-1]
        if problem := too_large(larger, i, order):
            raise InputError(problem)
    return larger, i, order


def _with_stop(instance: Instance, plan: Plan, stop: Stop, period: int) -> Iterator[Plan]:
    """On the trips that pass nearest, and on a trip of its own. They may break rules."""
    seen = evaluate(instance, plan)
    routes = [trip.route for trip in seen.trips]
    ways = [
        (n, r) for _, n, r in sorted(places_for(instance, seen, stop, [period - 1]))[:MOST_TRIED]
    ]
    data, busy = instance.arrays, [r.vehicle for r in routes if r.period == period]
    for k in np.flatnonzero(data.available[:, period - 1]).tolist():
        if busy.count(name := instance.vehicles[k].id) < data.max_trips[k]:
            ways.append((len(routes), Route(period, name, (stop,))))
    for n, route in ways:
        changed = [*routes[:n], route, *routes[n + 1 :]]
        shift = [r for r in changed if (r.period, r.vehicle) == (period, route.vehicle)]
        others = (r for r in changed if r not in shift)
        yield Plan(
            tuple(
                sorted(
                    [*others, *completed(instance, Plan(tuple(shift))).routes],
                    key=lambda r: r.period,
                )
            )
        )
