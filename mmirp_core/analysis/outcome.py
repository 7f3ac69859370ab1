"""What became of a case, and whether it really differs from another."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from mmirp_core.analysis.scenarios.scenario import Variant
from mmirp_core.model.evaluation import Evaluation

# infeasible is a proof; not_found is not.
Status = Literal["plan", "infeasible", "not_found", "pending"]
Verdict = Literal["same", "real", "inconclusive", "untested"]
SAME = 1e-9  # relative


class Figures(NamedTuple):
    """A valid plan's measures, all from its evaluation.

    Sweeps store them by name. One that an older file lacks takes its default.
    """

    total: float
    fixed: float = 0.0
    transport: float = 0.0  # without the price of CO₂
    holding: float = 0.0
    co2_cost: float = 0.0
    trips: float = 0.0
    distance: float = 0.0
    co2: float = 0.0
    vehicles: float = 0.0  # on the road in the busiest period
    load: float = 0.0  # of the capacity that leaves the supplier, in percent
    stock: float = 0.0  # weight at all customers, as a mean over the periods

    @classmethod
    def of(cls, variant: Variant, evaluation: Evaluation) -> "Figures":
        data, cost, trips = variant.instance.arrays, evaluation.cost, evaluation.trips
        co2 = sum(trip.co2 for trip in trips)
        room = sum(data.capacity[data.vehicle_index[trip.route.vehicle]] for trip in trips)
        return cls(
            total=cost.total,
            fixed=cost.fixed,
            transport=cost.transport - variant.co2_price * co2,
            holding=cost.holding,
            co2_cost=variant.co2_price * co2,
            trips=len(trips),
            distance=sum(trip.distance for trip in trips),
            co2=co2,
            vehicles=int(
                np.bincount([0, *(trip.route.period for trip in trips)])[1:].max(initial=0)
            ),
            load=float(100 * sum(trip.load for trip in trips) / (room or 1)),
            stock=float((evaluation.stock @ data.weight).sum(axis=0).mean()),
        )

    @property
    def operating(self) -> float:
        """The cost without the price of CO₂."""
        return self.total - self.co2_cost


@dataclass(frozen=True)
class Outcome:
    name: str
    status: Status
    figures: Figures | None = None
    causes: Sequence[str] = ()  # why there is no plan
    seed_costs: Sequence[float] = ()  # of the seeds that have been searched and have a plan

    @property
    def spread(self) -> float | None:
        """From the cheapest seed to the dearest. One seed leaves it unknown."""
        return max(self.seed_costs) - min(self.seed_costs) if len(self.seed_costs) > 1 else None


class Difference(NamedTuple):
    amount: float
    percent: float | None  # None against a cost of 0
    spread: float | None  # the larger of the two
    verdict: Verdict


def difference(outcome: Outcome, reference: Outcome) -> Difference | None:
    """None unless both have a plan."""
    if outcome.figures is None or reference.figures is None:
        return None
    before = reference.figures.total
    amount = outcome.figures.total - before
    spreads = [each for each in (outcome.spread, reference.spread) if each is not None]
    spread = max(spreads) if len(spreads) == 2 else None
    verdict: Verdict
    if abs(amount) <= SAME * max(before, 1):
        amount, verdict = 0.0, "same"
    elif spread is None:
        verdict = "untested"
    else:
        verdict = "real" if abs(amount) > spread + SAME * before else "inconclusive"
    return Difference(amount, 100 * amount / before if before else None, spread, verdict)
