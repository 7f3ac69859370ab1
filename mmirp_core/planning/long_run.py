"""The long run of a firm that goes on: its week repeats, and it plans ahead as it goes.

The firm's own opening and closing stocks play no part, nor do its locks. Each tank starts at a
random point of its cycle, and the first weeks are not counted.
"""

import math
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Floats
from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import Evaluation, evaluate
from mmirp_core.model.fields import FIELDS
from mmirp_core.model.instance import Instance
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.order import Order
from mmirp_core.model.own_rules import OF_VISITS
from mmirp_core.model.plan import Plan, Route, after_periods
from mmirp_core.model.variants import stating_divisible, with_customers
from mmirp_core.planning.horizon import from_morning, over_periods
from mmirp_core.planning.recurring import unclear_rules, with_weekly_patterns
from mmirp_core.planning.replan import NEAR_PERIODS, replan
from mmirp_core.planning.season import Policy, live_through, losing_sales
from mmirp_core.processes.worker import Report, StoppedError, unreported
from mmirp_core.solvers.constructive.orders import Morning
from mmirp_core.solvers.search import Result
from mmirp_core.solvers.solve import solve

WARM_UP_WEEKS, COUNTED_WEEKS = 2, 10
DRIVEN = 3  # periods of each plan: with demand as expected, a new plan each morning gains little
LEAST_COVER, MOST_COVER = 3, 40  # periods of use above its floor, with which a tank starts
LEAST_SECONDS, LEAST_SECONDS_EACH = 0.05, 0.0005  # of a search, and more for each customer
SECOND_TRY_SECONDS, MOST_FAILURES = 2.0, 3  # after so many in a row, it is not the haste


def week_of(instance: Instance) -> int:
    """In periods. Without weekdays it is the horizon that repeats, and a short one is the week."""
    if weekdays := instance.calendar.weekdays_up_to(14):
        return len(set(weekdays))
    return instance.periods * math.ceil(5 / instance.periods) if instance.periods <= 14 else 7


def repeating(instance: Instance, weeks: int) -> Instance:
    """Over so many weeks, as it would be if it moved on day by day."""
    own = stating_divisible(replace(instance.original, goes_on=True, locked=()))
    own = with_weekly_patterns(own, [each for each in unclear_rules(own) if each.likely])
    longer = over_periods(own, 0, weeks * week_of(instance))
    cycle = week_of(instance) if instance.calendar.weekdays else instance.periods
    return with_customers(
        longer,
        closing_stock=({} for _ in own.customers),
        orders=(c.orders and _coming_back(c.orders, own, cycle, longer) for c in own.customers),
    )


def _coming_back(
    orders: tuple[Order, ...], own: Instance, cycle: int, longer: Instance
) -> tuple[Order, ...]:
    """Those of a plan of two weeks come back every other week. Each is due before the next."""
    cycle *= math.ceil(max(own.periods, *(each.from_ for each in orders)) / cycle)
    again = [
        replace(each, from_=each.from_ + start, by=each.by + start)
        for start in range(0, longer.periods + cycle, cycle)
        for each in sorted(orders, key=lambda order: order.by)
    ]
    return tuple(replace(a, by=min(a.by, b.from_ - 1)) for a, b in pairwise(again))


def carrying_shares(instance: Instance) -> Floats:
    """By vehicle: the most that it can carry in the long run, over what must be delivered."""
    data = repeating(instance, COUNTED_WEEKS).arrays
    needed = (data.outflow.sum(axis=1) * ~data.may_run_out).sum(axis=0) @ data.weight
    return np.asarray(data.payload * data.max_trips * data.available.sum(axis=1) / (needed or 1e-9))


def part_of(world: Instance, now: Morning, periods: int, kept: Plan | None = None) -> Instance:
    part = from_morning(world, now, periods, kept)
    part.arrays.distance = world.arrays.distance
    return part


@dataclass(frozen=True)
class Rolling:
    """Plans the coming week, drives its first periods, and plans again."""

    time_limit: float | None  # these two are for each plan
    generations: int | None
    seed: int = 1
    workers: int | None = None
    should_stop: Callable[[], bool] = lambda: False
    driven: int = 1  # with 1 it is Next day, which keeps to yesterday's stops where it can
    overloaded: bool = False  # the fleet is too small on paper, so no failure is due to haste

    def policy(self, world: Instance) -> Policy:
        """`world` has the demand that the planner expects."""
        plan, made, failures = Plan(()), -self.driven, 0

        def policy(now: Morning, seen: Floats) -> tuple[Route, ...]:
            nonlocal plan, made, failures
            if now.t >= made + self.driven and world.arrays.available[:, now.t].any():
                rest = after_periods(plan, now.t - made)
                ahead = part_of(world, now, NEAR_PERIODS, rest)
                hopeless = self.overloaded or failures >= MOST_FAILURES or not self.time_limit
                found = self._search(ahead, rest, may_fall_short=hopeless)
                if found is None and self.time_limit:
                    # Haste must not pass for a fleet that cannot keep up.
                    longer = replace(self, time_limit=max(self.time_limit, SECOND_TRY_SECONDS))
                    found = longer._search(ahead, rest, may_fall_short=True)
                plan, made = found.plan if found else Plan(()), now.t
                failures = 0 if found and found.instance is ahead else failures + 1
            return tuple(route for route in plan.routes if route.period == now.t - made + 1)

        return policy

    def _search(self, ahead: Instance, rest: Plan, may_fall_short: bool) -> Result | None:
        start = rest if rest.routes else None
        daily = self.driven == 1
        search = partial(replan, ahead, rest) if daily else partial(solve, ahead, start=start)
        found = None
        with suppress(NoPlanError):
            found = search(
                time_limit=self.time_limit,
                generations=self.generations,
                seed=self.seed,
                workers=self.workers,
                allow_shortage=may_fall_short,
                should_stop=self.should_stop,
            )
        if self.should_stop():
            raise StoppedError
        return found


class Season(NamedTuple):
    """Weeks that were driven, as an instance with a valid plan."""

    instance: Instance  # where the plan falls short, running out is allowed at no further cost
    plan: Plan
    evaluation: Evaluation
    week: int  # periods
    missed: int = 0  # required visits and least deliveries; the instance then asks for none

    @classmethod
    def of(cls, instance: Instance, plan: Plan, week: int) -> "Season | None":
        """None if the plan cannot have been driven."""
        if (evaluation := evaluate(instance, plan)).valid:
            return cls(instance, plan, evaluation, week)
        instance = losing_sales(instance)
        evaluation = evaluate(instance, plan)
        if missed := sum(each.rule in OF_VISITS for each in evaluation.violations):
            lifted = {rule: FIELDS["customers"][rule].default for rule in OF_VISITS}
            customers = tuple(replace(each, **lifted) for each in instance.customers)
            instance = replace(instance, customers=customers)
            evaluation = evaluate(instance, plan)
        return cls(instance, plan, evaluation, week, missed) if evaluation.valid else None

    @property
    def weeks(self) -> int:
        return self.instance.periods // self.week

    def by_week(self, by_period: Floats) -> Floats:
        return np.asarray(by_period.reshape(-1, self.week).sum(axis=1))

    def driving_and_delivered(self) -> tuple[Floats, Floats]:
        """By week: what the trips cost, and the weight that they brought."""
        sums = np.zeros((2, self.weeks))
        for trip in self.evaluation.trips:
            week = (trip.route.period - 1) // self.week
            sums[:, week] += trip.fixed_cost + trip.transport_cost, trip.load
        return sums[0], sums[1]


def drive_long_run(
    instance: Instance,
    *,
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    should_stop: Callable[[], bool] = lambda: False,
    report: Report = unreported,
) -> Plan:
    """The trips of all weeks, for `counted_weeks`. The limits are for all of the searches together.

    Raises StoppedError.
    """
    world = _under_way(instance, seed)
    searches = max(world.arrays.available.any(axis=0).sum().item() / (DRIVEN - 0.5), 1)
    least = LEAST_SECONDS + LEAST_SECONDS_EACH * len(instance.customers)
    seconds = time_limit and max(time_limit / searches, least)
    each = generations and int(generations / searches)
    overloaded = carrying_shares(instance).sum() < 1
    policy = Rolling(seconds, each, seed, workers, should_stop, DRIVEN, overloaded).policy(world)
    return live_through(world, reporting(policy, world, week_of(instance), report)).plan


def reporting(policy: Policy, world: Instance, week: int, report: Report) -> Policy:
    def told(now: Morning, seen: Floats) -> tuple[Route, ...]:
        report(f"Week {now.t // week + 1} of {world.periods // week}", now.t / world.periods)
        return policy(now, seen)

    return told


def counted_weeks(instance: Instance, driven: Plan, seed: int = 1) -> Season | None:
    """Of what `drive_long_run` drove with that seed. None if it does not fit the instance."""
    world, week = _under_way(instance, seed), week_of(instance)
    data, warm_up = world.arrays, WARM_UP_WEEKS * week
    now = Morning.first(data, 0, data.initial_stock)
    first = Plan(tuple(route for route in driven.routes if route.period <= warm_up))
    with suppress(InputError):  # it names what the instance does not have
        if before := Season.of(part_of(world, now, warm_up), first, week):
            for t in range(warm_up):
                routes = tuple(route for route in first.routes if route.period == t + 1)
                now = now.after(data, routes, before.evaluation.stock[:, t])
            rest = after_periods(driven, warm_up)
            return Season.of(part_of(world, now, COUNTED_WEEKS * week, rest), rest, week)
    return None


def _under_way(instance: Instance, seed: int) -> Instance:
    """A customer starts at the same point of its cycle in every case, so that cases are alike."""
    world = repeating(instance, WARM_UP_WEEKS + COUNTED_WEEKS)
    world.arrays.distance = instance.arrays.distance
    data = world.arrays
    use, floor = data.demand.mean(axis=1), data.floor[:, 0]
    full = np.where(data.worth.tanks > 0, data.worth.levels[..., -2], floor + NEAR_PERIODS * use)
    full = np.minimum(np.minimum(full, floor + MOST_COVER * use), data.tanks)
    due = np.minimum(floor + LEAST_COVER * use, full)
    names = (zlib.crc32(each.id.encode(errors="replace")) for each in world.customers)
    points = np.array([np.random.default_rng([seed, name]).random(1) for name in names])
    stock = due + points * (full - due)
    stock = np.where(data.divisible, stock, np.floor(stock))
    return part_of(world, Morning.first(data, 0, stock), world.periods)
