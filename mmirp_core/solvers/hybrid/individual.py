"""A member of the population, the draft that it grows from, and the anneal that it gets."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Flags, Floats, Ints
from mmirp_core.solvers.hybrid.kernels.records import NONE, Problem, State
from mmirp_core.solvers.plans import IndexedTrip

Trips = list[list[int]]  # the customers of each slot r, in driving order


class Draft(NamedTuple):
    trips: Trips
    redo: Ints = np.arange(0)  # customers to re-plan in turn: all whose visits may break a rule
    bias: Floats | None = None  # N, T: added to the cost of their visits
    focus: Ints | None = None  # customers around which it is then annealed; None for all
    opening_share: float = 1.0  # of a new trip's cost, that the first customer on it is charged
    fleet: Flags | None = None  # the slots that its anneal should keep to; None for any
    insist: bool = False  # whether those in `redo` get a visit even if they could do without


class Cooling(NamedTuple):
    """An anneal, which cools over its steps or its seconds, whichever run out first."""

    steps: int
    hot: float  # in typical detours
    cold: float
    seconds: float = math.inf
    forget: bool = False  # whether it ends with a new state, even if its start was better


@dataclass(frozen=True, eq=False)
class Individual:
    """Its quantities may split units that come whole, until it is rounded."""

    trips: Trips
    visited: Flags  # N, T: the delivery matrix
    arrived: Floats  # N, T + 1, P: cumulative weight
    cost: float  # less the constant part of holding cost
    breach: float  # 0 if no rule is broken
    penalty: Floats  # as its search left them
    state: State | None = None  # None for one that was put together from parts

    @property
    def rank(self) -> tuple[float, float]:
        return self.breach, self.cost

    def beats(self, other: "Individual") -> bool:
        return (self.breach, self.cost + 1e-9 * abs(self.cost)) < other.rank


def indexed_trips(problem: Problem, trips: Trips) -> list[IndexedTrip]:
    places = problem.slots[["period", "vehicle"]].tolist()
    return [(t, k, trip) for (t, k), trip in zip(places, trips, strict=True) if trip]


def slots_of(problem: Problem, trips: Trips) -> Ints:
    """N, T: the slot of each visit, or NONE."""
    slots = np.full((len(problem.days), problem.days.shape[1] - 1), NONE)
    r = np.repeat(np.arange(len(trips)), [len(trip) for trip in trips])
    slots[[i for trip in trips for i in trip], problem.slots["period"][r]] = r
    return slots


def without(trips: Trips, customers: Ints) -> Trips:
    gone = set(customers.tolist())
    return [[i for i in trip if i not in gone] for trip in trips]


def trip_costs(problem: Problem, plan: Individual) -> float:
    assert plan.state
    slots, trips = problem.slots, plan.state.trips
    driven = trips["stops"] > 0
    shifts = np.unique(slots["first"][driven])
    cost = (slots["fixed_cost"] + slots["cost_per_distance"] * trips["length"])[driven].sum()
    return float(
        cost + (slots["shift_cost"] + slots["cost_per_hour"] * trips["hours"])[shifts].sum()
    )
