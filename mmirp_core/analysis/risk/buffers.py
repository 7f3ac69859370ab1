"""Buffers: the safety stock that a risk calls for, and how much of it a customer can get.

A buffer has shape N, P and includes the safety stock that the instance has already.
"""

import dataclasses

import numpy as np

from mmirp_core.analysis.risk.demand import Stream, Uncertainty
from mmirp_core.analysis.risk.simulation import Report
from mmirp_core.model.arrays import Arrays, Floats
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import LARGEST_NUMBER, TOLERANCE
from mmirp_core.model.periods import period_span
from mmirp_core.model.wording import amount

HALVINGS = 20


def deviations(instance: Instance, uncertainty: Uncertainty) -> Floats:
    """N, P: the standard deviation of demand over the whole horizon."""
    return np.sqrt(uncertainty.variance(instance.arrays.demand).sum(axis=1))


def safety_factors(
    instance: Instance, uncertainty: Uncertainty, risk: float, report: Report
) -> Floats:
    """N: the fewest deviations of buffer, for all products alike, that leave `risk` in any period.

    Unless goods are sent back, a product runs out only where demand so far has passed its forecast
    by more than the buffer. That holds for every plan, so no plan is needed here.
    """
    means, scales = instance.arrays.demand, deviations(instance, uncertainty)
    factors, kept = np.zeros(len(means)), int(risk * uncertainty.paths) + 1
    for i, mean in enumerate(means):
        scale = np.where(scales[i] > 0, scales[i], 1)[:, None]
        highest = np.zeros((len(mean), kept))  # by period, the worst paths so far
        for demand in uncertainty.batches(mean, i, Stream.SIZING):
            report("Sizing the buffers", i / len(means))
            excess = (demand - mean[..., None]).cumsum(axis=0) / scale
            both = np.hstack([highest, np.where(demand > 0, excess, 0).max(axis=1)])
            highest = np.partition(both, -kept, axis=1)[:, -kept:]
        factors[i] = highest.min(axis=1).max()
    return factors


def rounded_up(data: Arrays, units: Floats) -> Floats:
    units = np.where(data.divisible, units.round(6), np.ceil(units - TOLERANCE))
    return np.clip(units, data.safety_stock, LARGEST_NUMBER)


def buffered(instance: Instance, buffer: Floats) -> Instance:
    data, ids = instance.arrays, list(instance.arrays.product_index)
    customers = tuple(
        dataclasses.replace(
            customer, safety_stock={p: q for p, q in zip(ids, row, strict=True) if q}
        )
        for customer, row in zip(instance.customers, buffer.tolist(), strict=True)
    )
    # Stated, as it would otherwise be inferred from the new safety stock.
    products = tuple(
        dataclasses.replace(product, divisible=divisible)
        for product, divisible in zip(instance.products, data.divisible.tolist(), strict=True)
    )
    return dataclasses.replace(instance, customers=customers, products=products)


def within_reach(instance: Instance, wanted: Floats) -> tuple[Floats, dict[int, str]]:
    """What each customer could get of its buffer with the fleet to itself, and why no more."""
    data = instance.arrays
    reach = np.zeros(data.closed.shape)  # the most weight that can have arrived by each period
    for t in range(instance.periods):
        before = reach[:, t - 1] if t else 0
        reach[:, t] = np.minimum(before + data.largest_delivery[:, t], data.most_weight[:, t])

    def part(share: Floats) -> Floats:
        return rounded_up(data, data.safety_stock + share[:, None] * (wanted - data.safety_stock))

    lacking = _least_weight(data, wanted) - reach
    held_back = (lacking > TOLERANCE).any(axis=1)
    share = np.where(held_back, 0.0, 1.0)
    for step in 0.5 ** np.arange(1, HALVINGS * held_back.any() + 1):
        fits = (_least_weight(data, part(share + step)) <= reach).all(axis=1)
        share += step * (fits & held_back)
    whom = np.flatnonzero(held_back).tolist()
    return part(share), {i: _obstacle(instance, i, reach[i], lacking[i]) for i in whom}


def _least_weight(data: Arrays, buffer: Floats) -> Floats:
    short = np.maximum(data.demand.cumsum(axis=1) + (buffer - data.initial_stock)[:, None], 0)
    return np.where(data.divisible, short, np.ceil(short - TOLERANCE / 2)) @ data.weight


def _obstacle(instance: Instance, i: int, reach: Floats, lacking: Floats) -> str:
    data, t = instance.arrays, int((lacking > TOLERANCE).argmax())
    if not data.largest_delivery[i, : t + 1].any():
        t = int(np.append(data.largest_delivery[i], 1).nonzero()[0][0]) - 1
        why = "It is closed" if data.closed[i, : t + 1].all() else "No vehicle can call"
        return (
            f"{why} in {period_span(instance, 0, t)}, and its opening stock is "
            f"{_about(lacking[t])} short of the buffer, by weight."
        )
    if (reach[: t + 1] >= data.most_weight[i, : t + 1]).any():
        return (
            f"Its storage of {amount(data.storage[i])} is too small for the buffer, which needs "
            f"room for {_about(lacking.max())} more."
        )
    return (
        f"The largest vehicle that can call falls {_about(lacking[t])} short of bringing the "
        f"buffer by {period_span(instance, t)}, by weight."
    )


def _about(weight: float) -> str:
    return amount(np.ceil(weight * 100 - TOLERANCE) / 100)
