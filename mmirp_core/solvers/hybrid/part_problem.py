"""A part of a large plan as a small problem of its own.

What the other trips deliver is taken as given, and a stretch that ends before the horizon must
leave the same stock.
"""

from typing import Any

import numpy as np

from mmirp_core.model.arrays import Flags, Floats, Ints, falling
from mmirp_core.solvers.hybrid.corridor import next_visits, with_reach
from mmirp_core.solvers.hybrid.individual import Individual, slots_of
from mmirp_core.solvers.hybrid.kernels.records import EPS, LEVEL, NONE, Problem
from mmirp_core.solvers.hybrid.parts import Part
from mmirp_core.solvers.hybrid.problem import neighbours, numbered, transposed
from mmirp_core.solvers.hybrid.stock import lost_demand, may_run_out, shipped


def restricted(problem: Problem, plan: Individual, part: Part, sharers: int) -> Problem:
    """The part's own problem."""
    customers, inside = part.customers, part.visits_of(plan)
    window = slice(part.first, part.first + len(part.slots))
    own = np.diff(plan.arrived[customers], axis=1) * inside[customers, :, None]
    own = np.pad(own[:, window].cumsum(axis=1), ((0, 0), (1, 0), (0, 0)))
    sites = np.r_[customers, len(problem.days) : len(problem.distance)]
    distance = problem.distance[np.ix_(sites, sites)]
    by_customer = (
        "customers",
        "mix",
        "rate",
        "by_rate",
        "levels",
        "shortage",
        "by_worth",
        "spans",
        "allowed",
    )
    arrays = {name: getattr(problem, name) for name in by_customer}
    small = problem._replace(
        **{name: array[customers] for name, array in arrays.items() if len(array)},
        distance=distance,
        distance_to=distance if problem.distance_to is problem.distance else transposed(distance),
        neighbours=neighbours(distance[: len(customers), : len(customers)]),
        duration=problem.duration[np.ix_(sites, sites)] if len(problem.duration) else distance[:0],
        slots=_slots(problem, part.slots, len(customers)),
    )
    small.customers["takes"] *= len(part.slots) / plan.visited.shape[1]
    if len(problem.supply):
        spare = (problem.supply - plan.arrived[:, 1:].sum(axis=0))[None]
        supply = _share(problem, spare, sharers)[0, window] + own[:, 1:].sum(axis=0)
        small = small._replace(supply=supply)
    if len(problem.depot_supply):
        slots = slots_of(problem, plan.trips)
        spare = problem.depot_supply - shipped(problem, slots, plan.arrived)
        taken = shipped(problem, slots[customers, window], own)
        small = small._replace(depot_supply=_share(problem, spare, sharers)[:, window] + taken)
    return with_reach(small._replace(**_stock_rules(problem, small, plan, part, own)))


def _share(problem: Problem, spare: Floats, sharers: int) -> Floats:
    """D, T, P: of the depots' spare stock, what one part may take, in whole units."""
    unit = problem.grain.clip(EPS)
    return np.asarray(np.floor(falling(spare) / sharers / unit) * unit)


def _stock_rules(
    problem: Problem, small: Problem, plan: Individual, part: Part, own: Floats
) -> dict[str, Any]:
    """The fields that count from the part's start, net of what other trips bring.

    `own` is what the part's trips have brought by each period. This changes `small`'s prices.
    """
    customers, first, end = part.customers, part.first, part.first + len(part.slots)
    visited, inside = plan.visited[customers], part.visits_of(plan)[customers]
    frozen, early = part.frozen[customers], end < visited.shape[1]
    lost = lost_demand(problem, plan.arrived[customers], customers)[:, first : end + 1]
    given = plan.arrived[customers, first : end + 1] - own + lost[:, :1]
    closing = own[:, -1] + (lost[:, -1] - lost[:, 0]) * ~frozen[:, None]

    days = problem.days[customers, first : end + 1]
    need = np.maximum.accumulate((problem.need[customers, first : end + 1] - given).clip(0), axis=1)
    most = days["most"][:, :-1] - given[:, 1:].sum(axis=2)
    fields = {
        name: array[customers, first:end] - (name != "floor") * given[:, 1:]
        for name in ("ceiling", "used", "floor")
        if len(array := getattr(problem, name))
    }
    need[frozen], most[frozen] = own[frozen], own[frozen, 1:].sum(axis=2)
    if len(small.shortage):
        small.shortage["lost"][frozen] = small.customers["lost_price"][frozen] = np.inf
    soft = may_run_out(small)
    if early:
        need[:, -1], most[:, -1] = np.where(soft, closing, own[:, -1]), closing.sum(axis=1)
        fields["levels"] = _keeping(small, closing, visited.shape[1] - end)
        small.customers["ripeness"] = 0
    elif len(small.levels):
        small.levels["weight"] -= given[:, -1, :, None]
    if "ceiling" in fields:
        fields["ceiling"][:, -1] = closing if early else fields["ceiling"][:, -1]
        fields["ceiling"] = falling(fields["ceiling"])
    need = np.where(need > 10 * EPS, need, 0)
    days["most"][:, :-1] = np.maximum(falling(most), (need[:, 1:] * ~soft[:, None]).sum(axis=2))
    days["closed"][:, :-1] |= np.where(frozen[:, None], ~inside, visited & ~inside)[:, first:end]
    days["due"] = _due_within(problem.days["due"][customers], visited, inside, first, end)
    return {**fields, "need": need, "days": days}


def _keeping(small: Problem, closing: Floats, periods_left: int) -> np.ndarray:
    """Levels that price a product that may run out, if it ends lower than later trips expect."""
    levels = np.zeros((len(small.shortage), len(small.grain), 1), dtype=LEVEL)
    if len(levels):
        price = small.shortage["lost"] + small.shortage["low"] * periods_left
        levels["weight"][..., 0] = closing
        levels["price"][..., 0] = levels["worth"][..., 0] = np.where(may_run_out(small), price, 0)
    return levels


def _due_within(due: Ints, visited: Flags, inside: Flags, first: int, end: int) -> Ints:
    """`due` for a part, in which a visit that other trips make may meet the rule."""
    rows, outside = np.arange(len(due)), next_visits(visited & ~inside)
    before = np.where(visited[:, :first], np.arange(first) + 1, 0).max(axis=1, initial=0)
    within = np.full((len(due), end - first + 1), end - first)
    for t in range(end, first - 1, -1):
        latest, other = due[rows, before] if t == first else due[:, t], outside[:, t]
        after_other = within[rows, np.minimum(other + 1, end) - first]
        met = np.where(other < end, after_other, end - first)
        within[:, t - first] = np.where(other <= latest, met, np.minimum(latest, end - 1) - first)
    return within


def _slots(problem: Problem, chosen: Ints, customers: int) -> np.ndarray:
    slots, lanes = problem.slots[chosen], np.arange(chosen.shape[1])
    first_lane = np.where(chosen == NONE, lanes, lanes - (chosen - slots["first"]))
    slots["available"] &= chosen != NONE
    slots["trips"][chosen == NONE] = 1
    slots["site"] -= len(problem.days) - customers
    return numbered(slots, customers, first_lane)
