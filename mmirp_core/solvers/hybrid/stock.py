"""What given deliveries leave of stock and cost, in arrays. The kernels count the same by steps.

`arrived` is the weight that has arrived before each period: N, T + 1, P.
"""

import numpy as np

from mmirp_core.model.arrays import Flags, Floats, Ints
from mmirp_core.solvers.hybrid.kernels.records import NONE, Problem

ALL = slice(None)


def may_run_out(problem: Problem) -> Flags:
    """N, P."""
    if not len(problem.shortage):
        return np.zeros(problem.rate.shape, dtype=bool)
    return np.asarray(np.isfinite(problem.shortage["lost"]))


def lost_demand(problem: Problem, arrived: Floats, rows: Ints | slice = ALL) -> Floats:
    """As `arrived`, which has those rows."""
    lost = np.zeros_like(arrived)
    if len(problem.shortage):
        unmet = (problem.used[rows] - arrived[:, 1:]).clip(0) * may_run_out(problem)[rows, None]
        lost[:, 1:] = np.maximum.accumulate(unmet, axis=1)
    return lost


def shortage_costs(problem: Problem, arrived: Floats, rows: Ints | slice = ALL) -> Floats:
    """N, T: of lost demand and low stock, up to each period's end."""
    if not len(problem.shortage):
        return np.zeros((len(arrived), arrived.shape[1] - 1))
    prices, soft = problem.shortage[rows, None], may_run_out(problem)[rows, None]
    lost = lost_demand(problem, arrived, rows)[:, 1:]
    low = (problem.floor[rows] + problem.used[rows] - arrived[:, 1:] - lost).clip(0)
    costs = (lost * prices["holding"] + low * prices["low"] * soft).cumsum(axis=1)
    return np.asarray((costs + lost * np.where(soft, prices["lost"], 0)).sum(axis=2))


def later_costs(levels: np.ndarray, covered: Floats) -> Floats:
    """N: for the weight that has arrived or been lost by the end, N × P."""
    short = (levels["weight"] - covered[..., None]).clip(0)
    return np.asarray((short * levels["price"]).sum(axis=(1, 2)))


def stock_costs(problem: Problem, arrived: Floats, rows: Ints | slice = ALL) -> Floats:
    """N: holding, shortage, and what the closing stock leaves for later, less a constant."""
    costs: Floats = np.einsum("itp,ip->i", arrived, problem.rate[rows])
    if len(problem.levels):
        covered = arrived + lost_demand(problem, arrived, rows)
        costs += later_costs(problem.levels[rows], covered[:, -1])
    return costs + shortage_costs(problem, arrived, rows)[:, -1]


def shipped(problem: Problem, slots: Ints, arrived: Floats) -> Floats:
    """D, T, P: what each depot has sent by each period, for visits in these slots (N, T)."""
    depots = np.where(slots == NONE, NONE, problem.slots["site"][slots] - len(problem.days))
    sends = np.equal.outer(np.arange(len(problem.depot_rate)), depots)
    return np.asarray(np.einsum("dit,itp->dtp", sends, np.diff(arrived, axis=1)).cumsum(axis=1))
