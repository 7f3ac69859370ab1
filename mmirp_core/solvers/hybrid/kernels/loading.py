"""A customer's quantities from scratch, once its visits have changed."""

from mmirp_core.solvers.hybrid.kernels.closing import goes_on, later_change
from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.journal import touch_quantities, touch_visit
from mmirp_core.solvers.hybrid.kernels.quantities import (
    REACH,
    add_cargo,
    count_lacking,
    grain_of,
    movable,
    move,
    price_at,
    round_down,
    round_up,
    shiftable,
    weight_of,
)
from mmirp_core.solvers.hybrid.kernels.random_numbers import below
from mmirp_core.solvers.hybrid.kernels.records import EPS, HOLDING, INF, NONE, Problem, State, Work
from mmirp_core.solvers.hybrid.kernels.shortage import (
    count_losses,
    headroom,
    lost_before,
    may_run_out,
)
from mmirp_core.solvers.hybrid.kernels.trips import next_visit, previous_visit


@kernel
def load_least(problem: Problem, state: State, work: Work, i: int) -> None:
    """Give each of the customer's visits just what is needed until the next one."""
    periods, products = state.visits.shape[1], len(problem.grain)
    soft, covered_to = may_run_out(problem, i), periods
    touch_quantities(work, i)
    for t in range(periods):
        visit = state.visits[i, t]
        if visit.loaded_on != NONE:
            state.trips[visit.loaded_on].load -= weight_of(state, i, t)
            state.trips[visit.loaded_on].give -= visit.give
            add_cargo(state, i, t, -1.0)
        if visit.loaded_on != NONE or visit.trip != NONE:
            touch_visit(state, work, i, t)
            visit.loaded_on, visit.give = visit.trip, 0.0
    holding = 0.0
    for t in range(periods - 1, -1, -1):
        total = 0.0
        for p in range(products):
            optional = soft and problem.shortage[i, p].lost < INF
            need = 0.0 if optional else problem.need[i, covered_to, p]
            change = need - state.arrived[i, t + 1, p]
            if t + 1 == periods and goes_on(problem):
                holding += later_change(problem, state, i, p, change)
            state.arrived[i, t + 1, p] = need
            holding, total = holding + problem.rate[i, p] * change, total + need
            if len(problem.supply):
                state.spare[t, p] -= change
        state.arrived[i, t + 1, products] = total
        if state.visits[i, t].trip != NONE:
            covered_to = t
    state.totals[HOLDING] += holding
    for t in range(periods):
        if state.visits[i, t].trip != NONE:
            state.trips[state.visits[i, t].trip].load += weight_of(state, i, t)
            add_cargo(state, i, t, 1.0)
    if soft:
        _load_optional(problem, state, work, i)
    if problem.customers[i].has_least:
        _top_up(problem, state, work, i)


@kernel
def _load_optional(problem: Problem, state: State, work: Work, i: int) -> None:
    """Add the products that may run out, as far as they fit: demand first, and then floors."""
    periods, products = state.visits.shape[1], len(problem.grain)
    for p in range(products):
        count_losses(problem, state, i, p)
    t = next_visit(state, i, -1)
    while t < periods:
        u = next_visit(state, i, t)
        for turn in range(2 * products):
            p = problem.by_worth[i, turn % products]
            wanted = problem.used[i, u - 1, p]
            for s in range(t, u if turn >= products else 0):
                wanted = max(wanted, problem.used[i, s, p] + problem.floor[i, s, p])
            wanted -= state.arrived[i, t + 1, p] + lost_before(state, i, t, p)
            if wanted > EPS and problem.shortage[i, p].lost < INF:
                grain = grain_of(problem, work, p)
                most = round_down(headroom(problem, state, i, t, p), grain)
                if most > EPS:
                    move(problem, state, work, i, periods, t, p, min(most, round_up(wanted, grain)))
        t = u


@kernel
def _top_up(problem: Problem, state: State, work: Work, i: int) -> None:
    """Bring each visit up to the least delivery, from later ones or else on top of them all."""
    periods, products = state.visits.shape[1], len(problem.grain)
    t = next_visit(state, i, -1)
    while t < periods:
        giver, lacking = t, problem.days[i, t].least_delivery - weight_of(state, i, t)
        while lacking > EPS and giver < periods:
            giver = next_visit(state, i, giver)
            turns = (3 if may_run_out(problem, i) else 1) + problem.levels.shape[2]
            for rank in range(products * turns):
                p = problem.by_rate[i, (rank + work.control[0].first_choice) % products]
                # Nobody wants a product that they never use, just to make up the weight.
                if problem.mix[i, p] == 0 and problem.customers[i].takes:
                    continue
                most, _ = shiftable(problem, state, work, i, p, giver, t)
                most = min(most, round_up(lacking, grain_of(problem, work, p)))
                if most > EPS and lacking > EPS:
                    move(problem, state, work, i, giver, t, p, most)
                    lacking -= most
        t = next_visit(state, i, t)
    count_lacking(problem, state, i)


@kernel
def stock_ahead(problem: Problem, state: State, work: Work, i: int) -> None:
    """From the least quantities, deliver earlier whatever pays at the trips' prices."""
    periods, soft = state.visits.shape[1], may_run_out(problem, i)
    lowest_rate = problem.rate[i, problem.by_rate[i, 0]]
    taker = previous_visit(state, i, periods)
    while taker >= 0:
        giver = taker
        for _ in range(REACH):
            giver = next_visit(state, i, giver)
            saving = price_at(state, i, giver) - price_at(state, i, taker)
            fills = giver == periods and goes_on(problem)
            if soft or fills or lowest_rate * (giver - taker) < saving - EPS:
                _move_what_pays(problem, state, work, i, giver, taker)
            if giver == periods:
                break
        if soft:  # it may also pay to let demand go
            _move_what_pays(problem, state, work, i, taker, periods)
        taker = previous_visit(state, i, taker)


@kernel
def _move_what_pays(
    problem: Problem, state: State, work: Work, i: int, giver: int, taker: int
) -> None:
    saving = price_at(state, i, giver) - price_at(state, i, taker) - EPS
    turns = (state.visits.shape[1] if may_run_out(problem, i) else 1) + problem.levels.shape[2]
    for _ in range(len(problem.grain) * turns):
        p, most, cost = movable(problem, state, work, i, giver, taker)
        if p == NONE or cost >= saving:
            break
        if most == INF:  # neither store nor supplier sets a limit, so the vehicle does
            most = problem.slots[state.visits[i, taker].trip].capacity - weight_of(state, i, taker)
            move(
                problem,
                state,
                work,
                i,
                giver,
                taker,
                p,
                round_down(max(most, 0.0), problem.grain[p]),
            )
            break
        move(problem, state, work, i, giver, taker, p, most)


@inline
def claim_supply(problem: Problem, state: State, i: int, sign: float) -> None:
    """Take (1) or return (−1) the supply that the customer's visits need at the least."""
    periods = covered_to = len(problem.supply)
    for t in range(periods - 1, -1, -1):
        for p in range(len(problem.grain)):
            state.spare[periods + t, p] -= sign * problem.need[i, covered_to, p]
        if state.visits[i, t].trip != NONE:
            covered_to = t


@kernel
def take_back_supply(problem: Problem, state: State, work: Work) -> None:
    """Where the supplier runs short, cut the deliveries of customers who were stocked ahead."""
    periods, customers = len(problem.supply), len(problem.days)
    for t in range(periods):
        for p in range(len(problem.grain)):
            first = below(work, customers)
            for offset in range(customers):
                if state.spare[t, p] >= min(0.0, state.spare[periods + t, p]) - EPS:
                    break
                i = (first + offset) % customers
                if state.arrived[i, t + 1, p] > problem.need[i, next_visit(state, i, t), p] + EPS:
                    load_least(problem, state, work, i)
                    stock_ahead(problem, state, work, i)


@kernel
def round_quantities(problem: Problem, state: State, work: Work) -> None:
    """Put off every fraction of a unit to the customer's next visit."""
    periods = state.visits.shape[1]
    for i in range(len(problem.days)):
        t = next_visit(state, i, -1)
        while t < periods:
            u = next_visit(state, i, t)
            for p in range(len(problem.grain)):
                arrived = state.arrived[i, t + 1, p]
                fraction = arrived - round_down(arrived, problem.grain[p])
                if fraction > EPS:
                    move(problem, state, work, i, t, u, p, fraction)
            t = u
        if problem.customers[i].has_least:
            _top_up(problem, state, work, i)
