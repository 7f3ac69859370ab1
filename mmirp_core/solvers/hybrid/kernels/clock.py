"""A shift's time, as stretches that merge in constant time (Vidal and co-authors, 2013).

A stretch is (duration, lateness, earliest start, latest start). A late vehicle is put back in
time, and the hours that it is put back by are its lateness.
"""

from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.records import (
    FRESH,
    NEVER,
    STALE,
    THIS_STEP,
    Problem,
    State,
    Work,
)

Stretch = tuple[float, float, float, float]
HEAD, TAIL = range(2)


@inline
def _merge(a: Stretch, hours: float, b: Stretch) -> Stretch:
    between = a[0] - a[1] + hours
    wait, late = max(b[2] - between - a[3], 0.0), max(a[2] + between - b[3], 0.0)
    earliest, latest = max(b[2] - between, a[2]) - wait, min(b[3] - between, a[3]) + late
    return a[0] + b[0] + hours + wait, a[1] + b[1] + late, earliest, latest


@inline
def _drive(problem: Problem, r: int, a: Stretch, start: int, end: int, b: Stretch) -> Stretch:
    """One stretch after another, with the leg between two nodes."""
    slot, customers = problem.slots[r], len(problem.days)
    leg = problem.duration[
        start if start < customers else slot.site, end if end < customers else slot.site
    ]
    if leg < 0:
        return _merge((a[0], a[1] + problem.barred_hours, a[2], a[3]), 0.0, b)
    return _merge(a, leg * slot.hours_per_distance, b)


@inline
def _call(problem: Problem, r: int, i: int) -> Stretch:
    customer = problem.customers[i]
    barred = len(problem.allowed) and not problem.allowed[i, problem.slots[r].vehicle]
    late = problem.barred_hours if barred else 0.0
    return customer.service_hours, late, customer.opens, customer.closes


@inline
def _read(work: Work, node: int, t: int, side: int) -> Stretch:
    kept = work.clock[node, t, side]
    return kept[0], kept[1], kept[2], kept[3]


@inline
def _write(work: Work, node: int, t: int, side: int, stretch: Stretch) -> None:
    kept = work.clock[node, t, side]
    kept[0], kept[1], kept[2], kept[3] = stretch


@inline
def _overtime(shift: Stretch, max_hours: float) -> float:
    return max(shift[1], shift[0] - max_hours)


@inline
def overtime_with(
    problem: Problem, work: Work, i: int, r: int, after: int, before: int
) -> tuple[float, bool]:
    """The shift's overtime if the customer came between two nodes, and whether it would then
    neither wait nor be late anywhere. The clock must be set."""
    t = problem.slots[r].period
    head = _drive(problem, r, _read(work, after, t, HEAD), after, i, _call(problem, r, i))
    shift = _drive(problem, r, head, i, before, _read(work, before, t, TAIL))
    return _overtime(shift, problem.slots[r].max_hours), shift[1] == 0 and shift[2] < shift[3]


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
    head, tail, driven = hours, hours, False
    for r in range(first, last + 1):
        state.trips[r].untimed = False
        node = depot = problem.slots[r].node
        stretch = _merge(head, 0.0, reload) if driven else head
        _write(work, depot, t, HEAD, stretch)
        for _ in range(state.trips[r].stops):
            i = state.visits[node, t].next
            stretch, node = _drive(problem, r, stretch, node, i, _call(problem, r, i)), i
            _write(work, i, t, HEAD, stretch)
        if node != depot:
            head, driven = _drive(problem, r, stretch, node, depot, hours), True
    state.trips[first].overtime, driven = _overtime(head, shift.max_hours), False
    for r in range(last, first - 1, -1):
        node = depot = problem.slots[r].node
        stretch = _merge(reload, 0.0, tail) if driven else tail
        _write(work, depot, t, TAIL, stretch)
        for _ in range(state.trips[r].stops):
            i = state.visits[node, t].previous
            stretch, node = _drive(problem, r, _call(problem, r, i), i, node, stretch), i
            _write(work, i, t, TAIL, stretch)
        if node != depot:
            tail, driven = _drive(problem, r, hours, depot, node, stretch), True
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
