"""What the next morning takes from yesterday's plan: the stocks to expect."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import Evaluation, evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.ledger import Account, Key, Tank
from mmirp_core.model.periods import during
from mmirp_core.model.plan import Plan
from mmirp_core.planning.horizon import tidy

Levels = Mapping[Key, float]  # units in stock


def driven(instance: Instance, plan: Plan, after: int) -> Evaluation:
    """The plan's evaluation, if its first `after` periods can have been driven."""
    if not 1 <= after <= instance.periods:
        raise InputError(f"a plan moves on by 1 to {instance.periods} periods (got {after})")
    evaluation = evaluate(instance, plan)
    if broken := [each for each in evaluation.violations if each.period <= after]:
        fault = f"{during(instance, broken[0].period - 1)}: {broken[0].message}"
        raise InputError(f"the plan cannot have been driven, as it is not valid {fault}")
    return evaluation


def expected_levels(instance: Instance, evaluation: Evaluation, after: int) -> Levels:
    """For each product that a customer deals in, and each that is limited at a depot."""
    data, products, levels = instance.arrays, instance.products, {}
    for d, p in np.argwhere(data.depot_limited).tolist():
        levels[instance.all_depots[d].id, products[p].id] = evaluation.depot_stock[d, after - 1, p]
    for i, site in enumerate(instance.customers):
        for p, product in enumerate(products if site.orders is None else ()):
            stated = (site.demand, site.tanks, site.initial_stock, site.history)
            if any(product.id in each for each in stated) or evaluation.filled[i, :, p].any():
                levels[site.id, product.id] = evaluation.stock[i, after - 1, p]
    return {key: tidy(level) for key, level in levels.items()}


def room_for(instance: Instance, site: str, product: str) -> float | None:
    """The units that its tank holds, or else its whole store."""
    data = instance.arrays
    if (i := data.customer_index.get(site)) is None:
        return None
    p = data.product_index[product]
    room = instance.customers[i].tanks.get(product, data.storage[i] / data.weight[p])
    return float(room) if room < float("inf") else None


def tanks_of(instance: Instance, key: Key) -> tuple[Tank, ...]:
    """Empty unless the site has several for the product. Together they hold what the site does."""
    i = instance.arrays.customer_index.get(key[0])
    tanks = () if i is None else instance.customers[i].ledger.get(key[1], Account()).tanks
    if not (total := sum(tank.size for tank in tanks)):
        return ()
    scale = (room_for(instance, *key) or total) / total
    return tuple(replace(tank, size=tidy(tank.size * scale)) for tank in tanks)
