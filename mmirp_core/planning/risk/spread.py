"""Buffers for a planner who plans again each period, set by a level or by the cost of shortage.

A delivery has to last until a vehicle can call again, so a buffer grows over a closed weekend.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from mmirp_core.model.arrays import Arrays, Floats
from mmirp_core.model.instance import Instance
from mmirp_core.model.variants import with_customers
from mmirp_core.planning.risk import buffers
from mmirp_core.planning.risk.buffers import Buffers

# One straight line has to stand for the expected shortage, and fits badly beyond this.
MOST_DEVIATIONS = 1.5
# After today, stock is itself uncertain by the time that a visit is decided on.
LATER_GROWTH = 1.2


def expected_excess(deviations: Floats) -> Floats:
    """By how much a standard normal value passes this, on average."""
    density = np.exp(-(deviations**2) / 2) / np.sqrt(2 * np.pi)
    return np.asarray(density - deviations * ndtr(-deviations))


def deviations_for(level: float) -> float:
    return float(ndtri(level / 100))


def until_next_call(data: Arrays, spread: Floats) -> Floats:
    """N, T, P: the standard deviation of the demand that one delivery has to cover."""
    return buffers.accumulated(spread**2, data.largest_delivery > 0)


def by_shortage_cost(data: Arrays, spread: Floats) -> tuple[Floats, Floats]:
    """Floors (N, T, P) and low stock costs (N, P) that stand for the expected shortage.

    The floor is the newsvendor's: the last unit saves as much shortage as it costs to hold.
    """
    price = np.maximum(data.shortage_cost, 1e-12)
    enough = np.clip(ndtri(price / (price + data.holding_cost + 1e-12)), 1e-9, MOST_DEVIATIONS)
    deviation = until_next_call(data, spread)
    deviation[:, 1:] *= LATER_GROWTH
    slope = data.shortage_cost * (expected_excess(0 * enough) - expected_excess(enough)) / enough
    floor = buffers.rounded_up(data, enough[:, None] * deviation * data.may_run_out[:, None])
    return floor, np.maximum(data.low_stock_cost, slope.round(6) * spread.any(axis=1))


def with_buffers(
    instance: Instance, spread: Floats, level: float | None
) -> tuple[Instance, list[str]]:
    """And who has no room for all of it. With no `level`, shortage costs set the buffers."""
    data = instance.arrays
    if level is None:
        floor, low = by_shortage_cost(data, spread)
        soft = buffers.buffered(instance, Buffers.none(data)._replace(stock=floor))
        return with_prices(soft, np.where(data.may_run_out, data.shortage_cost, np.nan), low), []
    wanted = buffers.rounded_up(data, deviations_for(level) * until_next_call(data, spread))
    possible, obstacles = buffers.within_reach(instance, wanted)
    lines = [f"{instance.customers[i].id}: {why}" for i, why in obstacles.items()]
    return buffers.buffered(instance, possible), lines


def with_prices(instance: Instance, lost: Floats, low: Floats) -> Instance:
    """Shortage and low stock costs, N, P each. A product whose `lost` is NaN may not run out."""
    ids = list(instance.arrays.product_index)

    def listed(prices: Floats, kept: Floats) -> dict[str, float]:
        return {p: price for p, price, keep in zip(ids, prices.tolist(), kept, strict=True) if keep}

    return with_customers(
        instance,
        shortage_cost=map(listed, lost, lost >= 0),
        low_stock_cost=map(listed, low, (lost >= 0) & (low > 0)),
    )
