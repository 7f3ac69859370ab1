"""A member of the population, and the draft that it grows from."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Flags, Floats, Ints
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.hybrid.kernels.records import Problem
from mmirp_core.solvers.plans import IndexedTrip, assemble_plan

Trips = list[list[int]]  # the customers of each trip r, in driving order


class Draft(NamedTuple):
    trips: Trips
    redo: Ints = np.arange(0)  # customers to re-plan in turn: all whose visits may break a rule
    bias: Floats | None = None  # N, T: added to the cost of their visits
    focus: Ints | None = None  # customers around which it is then annealed; None for all
    opening_share: float = 1.0  # of a new trip's cost, that the first customer on it is charged


@dataclass(frozen=True)
class Individual:
    trips: Trips
    visited: Flags  # N, T: the delivery matrix
    arrived: Floats  # N, T + 1, P: cumulative weight, in whole units where that is required
    cost: float  # less the constant part of holding cost
    breach: float  # 0 if no rule is broken
    relaxed_cost: float  # if units could be split; infinite if rules are broken even then
    penalty: Floats  # as its search left them


def indexed_trips(problem: Problem, trips: Trips) -> list[IndexedTrip]:
    places = problem.slots[["period", "vehicle"]].tolist()
    return [(t, k, trip) for (t, k), trip in zip(places, trips, strict=True) if trip]


def plan_of(instance: Instance, problem: Problem, individual: Individual) -> Plan:
    data = instance.arrays
    units = np.diff(individual.arrived, axis=1) / data.weight
    units = np.where(data.divisible, units, units.round())
    return assemble_plan(instance, indexed_trips(problem, individual.trips), units)
