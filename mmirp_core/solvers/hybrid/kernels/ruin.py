"""Ways to take visits out, so that their customers are re-planned."""

from mmirp_core.solvers.hybrid.kernels import moves
from mmirp_core.solvers.hybrid.kernels.closing import goes_on
from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.moves import chosen
from mmirp_core.solvers.hybrid.kernels.random_numbers import below, shuffle, uniform
from mmirp_core.solvers.hybrid.kernels.records import EPS, INF, NONE, Problem, State, Work
from mmirp_core.solvers.hybrid.kernels.replan import drop_visit, make_pending
from mmirp_core.solvers.hybrid.kernels.trips import next_visit

WHOLE_TRIP = 0.8  # share of ruins, divided by the trip's stops: a short one is quick to move
NEIGHBOURS, NEW_TRIP = 0.35, 0.015  # shares of the other ruins; the rest take strings
MOST_STOPS, MOST_NEIGHBOURS, LONGEST_TRIP = 8, 5, 20  # many small steps beat fewer large ones
MOST_IN_ONE_PERIOD, LONGEST_STRING = 18, 8  # a stop that keeps its period is cheap to put back
WAITING, MOST_WAITING = 0.3, 4  # share of ruins that also try customers who have no visit
ONE_PERIOD, NEAR_PERIODS, REACH = 0.25, 0.7, 3  # shares of ruins that leave far periods alone
SORTED = 0.6  # share of ruins whose customers are not re-planned in a random order
BIAS = 4.0  # for or against a period, in typical detours


@inline
def random_visit(state: State, work: Work, i: int) -> int:
    """The period of one of the customer's visits, or T if it has none."""
    periods = state.visits.shape[1]
    t = next_visit(state, i, below(work, periods) - 1)
    return t if t < periods else next_visit(state, i, -1)


@inline
def random_stop(problem: Problem, state: State, work: Work, r: int) -> int:
    i = int(problem.slots[r].node)
    for _ in range(1 + below(work, state.trips[r].stops)):
        i = int(state.visits[i, problem.slots[r].period].next)
    return i


@kernel
def ruin(
    problem: Problem, state: State, work: Work, seed: int, t: int, stops: int, detour: float
) -> None:
    """One random ruin around a customer's visit in t, on a trip of so many stops (0 if none)."""
    periods, control = state.visits.shape[1], work.control[0]
    size = 1 + below(work, min(MOST_STOPS, stops + 1))
    if 0 < stops <= LONGEST_TRIP and chosen(work, moves.WHOLE_TRIP, WHOLE_TRIP / stops):
        _ruin_trip(problem, state, work, seed, t, stops, detour)
    elif chosen(work, moves.NEIGHBOURS, NEIGHBOURS if stops else INF):
        _ruin_neighbours(problem, state, work, seed, t, detour)
    elif uniform(work) < NEW_TRIP:
        _drop_neighbours(problem, state, work, seed, size)
        _favour_new_trip(problem, state, work, seed, t + below(work, 5) - 2)
    else:
        if chosen(work, moves.ONE_PERIOD, ONE_PERIOD if periods > 1 else INF):
            size = 1 + below(work, MOST_IN_ONE_PERIOD)
            loosen_around(work, t, 0)
        else:
            if uniform(work) < NEAR_PERIODS:
                loosen_around(work, t, 1 + below(work, REACH))
            if uniform(work) < 0.2:
                other = random_visit(state, work, seed)
                _drop_strings(problem, state, work, seed, other, size // 2)
            elif uniform(work) < 0.05:
                work.bias[t] = BIAS * detour * uniform(work)
        _drop_strings(problem, state, work, seed, t, size)
    if goes_on(problem) and uniform(work) < WAITING:
        _add_waiting(problem, state, work, seed)
    shuffle(work, work.pending, control.pending)
    if uniform(work) < SORTED:
        _hardest_first(problem, work, uniform(work) < 2 / 3)


@inline
def _ruin_trip(
    problem: Problem, state: State, work: Work, seed: int, t: int, stops: int, detour: float
) -> None:
    """Its customers may then scatter, or go together to another vehicle or a period beside it."""
    loosen_around(work, t, 1 + below(work, REACH))
    _drop_string(problem, state, work, seed, t, stops)
    if uniform(work) < 0.5:
        _drop_neighbours(problem, state, work, seed, 2 + below(work, 3))
    _favour_new_trip(problem, state, work, seed, t + below(work, 3) - 1)
    if uniform(work) < 0.5:
        work.bias[t] = BIAS * detour * uniform(work)


@inline
def _ruin_neighbours(
    problem: Problem, state: State, work: Work, seed: int, t: int, detour: float
) -> None:
    periods = state.visits.shape[1]
    if t < periods and uniform(work) < NEAR_PERIODS:
        loosen_around(work, t, 1 + below(work, REACH))
    _drop_neighbours(problem, state, work, seed, 1 + below(work, MOST_NEIGHBOURS))
    if uniform(work) < 0.25:  # a common bias lets the cluster change its periods together
        for u in range(periods):
            work.bias[u] = BIAS * detour * (uniform(work) - 0.5)


@inline
def _add_waiting(problem: Problem, state: State, work: Work, seed: int) -> None:
    """Neighbours who have no visit, the emptiest most often: it may pay to fill them now."""
    periods, opening = state.visits.shape[1], work.control[0].favoured != NONE
    count = below(work, 1 + (LONGEST_TRIP if opening else MOST_WAITING))
    for rank in range(problem.neighbours.shape[1]):
        if count == 0:
            return
        i = problem.neighbours[seed, rank]
        if uniform(work) < problem.customers[i].ripeness and next_visit(state, i, -1) == periods:
            make_pending(problem, state, work, i)
            count -= 1


@inline
def _hardest_first(problem: Problem, work: Work, by_weight: bool) -> None:
    """Heavy customers, or far ones, have the fewest good places, so they choose first."""
    pending, depot = work.pending, len(problem.days)
    for last in range(1, work.control[0].pending):
        for place in range(last, 0, -1):
            a, b = pending[place - 1], pending[place]
            heavier = problem.customers[b].takes > problem.customers[a].takes
            if not (
                heavier if by_weight else problem.distance[depot, b] > problem.distance[depot, a]
            ):
                break
            pending[place - 1], pending[place] = b, a


@inline
def loosen_around(work: Work, t: int, reach: int) -> None:
    """Periods further off keep their visits, which makes the step far quicker."""
    for u in range(len(work.loose)):
        work.loose[u] = abs(u - t) <= reach


@kernel
def _drop_neighbours(problem: Problem, state: State, work: Work, seed: int, count: int) -> None:
    for rank in range(min(count, problem.neighbours.shape[1])):
        i = problem.neighbours[seed, rank]
        for t in range(state.visits.shape[1]):
            if state.visits[i, t].trip != NONE and work.loose[t]:
                drop_visit(problem, state, work, i, t)
        make_pending(problem, state, work, i)


@kernel
def _drop_strings(problem: Problem, state: State, work: Work, seed: int, t: int, size: int) -> None:
    """Runs of consecutive stops from the trips near the seed, `size` stops in all."""
    last_trip = NONE
    for rank in range(problem.neighbours.shape[1] if t < state.visits.shape[1] else 0):
        i = problem.neighbours[seed, rank]
        r = state.visits[i, t].trip
        if size <= 0:
            return
        if r != NONE and (r != last_trip or uniform(work) < 0.1):
            length = min(1 + below(work, min(size, LONGEST_STRING)), state.trips[r].stops)
            _drop_string(problem, state, work, i, t, length)
            size, last_trip = size - length, r


@kernel
def _drop_string(problem: Problem, state: State, work: Work, i: int, t: int, length: int) -> None:
    customers = len(problem.days)
    for _ in range(length):
        before, after = state.visits[i, t].previous, state.visits[i, t].next
        drop_visit(problem, state, work, i, t)
        i = before if after >= customers or (before < customers and uniform(work) < 0.5) else after


@kernel
def _favour_new_trip(problem: Problem, state: State, work: Work, seed: int, t: int) -> None:
    """No one customer pays for a new trip, so the first to join it gets a discount.

    It is one of the period's, most likely from a depot near the seed.
    """
    control, lanes, nearest = work.control[0], len(work.places), INF
    first = lanes * min(max(t, 0), len(work.loose) - 1)
    for r in range(first, first + lanes):
        slot = problem.slots[r]
        next_in_shift = r == slot.first or state.trips[r - 1].stops > 0
        if state.trips[r].stops == 0 and slot.available and next_in_shift:
            far = (EPS + problem.distance[seed, slot.site]) * (0.5 + uniform(work))
            if far < nearest:
                nearest, control.favoured = far, r
    control.favoured_share = 0.3 * uniform(work)
