"""The orders that are left when some periods have been driven, and when the late ones are due."""

from dataclasses import replace

import numpy as np

from mmirp_core.model.arrays import Floats
from mmirp_core.model.causes.loads import fits
from mmirp_core.model.instance import Instance
from mmirp_core.model.order import Order
from mmirp_core.model.orders import order_text
from mmirp_core.model.periods import during
from mmirp_core.model.variants import with_customers
from mmirp_core.planning.horizon import tidy

AS_GOOD_AS_WHOLE = 0.9  # a tank seldom takes exactly what was ordered


def with_orders_left(
    before: Instance, later: Instance, delivered: Floats, notes: list[str]
) -> Instance:
    """`later` begins after the periods of `delivered`: N, periods driven, P."""
    orders = [site.orders for site in later.customers]
    for i in np.flatnonzero(before.arrays.will_call).tolist():
        left = _undelivered(before, i, delivered[i], notes)
        orders[i] = _in_turn(later, i, left, delivered.shape[1], notes)
    return with_customers(later, orders=orders)


def _undelivered(instance: Instance, i: int, delivered: Floats, notes: list[str]) -> list[Order]:
    """A drop is for the order of its period, or else for the first that is still to come."""
    site, data = instance.customers[i], instance.arrays
    left = sorted(site.orders or (), key=lambda order: order.by)
    for t in np.flatnonzero(delivered.any(axis=1)).tolist():
        if not left:
            break
        k = next((k for k, order in enumerate(left) if order.from_ <= t + 1 <= order.by), 0)
        order, rest = left.pop(k), {}
        for product, units in order.deliver.items():
            p = data.product_index[product]
            if (came := delivered[t, p]) < AS_GOOD_AS_WHOLE * units:
                rest[product] = tidy(units - came if data.divisible[p] else np.ceil(units - came))
        if rest:
            left.insert(k, replace(order, deliver=rest))
            notes.append(
                f"{site.id} got only part of its order of {order_text(instance, order)}. "
                "The rest stays on order."
            )
    return left


def _in_turn(
    later: Instance, i: int, orders: list[Order], after: int, notes: list[str]
) -> tuple[Order, ...]:
    """A late order is due at the first chance. It takes along the next, if that is open by then."""
    data, queue = later.arrays, list[Order]()
    for order in orders:
        first, by = max(order.from_ - after, 1), order.by - after
        taken = queue[-1].by if queue else 0
        if first <= taken:
            late = queue[-1].deliver
            both = late | {p: late.get(p, 0) + units for p, units in order.deliver.items()}
            if taken in _possible_periods(later, i, both):
                queue[-1] = replace(queue[-1], deliver=both)
                asked = order_text(later, order)
                notes.append(f"{later.customers[i].id}'s next order, of {asked}, comes with it.")
                continue
        if by < 1 or first <= taken:
            first = max(first, taken + 1)
            possible = (t for t in _possible_periods(later, i, order.deliver) if t >= first)
            # With no chance in this plan, it is due at once only if it can never come.
            shut = data.closed[i, first - 1 :] | ~data.available[:, first - 1 :].any(axis=0)
            by = max(by, next(possible, max(first, later.periods + 1) if shut.all() else first))
        if by > order.by - after:
            when = during(later, by - 1) if by <= later.periods else "after this plan"
            notes.append(
                f"{later.customers[i].id}'s order of {order_text(later, order)} is late. "
                f"It is now due {when}."
            )
        queue.append(replace(order, from_=first, by=by))
    return tuple(queue)


def _possible_periods(instance: Instance, i: int, deliver: dict[str, float]) -> list[int]:
    """The periods in which some vehicle could bring it."""
    data = instance.arrays
    units = np.array([[deliver.get(product.id, 0) for product in instance.products]], dtype=float)
    able = [k for k in np.flatnonzero(data.can_call[i]).tolist() if fits(data, k, units)[0]]
    return [int(t) + 1 for t in np.flatnonzero(data.available[able].any(axis=0) & ~data.closed[i])]
