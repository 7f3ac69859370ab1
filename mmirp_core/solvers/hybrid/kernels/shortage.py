"""Customers who may run out. Their cost follows the evaluator's steps, period by period."""

from mmirp_core.solvers.hybrid.kernels.closing import goes_on, later_change, later_margin
from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.records import EPS, HOLDING, INF, Problem, State


@inline
def may_run_out(problem: Problem, i: int) -> bool:
    return len(problem.shortage) > 0 and problem.customers[i].lost_price < INF


@kernel
def count_losses(problem: Problem, state: State, i: int, p: int) -> None:
    """Bring a product's lost demand, and its cost, in line with what arrives."""
    price, total = problem.shortage[i, p], len(problem.grain)
    if price.lost == INF:
        return
    lost, cost, lost_so_far = 0.0, 0.0, state.lost[i, -1, p]
    for t in range(state.visits.shape[1]):
        stock = state.arrived[i, t + 1, p] + lost - problem.used[i, t, p]
        if stock < -EPS:
            lost, stock = lost - stock, 0.0
        state.lost[i, t + 1, total] += lost - state.lost[i, t + 1, p]
        state.lost[i, t + 1, p] = lost
        cost += price.holding * lost + price.low * max(0.0, problem.floor[i, t, p] - stock)
    cost += price.lost * lost
    state.totals[HOLDING] += cost - state.lost[i, 0, p]
    state.lost[i, 0, p] = cost
    state.totals[HOLDING] -= later_change(problem, state, i, p, lost_so_far - lost)


@inline
def lost_before(state: State, i: int, t: int, p: int) -> float:
    return state.lost[i, t, p] if t else 0.0


@inline
def _room(problem: Problem, state: State, i: int, t: int, p: int) -> float:
    """In the tank and the store, at the moment when stock has to fit."""
    total, moment = len(problem.grain), t if problem.on_delivery else t + 1
    own = state.arrived[i, t + 1, p] + lost_before(state, i, moment, p)
    stored = state.arrived[i, t + 1, total] + lost_before(state, i, moment, total)
    return min(problem.ceiling[i, t, p] - own, problem.days[i, t].most - stored)


@inline
def headroom(problem: Problem, state: State, i: int, first: int, p: int) -> float:
    """The most that a visit can bring on top. What meets lost demand takes no room later."""
    most, before = INF, lost_before(state, i, first, p)
    for t in range(first, state.visits.shape[1]):
        met = lost_before(state, i, t if problem.on_delivery else t + 1, p) - before
        most = min(most, _room(problem, state, i, t, p) + met)
    return most


@kernel
def marginal(
    problem: Problem, state: State, i: int, p: int, giver: int, taker: int
) -> tuple[float, float, float]:
    """For a move between visits: its most weight, how far its first cost holds, and that cost."""
    periods, price = state.visits.shape[1], problem.shortage[i, p]
    most, steady, cost = INF, INF, problem.rate[i, p] * (giver - taker)
    if giver < periods:
        most = state.arrived[i, giver + 1, p] - state.arrived[i, giver, p]
    change, last = 0, max(giver, taker)  # in the stock, for each unit moved
    for t in range(min(giver, taker), periods):
        change += int(t == taker) - int(t == giver)
        if most <= EPS or (change == 0 and (t >= last or last == periods)):
            break
        unmet = state.lost[i, t + 1, p] - lost_before(state, i, t, p)
        stock = state.arrived[i, t + 1, p] + state.lost[i, t + 1, p] - problem.used[i, t, p]
        above = stock - problem.floor[i, t, p]
        if change > 0:
            if problem.on_delivery or unmet <= EPS:
                most = min(most, _room(problem, state, i, t, p))
            if unmet > EPS:
                cost -= price.lost + price.holding * (periods - t)
                steady, change = min(steady, unmet), 0
            elif above < -EPS:
                cost, steady = cost - price.low, min(steady, -above)
        elif change < 0 and price.lost == INF:
            most = min(most, state.arrived[i, t + 1, p] - problem.need[i, t + 1, p])
        elif change < 0 and stock <= EPS:
            cost, change = cost + price.lost + price.holding * (periods - t), 0
        elif change < 0:
            cost += price.low if above <= EPS else 0.0
            steady = min(steady, stock if above <= EPS else above)
    if change and most > EPS and goes_on(problem):
        until, later = later_margin(problem, state, i, p, change)
        steady, cost = min(steady, until), cost + later
    return most, steady, cost


@inline
def gap(problem: Problem, i: int, t: int, u: int) -> tuple[float, float]:
    """For a visit in t that must last until u: the weight that cannot be stored, and its cost."""
    weight = cost = 0.0
    for p in range(len(problem.grain)):
        lacking, price = problem.need[i, u, p] - problem.ceiling[i, t, p], problem.shortage[i, p]
        if lacking > EPS and price.lost < INF:
            low = min(lacking, problem.floor[i, u - 1, p])
            weight, cost = weight + lacking, cost + price.low * low + price.lost * (lacking - low)
    rest = max(0.0, problem.days[i, u].least - weight - problem.days[i, t].most)
    return weight + rest, cost + rest * problem.customers[i].lost_price
