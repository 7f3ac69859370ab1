"""Trips as rings of visits."""

import numpy as np

from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.journal import touch_visit
from mmirp_core.solvers.hybrid.kernels.records import NONE, Array, Problem, State, Work


@inline
def site(problem: Problem, node: int, r: int) -> int:
    """The row in the matrices of a node of trip r."""
    return np.uint32(node if node < len(problem.days) else problem.slots[r].site)  # type: ignore[return-value]


@inline
def beside(state: State, node: int, t: int, forward: bool) -> int:
    """The next node of its trip, in driving order or against it."""
    visit = state.visits[node, t]
    return int(np.int64(visit.next if forward else visit.previous))  # numba's int keeps the width


@inline
def _join(problem: Problem, state: State, work: Work, r: int, first: int, second: int) -> None:
    t = problem.slots[r].period
    touch_visit(state, work, first, t)
    touch_visit(state, work, second, t)
    leg = problem.distance[site(problem, first, r), site(problem, second, r)]
    state.trips[r].untimed = True
    state.trips[r].length += leg - state.visits[first, t].leg
    state.visits[first, t].leg = leg
    state.visits[first, t].next = second
    state.visits[second, t].previous = first


@inline
def insert(problem: Problem, state: State, work: Work, i: int, r: int, after: int) -> None:
    t = problem.slots[r].period
    state.visits[i, t].trip = r
    state.visits[i, t].leg = 0.0
    _join(problem, state, work, r, i, state.visits[after, t].next)
    _join(problem, state, work, r, after, i)
    state.trips[r].stops += 1
    state.trips[r].service_hours += problem.customers[i].service_hours


@inline
def unlink(problem: Problem, state: State, work: Work, i: int, t: int) -> None:
    visit = state.visits[i, t]
    r = visit.trip
    touch_visit(state, work, i, t)
    _join(problem, state, work, r, visit.previous, visit.next)
    visit.trip = NONE
    state.trips[r].length -= visit.leg
    state.trips[r].stops -= 1
    state.trips[r].service_hours -= problem.customers[i].service_hours


@inline
def read_trip(problem: Problem, state: State, r: int, stops: Array) -> int:
    """Write the trip's customers into `stops`, and return how many there are."""
    t = problem.slots[r].period
    node = problem.slots[r].node
    for place in range(state.trips[r].stops):
        node = state.visits[node, t].next
        stops[place] = node
    return state.trips[r].stops


@kernel
def write_trip(
    problem: Problem, state: State, work: Work, r: int, stops: Array, count: int
) -> None:
    """Make these the trip's customers. The caller rewrites any trip that they come from."""
    t, last = problem.slots[r].period, problem.slots[r].node
    trip = state.trips[r]
    trip.stops, trip.service_hours = count, 0.0
    length = 0.0
    for place in range(count + 1):
        node = stops[place] if place < count else problem.slots[r].node
        _join(problem, state, work, r, last, node)
        state.visits[node, t].trip = r
        length += state.visits[last, t].leg
        trip.service_hours += problem.customers[node].service_hours if place < count else 0.0
        last = node
    trip.length = length


@inline
def next_visit(state: State, i: int, t: int) -> int:
    """The period of the customer's first visit after t, or T."""
    t += 1
    while t < state.visits.shape[1] and state.visits[i, t].trip == NONE:
        t += 1
    return t


@inline
def previous_visit(state: State, i: int, t: int) -> int:
    """The period of the customer's last visit before t, or −1."""
    t -= 1
    while t >= 0 and state.visits[i, t].trip == NONE:
        t -= 1
    return t


@inline
def spare_hours(problem: Problem, state: State, r: int) -> float:
    """Of the trip's shift, where nobody waits. Each trip counts a reload, so one is given back."""
    slot = problem.slots[r]
    spare = slot.max_hours + slot.reload_hours
    for s in range(slot.first, slot.first + slot.trips):
        trip = state.trips[s]
        if trip.stops:
            spare -= trip.length * slot.hours_per_distance + trip.service_hours + slot.reload_hours
    return spare


@inline
def beyond_range(problem: Problem, state: State, r: int, detour: float) -> float:
    """As overtime: how far the trip's shift would be over its range with this detour."""
    slot, driven = problem.slots[r], detour
    if not slot.hours_beyond_range:
        return 0.0
    for trip in range(slot.first, slot.first + slot.trips):
        driven += state.trips[trip].length
    return max(0.0, driven - slot.max_distance) * slot.hours_beyond_range
