"""A will-call customer's orders, and which of them a plan meets."""

import numpy as np

from mmirp_core.model.amounts import units_text
from mmirp_core.model.arrays import Floats
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.order import Order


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


def weight_of(instance: Instance, order: Order) -> float:
    return sum(each.weight * order.deliver.get(each.id, 0) for each in instance.products)


def order_text(instance: Instance, order: Order) -> str:
    asked = ((product, units) for product, units in order.deliver.items() if units)
    return " and ".join(f"{units_text(instance, p, units)} of {p}" for p, units in asked)
