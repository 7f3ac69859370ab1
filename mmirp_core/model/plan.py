"""A plan: trips, stops and quantities. Its cost comes from the evaluator, never from itself."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import compress
from typing import Annotated, Any

from pydantic import Field, StrictBool, with_config

from mmirp_core.model import schema
from mmirp_core.model.schema import NO_EXTRAS, Amount, Id, Whole

FORMAT, VERSION = "mmirp-plan", 1
Visit = tuple[int, str]  # its period and customer
ShiftKey = tuple[int, str]  # its period and vehicle


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class Stop:
    customer: Id
    deliver: dict[str, Amount]  # units by product
    break_: StrictBool = False  # the driver's break follows this stop


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class Route:
    period: Whole  # counted from 1
    vehicle: Id
    stops: tuple[Stop, ...]  # in driving order
    depart: Amount | None = None  # the hour at which it leaves; None: as early as allowed
    compartments: tuple[Id | None, ...] = ()  # the product in each

    @property
    def shift(self) -> ShiftKey:
        return self.period, self.vehicle


@dataclass(frozen=True)
class Plan:
    routes: tuple[Route, ...]  # those of one vehicle and period are its trips, in order

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Plan":
        """The plan in its JSON form, or InputError. A stated cost or bound is not kept."""
        body, faults = schema.body_of(data, FORMAT, VERSION)
        return cls(schema.build(_PlanFile, body, {"routes": Route, "stops": Stop}, faults).routes)

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, "version": VERSION, "routes": schema.plain(tuple(self.routes))}

    def _repr_html_(self) -> str:
        from mmirp_core.model.display import plan_html  # which imports this module

        return plan_html(self)


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class _PlanFile:
    routes: tuple[Route, ...]
    cost: dict[str, Annotated[float, Field(strict=True)]] | None = None
    lower_bound: Annotated[float, Field(strict=True)] | None = None
    given_up: dict[str, Any] | None = None


def by_shift(routes: Iterable[Route]) -> dict[ShiftKey, tuple[Route, ...]]:
    """A route with no stop is no trip."""
    shifts: dict[ShiftKey, tuple[Route, ...]] = {}
    for route in (route for route in routes if route.stops):
        shifts[route.shift] = (*shifts.get(route.shift, ()), route)
    return shifts


def visits_of(plan: Plan) -> set[Visit]:
    return {(route.period, stop.customer) for route in plan.routes for stop in route.stops}


def without_visits(plan: Plan, visits: Container[Visit]) -> Plan:
    """A trip that has no stop left goes too. A break moves to the stop before, or else after."""
    routes = []
    for route in plan.routes:
        stays = [(route.period, stop.customer) not in visits for stop in route.stops]
        if stops := list(compress(route.stops, stays)):
            for n in (n for n, stop in enumerate(route.stops) if stop.break_ and not stays[n]):
                before = max(sum(stays[:n]) - 1, 0)
                stops[before] = replace(stops[before], break_=True)
            routes.append(replace(route, stops=tuple(stops)))
    return Plan(tuple(routes))


def after_periods(plan: Plan, passed: int) -> Plan:
    """What is left once so many have passed, with its periods counted from 1 again."""
    left = (route for route in plan.routes if route.period > passed)
    return Plan(tuple(replace(route, period=route.period - passed) for route in left))
