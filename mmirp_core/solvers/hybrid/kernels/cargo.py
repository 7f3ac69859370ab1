"""Rules that look at a trip's load by product: volume, compartments, and each depot's stock.

The flow knows only weight. What it leaves that does not fit is moved to other visits afterwards.
"""

from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.quantities import (
    REACH,
    beyond_least,
    grain_of,
    move,
    round_down,
    round_up,
    shiftable,
)
from mmirp_core.solvers.hybrid.kernels.random_numbers import uniform
from mmirp_core.solvers.hybrid.kernels.records import (
    EPS,
    INF,
    MISFIT,
    NONE,
    SUPPLY,
    Array,
    Problem,
    State,
    Work,
)
from mmirp_core.solvers.hybrid.kernels.trips import next_visit, previous_visit

TRIAL, LEFT, OVER, TRIAL_OVER = range(4)  # rows of `work.by_product`
QUICK, THOROUGH = 25, 1500  # steps of the search for a filling
MOST_RELIEFS = 8


@kernel
def misfit_of(problem: Problem, work: Work, r: int, cargo: Array, row: int, effort: int) -> float:
    """The weight that does not fit. That row of `by_product` gets how much of each should go."""
    slot, over = problem.slots[r], work.by_product[row]
    weight = volume = misfit = 0.0
    for p in range(len(cargo)):
        weight, volume, over[p] = weight + cargo[p], volume + problem.bulk[p] * cargo[p], 0.0
    if len(problem.compartments) and problem.compartments[slot.vehicle, 0]:
        misfit = _fill(problem.compartments[slot.vehicle], work, cargo, over, effort)
    if volume > slot.volume_capacity:
        excess = volume - slot.volume_capacity
        misfit += max(excess * weight / volume, 100 * EPS)
        for p in range(len(cargo)):
            if problem.bulk[p]:
                over[p] = max(over[p], excess / problem.bulk[p])
    return misfit


@inline
def _fill(sizes: Array, work: Work, cargo: Array, over: Array, effort: int) -> float:
    """Depth first: each compartment in turn takes a product, the one with most left first."""
    left, tried = work.by_product[LEFT], work.filling
    rest = space = 0.0
    for p in range(len(cargo)):
        left[p], rest = cargo[p], rest + cargo[p]
    for size in sizes:
        space += size
    best, unavoidable, depth, tried[0, 1] = INF, max(0.0, rest - space), 0, INF
    while depth >= 0 and best > unavoidable + EPS and (effort > 0 or best == INF):
        effort -= 1
        choice, most = NONE, EPS
        if rest <= EPS or depth == len(sizes) or sizes[depth] == 0:
            if rest < best:
                best = rest
                for p in range(len(cargo)):
                    over[p] = left[p]
        elif rest - space < best - EPS:
            for p in range(len(cargo)):
                if most < left[p] < tried[depth, 1]:
                    choice, most = p, left[p]
        if choice != NONE:
            tried[depth, 0], tried[depth, 1], tried[depth + 1, 1] = choice, most, INF
            left[choice] = max(0.0, most - sizes[depth])
            rest, space, depth = rest - most + left[choice], space - sizes[depth], depth + 1
        else:
            depth -= 1
            if depth >= 0:
                p, before = int(tried[depth, 0]), tried[depth, 1]
                rest, space, left[p] = rest + before - left[p], space + sizes[depth], before
    return max(best, 0.0)


@kernel
def room_for(problem: Problem, work: Work, i: int, r: int, weight: float) -> float:
    """An estimate of how much of `weight`, in the customer's mix of products, fits the trip."""
    slot, trial = problem.slots[r], work.by_product[TRIAL]
    volume = bulk = 0.0
    own = together = compartments = 0
    for p in range(len(trial)):
        volume += problem.bulk[p] * work.cargo[r, p]
        bulk += problem.bulk[p] * problem.mix[i, p]
        own += problem.mix[i, p] > 0
        together += problem.mix[i, p] > 0 or work.cargo[r, p] > 100 * EPS
    if bulk:
        weight = min(weight, max(0.0, slot.volume_capacity - volume) / bulk)
    for index in range(problem.compartments.shape[1] if len(problem.compartments) else 0):
        compartments += problem.compartments[slot.vehicle, index] > 0
    if compartments == 0 or weight == 0 or compartments >= 2 * together:  # little is wasted
        return weight
    if own <= compartments < together:
        return 0.0
    for p in range(len(trial)):
        trial[p] = max(0.0, work.cargo[r, p]) + weight * problem.mix[i, p]
    return max(0.0, weight - misfit_of(problem, work, r, trial, TRIAL_OVER, QUICK))


@kernel
def count_depots(problem: Problem, state: State, work: Work) -> tuple[float, float]:
    """Set `depot_left`. Returns the depots' holding cost, less a constant, and their shortfall."""
    left, customers = work.depot_left, len(problem.days)
    depots, periods, products = left.shape
    for d in range(depots):
        for t in range(periods):
            for p in range(products):
                left[d, t, p] = 0.0
    for r in range(len(state.trips)):
        slot = problem.slots[r]
        for p in range(products if state.trips[r].stops else 0):
            left[slot.site - customers, slot.period, p] += state.cargo[r, p]
    cost = shortfall = 0.0
    for d in range(depots):
        for p in range(products):
            shipped = 0.0
            for t in range(periods):
                shipped += left[d, t, p]
                left[d, t, p] = problem.depot_supply[d, t, p] - shipped
                cost -= problem.depot_rate[d, p] * shipped
                shortfall -= left[d, t, p] if left[d, t, p] < -10 * EPS else 0.0
    return cost, shortfall


@inline
def _least_left(problem: Problem, work: Work, r: int, p: int, first: int, end: int) -> float:
    """At the trip's depot, over these periods."""
    least = INF
    for t in range(first, end if len(problem.depot_supply) else 0):
        least = min(least, work.depot_left[problem.slots[r].site - len(problem.days), t, p])
    return least


@kernel
def fit_cargo(problem: Problem, state: State, work: Work, bold: bool) -> bool:
    """Relieve the trips whose cargo has changed, and work out the misfit that is left.

    If `bold`, moves vary at random, and a trip's first may be too much for the trip that takes it:
    two full trips can then exchange products. Returns whether anything moved.
    """
    moved, short = (
        False,
        len(problem.depot_supply) > 0 and count_depots(problem, state, work)[1] > 0,
    )
    for relieving in (True, True, False):
        for r in range(len(state.trips)):
            trip = state.trips[r]
            for turn in range(MOST_RELIEFS if trip.unchecked else 0):
                trip.misfit = misfit_of(problem, work, r, state.cargo[r], OVER, THOROUGH)
                trip.unchecked = False
                wanting = relieving and (trip.misfit > 10 * EPS or short)
                pushy = bold and turn == 0 and uniform(work) < 0.5
                if not (wanting and _relieve(problem, state, work, r, bold, pushy)):
                    break
                moved, trip.price = True, 0.0  # or the flow would bring the weight back
                short = len(problem.depot_supply) > 0 and count_depots(problem, state, work)[1] > 0
    return moved


@kernel
def _relieve(problem: Problem, state: State, work: Work, r: int, bold: bool, pushy: bool) -> bool:
    """Make the cheapest move that takes some of what is too much off the trip."""
    periods, t, i = state.visits.shape[1], problem.slots[r].period, int(problem.slots[r].node)
    best, chosen, weight = INF, (NONE, NONE, NONE), 0.0
    for _ in range(state.trips[r].stops):
        i = state.visits[i, t].next
        for p in range(len(problem.grain)):
            carried = state.arrived[i, t + 1, p] - state.arrived[i, t, p] > EPS
            over = max(work.by_product[OVER, p], -_least_left(problem, work, r, p, t, periods))
            earlier = later = t
            for turn in range(2 * REACH + 1 if carried and over > EPS else 0):
                if turn == 2 * REACH:
                    u = periods
                elif turn % 2:
                    u = earlier = previous_visit(state, i, earlier)
                else:
                    u = later = next_visit(state, i, later)
                if u >= 0 and (u < periods or turn == 2 * REACH):
                    score, most = _rate_relief(
                        problem, state, work, r, i, p, u, INF if bold else best, pushy
                    )
                    score += work.penalty[MISFIT] * uniform(work) if bold else 0.0
                    if score < best:
                        best, chosen, weight = score, (i, p, u), most
    if best < INF:
        move(problem, state, work, chosen[0], t, chosen[2], chosen[1], weight)
    return best < INF


@inline
def _rate_relief(
    problem: Problem,
    state: State,
    work: Work,
    r: int,
    i: int,
    p: int,
    u: int,
    beat: float,
    pushy: bool,
) -> tuple[float, float]:
    """For a move to the visit in u: a score, the lower the better, and its weight."""
    periods, t = state.visits.shape[1], problem.slots[r].period
    s = state.visits[i, u].trip if u < periods else NONE
    same_depot = s != NONE and problem.slots[s].site == problem.slots[r].site
    over, penalty = work.by_product[OVER, p], work.penalty[MISFIT]
    short = -_least_left(problem, work, r, p, t, u if same_depot else periods)
    if short > over:
        over, penalty = short, work.penalty[SUPPLY]
    if over <= EPS:
        return INF, 0.0
    grain = grain_of(problem, work, p)
    most, cost = shiftable(problem, state, work, i, p, t, u)
    most = min(most, round_up(over, grain), beyond_least(problem, state, i, t))
    if s != NONE and not pushy:
        most = min(most, problem.slots[s].capacity - state.trips[s].load)
        most = min(most, _least_left(problem, work, s, p, u, t if same_depot else periods))
    if most <= EPS or cost >= penalty or cost + 0.1 * penalty * (1 - most / over) >= beat:
        return INF, 0.0
    if s != NONE and not pushy:
        trial = work.by_product[TRIAL]
        for q in range(len(trial)):
            trial[q] = state.cargo[s, q] + (most if q == p else 0.0)
        misfit = misfit_of(problem, work, s, trial, TRIAL_OVER, THOROUGH // 10)
        if misfit > 0:
            most -= max(misfit, work.by_product[TRIAL_OVER, p])
    most = round_down(most, grain)
    return (cost + 0.1 * penalty * (1 - most / over), most) if most > EPS else (INF, 0.0)
