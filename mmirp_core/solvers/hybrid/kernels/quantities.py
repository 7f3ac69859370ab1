"""One customer's quantities. Every change here keeps its stock and storage rules."""

import numpy as np

from mmirp_core.solvers.hybrid.kernels.chance import below
from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.journal import touch_quantities, touch_visit
from mmirp_core.solvers.hybrid.kernels.records import EPS, INF, NONE, Problem, State, Work
from mmirp_core.solvers.hybrid.kernels.trips import next_visit, previous_visit

REACH = 3  # quantity moves between visits that are at most this many visits apart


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
def movable(
    problem: Problem, state: State, work: Work, i: int, giver: int, taker: int
) -> tuple[int, float]:
    """The best product to move between two visits, and its most weight; NONE if there is none.

    Period T stands for "never delivered". A move costs rate × (giver − taker) a unit of weight.
    """
    periods, products = state.visits.shape[1], len(problem.grain)
    arrived = state.arrived
    if taker < giver:
        room = INF
        for t in range(taker, giver):
            room = min(room, problem.days[i, t].most - arrived[i, t + 1, products])
        first = work.control[0].first_choice
        for rank in range(first, first + products if room > EPS else 0):
            p = problem.by_rate[i, rank if rank < products else rank - products]
            most = room
            if giver < periods:
                most = min(most, arrived[i, giver + 1, p] - arrived[i, giver, p])
            for t in range(taker, min(giver, len(problem.supply))):
                most = min(most, state.spare[t, p])
            most = round_down(most, grain_of(problem, work, p))
            if most > EPS:
                return p, most
    elif arrived[i, taker, products] - problem.days[i, taker].least > EPS:
        for rank in range(products - 1, -1, -1):
            p = problem.by_rate[i, rank]
            most = arrived[i, giver + 1, p] - arrived[i, giver, p]
            for t in range(giver + 1, taker + 1):
                most = min(most, arrived[i, t, p] - problem.need[i, t, p])
            if most > EPS:
                return p, most
    return NONE, 0.0


@inline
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
    for t in range(min(giver, taker), max(giver, taker)):
        state.arrived[i, t + 1, p] += change
        state.arrived[i, t + 1, products] += change
        if len(problem.supply):
            state.spare[t, p] -= change
    state.holding[0] += problem.rate[i, p] * weight * (giver - taker)
    if giver < periods:
        state.trips[state.visits[i, giver].trip].load -= weight
    if taker < periods:
        state.trips[state.visits[i, taker].trip].load += weight


@inline
def price_at(state: State, i: int, t: int) -> float:
    return state.trips[state.visits[i, t].trip].price if t < state.visits.shape[1] else 0.0


@kernel
def load_least(problem: Problem, state: State, work: Work, i: int) -> None:
    """Give each of the customer's visits just what is needed until the next one."""
    periods, products = state.visits.shape[1], len(problem.grain)
    touch_quantities(work, i)
    covered_to = periods
    for t in range(periods - 1, -1, -1):
        visit = state.visits[i, t]
        if visit.loaded_on != NONE:
            state.trips[visit.loaded_on].load -= weight_of(state, i, t)
            state.trips[visit.loaded_on].give -= visit.give
        if visit.loaded_on != NONE or visit.trip != NONE:
            touch_visit(state, work, i, t)
            visit.loaded_on, visit.give = visit.trip, 0.0
        for p in range(products):
            change = problem.need[i, covered_to, p] - state.arrived[i, t + 1, p]
            state.arrived[i, t + 1, p] = problem.need[i, covered_to, p]
            state.holding[0] += problem.rate[i, p] * change
            if len(problem.supply):
                state.spare[t, p] -= change
        state.arrived[i, t + 1, products] = problem.days[i, covered_to].least
        if visit.trip != NONE:
            state.trips[visit.trip].load += (
                problem.days[i, covered_to].least - problem.days[i, t].least
            )
            covered_to = t


@kernel
def stock_ahead(problem: Problem, state: State, work: Work, i: int) -> None:
    """From the least quantities, deliver earlier whatever pays at the trips' prices."""
    periods = state.visits.shape[1]
    lowest_rate = problem.rate[i, problem.by_rate[i, 0]]
    taker = previous_visit(state, i, periods)
    while taker >= 0:
        giver = taker
        for _ in range(REACH):
            giver = next_visit(state, i, giver)
            saving = price_at(state, i, giver) - price_at(state, i, taker) - EPS
            for _ in range(len(problem.grain) if lowest_rate * (giver - taker) < saving else 0):
                p, most = movable(problem, state, work, i, giver, taker)
                if p == NONE or most == INF or problem.rate[i, p] * (giver - taker) >= saving:
                    break
                move(problem, state, work, i, giver, taker, p, most)
            if giver == periods:
                break
        taker = previous_visit(state, i, taker)


@inline
def claim_supply(problem: Problem, state: State, i: int, sign: float) -> None:
    """Take (1) or return (−1) the supply that the customer's visits need at the least."""
    periods = covered_to = len(problem.supply)
    for t in range(periods - 1, -1, -1):
        for p in range(len(problem.grain)):
            state.spare[periods + t, p] -= sign * problem.need[i, covered_to, p]
        if state.visits[i, t].trip != NONE:
            covered_to = t


@kernel
def take_back_supply(problem: Problem, state: State, work: Work) -> None:
    """Where the supplier runs short, cut the deliveries of customers who were stocked ahead."""
    periods, customers = len(problem.supply), len(problem.days)
    for t in range(periods):
        for p in range(len(problem.grain)):
            first = below(work, customers)
            for offset in range(customers):
                if state.spare[t, p] >= min(0.0, state.spare[periods + t, p]) - EPS:
                    break
                i = (first + offset) % customers
                if state.arrived[i, t + 1, p] > problem.need[i, next_visit(state, i, t), p] + EPS:
                    load_least(problem, state, work, i)
                    stock_ahead(problem, state, work, i)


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
            t, i = problem.slots[r].period, problem.slots[r].depot
            for _ in range(state.trips[r].stops):
                i = state.visits[i, t].next
                visit = state.visits[i, t]
                other = next_visit(state, i, t) if later else previous_visit(state, i, t)
                if later:
                    visit.give = 0.0
                    most = state.arrived[i, t + 1, total] - problem.days[i, other].least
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


@kernel
def round_quantities(problem: Problem, state: State, work: Work) -> None:
    """Put off every fraction of a unit to the customer's next visit."""
    periods = state.visits.shape[1]
    for i in range(len(problem.days)):
        t = next_visit(state, i, -1)
        while t < periods:
            u = next_visit(state, i, t)
            for p in range(len(problem.grain)):
                arrived = state.arrived[i, t + 1, p]
                fraction = arrived - round_down(arrived, problem.grain[p])
                if fraction > EPS:
                    move(problem, state, work, i, t, u, p, fraction)
            t = u
