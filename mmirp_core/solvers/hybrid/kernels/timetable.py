"""A shift's choices of time: when it leaves, a span for each stop, and where its break falls."""

from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.records import (
    EPS,
    INF,
    NEVER,
    NO_BREAK_NEEDED,
    NO_BREAK_YET,
    Array,
    Problem,
    State,
    Work,
)
from mmirp_core.solvers.hybrid.kernels.stretches import (
    Stretch,
    call_within,
    drive,
    is_new_span,
    merge,
    overtime_of,
)


@kernel
def choose_times(problem: Problem, state: State, work: Work, first: int) -> Stretch:
    """The shift at its best. `work.calls` gets each stop with its span, and the break after it."""
    best, break_after = _best_way(problem, state, work, first)
    shift = problem.slots[first]
    so_far, work.rested[first] = (0.0, 0.0, best[2], best[2]), break_after >= 0
    for r in range(first, first + shift.trips):
        node = depot = problem.slots[r].node
        for _ in range(state.trips[r].stops):
            i = state.visits[node, shift.period].next
            for span in range(problem.spans.shape[1]):
                stop = call_within(problem, r, i, span)
                if drive(problem, r, so_far, node, i, stop)[1] <= so_far[1] + stop[1] + EPS:
                    break
            stop = merge(stop, 0.0, _rest(shift)) if i == break_after else stop
            work.calls[i, 0], work.calls[i, 1], work.calls[i, 2], work.calls[i, 3] = stop
            so_far, node = drive(problem, r, so_far, node, i, stop), i
        if node != depot:
            so_far = drive(problem, r, so_far, node, depot, (shift.reload_hours, 0.0, 0.0, NEVER))
    return best


@inline
def _best_way(problem: Problem, state: State, work: Work, first: int) -> tuple[Stretch, int]:
    """Stop by stop, it keeps the ways that no other beats. Also returns whom the break follows."""
    shift, ways, following = problem.slots[first], work.ways[0], work.ways[1]
    owed = shift.break_hours > 0 and shift.starts < shift.break_from < shift.ends
    start = (0.0, 0.0, shift.starts, shift.ends)
    count = _keep(ways, 0, start, NO_BREAK_YET if owed else NO_BREAK_NEEDED)
    if owed:
        count = _keep(ways, count, (0.0, 0.0, shift.break_from, shift.ends), NO_BREAK_NEEDED)
    node = depot = int(shift.node)
    for r in range(first, first + shift.trips):
        for index in range(count if state.trips[r].stops and node != depot else 0):
            reload = (shift.reload_hours, 0.0, 0.0, NEVER)
            _set(ways[index], drive(problem, r, _stretch(ways[index]), node, depot, reload))
        node = int(problem.slots[r].node) if state.trips[r].stops else node
        for _ in range(state.trips[r].stops):
            i, kept = int(state.visits[node, shift.period].next), 0
            for span in range(problem.spans.shape[1]):
                for index in range(count if is_new_span(problem, i, span) else 0):
                    way, stop = ways[index], call_within(problem, r, i, span)
                    served = drive(problem, r, _stretch(way), node, i, stop)
                    kept = _keep(following, kept, served, way.break_after)
                    if way.break_after == NO_BREAK_YET:
                        kept = _keep(following, kept, merge(served, 0.0, _rest(shift)), i)
            ways, following, count, node = following, ways, kept, i
    if node == depot:
        return start, NO_BREAK_NEEDED
    best, least, break_after = start, INF, NO_BREAK_NEEDED
    for index in range(count):
        way = ways[index]
        ends = min(shift.ends, shift.break_to) if way.break_after == NO_BREAK_YET else shift.ends
        whole = drive(problem, first, _stretch(way), node, depot, (0.0, 0.0, 0.0, ends))
        over = overtime_of(whole, shift.max_hours)
        if over < least - EPS or (over < least + EPS and whole[0] < best[0] - EPS):
            best, least, break_after = whole, over, way.break_after
    return best, break_after


@inline
def _rest(shift: Array) -> Stretch:
    return shift.break_hours, 0.0, shift.break_from, shift.break_to


@inline
def _stretch(way: Array) -> Stretch:
    return way.hours, way.late, way.earliest, way.latest


@inline
def _set(way: Array, stretch: Stretch) -> None:
    way.hours, way.late, way.earliest, way.latest = stretch


@inline
def _beats(a: Stretch, b: Stretch) -> bool:
    """Less late; or else no longer, through no later, and free to leave as late."""
    if abs(a[1] - b[1]) > EPS:
        return a[1] < b[1]
    return a[0] <= b[0] + EPS and a[2] + a[0] <= b[2] + b[0] + EPS and a[3] >= b[3] - EPS


@kernel
def _keep(ways: Array, count: int, stretch: Stretch, break_after: int) -> int:
    """Add a way unless another beats it, and drop those that it beats. Returns the new count."""
    owed, index, longest = break_after == NO_BREAK_YET, 0, 0
    while index < count:
        rival = _stretch(ways[index])
        alike = (ways[index].break_after == NO_BREAK_YET) == owed
        if alike and _beats(rival, stretch):
            return count
        if alike and _beats(stretch, rival):
            count -= 1
            ways[index] = ways[count]
        else:
            longest = index if rival[0] >= ways[longest].hours - EPS else longest
            index += 1
    place = count if count < len(ways) else longest
    _set(ways[place], stretch)
    ways[place].break_after = break_after
    return min(count + 1, len(ways))
