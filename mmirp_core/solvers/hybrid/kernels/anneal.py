"""The annealing loop."""

import math

from mmirp_core.solvers.hybrid.kernels.cargo import fit_cargo
from mmirp_core.solvers.hybrid.kernels.clock import end_step
from mmirp_core.solvers.hybrid.kernels.flow import TOO_DEAR, rebalance
from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.journal import copy_changes, keep, save_best
from mmirp_core.solvers.hybrid.kernels.loading import load_least, stock_ahead, take_back_supply
from mmirp_core.solvers.hybrid.kernels.measure import is_broken, measure
from mmirp_core.solvers.hybrid.kernels.moves import (
    LEAST_EFFORT,
    REROUTE,
    SEARCH_EFFORT,
    SWAP,
    TRADE,
    chosen,
    credit,
    review_moves,
)
from mmirp_core.solvers.hybrid.kernels.quantities import estimate_give
from mmirp_core.solvers.hybrid.kernels.random_numbers import below, uniform
from mmirp_core.solvers.hybrid.kernels.records import (
    HOLDING,
    INF,
    MISFIT,
    NONE,
    OVERLOAD,
    OVERTIME,
    SUPPLY,
    Array,
    Measures,
    Problem,
    State,
    Work,
)
from mmirp_core.solvers.hybrid.kernels.replan import replan
from mmirp_core.solvers.hybrid.kernels.reroute import reroute
from mmirp_core.solvers.hybrid.kernels.ruin import random_stop, random_visit, ruin
from mmirp_core.solvers.hybrid.kernels.trade import find_trade, make_trade, swap_trips

STEPS_PER_REVIEW = 50  # of the penalties
BROKEN_SHARE = 0.38  # of states, that each penalty is steered to let break its rule
# A penalty that leaps buys the first repair at any cost, so it moves gently once it has settled.
HASTY_STEERING, STEERING, HASTY_STEPS = 0.25, 0.04, 1_500
MENDING = 0.2  # share of steps from an invalid state that are made on a broken trip
BOLD = 0.15  # share of steps in which cargo that does not fit may be passed on
LONG_TRIP = 8  # stops: a step there first looks for a trade, as ruins can move fewer
TRADES, SWAPS, REROUTES = 1.5, 0.3, 0.3  # usual shares of steps; for swaps, divided by the stops
BLINK = 0.007
CELLS_PER_ESTIMATE = 60  # `give` is estimated again after one kept step for this many cells


@kernel
def run_steps(
    problem: Problem,
    state: State,
    checkpoint: State,
    best: State,
    work: Work,
    steps: int,
    heat: tuple[float, float],
    detour: float,
    penalty_range: Array,
) -> int:
    """Improve `state`, and leave in `best` the cheapest valid state met, or the least invalid.

    The three states start equal. `heat` is the first and the last temperature, `detour` the cost
    of a typical one, and `penalty_range` has the lowest and the highest penalties. Returns the
    number of steps made.
    """
    control, (hot, cold) = work.control[0], heat
    current = measure(problem, state, work)
    best_cost, best_breach = current[0], _breach(current, penalty_range[0])
    overloaded = overtime = short = misfit = stale = 0
    refresh_after = len(problem.days) * state.visits.shape[1] / CELLS_PER_ESTIMATE
    temperature, done = hot, 0.0
    for step in range(steps):
        if control.halt:
            return step
        if step % 16 == 0:
            early, done = (
                done < 0.5,
                max(step / steps, (control.now - control.began) / control.seconds),
            )
            temperature = hot * (cold / hot) ** done
            if done >= 1:
                return step
            if early and done >= 0.5 and control.forget:
                best_cost = INF
        allowance = -temperature * math.log(1.0 - uniform(work))
        limit = current[0] + _breach(current, work.penalty) + allowance
        seed, t = _pick_visit(problem, state, work, current)
        if _propose(problem, state, work, seed, t, allowance, detour):
            accepted = _settle(problem, state, work, limit)
            proposed = measure(problem, state, work) if accepted else current
            accepted &= proposed[0] + _breach(proposed, work.penalty) <= limit
            end_step(work, accepted)
            saving = limit - allowance - proposed[0] - _breach(proposed, work.penalty)
            credit(work, accepted * saving / temperature, control.touched)
            if accepted:
                stale += abs(proposed[0] - current[0]) > 1e-9 * detour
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
        credit(work, 0.0, LEAST_EFFORT)
        if stale > refresh_after:
            estimate_give(problem, state, work)
            estimate_give(problem, checkpoint, work)
            stale = 0
        overloaded, overtime = overloaded + (current[1] > 0), overtime + (current[2] > 0)
        short, misfit = short + (current[3] > 0), misfit + (current[4] > 0)
        if step % STEPS_PER_REVIEW == STEPS_PER_REVIEW - 1:
            broken = overloaded, overtime, short, misfit
            price = work.penalty[OVERTIME]
            _steer_penalties(
                state, work, broken, best_breach > 0, step < HASTY_STEPS, penalty_range
            )
            if done < control.lenient:
                leeway = detour * (1 - done / control.lenient)
                work.penalty[OVERTIME] = _lenient(state, price, current[2], leeway, penalty_range)
            review_moves(work)
            _balance(problem, state, work, INF)
            keep(state, checkpoint, work)
            current = measure(problem, state, work)
            overloaded = overtime = short = misfit = 0
    return steps


@inline
def _breach(measures: Measures, penalty: Array) -> float:
    _, overload, overtime, short, misfit = measures
    of_trips = penalty[OVERLOAD] * overload + penalty[OVERTIME] * overtime
    return of_trips + penalty[SUPPLY] * short + penalty[MISFIT] * misfit


@kernel
def reset_estimates(problem: Problem, state: State, work: Work) -> None:
    """What re-planning goes by, before anything is taken out."""
    control = work.control[0]
    control.favoured = control.tolled = NONE
    control.first_choice = 0
    for r in range(len(state.trips)):
        trip = state.trips[r]
        work.room[r] = problem.slots[r].capacity - trip.load + control.give_share * trip.give
    for r in range(len(state.cargo)):
        for p in range(state.cargo.shape[1]):
            work.cargo[r, p] = state.cargo[r, p]
    for t in range(len(work.bias)):
        work.bias[t], work.loose[t] = 0.0, True


@inline
def _pick_visit(problem: Problem, state: State, work: Work, now: Measures) -> tuple[int, int]:
    """The customer and period around which a step is made. The period is T for one not visited."""
    _, overload, overtime, _, misfit = now
    if overload + overtime + misfit > 0 and uniform(work) < MENDING:
        r = below(work, len(state.trips))
        for _ in range(len(state.trips)):
            r = r + 1 if r + 1 < len(state.trips) else 0
            if state.trips[r].stops and is_broken(problem, state, r):
                return random_stop(problem, state, work, r), int(problem.slots[r].period)
    i = int(work.focus[below(work, work.control[0].focus)])
    return i, random_visit(state, work, i)


@inline
def _propose(
    problem: Problem, state: State, work: Work, seed: int, t: int, allowance: float, detour: float
) -> bool:
    """Change the routes at random. False if nothing came of it."""
    control = work.control[0]
    r = state.visits[seed, t].trip if t < len(work.bias) else NONE
    stops, traded = state.trips[r].stops if r != NONE else 0, False
    if stops >= LONG_TRIP and len(work.loose) > 1 and chosen(work, TRADE, TRADES):
        trade = find_trade(problem, state, work, seed, t, allowance, detour)
        traded = trade.other_stops > 0
        if traded:
            _draw_estimates(problem, state, work)
            make_trade(problem, state, work, trade)
        else:
            credit(work, 0.0, SEARCH_EFFORT)
    if stops and not traded and chosen(work, SWAP, SWAPS / stops):
        _draw_estimates(problem, state, work)
        traded = swap_trips(problem, state, work, r)
        if not traded:
            return False
    if traded:
        for index in range(control.pending):
            replan(problem, state, work, work.pending[index])
        return True
    if chosen(work, REROUTE, REROUTES):
        return stops > 0 and reroute(problem, state, work, seed, t, allowance)
    _draw_estimates(problem, state, work)
    if control.whole and uniform(work) < 0.5:
        _vary_packing(problem, work)
    if len(problem.depot_supply) > 1 and uniform(work) < 0.5:  # the labels know no depot's stock
        control.tolled = len(problem.days) + below(work, len(problem.depot_supply))
        control.toll = work.penalty[SUPPLY] * uniform(work) ** 2
    ruin(problem, state, work, seed, t, stops, detour)
    biased = 1 if uniform(work) < 0.3 else control.pending  # a leader, or the whole group
    for index in range(control.pending):
        replan(problem, state, work, work.pending[index])
        if index + 1 == biased:
            for u in range(len(work.bias)):
                work.bias[u] = 0.0
    return True


@inline
def _draw_estimates(problem: Problem, state: State, work: Work) -> None:
    """Prices and `give` are only estimates, so steps vary from ignoring them to trusting them."""
    control = work.control[0]
    control.price_share = min(1.0, max(0.0, 2 * uniform(work) - 0.3))
    control.give_share = min(1.4, 2 * uniform(work))
    control.blink, control.opening_share, control.hour_share = BLINK, 1.0, 1.5 * uniform(work)
    reset_estimates(problem, state, work)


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
    inexact = len(problem.supply) or control.whole or len(problem.bulk) or len(problem.shortage)
    if inexact:
        for index in range(control.pending):
            load_least(problem, state, work, work.pending[index])
        if control.pending > 1:
            load_least(problem, state, work, below(work, len(problem.days)))
    control.pending = 0
    for index in range(control.restocked):
        stock_ahead(problem, state, work, work.restocked[index])
    if len(problem.supply):
        take_back_supply(problem, state, work)
    cost, _, overtime, short, _ = measure(problem, state, work)
    sure = (0.0, 0.0, overtime, short if len(problem.supply) else 0.0, 0.0)
    fixed = cost - state.totals[HOLDING] + _breach(sure, work.penalty)
    return _balance(problem, state, work, limit - fixed)


@inline
def _balance(problem: Problem, state: State, work: Work, budget: float) -> bool:
    if rebalance(problem, state, work, budget) == TOO_DEAR:
        return False
    if len(problem.bulk) == 0:
        return True
    if budget < INF and uniform(work) < BOLD and fit_cargo(problem, state, work, True):
        rebalance(problem, state, work, INF)
    fit_cargo(problem, state, work, False)
    return True


@inline
def _steer_penalties(
    state: State,
    work: Work,
    broken: tuple[int, int, int, int],
    lost: bool,
    hasty: bool,
    limits: Array,
) -> None:
    """Raise the price of a rule that was broken too often, and lower the others.

    `lost` if no valid state has been met.
    """
    old, pace = work.penalty[OVERLOAD], HASTY_STEERING if hasty or lost else STEERING
    for rule in range(len(broken)):
        share = broken[rule] / STEPS_PER_REVIEW
        steered = work.penalty[rule] * math.exp(pace * (share - BROKEN_SHARE))
        if lost and share == 1 and steered > limits[1, rule]:
            steered = 2 * limits[0, rule]  # so high a price has frozen the search, so thaw it
        elif lost and share == 1 and hasty:
            steered *= 1.5
        work.penalty[rule] = min(max(steered, limits[0, rule]), limits[1, rule])
    for r in range(len(state.trips)):  # prices that hang on the penalty move with it
        trip = state.trips[r]
        if trip.price > 0.5 * old:
            trip.price = max(0.0, trip.price + work.penalty[OVERLOAD] - old)
        trip.price = min(trip.price, work.penalty[OVERLOAD])


@inline
def _lenient(state: State, price: float, overtime: float, leeway: float, limits: Array) -> float:
    """The next price of overtime: near what an hour earns, and more only if there is much of it.

    Optional visits fill every shift, so at a price that kept all on time no stop could move.
    """
    lowest, trips = 0.7 * limits[0, OVERTIME], 1
    for r in range(len(state.trips)):
        trips += state.trips[r].stops > 0
    too_low = math.log(lowest / price) + lowest * overtime / (trips * leeway)
    return min(price * math.exp(0.1 * min(too_low, 2.0)), limits[1, OVERTIME])
