"""Where a customer could join a period's trips, and at what cost."""

import numpy as np

from mmirp_core.solvers.hybrid.kernels.cargo import room_for
from mmirp_core.solvers.hybrid.kernels.clock import set_clock, shift_with
from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel, select
from mmirp_core.solvers.hybrid.kernels.random_numbers import uniform
from mmirp_core.solvers.hybrid.kernels.records import (
    INF,
    NONE,
    OVERLOAD,
    OVERTIME,
    Problem,
    State,
    Work,
)
from mmirp_core.solvers.hybrid.kernels.trips import beyond_range, site, spare_hours

MOST_SCANNED = 60  # stops in a period; with more, only places beside near neighbours are tried
NEIGHBOURS_TRIED = 10


@kernel
def find_options(problem: Problem, state: State, work: Work, i: int, t: int) -> int:
    """Put the trips worth joining in `work.options`, and return their number."""
    control, places, timed = work.control[0], work.places, len(problem.duration) > 0
    nearest, day = _find_places(problem, state, work, i, t), problem.days[i, t]
    count, useful = 0, max(day.most - day.least, day.least_delivery)
    for turn in range(len(places)):
        k = nearest if turn == 0 else 0 if turn == nearest else turn  # it rules out most others
        r, detour, after = t * len(places) + k, places[k].cost, places[k].after
        if detour == INF or (
            len(problem.allowed) and not problem.allowed[i, problem.slots[r].vehicle]
        ):
            continue
        slot, joining, share = problem.slots[r], 0.0, 1.0
        if state.trips[r].stops == 0:
            share = control.favoured_share if r == control.favoured else control.opening_share
            whole = slot.fixed_cost + _shift_cost(problem, state, r)
            joining += share * whole - (1 - share) * slot.cost_per_distance * detour
        if slot.hours_beyond_range:
            further = beyond_range(problem, state, r, detour) - beyond_range(problem, state, r, 0.0)
            joining += work.penalty[OVERTIME] * further
        room = min(max(0.0, work.room[r]), useful)
        price = trip_price(state, work, r) + (slot.site == control.tolled) * control.toll
        cost, most = joining + slot.cost_per_distance * detour, min(useful, slot.capacity)
        cutoff = _cutoff(work, count, room, price, most)
        if cost >= cutoff:
            continue
        if timed:
            cost, after = _timed_place(problem, state, work, i, r, after, cutoff - joining, share)
            cost += joining
        elif slot.max_hours < INF:
            spare = spare_hours(problem, state, r)
            hours = detour * slot.hours_per_distance + problem.customers[i].service_hours
            hours += slot.reload_hours * (state.trips[r].stops == 0)
            cost += work.penalty[OVERTIME] * (max(0.0, hours - spare) - max(0.0, -spare))
            cost += control.hour_share * slot.shift_cost * hours / slot.max_hours
        if cost < cutoff and len(problem.bulk):
            room = room_for(problem, work, i, r, room)
            cutoff = _cutoff(work, count, room, price, most)
        if cost < cutoff:
            count = _drop_beaten(work, count, cost, room, price, most) + 1
            option = work.options[count - 1]
            option.cost, option.room, option.price = cost, room, price
            option.trip, option.after = r, after
    return count


@inline
def trip_price(state: State, work: Work, r: int) -> float:
    """A price near the penalty marks an overload, which `room` already charges for."""
    trip = state.trips[r]
    priced = trip.stops and trip.price < 0.5 * work.penalty[OVERLOAD]
    return work.control[0].price_share * trip.price if priced else 0.0


@inline
def _handicap(work: Work, less_room: float, dearer: float, most: float) -> float:
    """The most that less room and a dearer price can add to a visit that brings up to `most`."""
    return work.penalty[OVERLOAD] * max(0.0, less_room) + max(0.0, dearer) * most


@inline
def _cutoff(work: Work, count: int, room: float, price: float, most: float) -> float:
    """The cost from which an option is beaten by one of those found, whatever is delivered."""
    cutoff = INF
    for index in range(count):
        rival = work.options[index]
        cutoff = min(
            cutoff, rival.cost + _handicap(work, room - rival.room, rival.price - price, most)
        )
    return cutoff


@inline
def _drop_beaten(
    work: Work, count: int, cost: float, room: float, price: float, most: float
) -> int:
    kept = 0
    for index in range(count):
        rival = work.options[index]
        if rival.cost < cost + _handicap(work, rival.room - room, price - rival.price, most):
            work.options[kept] = rival
            kept += 1
    return kept


@inline
def _shift_cost(problem: Problem, state: State, r: int) -> float:
    slot = problem.slots[r]
    for other in range(slot.first, slot.first + slot.trips if slot.shift_cost else 0):
        if state.trips[other].stops:
            return 0.0
    return slot.shift_cost


@inline
def _on_offer(problem: Problem, state: State, work: Work, r: int) -> bool:
    """Of several empty slots in a row that are alike, only the first is."""
    slot = problem.slots[r]
    if state.trips[r].stops or r == work.control[0].favoured or slot.node == len(problem.days):
        return slot.available
    twin = problem.slots[r - 1].kind == slot.kind or r != slot.first
    return slot.available and not (twin and state.trips[r - 1].stops == 0)


@inline
def _stops_in(state: State, first: int, count: int) -> int:
    stops = 0
    for r in range(first, first + count):
        stops += state.trips[r].stops
    return stops


@kernel
def _find_places(problem: Problem, state: State, work: Work, i: int, t: int) -> int:
    """Put each slot's shortest detour and its place in `work.places`. Returns the nearest slot.

    The loops select where they could branch, as no processor can predict which detour is shorter.
    """
    options, blink = work.places, work.control[0].blink
    first, out_of, into = t * len(options), problem.distance[i], problem.distance_to[i]
    many = _stops_in(state, first, len(options)) > MOST_SCANNED
    overlooked = int(uniform(work) / blink) if blink else NONE  # counts down the places
    for k in range(len(options)):
        r = first + k
        if not _on_offer(problem, state, work, r):
            options[k].cost = INF
            continue
        after, edges = problem.slots[r].node, state.trips[r].stops
        visit = state.visits[after, t]
        shortest = into[problem.slots[r].site] + out_of[site(problem, visit.next, r)] - visit.leg
        if many:  # here only the way back to the depot
            visit, edges = state.visits[state.visits[visit.previous, t].previous, t], min(edges, 1)
        for _ in range(edges):
            node = visit.next
            visit = state.visits[node, t]
            detour = into[node] + out_of[site(problem, visit.next, r)] - visit.leg
            if overlooked:
                after, shortest = select(detour < shortest, node, after), min(detour, shortest)
            overlooked -= 1
        options[k].cost, options[k].after = shortest, after
    for index in range(_served_neighbours(problem, state, work, i, t) if many else 0):
        neighbour = np.uint32(work.stops[2, index])
        visit = state.visits[neighbour, t]
        r, previous = np.uint32(visit.trip), visit.previous  # type: ignore[assignment]
        behind = into[neighbour] + out_of[site(problem, visit.next, r)] - visit.leg
        ahead = into[site(problem, previous, r)] + out_of[neighbour] - state.visits[previous, t].leg
        option, detour = options[np.uint32(r - first)], min(behind, ahead)
        if index != overlooked:
            node = select(ahead < behind, previous, neighbour)
            option.after = select(detour < option.cost, node, option.after)
            option.cost = min(detour, option.cost)
    nearest, shortest = 0, INF
    for k in range(len(options)):
        nearest = select(options[k].cost < shortest, k, nearest)
        shortest = min(options[k].cost, shortest)
    return nearest


@inline
def _served_neighbours(problem: Problem, state: State, work: Work, i: int, t: int) -> int:
    """List the nearest ones with a visit in t in the last row of `work.stops`, and count them."""
    count = 0
    for rank in range(1, problem.neighbours.shape[1]):
        neighbour = problem.neighbours[i, rank]
        work.stops[2, count] = neighbour
        count += state.visits[neighbour, t].trip != NONE
        if count == NEIGHBOURS_TRIED:
            break
    return count


@kernel
def _timed_place(
    problem: Problem,
    state: State,
    work: Work,
    i: int,
    r: int,
    shortest: int,
    cutoff: float,
    share: float,
) -> tuple[float, int]:
    """The cost of the best place on a trip, and the node before it. Lateness is included, and that
    share of its hours."""
    slot, penalty = problem.slots[r], work.penalty[OVERTIME]
    set_clock(problem, state, work, slot.first)
    best, after, node, late = cutoff, shortest, shortest, state.trips[slot.first].overtime
    before, hourly = state.trips[slot.first].hours, share * slot.cost_per_hour
    for turn in range(state.trips[r].stops + 1):
        visit = state.visits[node, slot.period]
        detour = problem.distance_to[i, site(problem, node, r)] - visit.leg
        cost = slot.cost_per_distance * (detour + problem.distance[i, site(problem, visit.next, r)])
        if cost < best:
            overtime, hours, unhindered = shift_with(problem, work, i, r, node, visit.next)
            cost += penalty * (overtime - late) + hourly * max(0.0, hours - before)
            if cost < best:
                best, after = cost, node
            if turn == 0 and (unhindered or (overtime <= late and not hourly)):
                break
        node = visit.next
    return best, after
