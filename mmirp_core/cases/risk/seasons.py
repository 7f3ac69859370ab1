"""Living through a season from today's stock: Next day each morning, beside the reorder rule."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from mmirp_core.cases.effort import Effort, usual_seconds
from mmirp_core.model.arrays import Floats
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.errors import InputError
from mmirp_core.model.given_up import lost_units
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Route
from mmirp_core.planning.forecast import with_demand
from mmirp_core.planning.long_run import Rolling, Season, part_of, repeating, reporting, week_of
from mmirp_core.planning.replan import NEAR_PERIODS
from mmirp_core.planning.risk.demand import Uncertainty
from mmirp_core.planning.season import Policy, live_through
from mmirp_core.processes.worker import Report, StoppedError, unreported
from mmirp_core.solvers.constructive.baseline import SUPPORTED, refill
from mmirp_core.solvers.constructive.orders import Morning

USUAL_WEEKS, MOST_WEEKS, USUAL_SECONDS = 8, 52, 0.5


@dataclass(frozen=True)
class Weeks:
    """A value for each week. Quantities are weights."""

    cost: tuple[float, ...]  # without the cost of shortage
    delivered: tuple[float, ...]
    stops: tuple[float, ...]
    stock: tuple[float, ...]  # at all customers, at the week's end
    run_outs: tuple[float, ...]  # customers and periods in which some product ran out
    lost: tuple[float, ...]

    @classmethod
    def of(cls, season: Season) -> "Weeks":
        data, seen, by_week = season.instance.arrays, season.evaluation, season.by_week
        driving, delivered = season.driving_and_delivered()
        held = (seen.stock * data.holding_cost[:, None]).sum(axis=(0, 2))
        held += (seen.depot_stock * data.depot_holding_cost[:, None]).sum(axis=(0, 2))
        lost = lost_units(season.instance, seen)
        columns = (
            driving + by_week(held) + data.standing_cost / season.weeks,
            delivered,
            by_week(seen.visited.sum(axis=0)),
            (seen.stock @ data.weight).sum(axis=0)[season.week - 1 :: season.week],
            by_week((lost > TOLERANCE).any(axis=2).sum(axis=0)),
            by_week((lost @ data.weight).sum(axis=0)),
        )
        return cls(*(tuple(map(float, column)) for column in columns))

    @property
    def unit_cost(self) -> float:
        return sum(self.cost) / sum(self.delivered) if any(self.delivered) else 0.0


@dataclass(frozen=True)
class LivedSeason:
    name: str
    effort: Effort  # each morning
    uncertainty: Uncertainty | None  # None: demand came as expected
    planned: Weeks
    rule: Weeks | None  # None where the reorder rule cannot keep the instance's rules

    @property
    def ways(self) -> dict[str, Weeks]:
        """By name, the rule first."""
        return ({"Reorder rule": self.rule} if self.rule else {}) | {"Next day": self.planned}


def live_season(
    instance: Instance,
    weeks: int = USUAL_WEEKS,
    effort: Effort | None = None,
    *,
    spread: float = 20.0,
    distribution: str = "gamma",
    seed: int = 1,
    workers: int | None = None,
    should_stop: Callable[[], bool] = lambda: False,
    report: Report = unreported,
) -> LivedSeason:
    """The week repeats, and use varies by `spread` percent. `effort` is for each morning.

    Both ways of planning meet the same use, and learn it after each day's deliveries.
    """
    if not 1 <= weeks <= MOST_WEEKS:
        raise InputError(f"a season has 1 to {MOST_WEEKS} weeks (got {weeks})")
    effort = effort or Effort.of(usual_seconds(instance, USUAL_SECONDS))
    real = expected = repeating(instance, weeks)
    uncertainty, week = None, week_of(instance)
    if spread or distribution != "gamma":
        uncertainty = Uncertainty.of(distribution=distribution, spread=spread, seed=seed)
        real = with_demand(expected, uncertainty.path(expected.arrays.demand, 0))

    def lived(policy: Policy, report: Report) -> Weeks | None:
        driven = live_through(real, reporting(policy, real, week, report)).plan
        return Weeks.of(season) if (season := Season.of(real, driven, week)) else None

    def by_rule(now: Morning, seen: Floats) -> tuple[Route, ...]:
        if should_stop():
            raise StoppedError
        with suppress(NoPlanError):
            return refill(part_of(expected, now, NEAR_PERIODS), now.stock, 1, ahead=0)
        return ()

    next_day = Rolling(effort.time_limit, effort.generations, seed, workers, should_stop)
    if (planned := lived(next_day.policy(expected), report)) is None:
        raise NoPlanError("infeasible", infeasibility_causes(instance))

    def of_rule(doing: str, share: float) -> None:
        report(f"{doing}, by the reorder rule", share)

    rule = None if expected.rules - SUPPORTED else lived(by_rule, of_rule)
    return LivedSeason(instance.title, effort, uncertainty, planned, rule)
