"""A price on shortage that nobody would pay is searched as the rule that it stands for.

The kernels are quicker where nothing may run out, and can then take a large plan apart.
"""

from dataclasses import replace

import numpy as np

from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.instance import Instance

SMALLEST_LOSS = 1e-4  # of a customer's demand, for a product that has no smallest unit


def without_shortage(instance: Instance) -> Instance | None:
    """None unless the smallest loss costs more than any trip for one customer could."""
    data = instance.arrays
    # Negative demand stands for locked trips, whose arrays a new instance would not have.
    if not data.may_run_out.any() or instance.least_shortage or (data.demand < 0).any():
        return None
    loss = np.where(data.divisible, SMALLEST_LOSS * data.wanted[:, -1], 1)
    held = (data.holding_cost + data.depot_holding_cost.max(axis=0)) * instance.periods
    price = np.minimum(
        data.shortage_cost, np.where(data.floor.any(axis=1), data.low_stock_cost, np.inf)
    )
    if ((price - held) * loss <= data.dearest_trip)[
        data.may_run_out & (data.wanted[:, -1] > 0)
    ].any():
        return None
    customers = (replace(each, shortage_cost={}, low_stock_cost={}) for each in instance.customers)
    firm = replace(instance, customers=tuple(customers))
    return None if infeasibility_causes(firm) else firm
