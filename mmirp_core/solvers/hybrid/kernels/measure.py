"""What a state costs, and how far it breaks each rule."""

from mmirp_core.solvers.hybrid.kernels.cargo import count_depots
from mmirp_core.solvers.hybrid.kernels.clock import time_shift
from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.records import (
    EPS,
    HOLDING,
    LACKING,
    NONE,
    Measures,
    Problem,
    State,
    Work,
)
from mmirp_core.solvers.hybrid.kernels.trips import beyond_range, spare_hours


@kernel
def measure(problem: Problem, state: State, work: Work) -> Measures:
    """The cost leaves out the constant part of holding."""
    cost, misfit, paid = state.totals[HOLDING], _beyond(state.totals[LACKING]), NONE
    overload = overtime = short = 0.0
    for r in range(len(state.trips) if len(problem.duration) else 0):
        if state.trips[r].untimed:
            time_shift(problem, state, work, problem.slots[r].first)
    for r in range(len(state.trips)):
        slot, trip = problem.slots[r], state.trips[r]
        if trip.stops:
            cost += slot.fixed_cost + slot.cost_per_distance * trip.length
            overload += _beyond(trip.load - slot.capacity)
            misfit += _beyond(trip.misfit)
            if slot.first != paid:
                cost, paid = cost + slot.shift_cost, slot.first
                cost += slot.cost_per_hour * state.trips[slot.first].hours
                overtime += _beyond(_overtime(problem, state, r))
    for t in range(len(problem.supply)):
        for p in range(len(problem.grain)):
            short += _beyond(-state.spare[t, p])
    if len(problem.depot_supply):
        holding, short = count_depots(problem, state, work)
        cost += holding
    return cost, overload, overtime, short, misfit


@inline
def is_broken(problem: Problem, state: State, r: int) -> bool:
    trip = state.trips[r]
    overload = trip.load - problem.slots[r].capacity
    return _beyond(max(overload, trip.misfit, _overtime(problem, state, r))) > 0


@inline
def _overtime(problem: Problem, state: State, r: int) -> float:
    """Of the trip's whole shift."""
    if len(problem.duration):
        late = state.trips[problem.slots[r].first].overtime
    else:
        late = -spare_hours(problem, state, r)
    return max(0.0, late) + beyond_range(problem, state, r, 0.0)


@inline
def _beyond(excess: float) -> float:
    return excess if excess > 10 * EPS else 0.0
