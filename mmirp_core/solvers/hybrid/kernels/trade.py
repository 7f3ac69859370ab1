"""Two trips trade stretches of stops, or all of them, mostly across two periods.

Re-planning moves a few customers at a time, and the first to leave a long trip for another period
pays for the whole way there. A stretch that moves as one keeps its order and its length.
"""

from typing import NamedTuple

import numpy as np

from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.random_numbers import below, shuffle, uniform
from mmirp_core.solvers.hybrid.kernels.records import INF, NONE, PENDING, Problem, State, Work
from mmirp_core.solvers.hybrid.kernels.replan import drop_visit, move_visit
from mmirp_core.solvers.hybrid.kernels.reroute import NEAR
from mmirp_core.solvers.hybrid.kernels.ruin import REACH, loosen_around
from mmirp_core.solvers.hybrid.kernels.trips import (
    beside,
    next_visit,
    previous_visit,
    read_trip,
    site,
)

SAME_PERIOD = 0.1  # share of trades
FEWEST, LONGEST = 4, 30  # stops: in both stretches together, and in each
LEEWAY, LEFT_BEHIND = 2.0, 0.25  # in detours: beyond the allowance; for a stop that cannot come
OWN, OTHER = range(2)  # rows of `work.stops`


class End(NamedTuple):
    """A stretch begins after a node of a trip, in driving order or against it."""

    trip: int
    node: int
    forward: bool


class Trade(NamedTuple):
    own: End
    other: End
    own_stops: int
    other_stops: int  # 0 if no trade was found
    turned: bool  # whether the own stretch goes in the other way round


@kernel
def find_trade(
    problem: Problem, state: State, work: Work, a: int, t: int, allowance: float, detour: float
) -> Trade:
    """The shortest trade that joins `a` to a neighbour, if that may be within the allowance."""
    own = End(int(state.visits[a, t].trip), a, uniform(work) < 0.5)
    u = t if uniform(work) < SAME_PERIOD else t + 2 * below(work, 2) - 1
    near = min(NEAR, problem.neighbours.shape[1])
    start = below(work, near)
    for offset in range(near if 0 <= u < len(work.loose) else 0):
        b = int(problem.neighbours[a, (start + offset) % near])
        s = int(state.visits[b, u].trip)
        if b != a and s != NONE and s != own.trip:
            forward = uniform(work) < 0.5
            other = End(s, beside(state, b, u, not forward), forward)
            per_distance = max(problem.slots[s].cost_per_distance, 1e-12)
            most, toll = allowance + LEEWAY * detour, LEFT_BEHIND * detour
            return _shortest(
                problem, state, work, own, other, most / per_distance, toll / per_distance
            )
    return Trade(own, own, 0, 0, False)


@kernel
def make_trade(problem: Problem, state: State, work: Work, trade: Trade) -> None:
    """Customers who cannot come with their stretch are left to be re-planned."""
    loosen_around(work, problem.slots[trade.own.trip].period, 2)
    _hand_over(problem, state, work, OTHER, trade.other_stops, trade.other.trip, trade.own, False)
    _hand_over(
        problem, state, work, OWN, trade.own_stops, trade.own.trip, trade.other, trade.turned
    )
    shuffle(work, work.pending, work.control[0].pending)


@kernel
def swap_trips(problem: Problem, state: State, work: Work, r: int) -> bool:
    """The trip, or its whole shift, changes places with another one or an idle one, most often in
    a period nearby. False if the one drawn cannot be had."""
    lanes, own = len(work.places), problem.slots[r]
    u = int(own.period) + below(work, 2 * REACH + 1) - REACH
    s, count = u * lanes + below(work, lanes), 1
    if not 0 <= u < len(work.loose) or s == r or not problem.slots[s].available:
        return False
    other = problem.slots[s]
    if u == own.period and own.kind == other.kind:
        return False
    if own.trips == other.trips and own.first != other.first and uniform(work) < 0.5:
        r, s, count = int(own.first), int(other.first), int(own.trips)
    loosen_around(work, own.period, REACH)
    for k in range(count):
        ours, theirs = (
            End(r + k, int(problem.slots[r + k].node), True),
            End(s + k, int(problem.slots[s + k].node), True),
        )
        given = read_trip(problem, state, ours.trip, work.stops[OWN])
        taken = read_trip(problem, state, theirs.trip, work.stops[OTHER])
        _hand_over(problem, state, work, OTHER, taken, theirs.trip, ours, False)
        _hand_over(problem, state, work, OWN, given, ours.trip, theirs, False)
    shuffle(work, work.pending, work.control[0].pending)
    return True


@inline
def _shortest(
    problem: Problem, state: State, work: Work, own: End, other: End, most: float, toll: float
) -> Trade:
    """Of all pairs of stretches from these ends, the one that adds least, if less than `most`.

    The trips a, x … z, c and y, b … w, d become a, b … w, c and y, x … z, d, or y, z … x, d.
    """
    own_count = _list_stops(problem, state, work, OWN, own, other.trip, toll)
    other_count = _list_stops(problem, state, work, OTHER, other, own.trip, toll)
    distance, ours, theirs = problem.distance, work.stops[OWN], work.stops[OTHER]
    x, y = ours[0], site(problem, other.node, other.trip)
    opening = distance[own.node, theirs[0]] - distance[own.node, x] - distance[y, theirs[0]]
    best = Trade(own, other, 0, 0, False)
    for taken in range(1, other_count + 1):
        from_w, to_d = distance[theirs[taken - 1]], problem.distance_to[theirs[taken]]
        base, z = opening + work.cuts[OTHER, taken], np.uint32(x)
        if taken >= FEWEST and base + from_w[x] + to_d[y] < most:
            best, most = Trade(own, other, 0, taken, False), base + from_w[x] + to_d[y]
        for given in range(1, own_count + 1):
            c = np.uint32(ours[given])
            straight, turned = distance[y, x] + to_d[z], distance[y, z] + to_d[x]
            added = base + from_w[c] + work.cuts[OWN, given] + min(straight, turned)
            if added < most and given + taken >= FEWEST:
                best, most = Trade(own, other, given, taken, turned < straight), added
            z = c
    return best


@inline
def _list_stops(
    problem: Problem, state: State, work: Work, row: int, end: End, taker: int, toll: float
) -> int:
    """Write the longest stretch from an end and the site after it, and return its stops."""
    t, count, tolls = problem.slots[end.trip].period, 0, 0.0
    i = beside(state, end.node, t, end.forward)
    while i < len(problem.days) and count < LONGEST:
        following = beside(state, i, t, end.forward)
        tolls += toll * (not _may_join(problem, state, i, t, taker))
        work.stops[row, count] = i
        work.cuts[row, count + 1] = tolls - state.visits[i if end.forward else following, t].leg
        i, count = following, count + 1
    work.stops[row, count] = site(problem, i, end.trip)
    return count


@kernel
def _hand_over(
    problem: Problem,
    state: State,
    work: Work,
    row: int,
    count: int,
    giver: int,
    end: End,
    turned: bool,
) -> None:
    t, u, last = problem.slots[giver].period, problem.slots[end.trip].period, end.node
    for place in range(count):
        i = work.stops[row, count - 1 - place if turned else place]
        if work.marks[PENDING, i] or not _may_join(problem, state, i, t, end.trip):
            drop_visit(problem, state, work, i, t)
        else:
            after = last if end.forward else beside(state, last, u, False)
            move_visit(problem, state, work, i, t, end.trip, after)
            last = i


@inline
def _may_join(problem: Problem, state: State, i: int, t: int, r: int) -> bool:
    """Whether the visit in t could be made by trip r."""
    u = int(problem.slots[r].period)
    if len(problem.allowed) and not problem.allowed[i, problem.slots[r].vehicle]:
        return False
    if u == t:
        return True
    before, after = previous_visit(state, i, t), next_visit(state, i, t)
    if not before < u < after <= problem.days[i, u].reach or problem.days[i, u].closed:
        return False
    return problem.days[i, before].reach >= u if before >= 0 else problem.days[i, u].unserved < INF
