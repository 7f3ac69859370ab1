"""The evaluator's account of stock. The risk simulation takes the same steps on many paths."""

from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Arrays, Flags, Floats


class StockStep(NamedTuple):
    """One period, in units. The shapes are those of the arguments of `step`."""

    filled: Floats  # after the delivery and before demand
    closing: Floats
    unmet: Floats

    def measured(self, data: Arrays) -> Floats:
        """The stock that has to fit, by the instance's storage rule."""
        return self.filled if data.on_delivery else self.closing


def step(
    opening: Floats, delivered: Floats, demand: Floats, may_run_out: Flags | bool
) -> StockStep:
    """Where stock may run out, unmet demand is lost for good. Elsewhere it goes below 0."""
    filled = opening + delivered
    unmet = np.where(may_run_out, np.maximum(demand - filled, 0), 0.0)
    return StockStep(filled, filled - demand + unmet, unmet)


def run_stock(data: Arrays, delivered: Floats) -> StockStep:
    """Every customer through every period: N, T, P each."""
    steps, stock = [], data.initial_stock
    for t in range(delivered.shape[1]):
        steps.append(step(stock, delivered[:, t], data.outflow[:, t], data.may_run_out))
        stock = steps[-1].closing
    return StockStep(*(np.stack(each, axis=1) for each in zip(*steps, strict=True)))
