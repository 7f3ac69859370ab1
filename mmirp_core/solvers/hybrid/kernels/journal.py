"""A step records what it changes, so that keeping or undoing it costs no more than making it."""

from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.records import AHEAD, RESTOCKED, State, Work


@inline
def touch_visit(state: State, work: Work, node: int, t: int) -> None:
    if not state.visits[node, t].touched:
        control = work.control[0]
        state.visits[node, t].touched = True
        work.touched[control.touched, 0] = node
        work.touched[control.touched, 1] = t
        control.touched += 1


@inline
def touch_quantities(work: Work, i: int) -> None:
    if not work.marks[RESTOCKED, i]:
        control = work.control[0]
        work.marks[RESTOCKED, i] = True
        work.restocked[control.restocked] = i
        control.restocked += 1


@kernel
def copy_changes(source: State, target: State, work: Work) -> None:
    """From the working state to its checkpoint to keep a step; the other way to undo it."""
    control = work.control[0]
    for entry in range(control.touched):
        node, t = work.touched[entry, 0], work.touched[entry, 1]
        source.visits[node, t].touched = False
        target.visits[node, t] = source.visits[node, t]
    for entry in range(control.restocked):
        work.marks[RESTOCKED, work.restocked[entry]] = False
        _copy_quantities(source, target, work.restocked[entry])
    control.touched = control.restocked = 0
    _copy_totals(source, target)


@kernel
def keep(state: State, checkpoint: State, work: Work) -> None:
    control = work.control[0]
    for entry in range(control.touched + control.restocked):
        among_visits = entry < control.touched
        node = work.touched[entry, 0] if among_visits else work.restocked[entry - control.touched]
        if not work.marks[AHEAD, node]:
            work.marks[AHEAD, node] = True
            work.ahead[control.ahead] = node
            control.ahead += 1
    copy_changes(state, checkpoint, work)


@kernel
def save_best(state: State, best: State, work: Work) -> None:
    control = work.control[0]
    for entry in range(control.ahead):
        node = work.ahead[entry]
        work.marks[AHEAD, node] = False
        for t in range(state.visits.shape[1]):
            best.visits[node, t] = state.visits[node, t]
        if node < len(state.arrived):
            _copy_quantities(state, best, node)
    control.ahead = 0
    _copy_totals(state, best)


@inline
def _copy_quantities(source: State, target: State, i: int) -> None:
    for t in range(source.arrived.shape[1]):
        for p in range(source.arrived.shape[2]):
            target.arrived[i, t, p] = source.arrived[i, t, p]
    for t in range(source.lost.shape[1] if len(source.lost) else 0):
        for p in range(source.lost.shape[2]):
            target.lost[i, t, p] = source.lost[i, t, p]
    if len(source.lacking):
        target.lacking[i] = source.lacking[i]


@inline
def _copy_totals(source: State, target: State) -> None:
    for r in range(len(source.trips)):
        target.trips[r] = source.trips[r]
    for t in range(source.spare.shape[0]):
        for p in range(source.spare.shape[1]):
            target.spare[t, p] = source.spare[t, p]
    for r in range(len(source.cargo)):
        for p in range(source.cargo.shape[1]):
            target.cargo[r, p] = source.cargo[r, p]
    target.totals[0], target.totals[1] = source.totals[0], source.totals[1]
