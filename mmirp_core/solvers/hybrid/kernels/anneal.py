"""The annealing loop, and the other ways in from Python."""

import math

from mmirp_core.solvers.hybrid.kernels.chance import below, uniform
from mmirp_core.solvers.hybrid.kernels.flow import TOO_DEAR, UNFINISHED, rebalance
from mmirp_core.solvers.hybrid.kernels.jit import entry, inline, kernel
from mmirp_core.solvers.hybrid.kernels.journal import copy_changes, keep, save_best
from mmirp_core.solvers.hybrid.kernels.quantities import (
    claim_supply,
    estimate_give,
    load_least,
    round_quantities,
    stock_ahead,
    take_back_supply,
)
from mmirp_core.solvers.hybrid.kernels.records import (
    INF,
    NONE,
    OVERLOAD,
    OVERTIME,
    SHORTAGE,
    Array,
    Problem,
    State,
    Work,
)
from mmirp_core.solvers.hybrid.kernels.replan import make_pending, replan
from mmirp_core.solvers.hybrid.kernels.reroute import reroute
from mmirp_core.solvers.hybrid.kernels.ruin import ruin
from mmirp_core.solvers.hybrid.kernels.trips import measure, write_trip

STEPS_PER_REVIEW = 50  # of the penalties
BROKEN_SHARE = 0.4  # of states, that each penalty is steered to let break its rule
STEERING = 0.25
REROUTES = 0.3  # share of steps
BLINK = 0.007
CELLS_PER_ESTIMATE = 60  # `give` is estimated again after one kept step for this many cells


@entry
def anneal(
    problem: Problem,
    state: State,
    checkpoint: State,
    best: State,
    work: Work,
    steps: int,
    hot: float,
    cold: float,
    detour: float,
    penalty_range: Array,
) -> int:
    """Improve `state`, and leave in `best` the cheapest valid state met, or the least invalid.

    The three states start equal. `detour` is the cost of a typical one, and `penalty_range` has
    the lowest and the highest penalties. Returns the number of steps made.
    """
    control = work.control[0]
    current = measure(problem, state)
    best_cost, best_breach = current[0], _breach(current, penalty_range[0])
    overloaded = overtime = short = stale = 0
    refresh_after = len(problem.days) * state.visits.shape[1] / CELLS_PER_ESTIMATE
    for step in range(steps):
        if control.halt:
            return step
        temperature = hot * (cold / hot) ** (step / steps)
        allowance = -temperature * math.log(1.0 - uniform(work))
        limit = current[0] + _breach(current, work.penalty) + allowance
        if _propose(problem, state, work, allowance, detour):
            accepted = _settle(problem, state, work, limit)
            proposed = measure(problem, state) if accepted else current
            if accepted and proposed[0] + _breach(proposed, work.penalty) <= limit:
                stale += proposed[0] != current[0]
                current = proposed
                keep(state, checkpoint, work)
                breach = _breach(current, penalty_range[0])
                if breach < best_breach or (
                    breach == best_breach and current[0] < best_cost - 1e-9
                ):
                    best_cost, best_breach = current[0], breach
                    save_best(state, best, work)
            else:
                copy_changes(checkpoint, state, work)
        if stale > refresh_after:
            estimate_give(problem, state, work)
            estimate_give(problem, checkpoint, work)
            stale = 0
        overloaded += current[1] > 0
        overtime += current[2] > 0
        short += current[3] > 0
        if step % STEPS_PER_REVIEW == STEPS_PER_REVIEW - 1:
            _steer_penalties(state, work, (overloaded, overtime, short), best_breach, penalty_range)
            rebalance(problem, state, work, INF)
            keep(state, checkpoint, work)
            current = measure(problem, state)
            overloaded = overtime = short = 0
    return steps


@entry
def build(
    problem: Problem,
    state: State,
    work: Work,
    order: Array,
    counts: Array,
    redo: Array,
    bias: Array,
) -> float:
    """Fill an empty state with trips, re-plan the customers in `redo`, and set the quantities.

    `order` lists the stops of all trips in turn, and `counts` how many each trip has. `bias`
    (N, T) is added to the cost of a re-planned visit. Returns the last re-planning's cost,
    or infinity if it was halted and the state is of no use.
    """
    control, customers, start = work.control[0], len(problem.days), 0
    for r in range(len(state.trips)):
        write_trip(problem, state, work, r, order[start:], counts[r])
        start += counts[r]
    for i in range(customers):
        claim_supply(problem, state, i, 1.0)
        load_least(problem, state, work, i)
    for index in range(len(redo)):
        make_pending(problem, state, work, redo[index])
    control.price_share = control.give_share = control.blink = cost = 0.0
    _reset_room(problem, state, work)
    for index in range(len(redo)):
        if control.halt:
            return INF
        for t in range(len(work.bias)):
            work.bias[t] = bias[redo[index], t]
        cost = replan(problem, state, work, int(redo[index]))
    control.pending = 0
    for index in range(len(redo)):
        load_least(problem, state, work, redo[index])
    for i in range(customers):
        stock_ahead(problem, state, work, i)
    _rebalance_fully(problem, state, work)
    return cost


@entry
def round_to_units(problem: Problem, state: State, work: Work) -> None:
    """Put off every fraction of a unit to the next visit, and relieve what that overloads."""
    round_quantities(problem, state, work)
    whole, work.control[0].whole = work.control[0].whole, True
    _rebalance_fully(problem, state, work)
    work.control[0].whole = whole


@kernel
def _rebalance_fully(problem: Problem, state: State, work: Work) -> None:
    control = work.control[0]
    # Whole units can be passed round for ever; after a halt, there is time for a short try.
    for done in range(1 + len(state.trips) // 10 if control.whole else 2 + state.visits.size // 20):
        if rebalance(problem, state, work, INF) != UNFINISHED or (control.halt and done > 10):
            break
    estimate_give(problem, state, work)
    copy_changes(state, state, work)


@inline
def _breach(measures: tuple[float, float, float, float], penalty: Array) -> float:
    _, overload, overtime, shortage = measures
    return (
        penalty[OVERLOAD] * overload + penalty[OVERTIME] * overtime + penalty[SHORTAGE] * shortage
    )


@inline
def _reset_room(problem: Problem, state: State, work: Work) -> None:
    control = work.control[0]
    control.favoured, control.first_choice = NONE, 0
    for r in range(len(state.trips)):
        trip = state.trips[r]
        work.room[r] = problem.slots[r].capacity - trip.load + control.give_share * trip.give
    for t in range(len(work.bias)):
        work.bias[t] = 0.0


@inline
def _propose(problem: Problem, state: State, work: Work, allowance: float, detour: float) -> bool:
    """Change the routes at random. False if nothing came of it."""
    control = work.control[0]
    seed = int(work.focus[below(work, control.focus)])
    if uniform(work) < REROUTES:
        return reroute(problem, state, work, seed, allowance)
    # Prices and `give` are only estimates, so steps vary from ignoring them to trusting them.
    control.price_share = min(1.0, max(0.0, 2 * uniform(work) - 0.3))
    control.give_share = min(1.4, max(0.0, 2 * uniform(work) - 0.3))
    control.blink, control.opening_share = BLINK, 1.0
    _reset_room(problem, state, work)
    if control.whole and uniform(work) < 0.5:
        _vary_packing(problem, work)
    ruin(problem, state, work, seed, detour)
    biased = 1 if uniform(work) < 0.3 else control.pending  # a leader, or the whole group
    for index in range(control.pending):
        replan(problem, state, work, work.pending[index])
        if index + 1 == biased:
            for t in range(len(work.bias)):
                work.bias[t] = 0.0
    return True


@inline
def _vary_packing(problem: Problem, work: Work) -> None:
    """Large units may not fill a trip, and the cheapest product may not be the one that fits."""
    work.control[0].first_choice = below(work, len(problem.grain))
    unusable = uniform(work) * problem.grain[below(work, len(problem.grain))]
    for r in range(len(work.room)):
        work.room[r] -= unusable


@inline
def _settle(problem: Problem, state: State, work: Work, limit: float) -> bool:
    """Bring the quantities in line with the new routes. False if the cost must exceed `limit`."""
    control = work.control[0]
    for index in range(control.touched):
        node, t = work.touched[index, 0], work.touched[index, 1]
        if (
            node < len(problem.days)
            and state.visits[node, t].trip != state.visits[node, t].loaded_on
        ):
            load_least(problem, state, work, node)
    # Where the flow is not exact, re-planned customers get another try even on the same trips.
    if len(problem.supply) or control.whole:
        for index in range(control.pending):
            load_least(problem, state, work, work.pending[index])
        if control.pending > 1:
            load_least(problem, state, work, below(work, len(problem.days)))
    control.pending = 0
    for index in range(control.restocked):
        stock_ahead(problem, state, work, work.restocked[index])
    if len(problem.supply):
        take_back_supply(problem, state, work)
    cost, _, overtime, shortage = measure(problem, state)
    fixed = cost - state.holding[0] + _breach((0.0, 0.0, overtime, shortage), work.penalty)
    return rebalance(problem, state, work, limit - fixed) != TOO_DEAR


@inline
def _steer_penalties(
    state: State, work: Work, broken: tuple[int, int, int], breach: float, penalty_range: Array
) -> None:
    """Raise the price of a rule that was broken too often, and lower the others."""
    old = work.penalty[OVERLOAD]
    for rule in range(3):
        share = broken[rule] / STEPS_PER_REVIEW
        steered = work.penalty[rule] * math.exp(STEERING * (share - BROKEN_SHARE))
        if breach > 0 and share == 1:  # no valid state yet, and none in sight
            steered *= 1.5
        work.penalty[rule] = min(max(steered, penalty_range[0, rule]), penalty_range[1, rule])
    for r in range(len(state.trips)):  # prices that hang on the penalty move with it
        trip = state.trips[r]
        if trip.price > 0.5 * old:
            trip.price = max(0.0, trip.price + work.penalty[OVERLOAD] - old)
        trip.price = min(trip.price, work.penalty[OVERLOAD])


@entry
def measures(problem: Problem, state: State) -> tuple[float, float, float, float]:
    return measure(problem, state)
