"""Ways to take visits out, so that their customers are re-planned."""

from mmirp_core.solvers.hybrid.kernels.chance import below, shuffle, uniform
from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.records import NONE, Problem, State, Work
from mmirp_core.solvers.hybrid.kernels.replan import drop_visit, make_pending
from mmirp_core.solvers.hybrid.kernels.trips import next_visit

NEIGHBOURS, WHOLE_TRIP, NEW_TRIP = 0.35, 0.01, 0.02  # shares of ruins; the rest take strings
MOST_STOPS, MOST_NEIGHBOURS, LONGEST_TRIP = 7, 5, 25  # many small steps beat fewer large ones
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
    size = 1 + below(work, MOST_STOPS)
    t, draw = random_visit(state, work, seed), uniform(work)
    if t == periods or draw < NEIGHBOURS:
        _drop_neighbours(problem, state, work, seed, 1 + below(work, MOST_NEIGHBOURS))
        if uniform(work) < 0.25:  # a common bias lets the cluster change its periods together
            for u in range(periods):
                work.bias[u] = BIAS * detour * (uniform(work) - 0.5)
    elif draw < NEIGHBOURS + WHOLE_TRIP:
        stops = state.trips[state.visits[seed, t].trip].stops
        _drop_string(problem, state, work, seed, t, min(stops, LONGEST_TRIP))
        if uniform(work) < 0.5:
            work.bias[t] = BAN * detour
    elif draw < NEIGHBOURS + WHOLE_TRIP + NEW_TRIP:
        _drop_neighbours(problem, state, work, seed, size)
        _favour_new_trip(problem, state, work)
    else:
        if uniform(work) < 0.35:
            _drop_strings(problem, state, work, seed, random_visit(state, work, seed), size // 2)
        elif uniform(work) < 0.05:
            work.bias[t] = BIAS * detour * uniform(work)
        _drop_strings(problem, state, work, seed, t, size)
    shuffle(work, work.pending, work.control[0].pending)


@kernel
def _drop_neighbours(problem: Problem, state: State, work: Work, seed: int, count: int) -> None:
    for rank in range(min(count, problem.neighbours.shape[1])):
        i = problem.neighbours[seed, rank]
        for t in range(state.visits.shape[1]):
            if state.visits[i, t].trip != NONE:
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
        if r != NONE and (r != last_trip or uniform(work) < 0.3):
            length = min(1 + below(work, size), state.trips[r].stops)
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
