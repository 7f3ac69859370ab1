"""The ways in from Python."""

from mmirp_core.solvers.hybrid.kernels.anneal import reset_estimates, run_steps
from mmirp_core.solvers.hybrid.kernels.by_reference import by_reference
from mmirp_core.solvers.hybrid.kernels.cargo import fit_cargo
from mmirp_core.solvers.hybrid.kernels.clock import end_step
from mmirp_core.solvers.hybrid.kernels.flow import UNFINISHED, rebalance
from mmirp_core.solvers.hybrid.kernels.jit import entry, inline
from mmirp_core.solvers.hybrid.kernels.journal import copy_changes
from mmirp_core.solvers.hybrid.kernels.loading import (
    claim_supply,
    load_least,
    round_quantities,
    stock_ahead,
    take_back_supply,
)
from mmirp_core.solvers.hybrid.kernels.measure import measure
from mmirp_core.solvers.hybrid.kernels.quantities import estimate_give
from mmirp_core.solvers.hybrid.kernels.records import (
    INF,
    NONE,
    Array,
    Measures,
    Problem,
    State,
    Work,
)
from mmirp_core.solvers.hybrid.kernels.replan import make_pending, replan
from mmirp_core.solvers.hybrid.kernels.trips import read_trip, write_trip

BUILD, EDIT, ANNEAL, ROUND, MEASURE = range(5)


@entry
def run(
    task: int,
    problem: Problem,
    states: tuple[State, State, State],
    work: Work,
    draft: tuple[Array, Array, Array, Array],
    cooling: tuple[int, tuple[float, float], float, Array],
) -> tuple[float, Measures]:
    """One entry for all tasks, as each entry would compile its own copy of every kernel.

    Returns the task's own result, and the measures of the first state after it.
    """
    given, state, scratch = by_reference(problem), by_reference(states[0]), by_reference(work)
    result = 0.0
    if task in (BUILD, EDIT):
        result = _build(given, state, scratch, draft, task == BUILD)
    elif task == ANNEAL:
        checkpoint, best = by_reference(states[1]), by_reference(states[2])
        steps, heat, detour, penalty_range = cooling
        result = run_steps(
            given, state, checkpoint, best, scratch, steps, heat, detour, penalty_range
        )
    elif task == ROUND:
        round_quantities(given, state, scratch)
    if task in (BUILD, EDIT, ROUND) and result < INF:
        _rebalance_fully(given, state, scratch)
    measures = measure(given, state, scratch)
    end_step(scratch, True)
    return result, measures


@inline
def _build(
    problem: Problem,
    state: State,
    work: Work,
    draft: tuple[Array, Array, Array, Array],
    new: bool,
) -> float:
    """Write trips into a state, re-plan the customers in `redo`, and set the quantities.

    `order` lists the stops of the trips in turn, and `counts` how many each has, or NONE if it
    stays. `bias` (N, T) is added to the cost of a re-planned visit. Returns the last re-planning's
    cost, or infinity if it was halted and the state is of no use.
    """
    order, counts, redo, bias = draft
    control, customers, start = work.control[0], len(problem.days), 0
    for i in range(0 if new else customers):
        claim_supply(problem, state, i, -1.0)
    for r in range(len(state.trips)):
        for place in range(read_trip(problem, state, r, work.stops[0]) if counts[r] != NONE else 0):
            state.visits[work.stops[0, place], problem.slots[r].period].trip = NONE
    for r in range(len(state.trips)):
        if counts[r] != NONE:
            write_trip(problem, state, work, r, order[start:], counts[r])
            start += counts[r]
    for i in range(customers):
        claim_supply(problem, state, i, 1.0)
        moved = new
        for t in range(state.visits.shape[1]):
            moved |= state.visits[i, t].trip != state.visits[i, t].loaded_on
        if moved:
            load_least(problem, state, work, i)
    for index in range(len(redo)):
        make_pending(problem, state, work, redo[index])
    control.price_share = control.give_share = control.hour_share = control.blink = cost = 0.0
    reset_estimates(problem, state, work)
    for index in range(len(redo)):
        if control.halt:
            return INF
        for t in range(len(work.bias) if len(bias) else 0):
            work.bias[t] = bias[redo[index], t]
        cost = replan(problem, state, work, int(redo[index]))
    control.pending = 0
    for index in range(len(redo)):
        load_least(problem, state, work, redo[index])
    for index in range(control.restocked):
        stock_ahead(problem, state, work, work.restocked[index])
    if len(problem.supply):
        take_back_supply(problem, state, work)
    return cost


@inline
def _rebalance_fully(problem: Problem, state: State, work: Work) -> None:
    control = work.control[0]
    # Whole units can be passed round for ever; after a halt, there is time for a short try.
    for done in range(1 + len(state.trips) // 10 if control.whole else 2 + state.visits.size // 20):
        if rebalance(problem, state, work, INF) != UNFINISHED or (control.halt and done > 10):
            break
    if len(problem.bulk):
        fit_cargo(problem, state, work, False)
    estimate_give(problem, state, work)
    copy_changes(state, state, work)
