"""One customer's quantities. Every change here keeps its stock and storage rules."""

import numpy as np

from mmirp_core.solvers.hybrid.kernels.closing import covered, goes_on, later_change, later_margin
from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.journal import touch_quantities
from mmirp_core.solvers.hybrid.kernels.records import (
    EPS,
    HOLDING,
    INF,
    LACKING,
    NONE,
    Problem,
    State,
    Work,
)
from mmirp_core.solvers.hybrid.kernels.shortage import count_losses, marginal, may_run_out
from mmirp_core.solvers.hybrid.kernels.trips import next_visit, previous_visit

REACH = 3  # quantity moves between visits that are at most this many visits apart
NEARLY_AS_CHEAP = 1.25  # times the price of room: closing stock of such worth would make way


@inline
def weight_of(state: State, i: int, t: int) -> float:
    total = state.arrived.shape[2] - 1
    return state.arrived[i, t + 1, total] - state.arrived[i, t, total]


@inline
def round_down(weight: float, grain: float) -> float:
    return np.floor(weight / grain + 1e-7) * grain if grain else weight


@inline
def round_up(weight: float, grain: float) -> float:
    return np.ceil(weight / grain - 1e-7) * grain if grain else weight


@inline
def grain_of(problem: Problem, work: Work, p: int) -> float:
    return problem.grain[p] if work.control[0].whole else 0.0


@inline
def beyond_least(problem: Problem, state: State, i: int, t: int) -> float:
    """The weight that a visit can give up and still make the least delivery."""
    if len(state.lacking) == 0 or t == state.visits.shape[1]:
        return INF
    return weight_of(state, i, t) - problem.days[i, t].least_delivery


@inline
def _room_before(problem: Problem, state: State, i: int, giver: int, taker: int) -> float:
    """In the store, for a move to an earlier visit."""
    room = INF
    for t in range(taker, giver):
        room = min(room, problem.days[i, t].most - state.arrived[i, t + 1, len(problem.grain)])
    return room


@inline
def _most_earlier(problem: Problem, state: State, i: int, p: int, giver: int, taker: int) -> float:
    most, arrived = INF, state.arrived
    if giver < state.visits.shape[1]:
        most = arrived[i, giver + 1, p] - arrived[i, giver, p]
    for t in range(taker, min(giver, len(problem.supply))):
        most = min(most, state.spare[t, p])
    for t in range(taker, giver if len(problem.ceiling) else 0):
        most = min(most, problem.ceiling[i, t, p] - arrived[i, t + 1, p])
    return most


@inline
def _most_later(problem: Problem, state: State, i: int, p: int, giver: int, taker: int) -> float:
    most = state.arrived[i, giver + 1, p] - state.arrived[i, giver, p]
    for t in range(giver + 1, taker + 1):
        most = min(most, state.arrived[i, t, p] - problem.need[i, t, p])
    return most


@inline
def _changes_later_cost(problem: Problem, state: State, giver: int, taker: int) -> bool:
    return goes_on(problem) and max(giver, taker) == state.visits.shape[1]


@kernel
def shiftable(
    problem: Problem, state: State, work: Work, i: int, p: int, giver: int, taker: int
) -> tuple[float, float]:
    """The most weight of a product that stock lets move between two visits, and its unit cost."""
    grain, cost = grain_of(problem, work, p), problem.rate[i, p] * (giver - taker)
    if may_run_out(problem, i):
        most, steady, cost = marginal(problem, state, i, p, giver, taker)
        return round_down(min(most, max(steady, grain)), grain), cost
    if taker < giver:
        most = _most_earlier(problem, state, i, p, giver, taker)
        most = min(most, _room_before(problem, state, i, giver, taker))
    else:
        most = _most_later(problem, state, i, p, giver, taker)
    if most > EPS and _changes_later_cost(problem, state, giver, taker):
        steady, later = later_margin(problem, state, i, p, 1 if taker < giver else -1)
        most, cost = min(most, max(steady, grain)), cost + later
    return round_down(most, grain), cost


@inline
def movable(
    problem: Problem, state: State, work: Work, i: int, giver: int, taker: int
) -> tuple[int, float, float]:
    """The best product to move between two visits (NONE if none), its most weight and unit cost.

    Period T stands for "never delivered".
    """
    products, spare = len(problem.grain), beyond_least(problem, state, i, giver)
    if may_run_out(problem, i) or _changes_later_cost(problem, state, giver, taker):
        best = NONE, 0.0, INF
        for p in range(products):
            most, cost = shiftable(problem, state, work, i, p, giver, taker)
            most = min(most, round_down(spare, grain_of(problem, work, p)))
            if most > EPS and cost < best[2]:
                best = p, most, cost
        return best
    if taker < giver:
        room = min(spare, _room_before(problem, state, i, giver, taker))
        first = work.control[0].first_choice
        for rank in range(first, first + products if room > EPS else 0):
            p = int(problem.by_rate[i, rank if rank < products else rank - products])
            most = min(room, _most_earlier(problem, state, i, p, giver, taker))
            most = round_down(most, grain_of(problem, work, p))
            if most > EPS:
                return p, most, problem.rate[i, p] * (giver - taker)
    elif state.arrived[i, taker, products] - problem.days[i, taker].least > EPS:
        for rank in range(products - 1, -1, -1):
            p = int(problem.by_rate[i, rank])
            most = _most_later(problem, state, i, p, giver, taker)
            if spare < most:
                most = round_down(spare, grain_of(problem, work, p))
            if most > EPS:
                return p, most, problem.rate[i, p] * (giver - taker)
    return NONE, 0.0, INF


@kernel
def move(
    problem: Problem,
    state: State,
    work: Work,
    i: int,
    giver: int,
    taker: int,
    p: int,
    weight: float,
) -> None:
    periods, products = state.visits.shape[1], len(problem.grain)
    touch_quantities(work, i)
    change = weight if taker < giver else -weight
    if _changes_later_cost(problem, state, giver, taker):
        state.totals[HOLDING] += later_change(problem, state, i, p, change)
    for t in range(min(giver, taker), max(giver, taker)):
        state.arrived[i, t + 1, p] += change
        state.arrived[i, t + 1, products] += change
        if len(problem.supply):
            state.spare[t, p] -= change
    state.totals[HOLDING] += problem.rate[i, p] * weight * (giver - taker)
    for t, change in ((giver, -weight), (taker, weight)):
        if t < periods:
            r = state.visits[i, t].trip
            state.trips[r].load += change
            if len(state.cargo):
                state.cargo[r, p] += change
                state.trips[r].unchecked = True
    if may_run_out(problem, i):
        count_losses(problem, state, i, p)
    if len(state.lacking) and state.lacking[i]:
        count_lacking(problem, state, i)


@inline
def add_cargo(state: State, i: int, t: int, sign: float) -> None:
    """Put a visit's quantities on the trip that carries them (1), or take them off (−1)."""
    if len(state.cargo):
        r = state.visits[i, t].loaded_on
        state.trips[r].unchecked = True
        for p in range(state.cargo.shape[1]):
            state.cargo[r, p] += sign * (state.arrived[i, t + 1, p] - state.arrived[i, t, p])


@kernel
def count_lacking(problem: Problem, state: State, i: int) -> None:
    lacking = 0.0
    for t in range(state.visits.shape[1]):
        if state.visits[i, t].trip != NONE and beyond_least(problem, state, i, t) < -EPS:
            lacking -= beyond_least(problem, state, i, t)
    state.totals[LACKING] += lacking - state.lacking[i]
    state.lacking[i] = lacking


@inline
def price_at(state: State, i: int, t: int) -> float:
    return state.trips[state.visits[i, t].trip].price if t < state.visits.shape[1] else 0.0


@inline
def _cheap_fill(problem: Problem, state: State, i: int, price: float) -> float:
    """The closing stock that is worth no more than this price of room on a trip."""
    weight = 0.0
    for p in range(len(problem.grain)):
        dear = 0.0
        for k in range(problem.levels.shape[2]):
            level = problem.levels[i, p, k]
            dear = max(dear, level.weight) if level.worth > price else dear
        weight += max(0.0, covered(state, i, p) - dear)
    return weight


@kernel
def estimate_give(problem: Problem, state: State, work: Work) -> None:
    """For each visit, the weight that could move to its neighbours in time if room were wanted."""
    periods, total = state.visits.shape[1], len(problem.grain)
    absorbs, taken = work.room, work.nodes
    for r in range(len(state.trips)):
        state.trips[r].give = 0.0
    for later in (True, False):
        for r in range(len(state.trips)):
            absorbs[r] = max(0.0, problem.slots[r].capacity - state.trips[r].load)
            taken[r].parent = NONE
        for index in range(len(state.trips)):
            r = len(state.trips) - 1 - index if later else index
            t, i = problem.slots[r].period, problem.slots[r].node
            for _ in range(state.trips[r].stops):
                i = state.visits[i, t].next
                visit = state.visits[i, t]
                other = next_visit(state, i, t) if later else previous_visit(state, i, t)
                if later:
                    visit.give = 0.0
                    most = state.arrived[i, t + 1, total] - problem.days[i, other].least
                    if other == periods and goes_on(problem):
                        most = min(
                            most,
                            _cheap_fill(problem, state, i, NEARLY_AS_CHEAP * state.trips[r].price),
                        )
                elif other >= 0:
                    most = problem.days[i, other].most - state.arrived[i, t, total]
                else:
                    continue
                most = max(0.0, min(most, weight_of(state, i, t) - visit.give))
                if other < periods:
                    target = state.visits[i, other].trip
                    if taken[target].parent != r:
                        taken[target].parent, taken[target].most = r, 0.0
                    most = min(most, absorbs[target] - taken[target].most)
                    taken[target].most += most
                visit.give += most
                state.trips[r].give += most
                absorbs[r] += most
