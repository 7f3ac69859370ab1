"""A part of a large plan as a small problem of its own, which is searched apart and put back.

A part is some shifts in a stretch of periods. What the other trips deliver is taken as given, and
a stretch that ends before the horizon must leave the same stock. Steps are then as quick as on a
small instance, and parts that share no shift can be searched at the same time.
"""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Flags, Floats, Ints, falling
from mmirp_core.solvers.hybrid.annealer import Annealer
from mmirp_core.solvers.hybrid.corridor import broken_rows, covered, next_visits
from mmirp_core.solvers.hybrid.education import in_whole_units
from mmirp_core.solvers.hybrid.individual import Cooling, Draft, Individual, slots_of
from mmirp_core.solvers.hybrid.kernels.records import EPS, HOLDING, NONE, Problem
from mmirp_core.solvers.hybrid.problem import later_cost, mix_of, neighbours, numbered, transposed

PERIODS, SHIFTS, VISITS = 7, 9, 600  # in a part; it takes more shifts if it has too few visits
SPARE_SHIFTS, VISITS_APART = 2, 4  # it also has idle shifts, and periods for this many visits


def worth_splitting(problem: Problem, plan: Individual) -> bool:
    """Lost demand and a depot's own stock reach across every border, so they keep a plan whole."""
    long = plan.visited.shape[1] > 4 * PERIODS
    large = plan.visited.sum() > 2 * VISITS and (long or _has_many_trips(plan))
    return bool(large and not len(problem.shortage) and not len(problem.depot_supply))


def _has_many_trips(plan: Individual) -> bool:
    """In a mean period, more than a part takes."""
    return sum(map(bool, plan.trips)) > SHIFTS * plan.visited.shape[1]


class Part(NamedTuple):
    slots: Ints  # its periods, its lanes: slots of the whole problem, or NONE
    first: int  # period
    frozen: Flags  # N: customers who keep their quantities, as another part may change theirs

    def visits_of(self, plan: Individual) -> Flags:
        """N, T: those that the part's trips make."""
        inside = np.zeros(plan.visited.shape, dtype=bool)
        for t, slots in enumerate(self.slots.tolist(), self.first):
            inside[[i for r in slots if r != NONE for i in plan.trips[r]], t] = True
        return inside


class SearchedPart(NamedTuple):
    customers: Ints
    found: Individual  # of the part's own problem
    saving: float


class Splitter:
    """Chooses parts, always around a visit that has been worked on least."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        self.periods = problem.days.shape[1] - 1
        self._worked = np.zeros((len(problem.days), self.periods))

    def split(self, plan: Individual, count: int) -> list[Part]:
        slots, parts = slots_of(self.problem, plan.trips), list[Part]()
        taken, free = np.zeros(len(plan.trips), dtype=bool), plan.visited.copy()
        changing = np.zeros(plan.visited.shape, dtype=bool)
        gap = plan.visited.size / plan.visited.sum()
        length = min(self.periods, max(PERIODS, math.ceil(VISITS_APART * gap)))
        length = self.periods if self.periods < 1.5 * length else length
        while len(parts) < count and free.any():
            scores = np.where(free, self._worked + changing + self.rng.random(free.shape), np.inf)
            i, t = np.unravel_index(scores.argmin(), free.shape)
            first = self._window(slots, int(i), int(t), length)
            window = slice(first, first + length)
            chosen = self._shifts_near(slots, int(i), range(first, first + length), taken)
            taken[chosen[chosen != NONE]] = True
            inside = np.isin(slots[:, window], chosen[chosen != NONE])
            parts.append(Part(chosen, first, changing[:, window].sum(axis=1) > 0))
            own = inside.any(axis=1) & ~parts[-1].frozen
            changing[own, window], free[:, window] = True, free[:, window] & ~inside
            self._worked[:, window] += np.where(plan.visited[:, window], inside, own[:, None])
        return parts

    def _window(self, slots: Ints, i: int, t: int, length: int) -> int:
        """The stretch that holds t and has had the least work."""
        starts = np.arange(max(0, t - length + 1), min(t, self.periods - length) + 1)
        worked = np.append(0, self._worked[i].cumsum())
        return int(
            starts[
                (
                    worked[starts + length] - worked[starts] + 3 * self.rng.random(len(starts))
                ).argmin()
            ]
        )

    def _shifts_near(self, slots: Ints, i: int, periods: range, taken: Flags) -> Ints:
        problem, customers = self.problem, len(slots)
        away = problem.distance[i, :customers] + problem.distance_to[i, :customers]
        lanes, rows = len(problem.slots) // self.periods, []
        for t in periods:
            served = np.flatnonzero(slots[:, t] != NONE)
            shift = problem.slots["first"][slots[served, t]]
            stops = np.bincount(shift - t * lanes, minlength=lanes)
            # By its nearest stop and its middle, as every trip passes near the depot.
            nearest = np.full(lanes, np.inf)
            np.minimum.at(nearest, shift - t * lanes, away[served])
            nearest += np.bincount(shift - t * lanes, away[served], lanes) / stops.clip(1)
            own = problem.slots[t * lanes : (t + 1) * lanes]
            open_ = (
                own["available"]
                & ~taken[t * lanes : (t + 1) * lanes]
                & (own["first"] == t * lanes + np.arange(lanes))
            )
            order = [lane for lane in np.argsort(nearest).tolist() if open_[lane] and stops[lane]]
            enough = int(np.searchsorted(stops[order].cumsum(), VISITS / len(periods))) + 1
            idle = self.rng.permutation(np.flatnonzero(open_ & (stops == 0)))[:SPARE_SHIFTS]
            firsts = t * lanes + np.array([*order[: max(SHIFTS, enough)], *idle], dtype=int)
            rows.append(t * lanes + np.flatnonzero(np.isin(own["first"], firsts)))
        chosen = np.full((len(rows), max(map(len, rows))), NONE)
        for row, found in zip(chosen, rows, strict=True):
            row[: len(found)] = found
        return chosen


class PartSearch(NamedTuple):
    plan: Individual
    part: Part
    sharers: int  # of the supplier's spare stock
    cooling: Cooling
    seed: int

    def __call__(self, annealer: Annealer) -> SearchedPart | None:
        plan, slots = self.plan, self.part.slots
        trips = [plan.trips[r] if r != NONE else [] for r in slots.ravel().tolist()]
        customers = np.unique([i for trip in trips for i in trip])
        problem, arrived = restricted(annealer.problem, plan, self.part, customers, self.sharers)
        own = annealer.for_problem(problem)
        own.trading &= not _has_many_trips(plan)  # such plans end dearer with trades
        draft = Draft([np.searchsorted(customers, trip).tolist() for trip in trips])
        own.build(draft, self.seed, np.maximum(plan.penalty, own.scales.penalty))
        before = own.individual().cost - own.state.totals[HOLDING]
        before += np.einsum("itp,ip->", arrived, problem.rate)
        nothing = np.zeros_like(arrived[:, -1])
        before += (later_cost(problem, arrived[:, -1]) - later_cost(problem, nothing)).sum()
        own.anneal(self.cooling)
        found = in_whole_units(own, own.individual(), self.seed)
        return None if found.breach else SearchedPart(customers, found, float(before - found.cost))


def joined(problem: Problem, plan: Individual, part: Part, result: SearchedPart) -> Individual:
    """The plan with a searched part in place of its own, if that is cheaper."""
    customers, found, saving = result
    if saving <= 1e-9 * abs(plan.cost):
        return plan
    trips, window = list(plan.trips), slice(part.first, part.first + len(part.slots))
    inside = part.visits_of(plan)[customers, window]
    for r, trip in zip(part.slots.ravel().tolist(), found.trips, strict=True):
        if r != NONE:
            trips[r] = customers[trip].tolist()
    visited, arrived = plan.visited.copy(), plan.arrived.copy()
    visited[customers, window] = (visited[customers, window] & ~inside) | found.visited
    delivered = np.diff(arrived[customers], axis=1)
    delivered[:, window] = delivered[:, window] * ~inside[..., None] + np.diff(
        found.arrived, axis=1
    )
    arrived[customers, 1:] = delivered.cumsum(axis=1)
    if broken_rows(problem.days[customers], visited[customers]).any():
        return plan  # two parts have each dropped a visit that the other counted on
    changes = {"trips": trips, "visited": visited, "arrived": arrived, "penalty": found.penalty}
    return dataclasses.replace(plan, cost=plan.cost - saving, state=None, **changes)  # type: ignore[arg-type]


def restricted(
    problem: Problem, plan: Individual, part: Part, customers: Ints, sharers: int
) -> tuple[Problem, Floats]:
    """The part's problem, and what the plan's trips in it have brought by each period."""
    first, end, periods = part.first, part.first + len(part.slots), plan.visited.shape[1]
    visited, whole = plan.visited[customers], problem.days[customers]
    inside = part.visits_of(plan)[customers]
    total = plan.arrived[customers, first : end + 1]
    own = np.diff(total, axis=1) * inside[:, first:end, None]
    own = np.pad(own.cumsum(axis=1), ((0, 0), (1, 0), (0, 0)))
    given = total - own

    need = np.maximum.accumulate((problem.need[customers, first : end + 1] - given).clip(0), axis=1)
    most = whole["most"][:, first:end] - given[:, 1:].sum(axis=2)
    frozen = part.frozen[customers]
    need[frozen], most[frozen] = own[frozen], own[frozen, 1:].sum(axis=2)
    if end < periods:
        need[:, -1], most[:, -1] = own[:, -1], own[:, -1].sum(axis=1)
    need, most = np.where(need > 10 * EPS, need, 0), falling(most)
    ceiling = problem.ceiling[:, first:end].copy()
    if len(ceiling):
        ceiling = falling(ceiling[customers] - given[:, 1:])

    rate, days = problem.rate[customers], whole[:, first : end + 1].copy()
    days["least"], days["held"] = need.sum(axis=2), np.einsum("itp,ip->it", need, rate)
    days["most"][:, :-1] = np.maximum(most, days["least"][:, 1:])
    days["closed"][:, :-1] |= np.where(frozen[:, None], ~inside, visited & ~inside)[:, first:end]
    due = days["due"] = _due_within(whole["due"], visited, inside, first, end)
    days["reach"][:, :-1] = np.minimum(
        due[:, 1:], covered(need[:, 1:], ceiling, days["most"][:, :-1])
    )
    days["unserved"] = np.where(
        (days["least"] > 0) | (np.arange(end - first + 1) > due[:, :1]), np.inf, 0
    )

    own_customers, levels = problem.customers[customers], problem.levels[:0, :, :0].copy()
    if len(problem.levels) and end == periods:
        mix, levels = problem.mix[customers], problem.levels[customers]
        levels["weight"] -= given[:, -1, :, None]
    else:
        mix, own_customers["takes"] = mix_of(need[:, -1]), days["least"][:, -1]

    spare = (
        problem.supply - plan.arrived[:, 1:].sum(axis=0) if len(problem.supply) else problem.supply
    )
    spare = np.floor(
        falling(spare[None])[0, first:end] / sharers / problem.grain.clip(EPS)
    ) * problem.grain.clip(EPS)
    sites = np.r_[customers, len(problem.days) : len(problem.distance)]
    distance = problem.distance[sites][:, sites].copy()
    return problem._replace(
        distance=distance,
        distance_to=distance if problem.distance_to is problem.distance else transposed(distance),
        neighbours=neighbours(distance[: len(customers), : len(customers)]),
        customers=own_customers,
        days=days,
        need=need,
        mix=mix,
        rate=rate,
        by_rate=problem.by_rate[customers],
        slots=_slots(problem, part.slots, len(customers)),
        supply=spare + own[:, 1:].sum(axis=0) if len(spare) else spare,
        ceiling=ceiling,
        levels=levels,
        duration=problem.duration[sites][:, sites].copy()
        if len(problem.duration)
        else distance[:0],
        spans=problem.spans[customers] if len(problem.spans) else problem.spans,
        allowed=problem.allowed[customers] if len(problem.allowed) else problem.allowed,
    ), own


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
