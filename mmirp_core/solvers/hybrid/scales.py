"""Nothing in the search has a unit of its own: money and weight are measured by the instance."""

from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Floats
from mmirp_core.solvers.hybrid.kernels.records import Problem

OVER_WORTH = 6  # an overload must never pay as a way to fill tanks, even at its lowest penalty


class Scales(NamedTuple):
    """The instance's own orders of magnitude, from which temperatures and penalties follow."""

    detour: float  # the cost of a typical detour to a customer
    trip: float  # and of a trip to one alone
    penalty: Floats  # starting prices of OVERLOAD, OVERTIME, SUPPLY and MISFIT
    strict: (
        Floats  # prices at which hardly any breach pays, not even to save demand from being lost
    )

    @property
    def firm(self) -> float:
        """A bias that a customer's own costs seldom overrule."""
        return 30 * self.detour


def _cost_per_distance(problem: Problem) -> float:
    """Of a mean vehicle, with the hours that it takes."""
    slots = problem.slots
    hourly = (slots["cost_per_hour"] * slots["hours_per_distance"]).mean()
    pace = problem.duration[-1:].clip(0).sum() / max(problem.distance[-1].sum(), 1e-9)
    return float(slots["cost_per_distance"].mean() + hourly * pace)


def scales_of(problem: Problem) -> Scales:
    customers, slots = len(problem.days), problem.slots
    rows = np.arange(customers)[:, None]
    nearest = problem.distance[rows, problem.neighbours[:, 1:4]]
    out = (
        problem.distance[customers:, :customers] + problem.distance_to[customers:, :customers]
    ).min(axis=0)
    per_distance = _cost_per_distance(problem)
    trip_cost = (slots["fixed_cost"] + slots["shift_cost"]).mean() + per_distance * out.mean()
    weight = max(problem.customers["takes"].mean() / (problem.days.shape[1] - 1), 1e-9)
    holding = abs(problem.rate).mean() * weight
    detour = max(
        per_distance * nearest.mean() if nearest.size else 0, trip_cost / 100, holding / 20
    )
    detour = float(detour or 1.0)
    per_weight = (2 * detour + holding) / weight
    per_weight = max(per_weight, OVER_WORTH * float(problem.levels["worth"].max(initial=0)))
    per_hour = (trip_cost + detour) / problem.barred_hours
    prices = problem.shortage["lost"] + problem.shortage["low"] * problem.days.shape[1]
    dearest = float(prices.max(where=np.isfinite(prices), initial=0))
    penalty = np.array([per_weight, per_hour, per_weight, per_weight])
    strict = 30 * penalty * (1 + dearest / per_weight / 10)
    return Scales(detour, float(trip_cost), penalty, strict)
