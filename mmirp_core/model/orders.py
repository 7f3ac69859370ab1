"""A will-call customer's orders, and which of them a plan meets."""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from mmirp_core.model.amounts import units_text
from mmirp_core.model.arrays import Floats
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.order import Order
from mmirp_core.model.plan import Plan, Stop, without_visits


class Booked(NamedTuple):
    customer: str
    order: Order
    status: Literal["delivered", "waiting", "missed"]
    period: int | None  # that brings it


def order_book(instance: Instance, delivered: Floats) -> list[Booked]:
    """Every order, the first due first, and those that a least shortage gave up too."""
    own, book = instance.original, []
    for i in np.flatnonzero(own.arrays.will_call).tolist():
        site, met = own.customers[i], {o.by: t for o, t in met_orders(own, i, delivered)}
        for order in site.orders or ():
            if order.by in met:
                book.append(Booked(site.id, order, "delivered", met[order.by]))
            else:
                late = order.by <= own.periods
                book.append(Booked(site.id, order, "missed" if late else "waiting", None))
    return sorted(book, key=lambda each: each.order.by)


def on_order(instance: Instance) -> list[tuple[str, str]]:
    """Each will-call customer with each product that it has ordered, or else with every one."""
    return [
        (site.id, product)
        for site in instance.original.customers
        if site.orders is not None
        for product in {p: 0 for o in site.orders for p in o.deliver}
        or instance.arrays.product_index
    ]


def met_orders(instance: Instance, i: int, delivered: Floats) -> list[tuple[Order, int]]:
    """Customer i's, each with the period that brings it. `delivered` is N, T, P."""
    whole = (abs(delivered[i] - instance.arrays.open_order[i]) <= TOLERANCE).all(axis=1)
    return [
        (order, order.from_ + int(t))
        for order in instance.customers[i].orders or ()
        for t in np.flatnonzero(whole[order.from_ - 1 : order.by])[:1]
    ]


def unmet_orders(instance: Instance, i: int, delivered: Floats) -> list[Order]:
    met = [order for order, _ in met_orders(instance, i, delivered)]
    return [order for order in instance.customers[i].orders or () if order not in met]


def missed_orders(instance: Instance, i: int, delivered: Floats) -> list[Order]:
    """The unmet ones that cannot wait for a later plan."""
    return [each for each in unmet_orders(instance, i, delivered) if each.by <= instance.periods]


def fitted_to_orders(instance: Instance, plan: Plan) -> Plan:
    """Each stop at a will-call customer brings the order that is open then, or else goes."""
    left = {site.id: list(site.orders) for site in instance.customers if site.orders is not None}
    idle = set()

    def fitted(period: int, stop: Stop) -> Stop:
        for order in left.get(stop.customer, ()):
            if order.from_ <= period <= order.by:
                left[stop.customer].remove(order)
                return replace(stop, deliver={p: n for p, n in order.deliver.items() if n})
        if stop.customer in left:
            idle.add((period, stop.customer))
        return stop

    routes = [replace(r, stops=tuple(fitted(r.period, s) for s in r.stops)) for r in plan.routes]
    plan = replace(plan, routes=tuple(routes))
    return without_visits(plan, idle) if idle else plan


def weight_of(instance: Instance, order: Order) -> float:
    return sum(each.weight * order.deliver.get(each.id, 0) for each in instance.products)


def order_text(instance: Instance, order: Order) -> str:
    asked = ((product, units) for product, units in order.deliver.items() if units)
    return " and ".join(f"{units_text(instance, p, units)} of {p}" for p, units in asked)
