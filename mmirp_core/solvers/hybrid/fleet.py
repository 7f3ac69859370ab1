"""Mutations of the fleet: which vehicles drive in which periods. Annealing seldom revises that."""

import numpy as np

from mmirp_core.model.arrays import Flags, Floats
from mmirp_core.solvers.hybrid.individual import Draft, Individual, without
from mmirp_core.solvers.hybrid.kernels.records import EPS, NONE, Problem

DROPPED = 0.5  # share of moved trips that get no other slot
FARTHEST = 4  # periods, that a trip is moved
NEW_TRIP_SHARE = 0.1  # of its cost, that the first customer on a trip of the new fleet is charged
IDLE_PERIOD = 1.1  # times its cost, for a trip in a period where the parent has none
LATER = 2.0  # the most that deliveries may fall behind the parent's, in trips


def move_trip(problem: Problem, parent: Individual, rng: np.random.Generator) -> Draft:
    """One trip is dropped, or goes to another kind of vehicle or to a period nearby. Most likely
    it is short, half empty or alone in its period. The draft's focus is its customers."""
    assert parent.state
    trips, driven, periods = parent.trips, parent.state.trips, problem.slots["period"]
    fleet = driven["stops"] > 0
    empty = 1 - (driven["load"] / problem.slots["capacity"].clip(EPS)).clip(0, 1)
    company = np.bincount(periods, fleet)[periods]
    odds = fleet * (0.1 + empty) / (driven["stops"] * company**2).clip(1)
    r = int(rng.choice(len(odds), p=odds / odds.sum()))
    s = NONE if rng.random() < DROPPED else _other_slot(problem, r, fleet, rng)
    fleet[r], moved = False, rng.permutation(trips[r])
    if s == NONE:
        return Draft(without(trips, moved), moved, focus=moved, fleet=fleet)
    fleet[s] = True
    if problem.slots["period"][s] != problem.slots["period"][r]:
        return Draft(without(trips, moved), moved, None, moved, NEW_TRIP_SHARE, fleet)
    changed = list(trips)
    changed[r], changed[s] = [], trips[r]
    return Draft(changed, focus=moved, fleet=fleet)


def _other_slot(problem: Problem, r: int, used: Flags, rng: np.random.Generator) -> int:
    """An empty one that differs from r in its kind or its period; NONE if there is none."""
    kinds, periods = problem.slots["kind"], problem.slots["period"]
    apart = abs(periods - periods[r])
    near = np.where(kinds == kinds[r], (apart > 0) & (apart <= FARTHEST), apart == 0)
    free = problem.slots["available"] & ~used & near
    if not free.any():
        return NONE
    odds = free * (0.2 + np.bincount(periods, used)[periods])  # busy periods have near neighbours
    s = rng.choice(len(odds), p=odds / odds.sum())
    return int(np.argmax(free & (kinds == kinds[s]) & (periods == periods[s])))  # first of its like


def change_shifts(problem: Problem, parent: Individual, rng: np.random.Generator) -> Draft:
    """Where the firm goes on: a shift fewer, one more for tanks that could wait, or both.

    A shift pays only as a whole, so single stops can neither start one nor end one.
    """
    slots, customers, draw = problem.slots, len(parent.visited), rng.random()
    driven, moved = np.array([*map(bool, parent.trips)]), np.arange(0)
    fleet = np.isin(slots["first"], slots["first"][driven])
    idle = slots["available"] & ~fleet
    if fleet.any() and (draw < 2 / 3 or not idle.any()):
        ended = fleet & (slots["first"] == rng.choice(slots["first"][fleet]))
        moved = rng.permutation([i for r in np.flatnonzero(ended) for i in parent.trips[r]])
        fleet &= ~ended
    trips = without(parent.trips, moved)
    if draw < 1 / 3 or not idle.any():
        return Draft(trips, moved, focus=moved, fleet=fleet)
    started = slots["first"] == rng.choice(slots["first"][idle])
    odds = (problem.customers["ripeness"].clip(max=1) * ~parent.visited.any(axis=1)) ** 2 + EPS
    seed = rng.choice(customers, p=odds / odds.sum())
    near = problem.neighbours[seed]
    waiting = near[~parent.visited[near].any(axis=1) & (odds[near] > rng.random() * odds[seed] / 2)]
    moved = np.r_[moved, waiting].astype(int)
    return Draft(trips, moved, None, moved, NEW_TRIP_SHARE, fleet | started)


def repack(problem: Problem, parent: Individual, rng: np.random.Generator) -> Draft:
    """The parent's loads go on the cheapest fleet that carries about as much by each period.

    A larger vehicle gains nothing on one trip, but on all of them together it may save a trip.
    """
    assert parent.state
    periods = parent.visited.shape[1]
    slots, driven = problem.slots.reshape(periods, -1), parent.state.trips.reshape(periods, -1)
    used, loads = driven["stops"] > 0, driven["load"]
    filled = min(1.0, loads.sum() / slots["capacity"][used].sum())
    room = slots["capacity"] * slots["available"] * min(1, rng.uniform(filled, 3 - 2 * filled))
    cost = _trip_costs(problem, parent).reshape(periods, -1)
    cost *= np.where(used.any(axis=1), 1, IDLE_PERIOD)[:, None]
    cost *= 1 - 1e-3 * used  # of equal vehicles, those that drive now
    carried = loads.sum(axis=1).cumsum()
    behind = rng.uniform(0, LATER) * room[used].mean() * (np.arange(periods) < periods - 1)
    due = np.maximum(carried - behind, problem.days["least"][:, 1:].sum(axis=0).clip(max=carried))
    holding = max(0.0, float(problem.rate.mean()))
    anyone_open = ~problem.days["closed"][:, :-1].all(axis=0)
    fleet = _cheapest_fleet(room * anyone_open[:, None], cost, due, holding)

    trips = [trip if keep else [] for trip, keep in zip(parent.trips, fleet.ravel(), strict=True)]
    for t, first in enumerate(range(0, len(trips), slots.shape[1])):
        added = sorted(np.flatnonzero(fleet[t] & ~used[t]), key=(-room[t]).item)
        retired = sorted(np.flatnonzero(used[t] & ~fleet[t]), key=(-loads[t]).item)
        for new, old in zip(added, retired, strict=False):
            trips[first + new] = parent.trips[first + old]
    kept = np.bincount([i for trip in trips for i in trip], minlength=len(parent.visited))
    moved = rng.permutation(np.flatnonzero(kept < parent.visited.sum(axis=1)))
    return Draft(without(trips, moved), moved, opening_share=NEW_TRIP_SHARE, fleet=fleet.ravel())


def promised_saving(problem: Problem, parent: Individual, draft: Draft) -> float:
    """If the draft's fleet can do all the parent's work, on trips of the same mean length."""
    cost, used = _trip_costs(problem, parent), np.array([*map(bool, parent.trips)])
    return float(cost[used].sum() - cost[draft.fleet].sum())


def _trip_costs(problem: Problem, parent: Individual) -> Floats:
    """For each slot, of a trip as long as the parent's are on average."""
    assert parent.state
    slots, driven = problem.slots, parent.state.trips
    cost: Floats = slots["fixed_cost"] + slots["shift_cost"] / slots["trips"]
    return cost + slots["cost_per_distance"] * float(driven["length"][driven["stops"] > 0].mean())


def _cheapest_fleet(room: Floats, cost: Floats, due: Floats, holding: float) -> Flags:
    """Greedily, by cost for each unit of weight. A trip before the period also pays for holding."""
    fleet, have = np.zeros(room.shape, dtype=bool), 0.0
    for t, needed in enumerate(due):
        early = holding * (t - np.arange(t + 1))[:, None]
        while have < needed - EPS:
            useful = np.minimum(room * ~fleet, due[-1] - have)[: t + 1]
            if not useful.any():
                break
            each = np.where(useful > 0, cost[: t + 1] / useful.clip(EPS) + early, np.inf)
            best = np.unravel_index(np.argmin(each), each.shape)
            fleet[best], have = True, have + room[best]
    return fleet
