"""Where a customer could join a period's trips, and at what cost."""

from mmirp_core.solvers.hybrid.kernels.cargo import room_for
from mmirp_core.solvers.hybrid.kernels.chance import uniform
from mmirp_core.solvers.hybrid.kernels.clock import overtime_with, set_clock
from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.records import (
    INF,
    NONE,
    OVERLOAD,
    OVERTIME,
    Problem,
    State,
    Work,
)
from mmirp_core.solvers.hybrid.kernels.trips import site, spare_hours

MOST_SCANNED = 60  # stops in a period; with more, only places beside near neighbours are tried
NEIGHBOURS_TRIED = 10
TIMED_FACTOR = 3  # the clock rules out most places, so this many times more are tried


@inline
def find_options(problem: Problem, state: State, work: Work, i: int, t: int) -> int:
    """Put the trips worth joining in `work.options`, and return their number."""
    control, options, timed = work.control[0], work.options, len(problem.duration) > 0
    if timed:
        _find_timed_places(problem, state, work, i, t)
    else:
        _find_places(problem, state, work, i, t)
    day = problem.days[i, t]
    count, useful = 0, max(day.most - day.least, problem.customers[i].least_delivery)
    for k in range(len(options)):
        r = t * len(options) + k
        slot, trip, cost, after = (
            problem.slots[r],
            state.trips[r],
            options[k].cost,
            options[k].after,
        )
        if cost == INF:
            continue
        overtime = 0.0
        if not timed and slot.max_hours < INF:
            spare = spare_hours(problem, state, r)
            hours = cost * slot.hours_per_distance + problem.customers[i].service_hours
            overtime = max(0.0, hours - spare) - max(0.0, -spare)
        cost *= 1.0 if timed else slot.cost_per_distance
        if trip.stops == 0:
            cost += slot.fixed_cost + _shift_cost(problem, state, r)
            cost *= control.favoured_share if r == control.favoured else control.opening_share
        cost += work.penalty[OVERTIME] * overtime + (r == control.shunned) * control.shun_cost
        room = min(max(0.0, work.room[r]), useful)
        price = trip_price(state, work, r) + (slot.site == control.tolled) * control.toll
        place = _place_among(work, count, cost, room, price)
        if place != NONE and len(problem.bulk):
            room = room_for(problem, work, i, r, room)
            place = _place_among(work, count, cost, room, price)
        if place != NONE:
            option = options[place]
            option.cost, option.room, option.price = cost, room, price
            option.trip, option.after = r, after
            count = max(count, place + 1)
    return count


@inline
def trip_price(state: State, work: Work, r: int) -> float:
    """A price near the penalty marks an overload, which `room` already charges for."""
    trip = state.trips[r]
    priced = trip.stops and trip.price < 0.5 * work.penalty[OVERLOAD]
    return work.control[0].price_share * trip.price if priced else 0.0


@inline
def _place_among(work: Work, count: int, cost: float, room: float, price: float) -> int:
    """Where to store an option; NONE if another is as good in every way."""
    place = count
    for index in range(count):
        rival = work.options[index]
        if rival.cost <= cost and rival.room >= room and rival.price <= price:
            return NONE
        if cost <= rival.cost and room >= rival.room and price <= rival.price:
            place = index
    return place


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
    twin = problem.slots[r - 1].kind == slot.kind and r - 1 != work.control[0].shunned
    twin |= r != slot.first
    return slot.available and not (twin and state.trips[r - 1].stops == 0)


@inline
def _stops_in(state: State, first: int, count: int) -> int:
    stops = 0
    for r in range(first, first + count):
        stops += state.trips[r].stops
    return stops


@inline
def _find_places(problem: Problem, state: State, work: Work, i: int, t: int) -> None:
    """For each slot, put the shortest detour and its place in `work.options`."""
    control, options = work.control[0], work.options
    first, out_of, into = t * len(options), problem.distance[i], problem.distance_to[i]
    many = _stops_in(state, first, len(options)) > MOST_SCANNED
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
            if detour < shortest and uniform(work) >= control.blink:
                after, shortest = node, detour
        options[k].cost, options[k].after = shortest, after
    tried = 0
    for rank in range(1, problem.neighbours.shape[1] if many else 0):
        neighbour = problem.neighbours[i, rank]
        beside = state.visits[neighbour, t]
        if beside.trip == NONE:
            continue
        r, option = beside.trip, options[beside.trip - first]
        for node in (neighbour, beside.previous):
            visit = state.visits[node, t]
            detour = into[site(problem, node, r)] + out_of[site(problem, visit.next, r)] - visit.leg
            if detour < option.cost and uniform(work) >= control.blink:
                option.cost, option.after = detour, node
        tried += 1
        if tried == NEIGHBOURS_TRIED:
            break


@kernel
def _find_timed_places(problem: Problem, state: State, work: Work, i: int, t: int) -> None:
    """As `_find_places`, but in money, and with the lateness that a place would cause."""
    options = work.options
    first = t * len(options)
    many = _stops_in(state, first, len(options)) > TIMED_FACTOR * MOST_SCANNED
    for k in range(len(options)):
        r, options[k].cost = first + k, INF
        slot = problem.slots[r]
        if _allowed(problem, i, r) and _on_offer(problem, state, work, r):
            set_clock(problem, state, work, slot.first)
            node = int(slot.node)
            for _ in range(min(state.trips[r].stops, 1) + 1 if many else state.trips[r].stops + 1):
                _try_place(problem, state, work, i, r, node)
                node = state.visits[node, t].previous
    tried = 0
    for rank in range(1, problem.neighbours.shape[1] if many else 0):
        neighbour = problem.neighbours[i, rank]
        beside = state.visits[neighbour, t]
        if beside.trip != NONE and _allowed(problem, i, beside.trip):
            for node in (neighbour, beside.previous):
                _try_place(problem, state, work, i, beside.trip, node)
            tried += 1
            if tried == TIMED_FACTOR * NEIGHBOURS_TRIED:
                break


@inline
def _allowed(problem: Problem, i: int, r: int) -> bool:
    return len(problem.allowed) == 0 or problem.allowed[i, problem.slots[r].vehicle]


@inline
def _try_place(problem: Problem, state: State, work: Work, i: int, r: int, node: int) -> None:
    slot, penalty = problem.slots[r], work.penalty[OVERTIME]
    visit, option = state.visits[node, slot.period], work.options[slot.node - len(problem.days)]
    detour = problem.distance_to[i, site(problem, node, r)] - visit.leg
    detour += problem.distance[i, site(problem, visit.next, r)]
    cost = slot.cost_per_distance * detour - penalty * state.trips[slot.first].overtime
    if cost < option.cost:
        cost += penalty * overtime_with(problem, work, i, r, node, visit.next)
        if cost < option.cost and (option.cost == INF or uniform(work) >= work.control[0].blink):
            option.cost, option.after = cost, node
