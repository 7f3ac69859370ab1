"""Ways to take visits out, so that their customers are re-planned."""

from mmirp_core.solvers.hybrid.kernels.chance import below, shuffle, uniform
from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.records import NONE, Problem, State, Work
from mmirp_core.solvers.hybrid.kernels.replan import drop_visit, make_pending
from mmirp_core.solvers.hybrid.kernels.trips import next_visit

NEIGHBOURS, WHOLE_TRIP, NEW_TRIP = 0.35, 0.01, 0.02  # shares of ruins; the rest take strings
MOST_STOPS, MOST_NEIGHBOURS, LONGEST_TRIP = 7, 5, 25  # many small steps beat fewer large ones
MOST_IN_ONE_PERIOD, LONGEST_STRING = 18, 8  # a stop that keeps its period is cheap to put back
ONE_PERIOD, NEAR_PERIODS, REACH = 0.15, 0.7, 3  # shares of ruins that leave far periods alone
FORCED, SHUNNED, SORTED = 0.1, 0.02, 0.6  # shares that force a period, avoid a trip, or sort
BIAS, BAN = 4.0, 1000.0  # in typical detours


@inline
def random_visit(state: State, work: Work, i: int) -> int:
    """The period of one of the customer's visits, or T if it has none."""
    periods = state.visits.shape[1]
    t = next_visit(state, i, below(work, periods) - 1)
    return t if t < periods else next_visit(state, i, -1)


@kernel
def ruin(problem: Problem, state: State, work: Work, seed: int, detour: float) -> None:
    """One random ruin around a customer. `detour` is the cost of a typical one."""
    periods = state.visits.shape[1]
    size, control = 1 + below(work, MOST_STOPS), work.control[0]
    t, draw = random_visit(state, work, seed), uniform(work)
    if periods == 1 and uniform(work) < 0.7:  # with no periods to choose, strings do more
        draw = 1.0
    if t == periods or draw < NEIGHBOURS:
        _ruin_neighbours(problem, state, work, seed, t, detour)
    elif draw < NEIGHBOURS + WHOLE_TRIP:
        stops = state.trips[state.visits[seed, t].trip].stops
        _drop_string(problem, state, work, seed, t, min(stops, LONGEST_TRIP))
        if uniform(work) < 0.5:
            work.bias[t] = BAN * detour
    elif draw < NEIGHBOURS + WHOLE_TRIP + NEW_TRIP:
        _drop_neighbours(problem, state, work, seed, size)
        _favour_new_trip(problem, state, work)
    else:
        if uniform(work) < SHUNNED:
            control.shunned = state.visits[seed, t].trip
        if periods == 1 or uniform(work) < ONE_PERIOD:
            size = 1 + below(work, MOST_IN_ONE_PERIOD)
            _loosen_around(work, t, 0)
        else:
            if uniform(work) < NEAR_PERIODS:
                _loosen_around(work, t, 1 + below(work, REACH))
            if uniform(work) < 0.35:
                other = random_visit(state, work, seed)
                _drop_strings(problem, state, work, seed, other, size // 2)
            elif uniform(work) < 0.05:
                work.bias[t] = BIAS * detour * uniform(work)
        _drop_strings(problem, state, work, seed, t, size)
    shuffle(work, work.pending, control.pending)
    if uniform(work) < SORTED:
        _hardest_first(problem, work, uniform(work) < 2 / 3)


@inline
def _ruin_neighbours(
    problem: Problem, state: State, work: Work, seed: int, t: int, detour: float
) -> None:
    periods = state.visits.shape[1]
    if t < periods and uniform(work) < NEAR_PERIODS:
        _loosen_around(work, t, 1 + below(work, REACH))
    _drop_neighbours(problem, state, work, seed, 1 + below(work, MOST_NEIGHBOURS))
    if uniform(work) < 0.25:  # a common bias lets the cluster change its periods together
        for u in range(periods):
            work.bias[u] = BIAS * detour * (uniform(work) - 0.5)
    elif uniform(work) < FORCED and _labels_are_rough(problem, state):
        work.bias[below(work, periods)] = BAN * detour * (1 if uniform(work) < 0.5 else -1)


@inline
def _hardest_first(problem: Problem, work: Work, by_weight: bool) -> None:
    """Heavy customers, or far ones, have the fewest good places, so they choose first."""
    pending, depot, end = work.pending, len(problem.days), problem.days.shape[1] - 1
    for last in range(1, work.control[0].pending):
        for place in range(last, 0, -1):
            a, b = pending[place - 1], pending[place]
            heavier = problem.days[b, end].least > problem.days[a, end].least
            if not (
                heavier if by_weight else problem.distance[depot, b] > problem.distance[depot, a]
            ):
                break
            pending[place - 1], pending[place] = b, a


@inline
def _loosen_around(work: Work, t: int, reach: int) -> None:
    """Periods further off keep their visits, which makes the step far quicker."""
    for u in range(len(work.loose)):
        work.loose[u] = abs(u - t) <= reach


@inline
def _labels_are_rough(problem: Problem, state: State) -> bool:
    """Whether a rule is in force that they only estimate, so that some visits need forcing."""
    return len(problem.bulk) + len(problem.shortage) + len(state.lacking) + len(problem.ceiling) > 0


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


@inline
def _favour_new_trip(problem: Problem, state: State, work: Work) -> None:
    """No one customer pays for a new trip, so the first to join it gets a discount."""
    first = below(work, len(state.trips))
    for offset in range(len(state.trips)):
        r = (first + offset) % len(state.trips)
        if state.trips[r].stops == 0 and problem.slots[r].available:
            work.control[0].favoured, work.control[0].favoured_share = r, 0.3 * uniform(work)
            return
