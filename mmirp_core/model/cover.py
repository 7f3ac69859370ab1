"""How long stock lasts, and who is closest to running out."""

import numpy as np

from mmirp_core.model.arrays import Floats
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE


def cover(instance: Instance, stock: Floats) -> Floats:
    """N, T, P: the periods that `stock` lasts at mean demand. Infinite with none."""
    mean = instance.arrays.demand.mean(axis=1, keepdims=True)
    left = np.maximum(stock.round(9), 0)
    return np.divide(left, mean, out=np.full(left.shape, np.inf), where=mean > 0)


def lowest_stock(instance: Instance, evaluation: Evaluation) -> tuple[int, int, int]:
    """Customer, period and product: the first to run out, or else the first with least cover.

    The period is −1 for an opening stock that is lower than any later one.
    """
    lasts = np.where(evaluation.unmet > TOLERANCE, -1, cover(instance, evaluation.stock))
    opening = cover(instance, instance.arrays.initial_stock[:, None])
    by_period = np.concatenate([lasts, opening], axis=1).transpose(1, 0, 2)
    t, i, p = np.unravel_index(by_period.argmin(), by_period.shape)
    return int(i), int(t) if t < instance.periods else -1, int(p)


def products_held(instance: Instance, evaluation: Evaluation, i: int) -> list[str]:
    """Those that customer i uses or has in stock, or else the first."""
    held = (instance.arrays.demand[i] + abs(evaluation.filled[i])).any(axis=0)
    return [instance.products[p].id for p in np.flatnonzero(held).tolist() or [0]]
