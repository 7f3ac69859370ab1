"""What closing stock leaves to be paid later, for a firm that goes on or has put a price on it.

A product has a few levels, and each unit of weight by which it ends below one has that level's
price. So the first units that a tank takes are worth the most.
"""

from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.records import EPS, INF, Problem, State


@inline
def goes_on(problem: Problem) -> bool:
    return len(problem.levels) > 0


@inline
def covered(state: State, i: int, p: int) -> float:
    """The weight that has arrived or been lost by the end, which is how levels are counted."""
    end = state.visits.shape[1]
    return state.arrived[i, end, p] + (state.lost[i, end, p] if len(state.lost) else 0.0)


@inline
def later_change(problem: Problem, state: State, i: int, p: int, change: float) -> float:
    """What it adds to the later cost if the closing stock changes by so much from now."""
    before, cost = covered(state, i, p), 0.0
    for k in range(problem.levels.shape[2] if goes_on(problem) else 0):
        level = problem.levels[i, p, k]
        short = level.weight - before
        cost += level.price * (max(0.0, short - change) - max(0.0, short))
    return cost


@inline
def later_margin(problem: Problem, state: State, i: int, p: int, way: int) -> tuple[float, float]:
    """For more closing stock (1) or less (−1): how far a unit's cost holds, and that cost."""
    now, steady, worth = covered(state, i, p) + way * 100 * EPS, INF, 0.0
    for k in range(problem.levels.shape[2]):
        level = problem.levels[i, p, k]
        worth += level.price if level.weight > now else 0.0
        if way * (level.weight - now) > 0:
            steady = min(steady, way * (level.weight - covered(state, i, p)))
    return steady, -way * worth


@kernel
def best_fill(problem: Problem, i: int, t: int, room: float, price: float) -> tuple[float, float]:
    """For a last visit in t: the weight that pays on top of what is needed, and what it saves."""
    periods, weight, saving = problem.days.shape[1] - 1, 0.0, 0.0
    for k in range(problem.levels.shape[2]):
        for p in range(len(problem.grain)):
            stretch = problem.levels[i, p, k]
            gain = stretch.worth - price - problem.rate[i, p] * (periods - t)
            if gain > 0:
                top = min(stretch.weight, problem.ceiling[i, t, p])
                bottom = max(
                    problem.need[i, periods, p], problem.levels[i, p, k - 1].weight * (k > 0)
                )
                more = min(max(0.0, top - bottom), room - weight)
                weight, saving = weight + more, saving + gain * more
    return weight, saving
