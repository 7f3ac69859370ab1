"""The cheapest quantities for fixed routes, as a min-cost flow that is repaired after each step.

Trips are the nodes. An arc moves weight between two visits of one customer, and so between two
trips. Each trip has a price, from 0 while it has room up to the penalty while it is overloaded,
and at those prices no customer wants to move anything. A step leaves some trips out of balance:
overloaded below the top price, or with room at a price above 0. Shortest paths put that right,
and each raises a lower bound on the state's cost, so a hopeless step is dropped early.

This is exact for one product. With several that compete for storage, a scarce supply or whole
units, the quantities are valid but may cost a little more than the best.
"""

from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.quantities import (
    REACH,
    beyond_least,
    grain_of,
    movable,
    move,
    price_at,
    round_down,
    round_up,
)
from mmirp_core.solvers.hybrid.kernels.records import (
    EPS,
    HOLDING,
    INF,
    NONE,
    OVERLOAD,
    Problem,
    State,
    Work,
)
from mmirp_core.solvers.hybrid.kernels.shortage import may_run_out
from mmirp_core.solvers.hybrid.kernels.trips import next_visit, previous_visit

PUSH, PULL = 1, -1  # weight away from an overloaded trip; weight into one with dear room
BALANCED, UNFINISHED, TOO_DEAR = range(3)
MOST_PATHS = 60
TIE = 1e-11  # prices that differ by less are equal


@kernel
def rebalance(
    problem: Problem,
    state: State,
    work: Work,
    budget: float,
) -> int:
    """TOO_DEAR as soon as holding cost and overload penalty are sure to exceed the budget."""
    negligible = EPS
    for p in range(len(problem.grain)):
        negligible = max(negligible, grain_of(problem, work, p) - EPS)
    for _ in range(MOST_PATHS):
        bound, source, worst = state.totals[HOLDING], NONE, 0.0
        for r in range(len(state.trips)):
            trip = state.trips[r]
            if trip.stops == 0:
                trip.price = trip.load = 0.0
            excess = trip.load - problem.slots[r].capacity
            bound += trip.price * excess
            if excess > EPS and trip.price < work.penalty[OVERLOAD] * (1 - 1e-9):
                if excess > worst:
                    source, worst = r, excess
            elif trip.price > 0 and -excess > max(negligible, worst):
                source, worst = r, -excess
        if bound > budget:
            return TOO_DEAR
        if source == NONE:
            return BALANCED
        way = PUSH if state.trips[source].load > problem.slots[source].capacity else PULL
        if not _send(problem, state, work, source, way, (budget - bound) / worst):
            return TOO_DEAR
    return UNFINISHED


@inline
def _send(
    problem: Problem, state: State, work: Work, source: int, way: int, dearest: float
) -> bool:
    """Dijkstra from an unbalanced trip to the cheapest outlet; then new prices and quantities."""
    nodes, reached = work.nodes, work.reached
    top_price = work.penalty[OVERLOAD]
    nodes[source].distance, nodes[source].parent, nodes[source].grain = 0.0, NONE, 0.0
    reached[0], count = source, 1
    # The outlet is a trip that keeps the imbalance, or one of its customers' closing stock.
    best, outlet, outlet_customer, outlet_most = INF, source, NONE, INF
    while True:
        r, distance = NONE, min(best - TIE, dearest + TIE)
        for index in range(count):
            node = nodes[reached[index]]
            if not node.settled and node.distance < distance:
                r, distance = reached[index], node.distance
        if r == NONE:
            break
        nodes[r].settled = True
        price, slot = state.trips[r].price, problem.slots[r]
        keep = distance + (top_price - price if way == PUSH else price)
        if keep < best:
            best, outlet, outlet_customer, outlet_most = keep, r, NONE, INF
        i = slot.node
        for _ in range(state.trips[r].stops):
            i = state.visits[i, slot.period].next
            count, far, most, end = _relax_arcs(problem, state, work, r, i, way, count)
            if far < best:
                best, outlet_most = far, most
                outlet, outlet_customer = (r, i) if end == NONE else (end, NONE)
            if best <= distance + TIE:
                break
    for index in range(count):
        node, trip = nodes[reached[index]], state.trips[reached[index]]
        if node.settled and best <= dearest:
            price = trip.price + way * (best - node.distance)
            trip.price = min(price, top_price) if price > TIE else 0.0
        node.distance, node.settled = INF, False
    if best > dearest:
        return False
    _move_along(problem, state, work, source, way, outlet, outlet_customer, outlet_most)
    return True


@inline
def _relax_arcs(
    problem: Problem, state: State, work: Work, r: int, i: int, way: int, count: int
) -> tuple[int, float, float, int]:
    """Follow the arcs from customer i's visit on trip r to its other visits.

    Returns the new count of reached trips, and the nearest outlet met: its distance, its most
    weight, and its trip, or NONE for the customer's closing stock.
    """
    nodes, periods, t = work.nodes, state.visits.shape[1], problem.slots[r].period
    nearest, most_there, outlet = INF, 0.0, NONE
    # Towards later visits, towards earlier ones, and to lost demand where that is allowed.
    for side in range(3 if may_run_out(problem, i) else 2):
        u = periods - 1 if side == 2 else t
        for _ in range(REACH):
            u = previous_visit(state, i, u) if side == 1 else next_visit(state, i, u)
            if u < 0:
                break
            other = state.visits[i, u].trip if u < periods else NONE
            if other == NONE or not nodes[other].settled:
                giver, taker = (t, u) if way == PUSH else (u, t)
                p, most, cost = movable(problem, state, work, i, giver, taker)
                gap = way * (price_at(state, i, u) - state.trips[r].price)
                far = nodes[r].distance + max(0.0, cost + gap)
                if other == NONE and far < nearest:
                    nearest, most_there, outlet = far, most, NONE
                elif other != NONE and far < nodes[other].distance - TIE:
                    node = nodes[other]
                    if node.distance == INF:
                        work.reached[count] = other
                        count += 1
                    node.distance, node.parent, node.customer = far, r, i
                    node.most, node.grain = most, grain_of(problem, work, p)
                    opposite = way * (problem.slots[other].capacity - state.trips[other].load)
                    if far < nearest and opposite > max(EPS, node.grain - EPS):
                        nearest, most_there, outlet = far, opposite, other
            if u == periods or not _passes_on(problem, state, i, u):
                break
    return count, nearest, most_there, outlet


@inline
def _passes_on(problem: Problem, state: State, i: int, t: int) -> bool:
    """Whether the visit has none to spare of some product, so that a move must reach past it."""
    for p in range(state.arrived.shape[2] - 1):
        if state.arrived[i, t + 1, p] - state.arrived[i, t, p] <= EPS:
            return True
    return beyond_least(problem, state, i, t) <= EPS


@inline
def _move_along(
    problem: Problem,
    state: State,
    work: Work,
    source: int,
    way: int,
    outlet: int,
    outlet_customer: int,
    outlet_most: float,
) -> None:
    nodes, path = work.nodes, work.reached
    weight = min(abs(state.trips[source].load - problem.slots[source].capacity), outlet_most)
    hops, r = 0, outlet
    while r != source:
        path[hops] = r
        weight = min(weight, nodes[r].most)
        hops, r = hops + 1, nodes[r].parent
    for hop in range(hops - 1, -1 if outlet_customer == NONE else -2, -1):
        here = problem.slots[r].period
        i, there, before = outlet_customer, state.visits.shape[1], r
        if hop >= 0:
            r = path[hop]
            i, there = nodes[r].customer, problem.slots[r].period
        giver, taker = (here, there) if way == PUSH else (there, here)
        p, most, _ = movable(problem, state, work, i, giver, taker)
        if p == NONE:
            return
        grain = grain_of(problem, work, p)
        if grain and before != source:
            weight = min(weight, way * (state.trips[before].load - problem.slots[before].capacity))
        weight = min(most, round_up(weight, grain) if way == PUSH else round_down(weight, grain))
        if weight <= 0:
            return
        move(problem, state, work, i, giver, taker, p, weight)
