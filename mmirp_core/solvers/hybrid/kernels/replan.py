"""Re-plan one customer: its visits, vehicles and quantities together, given all the others.

A backward pass over the periods keeps labels (weight that must have arrived earlier, cost). A
visit whose trip lacks room can leave weight to the visit before it, or pay for the overload.
"""

from mmirp_core.solvers.hybrid.kernels.chance import uniform
from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.quantities import claim_supply, weight_of
from mmirp_core.solvers.hybrid.kernels.records import (
    EPS,
    INF,
    MOST_LABELS,
    NONE,
    OVERLOAD,
    OVERTIME,
    PENDING,
    SHORTAGE,
    Problem,
    State,
    Work,
)
from mmirp_core.solvers.hybrid.kernels.trips import insert, site, spare_hours, unlink

MOST_SCANNED = 60  # stops in a period; with more, only places beside near neighbours are tried
NEIGHBOURS_TRIED = 10


@inline
def make_pending(problem: Problem, state: State, work: Work, i: int) -> None:
    if not work.marks[PENDING, i]:
        control = work.control[0]
        work.marks[PENDING, i] = True
        work.pending[control.pending] = i
        control.pending += 1
        claim_supply(problem, state, i, -1.0)


@inline
def drop_visit(problem: Problem, state: State, work: Work, i: int, t: int) -> None:
    """Take a visit out, and leave its customer to be re-planned."""
    visit = state.visits[i, t]
    make_pending(problem, state, work, i)
    work.room[visit.trip] += weight_of(state, i, t) - work.control[0].give_share * visit.give
    unlink(problem, state, work, i, t)


@kernel
def replan(problem: Problem, state: State, work: Work, i: int) -> float:
    """Give a pending customer its cheapest visits. Returns their cost as the labels reckon it."""
    periods, days, labels = state.visits.shape[1], problem.days, work.labels
    for t in range(periods):
        if state.visits[i, t].trip != NONE:
            drop_visit(problem, state, work, i, t)
    end = labels[periods, 0]
    end.cost, end.price, end.weight = 0.0, 0.0, INF
    end.before, end.held = days[i, periods].least, days[i, periods].held
    work.label_counts[periods] = 1

    latest_next = periods  # no required visit may be skipped
    for t in range(periods - 1, -1, -1):
        work.label_counts[t] = 0
        if not days[i, t].closed:
            _label_period(problem, state, work, i, t, latest_next)
        if days[i, t].required:
            latest_next = t

    first, cost = NONE, INF
    for t in range(latest_next + 1):
        if days[i, t].least <= 0 and work.label_counts[t] and labels[t, 0].cost < cost:
            first, cost = t, labels[t, 0].cost
    t, index = first, 0
    while 0 <= t < periods:
        label = labels[t, index]
        insert(problem, state, work, i, label.trip, label.after)
        work.room[label.trip] -= label.weight
        t, index = label.next_period, label.next_label
    work.marks[PENDING, i] = False
    claim_supply(problem, state, i, 1.0)
    return cost


@inline
def _label_period(
    problem: Problem, state: State, work: Work, i: int, t: int, latest_next: int
) -> None:
    """Labels for a visit in t. Label 0 asks nothing extra of earlier visits."""
    day, labels = problem.days[i, t], work.labels
    options = _find_options(problem, state, work, i, t)
    labels[t, 0].cost = INF
    work.label_counts[t] = 1
    most_before = problem.days[i, t - 1].most if t else 0.0
    lowest_rate = problem.rate[i, problem.by_rate[i, 0]]
    for u in range(t + 1, latest_next + 1):
        if problem.days[i, u].least > day.most + EPS:
            break
        supply_cost, supply_left = _supply_effect(problem, state, work, i, t, u)
        for index in range(work.label_counts[u]):
            following = labels[u, index]
            if following.before > day.most + EPS:
                continue
            base = following.cost + (u - t) * following.held + supply_cost + work.bias[t]
            weight = following.before - day.least
            headroom = min(day.most - following.before, following.weight, supply_left)
            for choice in range(options):
                option = work.options[choice]
                cost, excess = base + option.cost + option.price * weight, weight - option.room
                if excess <= EPS:
                    slope = lowest_rate * (u - t) + option.price - following.price
                    if slope < 0:  # stocking further ahead would pay, and the flow will do it
                        cost += slope * min(headroom, -excess)
                    excess = 0.0
                overloaded = cost + work.penalty[OVERLOAD] * excess
                if overloaded < labels[t, 0].cost:
                    _set_label(
                        work, t, 0, choice, u, index, overloaded, day.least, day.held, weight
                    )
                early = min(excess, most_before - day.least)
                if early > EPS:
                    cost = overloaded - (work.penalty[OVERLOAD] + option.price) * early
                    before = day.least + early
                    place = _place_for(work, t, before, cost)
                    if place != NONE:
                        held = _held(problem, i, t, before)
                        _set_label(
                            work, t, place, choice, u, index, cost, before, held, weight - early
                        )
    if labels[t, 0].cost == INF:
        work.label_counts[t] = 0


@inline
def _set_label(
    work: Work,
    t: int,
    place: int,
    choice: int,
    next_period: int,
    next_label: int,
    cost: float,
    before: float,
    held: float,
    weight: float,
) -> None:
    label, option = work.labels[t, place], work.options[choice]
    label.cost, label.before, label.held, label.weight = cost, before, held, weight
    label.price, label.trip, label.after = option.price, option.trip, option.after
    label.next_period, label.next_label = next_period, next_label


@inline
def _place_for(work: Work, t: int, before: float, cost: float) -> int:
    """Where to store a label that leaves weight to earlier visits; NONE if it is dominated."""
    count, place, dearest = work.label_counts[t], NONE, NONE
    for index in range(count):
        label = work.labels[t, index]
        if label.before <= before + EPS and label.cost <= cost:
            return NONE
        if index and label.before >= before - EPS and label.cost >= cost:
            place = index
        if index and label.cost > (cost if dearest == NONE else work.labels[t, dearest].cost):
            dearest = index
    if place == NONE and count < MOST_LABELS:
        work.label_counts[t] += 1
        return count
    return dearest if place == NONE else place


@inline
def _held(problem: Problem, i: int, t: int, weight: float) -> float:
    """A period's cost of having `weight` delivered: earliest need first, then cheapest to hold."""
    while t + 2 < problem.days.shape[1] and problem.days[i, t + 1].least < weight:
        t += 1
    cost, left = problem.days[i, t].held, weight - problem.days[i, t].least
    for rank in range(len(problem.grain)):
        p = problem.by_rate[i, rank]
        part = min(left, problem.need[i, t + 1, p] - problem.need[i, t, p])
        cost, left = cost + problem.rate[i, p] * part, left - part
    return cost


@inline
def _supply_effect(
    problem: Problem, state: State, work: Work, i: int, t: int, u: int
) -> tuple[float, float]:
    """For a visit in t that lasts until u: its shortage penalty, and the supply left to top up."""
    periods, shortage, left = len(problem.supply), 0.0, INF
    for s in range(t, min(u, periods)):
        for p in range(len(problem.grain)):
            spare = max(0.0, state.spare[periods + s, p]) - problem.need[i, u, p]
            shortage += max(0.0, -spare)
            if p == problem.by_rate[i, 0]:
                left = min(left, max(0.0, spare))
    return work.penalty[SHORTAGE] * shortage, left


@inline
def _find_options(problem: Problem, state: State, work: Work, i: int, t: int) -> int:
    """The trips worth joining in the period, each at its cheapest place. Returns their number."""
    _find_places(problem, state, work, i, t)
    control, options = work.control[0], work.options
    vehicles = len(options)
    first = t * vehicles
    count, useful = 0, problem.days[i, t].most - problem.days[i, t].least
    for k in range(vehicles):
        r = first + k
        slot, trip = problem.slots[r], state.trips[r]
        if not slot.available:
            continue
        detour, after = options[k].cost, options[k].after
        cost = slot.cost_per_distance * detour + (0.0 if trip.stops else slot.fixed_cost)
        if trip.stops == 0:
            cost *= control.favoured_share if r == control.favoured else control.opening_share
        if slot.max_hours < INF:
            spare = spare_hours(problem, state, r)
            hours = detour * slot.hours_per_distance + problem.service_hours[i]
            cost += work.penalty[OVERTIME] * (max(0.0, hours - spare) - max(0.0, -spare))
        room = min(max(0.0, work.room[r]), useful)
        # A price near the penalty marks an overload, which `room` already charges for.
        priced = trip.stops and trip.price < 0.5 * work.penalty[OVERLOAD]
        price = control.price_share * trip.price if priced else 0.0
        place = count
        for index in range(count):
            rival = options[index]
            if rival.cost <= cost and rival.room >= room and rival.price <= price:
                place = NONE
                break
            if cost <= rival.cost and room >= rival.room and price <= rival.price:
                place = index
        if place != NONE:
            option = options[place]
            option.cost, option.room, option.price = cost, room, price
            option.trip, option.after = r, after
            count = max(count, place + 1)
    return count


@inline
def _find_places(problem: Problem, state: State, work: Work, i: int, t: int) -> None:
    """For each vehicle, put the shortest detour and its place in `work.options`."""
    control, options = work.control[0], work.options
    vehicles, customers = len(options), len(problem.days)
    first, stops = t * vehicles, 0
    for k in range(vehicles):
        stops += state.trips[first + k].stops
    out_of, into = problem.distance[i], problem.distance_to[i]

    for k in range(vehicles):
        node = customers + k
        visit = state.visits[node, t]
        after, shortest = node, into[customers] + out_of[site(problem, visit.next)] - visit.leg
        edges = state.trips[first + k].stops
        if stops > MOST_SCANNED:  # here only the way back to the supplier
            visit, edges = state.visits[state.visits[visit.previous, t].previous, t], min(edges, 1)
        for _ in range(edges):
            node = visit.next
            visit = state.visits[node, t]
            detour = into[node] + out_of[site(problem, visit.next)] - visit.leg
            if detour < shortest and uniform(work) >= control.blink:
                after, shortest = node, detour
        options[k].cost, options[k].after = shortest, after
    if stops > MOST_SCANNED:
        tried = 0
        for rank in range(1, problem.neighbours.shape[1]):
            neighbour = problem.neighbours[i, rank]
            beside = state.visits[neighbour, t]
            if beside.trip == NONE:
                continue
            option = options[beside.trip - first]
            for node in (neighbour, beside.previous):
                visit = state.visits[node, t]
                detour = into[site(problem, node)] + out_of[site(problem, visit.next)] - visit.leg
                if detour < option.cost and uniform(work) >= control.blink:
                    option.cost, option.after = detour, node
            tried += 1
            if tried == NEIGHBOURS_TRIED:
                break
