"""Ways to take visits out, so that their customers are re-planned."""

from mmirp_core.solvers.hybrid.kernels.chance import below, shuffle, uniform
from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.records import NONE, Problem, State, Work
from mmirp_core.solvers.hybrid.kernels.replan import drop_visit, make_pending
from mmirp_core.solvers.hybrid.kernels.trips import next_visit

NEIGHBOURS, WHOLE_TRIP, NEW_TRIP = 0.35, 0.01, 0.02  # shares of ruins; the rest take strings
MOST_STOPS, MOST_NEIGHBOURS, LONGEST_TRIP = 7, 5, 25  # many small steps beat fewer large ones
FORCED = 0.1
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
    size = 1 + below(work, int(work.tune[7]))
    t, draw, control = random_visit(state, work, seed), uniform(work), work.control[0]
    if t == periods or draw < work.tune[8]:
        if t < periods and uniform(work) < work.tune[9]:
            _loosen_around(work, t, 1 + below(work, int(work.tune[10])))
        _drop_neighbours(problem, state, work, seed, 1 + below(work, int(work.tune[11])))
        if uniform(work) < 0.25:  # a common bias lets the cluster change its periods together
            for u in range(periods):
                work.bias[u] = BIAS * detour * (uniform(work) - 0.5)
        elif uniform(work) < FORCED and _labels_are_rough(problem, state):
            work.bias[below(work, periods)] = BAN * detour * (1 if uniform(work) < 0.5 else -1)
    elif draw < work.tune[8] + WHOLE_TRIP:
        stops = state.trips[state.visits[seed, t].trip].stops
        _drop_string(problem, state, work, seed, t, min(stops, LONGEST_TRIP))
        if uniform(work) < 0.5:
            work.bias[t] = BAN * detour
    elif draw < work.tune[8] + WHOLE_TRIP + NEW_TRIP:
        _drop_neighbours(problem, state, work, seed, size)
        _favour_new_trip(problem, state, work)
    else:
        draw = uniform(work)
        if draw < work.tune[12]:
            _loosen_around(work, t, 0)
        elif draw < work.tune[12] + work.tune[13]:
            _loosen_around(work, t, 1 + below(work, int(work.tune[10])))
        if uniform(work) < work.tune[14]:
            control.shunned, control.shun_cost = state.visits[seed, t].trip, BAN * detour
        if uniform(work) < 0.35 and draw >= work.tune[12]:
            _drop_strings(problem, state, work, seed, random_visit(state, work, seed), size // 2)
        elif uniform(work) < 0.05:
            work.bias[t] = BIAS * detour * uniform(work)
        _drop_strings(problem, state, work, seed, t, size)
    shuffle(work, work.pending, work.control[0].pending)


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
