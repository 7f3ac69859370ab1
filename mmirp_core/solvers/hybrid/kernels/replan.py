"""Re-plan one customer: its visits, vehicles and quantities together, given all the others.

A backward pass over the periods keeps labels (weight that must have arrived earlier, cost). A
visit whose trip lacks room can leave weight to the visit before it, or pay for the overload.
"""

from mmirp_core.solvers.hybrid.kernels.closing import best_fill, goes_on
from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.loading import claim_supply
from mmirp_core.solvers.hybrid.kernels.places import find_options, trip_price
from mmirp_core.solvers.hybrid.kernels.quantities import weight_of
from mmirp_core.solvers.hybrid.kernels.records import (
    EPS,
    INF,
    MISFIT,
    MOST_LABELS,
    NONE,
    OVERLOAD,
    PENDING,
    SUPPLY,
    Array,
    Problem,
    State,
    Work,
)
from mmirp_core.solvers.hybrid.kernels.shortage import gap, may_run_out
from mmirp_core.solvers.hybrid.kernels.trips import insert, unlink


@inline
def make_pending(problem: Problem, state: State, work: Work, i: int) -> None:
    if not work.marks[PENDING, i]:
        control = work.control[0]
        work.marks[PENDING, i] = True
        work.pending[control.pending] = i
        control.pending += 1
        claim_supply(problem, state, i, -1.0)


@kernel
def drop_visit(problem: Problem, state: State, work: Work, i: int, t: int) -> None:
    """Take a visit out, and leave its customer to be re-planned."""
    make_pending(problem, state, work, i)
    _book(state, work, i, t, state.visits[i, t].trip, -1.0)
    unlink(problem, state, work, i, t)
    work.loose[t] = True


@kernel
def move_visit(
    problem: Problem, state: State, work: Work, i: int, t: int, r: int, after: int
) -> None:
    """To a place on another trip, where the customer's other visits allow it."""
    claim_supply(problem, state, i, -1.0)
    _book(state, work, i, t, state.visits[i, t].trip, -1.0)
    _book(state, work, i, t, r, 1.0)
    unlink(problem, state, work, i, t)
    insert(problem, state, work, i, r, after)
    claim_supply(problem, state, i, 1.0)


@inline
def _book(state: State, work: Work, i: int, t: int, r: int, sign: float) -> None:
    """Count the visit's quantities in the estimates for trip r (1), or take them out (−1)."""
    firm = weight_of(state, i, t) - work.control[0].give_share * state.visits[i, t].give
    work.room[r] -= sign * firm
    for p in range(work.cargo.shape[1] if len(work.cargo) else 0):
        work.cargo[r, p] += sign * (state.arrived[i, t + 1, p] - state.arrived[i, t, p])


@kernel
def replan(problem: Problem, state: State, work: Work, i: int) -> float:
    """Give a pending customer its cheapest visits in the loose periods; the others stay.

    Returns their cost as the labels reckon it.
    """
    periods, days, labels = state.visits.shape[1], problem.days, work.labels
    end = labels[periods, 0]
    end.cost, end.price, end.weight, end.most_before = 0.0, 0.0, INF, INF
    end.before, end.held = days[i, periods].least, days[i, periods].held
    work.label_counts[periods] = 1

    latest_next = periods  # no visit that stays may be skipped
    for t in range(periods - 1, -1, -1):
        r, options, work.label_counts[t] = state.visits[i, t].trip, 0, 0
        stays = r != NONE and not work.loose[t]
        if stays:
            _book(state, work, i, t, r, -1.0)
            only, options = work.options[0], 1
            only.cost, only.room, only.price = (
                0.0,
                max(0.0, work.room[r]),
                trip_price(state, work, r),
            )
            only.trip, only.after = r, NONE
        elif r != NONE:
            drop_visit(problem, state, work, i, t)
        if work.loose[t] and not days[i, t].closed:
            options = find_options(problem, state, work, i, t)
        if options:
            _label_period(problem, state, work, i, t, min(latest_next, days[i, t].reach), options)
        if stays:
            latest_next = t

    first, cost = NONE, INF
    for t in range(latest_next + 1):
        if work.label_counts[t] and days[i, t].unserved + labels[t, 0].cost < cost:
            first, cost = t, days[i, t].unserved + labels[t, 0].cost
    t, index = first, 0
    while 0 <= t < periods:
        label = labels[t, index]
        if label.after != NONE:
            insert(problem, state, work, i, label.trip, label.after)
        work.room[label.trip] -= label.weight + label.fill
        for p in range(work.cargo.shape[1] if len(work.cargo) else 0):
            work.cargo[label.trip, p] += (label.weight + label.fill) * problem.mix[i, p]
        t, index = label.next_period, label.next_label
    work.marks[PENDING, i] = False
    claim_supply(problem, state, i, 1.0)
    return cost


@inline
def _label_period(
    problem: Problem, state: State, work: Work, i: int, t: int, latest_next: int, options: int
) -> None:
    """Labels for a visit in t. Label 0 asks nothing extra of earlier visits."""
    day, labels, least = problem.days[i, t], work.labels, problem.days[i, t].least_delivery
    labels[t, 0].cost, work.label_counts[t] = INF, 1
    lowest_rate = problem.rate[i, problem.by_rate[i, 0]]
    for u in range(t + 1, latest_next + 1):
        if work.label_counts[u] == 0:
            continue
        extra, supply_left = _supply_effect(problem, state, work, i, t, u)
        lacking, lacking_cost = gap(problem, i, t, u) if may_run_out(problem, i) else (0.0, 0.0)
        extra += work.bias[t] + lacking_cost - lowest_rate * lacking * (u - t - 1)
        for index in range(1 if lacking else work.label_counts[u]):
            following = labels[u, index]
            after = following.before - lacking
            base = following.cost + (u - t) * following.held + extra
            if after > day.most + EPS or (lacking and base > labels[t, 0].cost):
                continue
            weight, most_before = max(after - day.least, 0.0), INF
            if least:
                most_before = min(day.most, following.most_before) - least
                base += work.penalty[MISFIT] * max(0.0, day.least - most_before)
                base += lowest_rate * (u - t) * max(0.0, least - weight)
                weight, most_before = max(weight, least), max(most_before, day.least)
            headroom = min(day.most - day.least - weight, following.weight - least, supply_left)
            onward = (u, index, base, weight, most_before, max(0.0, headroom))
            for choice in range(options):
                _label_option(problem, work, i, t, work.options[choice], onward)
    if labels[t, 0].cost == INF:
        work.label_counts[t] = 0


# The next visit's period and label; then this one's cost so far, weight, `most_before` and how
# much more it could bring.
Onward = tuple[int, int, float, float, float, float]


@inline
def _label_option(
    problem: Problem, work: Work, i: int, t: int, option: Array, onward: Onward
) -> None:
    u, index, base, weight, most_before, headroom = onward
    day, customer = problem.days[i, t], problem.customers[i]
    cost, excess = base + option.cost + option.price * weight, weight - option.room
    penalty, carried, fill = work.penalty[OVERLOAD], weight, 0.0
    if excess <= EPS and u + 1 == len(work.labels) and goes_on(problem):
        # A least delivery brings more than is needed, and that is worth something too.
        extra = weight - max(0.0, problem.days[i, u].least - day.least)
        fill, saving = best_fill(problem, i, t, extra + min(headroom, -excess), option.price)
        cost -= saving + option.price * min(extra, fill)
        fill, excess = max(0.0, fill - extra), 0.0
    elif excess <= EPS:
        slope = problem.rate[i, problem.by_rate[i, 0]] * (u - t)
        slope += option.price - work.labels[u, index].price
        if slope < 0:  # stocking further ahead would pay, and the flow will do it
            cost += slope * min(headroom, -excess)
        excess = 0.0
    elif customer.lost_price < penalty + option.price and option.room > day.least_delivery:
        penalty, carried = customer.lost_price - option.price, option.room
    cost += penalty * excess
    if cost < work.labels[t, 0].cost:
        _set_label(work.labels[t, 0], option, onward, cost, day.least, day.held, carried)
        work.labels[t, 0].fill = fill
    if excess and t:
        early = min(excess, weight - day.least_delivery)
        early = min(early, min(problem.days[i, t - 1].most, most_before) - day.least)
        before, cost = day.least + early, cost - (penalty + option.price) * early
        place = _place_for(work, t, before, cost) if early > EPS else NONE
        if place != NONE:
            held = _held(problem, i, t, before)
            _set_label(work.labels[t, place], option, onward, cost, before, held, weight - early)


@inline
def _set_label(
    label: Array,
    option: Array,
    onward: Onward,
    cost: float,
    before: float,
    held: float,
    weight: float,
) -> None:
    label.cost, label.before, label.held, label.weight = cost, before, held, weight
    label.price, label.trip, label.after, label.fill = option.price, option.trip, option.after, 0.0
    label.next_period, label.next_label, label.most_before = onward[0], onward[1], onward[4]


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
    return work.penalty[SUPPLY] * shortage, left
