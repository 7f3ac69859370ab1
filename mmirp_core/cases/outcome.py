"""What became of a case, and whether it really differs from another."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from mmirp_core.cases.scenarios.scenario import Variant
from mmirp_core.model.amounts import money_told_apart, told_apart
from mmirp_core.model.arrays import Arrays, Flags, Floats
from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import Evaluation, evaluate
from mmirp_core.model.given_up import lost_units
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.miles import shown_distance
from mmirp_core.model.plan import Plan
from mmirp_core.model.shortage import allowing_shortage, compared_cost

# infeasible is a proof; not_found is not, and nor is short: the fleet fell behind in the long run.
Status = Literal["plan", "short", "infeasible", "not_found", "pending"]
Verdict = Literal["same", "real", "inconclusive", "untested"]
SAME = 1e-9  # relative
UNTESTED, FINEST = 0.005, 0.0001  # the noise of one search, and of several that agree
COARSEST = 0.01  # with under three digits, two costs and their difference would not add up


def if_valid(instance: Instance, plan: Plan) -> Evaluation | None:
    """None too for a plan that names what the instance does not have."""
    with suppress(InputError):
        if (evaluation := evaluate(instance, plan)).valid:
            return evaluation
    return None


def money_of(instance: Instance, plan: Plan) -> float:
    return compared_cost(instance, evaluate(instance, plan)).total


class Figures(NamedTuple):
    """A valid plan's measures, all from its evaluation."""

    total: float
    fixed: float = 0.0
    transport: float = 0.0  # without the price of CO₂
    holding: float = 0.0
    co2_cost: float = 0.0
    trips: float = 0.0
    distance: float = 0.0  # as the firm counts it
    co2: float = 0.0
    vehicles: float = 0.0  # on the road in the busiest period
    load: float = 0.0  # of the capacity that leaves the depots, in percent
    stock: float = 0.0  # weight at all customers, as a mean over the periods
    shortage: float = 0.0  # its cost
    unmet: float = 0.0  # weight
    opening: float = 0.0  # weight at all customers, before the first period
    closing: float = 0.0  # and after the last
    later: float = 0.0  # the part of the total that is left for later, where the firm goes on
    delivered: float = 0.0  # weight

    @classmethod
    def of(cls, variant: Variant, evaluation: Evaluation) -> "Figures":
        data, trips = variant.instance.arrays, evaluation.trips
        cost = compared_cost(variant.instance, evaluation)
        co2 = sum(trip.co2 for trip in trips)
        room = sum(data.payload[data.vehicle_index[trip.route.vehicle]] for trip in trips)
        return cls(
            total=cost.total,
            fixed=cost.fixed,
            transport=cost.transport - variant.co2_price * co2,
            holding=cost.holding,
            co2_cost=variant.co2_price * co2,
            trips=len(trips),
            distance=shown_distance(variant.instance, sum(trip.distance for trip in trips)),
            co2=co2,
            vehicles=max(Counter(shift.period for shift in evaluation.shifts).values(), default=0),
            load=float(100 * sum(trip.load for trip in trips) / (room or 1)),
            stock=float((evaluation.stock @ data.weight).sum(axis=0).mean()),
            shortage=cost.shortage,
            later=cost.later or 0.0,
            unmet=float((lost_units(variant.instance, evaluation) @ data.weight).sum()),
            opening=float((data.initial_stock @ data.weight).sum()),
            closing=float((evaluation.stock[:, -1] @ data.weight).sum()),
            delivered=sum(trip.load for trip in trips),
        )

    @classmethod
    def mean(cls, several: Sequence["Figures"]) -> "Figures":
        return cls(*np.mean(several, axis=0).tolist())

    @property
    def unit_cost(self) -> float:
        """For a unit of weight delivered, without the cost of shortage. 0 with no deliveries."""
        return (self.total - self.shortage) / self.delivered if self.delivered else 0.0

    @property
    def operating(self) -> float:
        """The cost without the price of CO₂."""
        return self.total - self.co2_cost

    @property
    def run_down(self) -> float:
        """The weight that customers use and that no trip of the plan replaces."""
        return self.opening - self.closing


@dataclass(frozen=True)
class Shortfall:
    """What the plan with the least shortage found leaves undone, in a case with no full plan."""

    unmet: float  # weight
    short: tuple[str, ...]  # who runs out, the most weight first
    low: tuple[str, ...]  # who else falls below a safety or closing stock
    figures: Figures | None = field(default=None, compare=False)  # of that plan, in money
    per: str = ""  # in the long run, what the amounts are for: "a week"

    @classmethod
    def of(cls, variant: Variant, plan: Plan) -> "Shortfall | None":
        if (relaxed := relaxed_for(variant.instance, plan)) is None:
            return None
        data, evaluation = variant.instance.arrays, evaluate(relaxed, plan)
        figures = Figures.of(Variant(relaxed, variant.co2_price), evaluation)
        low = evaluation.stock < data.floor - TOLERANCE
        return cls.at(data, lost_units(relaxed, evaluation), low, figures)

    @classmethod
    def at(cls, data: Arrays, lost: Floats, below: Flags, figures: Figures) -> "Shortfall":
        """From the units that are lost, and where stock is too low: N, T, P each."""
        unmet = (lost @ data.weight).sum(axis=1)
        out, names = unmet > TOLERANCE, list(data.customer_index)
        low = below.any(axis=(1, 2)) & ~out
        return cls(
            float(unmet[out].sum()),
            tuple(names[i] for i in np.argsort(-unmet, kind="stable") if out[i]),
            tuple(names[i] for i in np.flatnonzero(low)),
            figures,
        )


def relaxed_for(instance: Instance, plan: Plan) -> Instance | None:
    """The instance with shortage allowed for which the plan is valid, if there is one."""
    relaxed = (allowing_shortage(instance, keep_visits=keep) for keep in (True, False))
    return next((each for each in relaxed if if_valid(each, plan)), None)


@dataclass(frozen=True)
class LongRun:
    """Says that an outcome's figures are those of a week that repeats."""

    per: str  # "a week", or without weekdays such as "every 5 periods"
    periods: int  # in that time
    weeks: int  # that were counted, in all repeats
    noise: float  # of the total: twice its standard error
    lapses: int = 0  # in those weeks: periods that a tank ended too low, and visits missed
    at_first: str = ""  # why the instance's own periods have no plan, from its own stock


@dataclass(frozen=True)
class Outcome:
    name: str
    status: Status
    figures: Figures | None = None
    causes: Sequence[str] = ()  # why there is no plan
    seed_costs: Sequence[float] = ()  # of the seeds that have been searched and have a plan
    shortfall: Shortfall | None = None
    final: bool = False  # it stands for one plan, and not for the best that a search can find
    long_run: LongRun | None = None

    @property
    def shown(self) -> Figures | None:
        """For a table, in which a case that falls short stays."""
        return self.figures or (self.shortfall.figures if self.shortfall else None)

    @property
    def spread(self) -> float | None:
        """From the cheapest seed to the dearest. One seed leaves it unknown."""
        return max(self.seed_costs) - min(self.seed_costs) if len(self.seed_costs) > 1 else None

    @property
    def doubt(self) -> float | None:
        """How far the second-best seed stayed from the cost shown, so more seeds can lessen it."""
        if self.final:
            return 0.0
        if self.long_run:
            return self.long_run.noise
        if self.figures is None or len(self.seed_costs) < 2:
            return None
        best, second = sorted(self.seed_costs)[:2]
        is_a_mean = self.figures.total > best + SAME * abs(best)
        return self.spread if is_a_mean else max(second - self.figures.total, 0)

    @property
    def noise(self) -> float:
        """What its cost is rounded to. A cent is the least, unless all of it is under a unit."""
        total = abs(self.shown.total) if self.shown else 0.0
        doubt = UNTESTED * total if self.doubt is None else self.doubt
        return max(min(doubt, COARSEST * total), FINEST * total * (not self.final), _cent(total))


def _cent(total: float) -> float:
    return min(0.01, total / 100) or 0.01


class Difference(NamedTuple):
    amount: float
    percent: float | None  # None against a cost of 0
    spread: float | None  # the larger of the two doubts; in the long run, their noise together
    verdict: Verdict
    noise: float = 0.0  # what the amount is rounded to
    rounded: float = 0.0  # in the long run, between the costs as shown, so that the three add up

    @property
    def tells(self) -> bool:
        """Whether the search can tell the two apart, as far as is known."""
        untested = self.verdict == "untested"
        return self.verdict == "real" or (untested and abs(self.amount) >= self.noise)

    @property
    def rounded_percent(self) -> float | None:
        if not (self.percent and self.amount):
            return self.percent
        return told_apart(self.percent, max(self.noise * abs(self.percent / self.amount), 0.1))

    @property
    def provisional(self) -> bool:
        return self.verdict in ("untested", "inconclusive")


def difference(outcome: Outcome, reference: Outcome) -> Difference | None:
    """None unless both have a plan."""
    if outcome.figures is None or reference.figures is None:
        return None
    before = reference.figures.total
    amount = outcome.figures.total - before
    spreads = [each for each in (outcome.doubt, reference.doubt) if each is not None]
    spread = (math.hypot if outcome.long_run else max)(*spreads) if len(spreads) == 2 else None
    verdict: Verdict
    if abs(amount) <= max(SAME * before, _cent(before) / 2):
        amount, verdict = 0.0, "same"
    elif spread is None:
        verdict = "untested"
    else:
        verdict = "real" if abs(amount) > spread + SAME * abs(before) else "inconclusive"
    noise = max(outcome.noise, reference.noise)
    noise = min(noise, max(abs(amount), _cent(before))) if verdict == "real" else noise
    shown = money_told_apart(outcome.figures.total, outcome.noise)
    shown -= money_told_apart(before, reference.noise)
    rounded = money_told_apart(shown, noise) * bool(amount and outcome.long_run)
    rounded = rounded or money_told_apart(amount, noise)
    percent = 100 * amount / before if before > 0 else None
    return Difference(amount, percent, spread, verdict, noise, rounded)
