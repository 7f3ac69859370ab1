"""Time, as stretches of a shift that merge in constant time (Vidal and co-authors, 2013).

A stretch is (duration, lateness, earliest start, latest start). A late vehicle is put back in
time, and the hours that it is put back by are its lateness.
"""

from mmirp_core.solvers.hybrid.kernels.jit import inline
from mmirp_core.solvers.hybrid.kernels.records import Problem

Stretch = tuple[float, float, float, float]


@inline
def merge(a: Stretch, hours: float, b: Stretch) -> Stretch:
    between = a[0] - a[1] + hours
    wait, late = max(b[2] - between - a[3], 0.0), max(a[2] + between - b[3], 0.0)
    earliest, latest = max(b[2] - between, a[2]) - wait, min(b[3] - between, a[3]) + late
    return a[0] + b[0] + hours + wait, a[1] + b[1] + late, earliest, latest


@inline
def drive(problem: Problem, r: int, a: Stretch, start: int, end: int, b: Stretch) -> Stretch:
    """One stretch after another, with the leg between two nodes."""
    slot, customers = problem.slots[r], len(problem.days)
    leg = problem.duration[
        start if start < customers else slot.site, end if end < customers else slot.site
    ]
    if leg < 0:
        return merge((a[0], a[1] + problem.barred_hours, a[2], a[3]), 0.0, b)
    return merge(a, leg * slot.hours_per_distance, b)


@inline
def call(problem: Problem, r: int, i: int) -> Stretch:
    customer = problem.customers[i]
    barred = len(problem.allowed) and not problem.allowed[i, problem.slots[r].vehicle]
    late = problem.barred_hours if barred else 0.0
    return customer.service_hours, late, customer.opens, customer.closes


@inline
def call_within(problem: Problem, r: int, i: int, span: int) -> Stretch:
    hours, late, _, _ = call(problem, r, i)
    return hours, late, problem.spans[i, span, 0], problem.spans[i, span, 1]


@inline
def is_new_span(problem: Problem, i: int, span: int) -> bool:
    """A customer with fewer spans than others repeats its last."""
    return span == 0 or problem.spans[i, span, 1] != problem.spans[i, span - 1, 1]


@inline
def overtime_of(shift: Stretch, max_hours: float) -> float:
    return max(shift[1], shift[0] - max_hours)
