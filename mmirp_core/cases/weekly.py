"""What a week costs in the long run, from the seasons that were lived through for a case."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mmirp_core.cases.outcome import Figures, LongRun, Outcome, Shortfall
from mmirp_core.cases.scenarios.scenario import Variant
from mmirp_core.model.arrays import Floats
from mmirp_core.model.given_up import lost_units
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.plan import Plan
from mmirp_core.planning.long_run import Season, counted_weeks, week_of

RARE = 0.5  # lapses a week: fewer may be a hasty search's, and more come back
FLAT_OUT, BEHIND = 0.95, 1.05  # of all shifts driven, and of use over deliveries: it cannot last
_BY_TRIP = "transport", "co2_cost", "trips", "distance", "co2", "delivered"


@dataclass(frozen=True)
class Lived:
    """One seed's long run."""

    driven: Plan  # with the weeks that are not counted
    season: Season
    figures: Figures  # of a week
    weekly: Floats  # each week's total, had it delivered the mean week's weight
    lapses: int
    shortfall: Shortfall | None

    @classmethod
    def of(cls, variant: Variant, driven: Plan, seed: int) -> "Lived | None":
        """None if these trips do not fit the case.

        Weeks that fill the tanks or live off them are set right: the trips count in proportion,
        as if they had brought just what was used.
        """
        if (season := counted_weeks(variant.instance, driven, seed)) is None:
            return None
        own, data, seen = variant.instance.original, season.instance.arrays, season.evaluation
        sums = Figures.of(Variant(season.instance, variant.co2_price), seen)
        firm = ~own.arrays.may_run_out[:, None]
        lost = lost_units(season.instance, seen) * firm
        low = (seen.stock < data.floor - TOLERANCE) & firm
        lapses = int(low.any(axis=2).sum()) + season.missed
        scale = 1 + sums.run_down / sums.delivered if sums.delivered else 1.0
        flat_out = len(seen.shifts) >= FLAT_OUT * data.available.sum()
        short = (lost > TOLERANCE).any() or lapses >= RARE * season.weeks
        short = short or (flat_out and scale > BEHIND)
        scale = 1.0 if short else scale
        share = _periods(own) / season.instance.periods
        parts = {name: getattr(sums, name) * scale * share for name in _BY_TRIP}
        parts |= {name: getattr(sums, name) * share for name in ("holding", "shortage", "unmet")}
        parts["fixed"] = ((sums.fixed - data.standing_cost) * scale + data.standing_cost) * share
        total = sum(
            parts[name] for name in ("fixed", "transport", "co2_cost", "holding", "shortage")
        )
        opening = sums.stock + sums.run_down * share * short
        figures = sums._replace(
            **parts, total=total, later=0.0, opening=opening, closing=sums.stock
        )

        driving, delivered = season.driving_and_delivered()
        apart = (driving - delivered * driving.sum() / (delivered.sum() or 1)) * scale
        at_tanks = (
            seen.stock * data.holding_cost[:, None] + seen.unmet * data.shortage_cost[:, None]
        )
        apart += season.by_week(at_tanks.sum(axis=(0, 2)))
        weekly = total + (apart - apart.mean()) * share * season.weeks
        shortfall = Shortfall.at(data, lost * share, low, figures) if short else None
        return cls(driven, season, figures, weekly, lapses, shortfall)

    @property
    def rank(self) -> tuple[bool, float, float]:
        """The lower the better."""
        short = self.shortfall
        return bool(short), round(short.unmet if short else 0, 6), round(self.figures.total, 6)


def counted_seeds(seeds: Collection[Lived]) -> list[Lived]:
    """Those that keep up, or else the one that is least short."""
    return [each for each in seeds if not each.shortfall] or [min(seeds, key=lambda s: s.rank)]


def in_the_long_run(variant: Variant, at_first: Outcome, seeds: Sequence[Lived]) -> Outcome:
    """The mean of the counted seeds. `at_first` is the outcome of the instance's own periods."""
    if not seeds:
        return Outcome(at_first.name, "pending") if at_first.figures else at_first
    counted, instance = counted_seeds(seeds), variant.instance
    weekly = np.concatenate([each.weekly for each in counted])
    totals = [each.figures.total for each in counted]
    error = max(
        np.std(each, ddof=1) / len(each) ** 0.5 for each in (weekly, totals) if len(each) > 1
    )
    periods = _periods(instance)
    per = "a period" if periods == 1 else f"every {periods} periods"
    long_run = LongRun(
        per="a week" if instance.calendar.weekdays else per,
        periods=periods,
        weeks=len(weekly),
        noise=2 * float(error),
        lapses=sum(each.lapses for each in counted),
        at_first=" ".join(at_first.causes[:1]),
    )
    if shortfall := counted[0].shortfall:
        shortfall = replace(shortfall, per=long_run.per)
        return Outcome(at_first.name, "short", shortfall=shortfall, long_run=long_run)
    figures = Figures.mean([each.figures for each in counted])
    return Outcome(at_first.name, "plan", figures, (), totals, long_run=long_run)


def _periods(instance: Instance) -> int:
    """That the figures are for."""
    return week_of(instance) if instance.calendar.weekdays else instance.periods
