"""Which visits can keep a customer's stock between its floor and its room."""

import numpy as np

from mmirp_core.model.arrays import Arrays, Flags, Floats, Ints
from mmirp_core.solvers.hybrid.kernels.records import EPS, Problem
from mmirp_core.solvers.hybrid.stock import lost_demand, may_run_out, shortage_costs


def next_visits(visited: Flags) -> Ints:
    """N, T + 1: the period of the first visit from each period on, or T."""
    periods = visited.shape[1]
    following = np.full((len(visited), periods + 1), periods)
    following[:, :-1] = np.where(visited, np.arange(periods), periods)
    return np.minimum.accumulate(following[:, ::-1], axis=1)[:, ::-1]


def next_visit_due(data: Arrays) -> Ints:
    """N, T + 1: by the rules on visits, the latest next visit if the last was just before t."""
    regular = np.arange(data.closed.shape[1] + 1) - 1 + data.visit_every[:, None]
    return np.minimum(next_visits(data.must_visit), regular).astype(int)


def with_reach(problem: Problem) -> Problem:
    """With all that its days' limits imply: how long a visit can last, and what none costs."""
    days, need, nothing = problem.days.copy(), problem.need, np.zeros_like(problem.need)
    days["least"], days["held"] = need.sum(axis=2), np.einsum("itp,ip->it", need, problem.rate)
    firm = need[:, 1:] * ~may_run_out(problem)[:, None]
    # A product that may run out takes room only for what is left of its opening stock.
    lost = lost_demand(problem, nothing).sum(axis=2)
    room = days["most"][:, :-1] - (lost[:, :-1] if problem.on_delivery else lost[:, 1:])
    lasts = _covered(firm, problem.ceiling, np.maximum(room, firm.sum(axis=2)))
    days["reach"][:, :-1] = np.minimum(days["due"][:, 1:], lasts)
    days["unserved"][:, 0] = 0
    days["unserved"][:, 1:] = np.where(firm.any(axis=2), np.inf, shortage_costs(problem, nothing))
    days["unserved"][np.arange(need.shape[1]) > days["due"][:, :1]] = np.inf
    return problem._replace(days=days)


def _covered(need: Floats, ceiling: Floats, most: Floats) -> Ints:
    """N, T: the first period that a visit in t cannot bring enough for. `need` counts period t."""
    periods, total = most.shape[1], need.sum(axis=2)
    reach, going = np.tile(np.arange(periods), (len(most), 1)), np.ones(most.shape, dtype=bool)
    tanks = np.isfinite(ceiling).any()
    for ahead in range(periods):
        going, ends = going[:, : periods - ahead], periods - ahead
        going &= total[:, ahead:] <= most[:, :ends] + 10 * EPS
        if tanks:
            going &= (need[:, ahead:] <= ceiling[:, :ends] + 10 * EPS).all(axis=2)
        if not going.any():
            break
        reach[:, :ends] += going
    return reach


def broken_rows(days: np.ndarray, visited: Flags) -> Flags:
    """The customers whom no quantities can serve with these visits."""
    following = next_visits(visited)
    wrong = visited & (days["closed"][:, :-1] | (following[:, 1:] > days["reach"][:, :-1]))
    return wrong.any(axis=1) | np.isinf(days["unserved"][np.arange(len(days)), following[:, 0]])
