"""The firm's own weeks: what was really driven and delivered, beside what was planned."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import groupby

import numpy as np

from mmirp_core.model.arrays import Flags, Floats
from mmirp_core.model.calendar import day_name
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.plan import Plan, Route, Stop
from mmirp_core.model.schema import Amount
from mmirp_core.model.stock import step
from mmirp_core.planning.long_run import week_of
from mmirp_core.planning.stocktake import Stocktake


@dataclass(frozen=True)
class Tally:
    """Of a period or a week. Quantities are weights."""

    cost: Amount  # of the vehicles and their trips
    planned: Amount
    delivered: Amount
    planned_stops: Amount
    stops: Amount
    run_outs: Amount  # customers and periods in which some product ran out

    @classmethod
    def of(cls, days: Sequence["Day"]) -> "Tally":
        return cls(*np.sum([[*vars(day.tally).values()] for day in days], axis=0).tolist())

    @property
    def unit_cost(self) -> float | None:
        return self.cost / self.delivered if self.delivered else None

    @property
    def mean_drop(self) -> float | None:
        return self.delivered / self.stops if self.stops else None


@dataclass(frozen=True)
class Delivery:
    """In units. One of the two may be 0."""

    customer: str
    product: str
    planned: Amount
    delivered: Amount


@dataclass(frozen=True)
class Day:
    """A period that has been driven."""

    number: int  # its date's ordinal or, with no dates, its count since the first plan
    week: str
    title: str
    tally: Tally
    deliveries: tuple[Delivery, ...]

    @property
    def differences(self) -> list[Delivery]:
        return [each for each in self.deliveries if abs(each.planned - each.delivered) > TOLERANCE]


def days_driven(
    instance: Instance, plan: Plan, found: Stocktake, passed: int = 0
) -> tuple[Day, ...]:
    """`passed` periods were driven before this plan's first."""
    data, days, dry = instance.arrays, [], _ran_dry(instance, found)
    as_planned = evaluate(instance, plan).delivered
    trips = evaluate(instance, _as_driven(instance, plan, found.delivered)).trips
    for t in range(found.delivered.shape[1]):
        planned, real = as_planned[:, t], found.delivered[:, t]
        driving = sum(e.fixed_cost + e.transport_cost for e in trips if e.route.period == t + 1)
        weights = planned @ data.weight, real @ data.weight
        figures = (
            driving + data.standing_cost / instance.periods,
            *(each.sum() for each in weights),
            *(np.count_nonzero(each) for each in weights),
            dry[:, t].any(axis=1).sum(),
        )
        deliveries = tuple(
            Delivery(instance.customers[i].id, instance.products[p].id, planned[i, p], real[i, p])
            for i, p in np.argwhere(planned + real)
        )
        title = day_title(instance, passed, t)
        days.append(
            Day(*_place(instance, t, passed), title, Tally(*map(float, figures)), deliveries)
        )
    return tuple(days)


def each_once(days: Iterable[Day]) -> list[Day]:
    """The latest first. A day that was entered twice counts as it was entered last."""
    return sorted({day.number: day for day in days}.values(), key=lambda day: -day.number)


def by_week(days: Sequence[Day]) -> list[tuple[str, int, Tally]]:
    """Each week's title, number of periods and sums."""
    weeks = [(week, list(its)) for week, its in groupby(days, lambda day: day.week)]
    return [(week, len(its), Tally.of(its)) for week, its in weeks]


def day_title(instance: Instance, passed: int, t: int = 0) -> str:
    """It tells period `t`, from 0, apart from those of other mornings."""
    calendar = instance.calendar
    if not calendar.names:
        return f"{'Day' if instance.period_days == 1 else 'Period'} {passed + t + 1}"
    if calendar.weekdays and " " not in calendar.names[t]:
        return f"{calendar.names[t]}, {_place(instance, t, passed)[1].lower()}"
    return calendar.names[t]


def _place(instance: Instance, t: int, passed: int) -> tuple[int, str]:
    if not (dates := instance.calendar.dates):
        return passed + t + 1, f"Week {(passed + t) // week_of(instance) + 1}"
    monday = dates[t] - timedelta(dates[t].weekday())
    return dates[t].toordinal(), day_name(monday, with_year=True)


def _as_driven(instance: Instance, plan: Plan, delivered: Floats) -> Plan:
    """Nobody says who made a stop that was not planned, so it goes where it adds least."""
    left: dict[tuple[int, str], dict[str, float]] = {}
    for i, t, p in np.argwhere(delivered).tolist():
        stop = left.setdefault((t + 1, instance.customers[i].id), {})
        stop[instance.products[p].id] = delivered[i, t, p]
    routes = []
    for route in plan.routes:
        made = [s.customer for s in route.stops if (route.period, s.customer) in left]
        stops = tuple(Stop(name, left.pop((route.period, name))) for name in made)
        routes += [replace(route, stops=stops)] * bool(stops)
    data = instance.arrays
    for (t, customer), deliver in left.items():
        if not any(route.period == t for route in routes):
            k = int(data.can_call[data.customer_index[customer]].argmax())
            routes.append(Route(t, instance.vehicles[k].id, ()))
        i = data.customer_index[customer]
        detours = {r: data.detours(each, i) for r, each in enumerate(routes) if each.period == t}
        _, n, r = min((added.min(), int(added.argmin()), r) for r, added in detours.items())
        stops = routes[r].stops
        routes[r] = replace(routes[r], stops=(*stops[:n], Stop(customer, deliver), *stops[n:]))
    return Plan(tuple(routes))


def _ran_dry(instance: Instance, found: Stocktake) -> Flags:
    """N, periods, P: by the use that was expected, unless a reading shows otherwise."""
    data, delivered = instance.arrays, found.delivered
    stock, dry = data.initial_stock, np.zeros(delivered.shape, dtype=bool)
    for t in range(delivered.shape[1]):
        _, stock, unmet = step(stock, delivered[:, t], data.demand[:, t], may_run_out=True)
        dry[:, t] = unmet > TOLERANCE
    for (site, product), level in found.levels.items():
        if (i := data.customer_index.get(site)) is not None:
            p = data.product_index[product]
            if level > stock[i, p] + TOLERANCE:
                dry[i, :, p] = False
            elif level <= TOLERANCE < stock[i, p]:
                dry[i, -1, p] = True
    return dry
