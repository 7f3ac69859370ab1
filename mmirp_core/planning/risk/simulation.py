"""A plan's deliveries against demand paths, one customer and batch at a time."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import PlainValidator

from mmirp_core.model.arrays import Arrays, Floats
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.forecasting.past import ratio
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.plan import Plan
from mmirp_core.model.stock import step
from mmirp_core.planning.risk.demand import Stream, Uncertainty
from mmirp_core.processes.worker import Report, unreported

Z_95 = 1.96

_Table = Annotated[Floats, PlainValidator(lambda rows: np.array(rows, dtype=float))]


@dataclass(frozen=True, eq=False)
class Exposure:
    """Means over the paths, by customer and period. Amounts are by weight."""

    uncertainty: Uncertainty
    risk: _Table  # the share of paths on which some product runs out
    demand: _Table
    lost: _Table
    returned: _Table  # delivered, but did not fit its tanks or storage
    ever: _Table  # by customer: the share of paths on which it runs out at least once
    fill_margin: float  # half of the 95% confidence interval of the whole fill rate

    def fill_rate(self, axis: int | tuple[int, ...] = (0, 1)) -> Floats:
        """The share of demand that is met, summed over `axis`. NaN where there is none."""
        return 1 - ratio(self.lost.sum(axis=axis), self.demand.sum(axis=axis), np.nan)

    def mean_risk(self, axis: int | tuple[int, ...] = (0, 1)) -> Floats:
        """Over the customers and periods that have demand."""
        return ratio(self.risk.sum(axis=axis), (self.demand > 0).sum(axis=axis), np.nan)

    def margin(self, risk: float) -> float:
        """Half of the 95% confidence interval of one cell's risk."""
        return float(Z_95 * np.sqrt(risk * (1 - risk) / self.uncertainty.paths))


def simulate(
    instance: Instance,
    plan: Plan,
    uncertainty: Uncertainty,
    stream: Stream = Stream.STRESS,
    report: Report = unreported,
    doing: str = "Simulating demand",
) -> Exposure:
    data, delivered, paths = instance.arrays, evaluate(instance, plan).delivered, uncertainty.paths
    delivered = delivered * ~data.will_call[:, None, None]  # an order is certain, and taken whole
    sums = np.zeros((4, *data.closed.shape))
    ever, by_path = np.zeros(len(delivered)), np.zeros((2, paths))
    for i, mean in enumerate(data.demand):
        first = 0
        for demand in uncertainty.batches(mean, i, stream):
            report(doing, (i + first / paths) / len(delivered))
            out, lost, returned = _live_through(data, i, delivered[i], demand)
            wanted = _weight(data, demand)
            sums[:, i] += [each.sum(axis=1) for each in (out, wanted, lost, returned)]
            ever[i] += out.any(axis=0).sum()
            by_path[:, first : first + out.shape[1]] += lost.sum(axis=0), wanted.sum(axis=0)
            first += out.shape[1]
    risk, wanted, lost, returned = sums / paths
    return Exposure(uncertainty, risk, wanted, lost, returned, ever / paths, _margin(*by_path))


def _live_through(data: Arrays, i: int, delivered: Floats, demand: Floats) -> Floats:
    """By period and path: whether a product ran out, the weight lost and the weight sent back."""
    periods, _, paths = demand.shape
    out, lost, returned = outcome = np.zeros((3, periods, paths))
    stock = np.repeat(data.initial_stock[i][:, None], paths, axis=1)
    for t in range(periods):
        arriving = delivered[t][:, None]
        if data.on_delivery:
            stock, arriving = stock + arriving, np.zeros_like(arriving)
            returned[t] = _send_back(data, i, stock, delivered[t])
        _, stock, unmet = step(stock, arriving, demand[t], may_run_out=True)
        out[t], lost[t] = unmet.max(axis=0) > TOLERANCE, _weight(data, unmet)
        if not data.on_delivery:
            returned[t] = _send_back(data, i, stock, delivered[t])
    return outcome


def _send_back(data: Arrays, i: int, stock: Floats, delivery: Floats) -> Floats | float:
    """Take from `stock` what is over each tank, and then what is over storage.

    For storage, the same share of each product's unused delivery goes back.
    """
    if not delivery.any() or np.isinf([data.storage[i], *data.tanks[i]]).all():
        return 0.0
    unused = np.minimum(stock, delivery[:, None])
    spilt = np.clip(stock - data.tanks[i][:, None], 0, unused)
    stock -= spilt
    unused -= spilt
    weight = _weight(data, unused)
    over = np.clip(_weight(data, stock) - data.storage[i], 0, weight)
    stock -= unused * (over / np.where(weight > 0, weight, 1))
    return over + _weight(data, spilt)


def _weight(data: Arrays, units: Floats) -> Floats:
    """Not a matrix product, whose threads would fight a running search for the cores."""
    return np.einsum("p,...pn->...n", data.weight, units)


def _margin(lost: Floats, demand: Floats) -> float:
    """Of a ratio of two means, by the delta method."""
    if not demand.any():
        return 0.0
    residual = lost - demand * lost.sum() / demand.sum()
    return float(Z_95 * residual.std(ddof=1) / demand.mean() / np.sqrt(len(lost)))
