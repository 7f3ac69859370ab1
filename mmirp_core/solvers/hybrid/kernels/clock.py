"""A shift's clock: the stretch before each of its stops, and the one after it."""

from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.records import (
    FRESH,
    INF,
    NEVER,
    STALE,
    THIS_STEP,
    Problem,
    State,
    Work,
)
from mmirp_core.solvers.hybrid.kernels.stretches import (
    Stretch,
    call,
    call_within,
    drive,
    merge,
    overtime_of,
)
from mmirp_core.solvers.hybrid.kernels.timetable import choose_times

HEAD, TAIL = range(2)


@inline
def _read(work: Work, node: int, t: int, side: int) -> Stretch:
    kept = work.clock[node, t, side]
    return kept[0], kept[1], kept[2], kept[3]


@inline
def _write(work: Work, node: int, t: int, side: int, stretch: Stretch) -> None:
    kept = work.clock[node, t, side]
    kept[0], kept[1], kept[2], kept[3] = stretch


@inline
def _stop(problem: Problem, work: Work, r: int, i: int) -> Stretch:
    if len(problem.spans):
        return work.calls[i, 0], work.calls[i, 1], work.calls[i, 2], work.calls[i, 3]
    return call(problem, r, i)


@inline
def shift_with(
    problem: Problem, work: Work, i: int, r: int, after: int, before: int
) -> tuple[float, float, bool]:
    """The shift's overtime and hours if the customer came between two nodes, and whether it would
    then neither wait nor be late anywhere. The clock must be set.

    The other stops keep their spans and the break its place, so it may be too gloomy.
    """
    slot, least, best = problem.slots[r], INF, (0.0, 0.0, 0.0, 0.0)
    head, tail = _read(work, after, slot.period, HEAD), _read(work, before, slot.period, TAIL)
    rested = not slot.break_hours or work.rested[slot.first]
    for span in range(problem.spans.shape[1] if len(problem.spans) else 1):
        stop = call_within(problem, r, i, span) if len(problem.spans) else call(problem, r, i)
        shift = drive(problem, r, drive(problem, r, head, after, i, stop), i, before, tail)
        if not rested and shift[3] < slot.break_from and shift[2] + shift[0] > slot.break_to:
            shift = merge(shift, slot.break_hours, (0.0, 0.0, 0.0, slot.ends))
        overtime = overtime_of(shift, slot.max_hours)
        if overtime < least or (overtime == least and shift[0] < best[0]):
            least, best = overtime, shift
    return least, best[0], best[1] == 0 and best[2] < best[3]


@inline
def is_untimed(problem: Problem, state: State, first: int) -> bool:
    untimed = False
    for r in range(first, first + problem.slots[first].trips):
        untimed |= state.trips[r].untimed
    return untimed


@kernel
def time_shift(problem: Problem, state: State, work: Work, first: int) -> None:
    """Work out a shift's overtime, and the stretches before and after each of its nodes."""
    shift, changed = problem.slots[first], is_untimed(problem, state, first)
    t, last = shift.period, first + shift.trips - 1
    hours, reload = (0.0, 0.0, shift.starts, shift.ends), (shift.reload_hours, 0.0, 0.0, NEVER)
    head, tail, driven, chosen = hours, hours, False, hours
    if len(problem.spans):
        chosen = choose_times(problem, state, work, first)
    for r in range(first, last + 1):
        state.trips[r].untimed = False
        node = depot = problem.slots[r].node
        stretch = merge(head, 0.0, reload) if driven else head
        _write(work, depot, t, HEAD, stretch)
        for _ in range(state.trips[r].stops):
            i = state.visits[node, t].next
            stretch, node = drive(problem, r, stretch, node, i, _stop(problem, work, r, i)), i
            _write(work, i, t, HEAD, stretch)
        if node != depot:
            head, driven = drive(problem, r, stretch, node, depot, hours), True
    whole, driven = chosen if len(problem.spans) else head, False
    state.trips[first].overtime = overtime_of(whole, shift.max_hours)
    state.trips[first].hours = whole[0]
    for r in range(last, first - 1, -1):
        node = depot = problem.slots[r].node
        stretch = merge(reload, 0.0, tail) if driven else tail
        _write(work, depot, t, TAIL, stretch)
        for _ in range(state.trips[r].stops):
            i = state.visits[node, t].previous
            stretch, node = drive(problem, r, _stop(problem, work, r, i), i, node, stretch), i
            _write(work, i, t, TAIL, stretch)
        if node != depot:
            tail, driven = drive(problem, r, hours, depot, node, stretch), True
    work.clocked[first] = THIS_STEP if changed else FRESH


@inline
def set_clock(problem: Problem, state: State, work: Work, first: int) -> None:
    if work.clocked[first] == STALE or is_untimed(problem, state, first):
        time_shift(problem, state, work, first)


@inline
def end_step(work: Work, kept: bool) -> None:
    """What was timed during a step holds only if the step is kept."""
    for r in range(len(work.clocked)):
        if work.clocked[r] == THIS_STEP:
            work.clocked[r] = FRESH if kept else STALE
