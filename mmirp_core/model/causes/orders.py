"""An order that no vehicle can bring within its periods."""

from collections.abc import Iterator

import numpy as np

from mmirp_core.model.amounts import weight_text
from mmirp_core.model.causes.loads import fits
from mmirp_core.model.causes.needs import Needs
from mmirp_core.model.causes.visits import why_no_visit
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.order import Order
from mmirp_core.model.orders import order_text
from mmirp_core.model.periods import during


def undeliverable(needs: Needs) -> Iterator[tuple[int, str]]:
    instance, data = needs.instance, needs.data
    for i in np.flatnonzero(data.will_call & ~data.may_run_out.any(axis=1)).tolist():
        site = instance.customers[i]
        causes = [
            f"{site.id} has ordered {order_text(instance, order)} for delivery "
            f"{during(instance, order.from_ - 1, order.by - 1)}, but {obstacle}"
            for order in site.orders or ()
            if order.by <= instance.periods and (obstacle := _obstacle(instance, i, order))
        ]
        if causes:
            yield i, " ".join(causes)


def too_large(instance: Instance, i: int, order: Order) -> str:
    """Why none of the vehicles that may call on customer i can ever carry it; or else empty."""
    data = instance.arrays
    units = np.array([[order.deliver.get(each.id, 0) for each in instance.products]], dtype=float)
    allowed = np.flatnonzero(data.allowed[i]).tolist()
    if not allowed or any(fits(data, k, units)[0] for k in allowed):
        return ""
    why = "none has the volume or the compartments for it"
    if units[0] @ data.weight > (largest := data.payload[allowed].max()):
        why = f"the largest carries {weight_text(instance, largest)}"
    asked = order_text(instance, order)
    return f"{asked} fits no vehicle that may call: {why}. Split it into orders for different days"


def _obstacle(instance: Instance, i: int, order: Order) -> str:
    """With its remedy. Empty if a vehicle may be able to bring it."""
    data, periods = instance.arrays, slice(order.from_ - 1, order.by)
    units = data.open_order[i, order.by - 1]
    able = data.can_call[i] & (data.available[:, periods] & ~data.closed[i, periods]).any(axis=1)
    if not able.any():
        obstacle, fix = why_no_visit(instance, i, order.from_ - 1, order.by - 1)
        return f"{obstacle}. Give the order other periods, or {fix}."
    if (over := abs(units - units.round()) * ~data.divisible > TOLERANCE).any():
        return f"{instance.products[over.argmax()].id} comes in whole units. Round the order."
    if units @ data.weight > (largest := data.payload[able].max()) + TOLERANCE:
        obstacle = f"no vehicle that can call carries more than {weight_text(instance, largest)}"
    elif not any(fits(data, k, units[None])[0] for k in np.flatnonzero(able).tolist()):
        obstacle = "no vehicle that can call has the volume or the compartments for it"
    else:
        return ""
    return f"{obstacle}. Split it into orders for different periods, or add a larger vehicle."
