"""A plan in the making: every period's trips, and the units that they bring."""

from dataclasses import dataclass

import numpy as np

from mmirp_core.model.arrays import Arrays, Floats
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.constructive.trips import SLACK, Trips
from mmirp_core.solvers.plans import assemble_plan


@dataclass
class Schedule:
    trips: list[Trips]  # by period
    units: Floats  # N, T, P

    def plan(self, instance: Instance) -> Plan:
        tours = [(each.period, *tour) for each in self.trips for tour in each.tours().items()]
        return assemble_plan(instance, tours, self.units)


def portion(data: Arrays, customer: int, units: Floats, weight: float, at_least: bool) -> Floats:
    """The part of `units` that weighs at most, or at least, `weight`: dearest to hold first."""
    holding = data.holding_cost[customer] - data.supplier_holding_cost
    part = np.zeros_like(units)
    for p in np.argsort(-holding / data.weight, kind="stable"):
        count = max(weight, 0) / data.weight[p]
        if not data.divisible[p]:
            dust = SLACK / 10 / max(data.weight[p], 1)
            count = np.ceil(count - dust) if at_least else np.floor(count + dust)
        part[p] = min(count, units[p])
        weight -= part[p] * data.weight[p]
    return part
