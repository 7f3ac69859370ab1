"""Moves within one period that re-planning cannot make: they turn or swap whole stretches."""

from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.random_numbers import below, uniform
from mmirp_core.solvers.hybrid.kernels.records import NONE, Array, Problem, State, Work
from mmirp_core.solvers.hybrid.kernels.trips import beside, read_trip, site, write_trip

NEAR = 12
TRIP_CHANGES = 0.05  # share of these moves that split a trip or change its vehicle


@kernel
def reroute(problem: Problem, state: State, work: Work, a: int, t: int, allowance: float) -> bool:
    """Join customer `a` to a neighbour, adding at most `allowance`. False if nothing changed."""
    r = state.visits[a, t].trip
    if uniform(work) < TRIP_CHANGES:
        split = uniform(work) < 0.5 and _reload_after(problem, state, work, r, a)
        return split or _change_vehicle(problem, state, work, r)
    allowance /= max(problem.slots[r].cost_per_distance, 1e-12)
    near = min(NEAR, problem.neighbours.shape[1])
    start = below(work, near)
    for offset in range(near):
        b = int(problem.neighbours[a, (start + offset) % near])
        if b == a or state.visits[b, t].trip == NONE:
            continue
        way = below(work, 4)
        a_forward, b_forward = way & 1 == 0, way & 2 == 0
        # The edges a–x and b–y give way to a–b and x–y.
        x, y = beside(state, a, t, a_forward), beside(state, b, t, b_forward)
        if x == b or y == a:
            continue
        distance = problem.distance
        x_site, y_site = site(problem, x, r), site(problem, y, state.visits[b, t].trip)
        change = (
            distance[a, b] + distance[x_site, y_site] - distance[a, x_site] - distance[b, y_site]
        )
        if change < allowance and state.visits[b, t].trip != r:
            _exchange_tails(problem, state, work, t, a, b, a_forward, b_forward)
            return True
        if change < allowance and a_forward == b_forward:
            _reverse(problem, state, work, r, a, b, a_forward)
            return True
    return False


@inline
def _place_of(stops: Array, customer: int) -> int:
    place = 0
    while stops[place] != customer:
        place += 1
    return place


@inline
def _flip(stops: Array, first: int, last: int) -> None:
    while first < last:
        stops[first], stops[last] = stops[last], stops[first]
        first, last = first + 1, last - 1


@inline
def _reverse(
    problem: Problem, state: State, work: Work, r: int, a: int, b: int, forward: bool
) -> None:
    """2-opt."""
    stops = work.stops[0]
    count = read_trip(problem, state, r, stops)
    one, other = _place_of(stops, a), _place_of(stops, b)
    first, last = min(one, other), max(one, other)
    _flip(stops, first + 1 if forward else first, last if forward else last - 1)
    write_trip(problem, state, work, r, stops, count)


@inline
def _exchange_tails(
    problem: Problem,
    state: State,
    work: Work,
    t: int,
    a: int,
    b: int,
    a_forward: bool,
    b_forward: bool,
) -> None:
    """One trip runs up to `a` and on from `b`; the other takes the two parts that are left."""
    r, s = state.visits[a, t].trip, state.visits[b, t].trip
    of_a, of_b, tail = work.stops[0], work.stops[1], work.stops[2]
    a_count, b_count = read_trip(problem, state, r, of_a), read_trip(problem, state, s, of_b)
    if not a_forward:
        _flip(of_a, 0, a_count - 1)
    if b_forward:
        _flip(of_b, 0, b_count - 1)
    a_head, b_head = _place_of(of_a, a) + 1, _place_of(of_b, b)
    for place in range(a_head, a_count):
        tail[place] = of_a[place]
    for place in range(b_head, b_count):
        of_a[a_head + place - b_head] = of_b[place]
    for place in range(a_head, a_count):
        of_b[b_head + place - a_head] = tail[place]
    a_count, b_count = a_head + b_count - b_head, b_head + a_count - a_head
    if not a_forward:
        _flip(of_a, 0, a_count - 1)
    if b_forward:
        _flip(of_b, 0, b_count - 1)
    # A vehicle mostly stays with the longer part of its trip.
    if (2 * a_head < a_count) == (uniform(work) < 0.8):
        r, s = s, r
    write_trip(problem, state, work, r, of_a, a_count)
    write_trip(problem, state, work, s, of_b, b_count)


@inline
def _reload_after(problem: Problem, state: State, work: Work, r: int, a: int) -> bool:
    """The stops after `a` become another trip of the shift. False if none beside it is idle.

    Two loads may pay where a full trip shares one out too thinly.
    """
    slot, stops = problem.slots[r], work.stops[0]
    s = r + 1 if r + 1 < slot.first + slot.trips else r - 1
    if s < slot.first or state.trips[s].stops:
        return False
    count = read_trip(problem, state, r, stops)
    kept = _place_of(stops, a) + 1
    write_trip(problem, state, work, r, stops, kept)
    write_trip(problem, state, work, s, stops[kept:], count - kept)
    return True


@inline
def _change_vehicle(problem: Problem, state: State, work: Work, r: int) -> bool:
    """Swap trips with another kind of vehicle, or else drive the trip the other way round."""
    vehicles = len(work.options)
    s = r - r % vehicles + below(work, vehicles)
    own, others = work.stops[0], work.stops[1]
    count = read_trip(problem, state, r, own)
    if problem.slots[s].available and problem.slots[s].kind != problem.slots[r].kind:
        write_trip(problem, state, work, r, others, read_trip(problem, state, s, others))
        write_trip(problem, state, work, s, own, count)
    else:
        _flip(own, 0, count - 1)
        write_trip(problem, state, work, r, own, count)
    return True
