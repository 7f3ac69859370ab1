"""The choice among kinds of step. Each is made more often while it earns more than the others.

What a step earns is the square of its saving, as most small savings only undo small rises.
"""

import math

from mmirp_core.solvers.hybrid.kernels.jit import inline, kernel
from mmirp_core.solvers.hybrid.kernels.random_numbers import uniform
from mmirp_core.solvers.hybrid.kernels.records import Work

TRADE, SWAP, REROUTE, WHOLE_TRIP, NEIGHBOURS, ONE_PERIOD, STRINGS = range(7)
MEMORY, DOUBT = 0.995, 500  # kept at each review; the effort that a kind is first taken on trust
MOST_SAVING = 5.0  # that counts, so that one lucky step decides nothing
FAVOUR = 0.1, 2.0  # least and most
UNTRIED = 0.0, 0.0, 1.0  # a MOVE at the start of an anneal
LEAST_EFFORT, SEARCH_EFFORT = 2.0, 4.0  # of any step, and of a search for a trade that finds none


@inline
def chosen(work: Work, kind: int, share: float) -> bool:
    """Whether this step is of that kind, which usually has this share of its chances."""
    yes = uniform(work) < share * work.moves[kind].favour
    work.control[0].move = kind if yes else STRINGS
    return yes


@inline
def credit(work: Work, saving: float, effort: float) -> None:
    """The saving is in temperatures. Effort is in visits touched, so that a run repeats."""
    move = work.moves[work.control[0].move]
    move.earned += min(max(0.0, saving), MOST_SAVING) ** 2
    move.effort += effort


@kernel
def review_moves(work: Work) -> None:
    earned = effort = 0.0
    for kind in range(len(work.moves)):
        earned, effort = earned + work.moves[kind].earned, effort + work.moves[kind].effort
    for kind in range(len(work.moves) if earned else 0):
        move = work.moves[kind]
        against_all = (move.earned * effort / earned + DOUBT) / (move.effort + DOUBT)
        move.favour = min(max(math.sqrt(against_all), FAVOUR[0]), FAVOUR[1])
        move.earned, move.effort = MEMORY * move.earned, MEMORY * move.effort
