"""An instance over other periods than its own: for the next day, a forecast or a backtest."""

from collections.abc import Mapping
from dataclasses import replace
from statistics import mode
from typing import Any

import numpy as np

from mmirp_core.model.arrays import Floats
from mmirp_core.model.calendar import Calendar
from mmirp_core.model.fields import PERIOD_LISTS, SERIES_FIELDS
from mmirp_core.model.instance import Instance
from mmirp_core.model.locks import open_to_visits
from mmirp_core.model.order import Order
from mmirp_core.model.plan import Plan, visits_of
from mmirp_core.model.variants import with_customers
from mmirp_core.model.weekly import parse_weekly
from mmirp_core.planning.recurring import comes_round
from mmirp_core.solvers.constructive.orders import Morning

_FLOWS = ("demand", "production")


def from_morning(
    instance: Instance, now: Morning, periods: int, kept: Plan | None = None
) -> Instance:
    """The `periods` that start that morning. `kept` is what is planned for them already."""
    data, later = instance.arrays, over_periods(_without_met_orders(instance, now), now.t, periods)
    depots = list(later.all_depots)
    for d, depot in enumerate(depots if now.t else ()):
        left = np.where(data.depot_limited[d], data.depot_supply[d, now.t - 1], 0) - now.shipped[d]
        depots[d] = replace(depot, initial_stock=_stock(instance, left))
    later = replace(later, supplier=depots[0], depots=tuple(depots[1:]))
    stocks = (_stock(instance, each) for each in now.stock * ~data.will_call[:, None])
    later = with_customers(later, initial_stock=stocks)
    if any(site.visit_every for site in instance.customers):
        return _with_visits_due(instance, later, now, kept or Plan(()))
    return later


def over_periods(instance: Instance, start: int, periods: int) -> Instance:
    """With all that goes by period cut, or carried on past the end. `start` counts from 0."""
    span = _Span(instance.calendar, start, start + periods)
    calendar = instance.calendar.part(start, periods)
    customers = tuple(map(span.of_record, instance.customers))
    if span.stop < instance.periods:
        customers = tuple(replace(each, closing_stock={}) for each in customers)
    return replace(
        instance,
        periods=periods,
        period_labels=calendar.labels,
        first_day=calendar.first_day.isoformat() if calendar.first_day else "",
        supplier=span.of_record(instance.supplier),
        depots=tuple(map(span.of_record, instance.depots)),
        vehicles=tuple(map(span.of_record, instance.vehicles)),
        customers=customers,
        locked=tuple(
            replace(trip, period=trip.period - start)
            for trip in instance.locked
            if start < trip.period <= span.stop
        ),
    )


def tidy(level: float) -> float:
    return max(round(float(level), 9), 0.0)


def _without_met_orders(instance: Instance, now: Morning) -> Instance:
    """A visit brought the order that was open, and those before it are past."""
    if "orders" not in instance.rules:
        return instance
    sites = zip(instance.customers, now.last_visit.tolist(), strict=True)
    unmet = (c.orders and tuple(o for o in c.orders if o.from_ > t + 1) for c, t in sites)
    return with_customers(instance, orders=unmet)


def _stock(instance: Instance, levels: Floats) -> dict[str, float]:
    pairs = zip(instance.products, map(tidy, levels), strict=True)
    return {product.id: level for product, level in pairs if level}


class _Span:
    """Periods count from 0 and from the old horizon's start, so the new ones are T, T + 1…"""

    def __init__(self, calendar: Calendar, start: int, stop: int) -> None:
        self.calendar, self.start, self.stop = calendar, start, stop
        self.joining = range(calendar.periods, stop)
        self.weekdays = weekdays = calendar.weekdays_up_to(stop)
        # For each weekday, the old horizon's last period that falls on it
        self.latest = {day: t for t, day in enumerate(weekdays[: calendar.periods])}

    def of_record(self, record: Any) -> Any:
        fields, pattern = vars(record), parse_weekly(getattr(record, "weekly_pattern", ""))
        series = {f: self._series(fields[f], f in _FLOWS) for f in fields.keys() & SERIES_FIELDS}
        lists = {
            f: self._listed(f, fields[f], pattern.get(f)) for f in fields.keys() & PERIOD_LISTS
        }
        record = replace(record, **series, **lists)
        if fields.get("orders") is None:
            return record
        return replace(record, orders=self._orders(record.orders), must_visit=())

    def _orders(self, orders: tuple[Order, ...]) -> tuple[Order, ...]:
        """Those that were due before the start go. Those for after the end wait."""
        return tuple(
            replace(each, from_=max(each.from_ - self.start, 1), by=each.by - self.start)
            for each in orders
            if each.by > self.start
        )

    def _listed(
        self, rule: str, numbers: tuple[int, ...], days: set[int] | None
    ) -> tuple[int, ...]:
        listed = {number - 1 for number in numbers}
        if self.weekdays:
            listed |= {t for t in self.joining if self.weekdays[t] in (days or ())}
        elif days != set() and comes_round(self.calendar, rule, listed):
            listed |= {t for t in self.joining if t % self.calendar.periods in listed}
        return tuple(t + 1 - self.start for t in sorted(listed) if self.start <= t < self.stop)

    def _series(self, value: Any, flow: bool) -> Any:
        if isinstance(value, Mapping):
            return {product: self._series(each, flow) for product, each in value.items()}
        if not isinstance(value, tuple):
            return value
        return (*value, *(self._joined(value, t, flow) for t in self.joining))[
            self.start : self.stop
        ]

    def _joined(self, series: tuple[float, ...], t: int, flow: bool) -> float:
        if self.weekdays and self.weekdays[t] in self.latest:
            return series[self.latest[self.weekdays[t]]]
        # Sunday's surcharge is not for a weekday that has not been seen.
        return mode(series) if self.weekdays and not flow else series[t % len(series)]


def _with_visits_due(instance: Instance, later: Instance, now: Morning, kept: Plan) -> Instance:
    """`visit_every` counts from the horizon's start, so the visit that is due is required."""
    visits, dues, must_visit = visits_of(kept), {}, []
    can_call = open_to_visits(later)
    for i, site in enumerate(later.customers):
        every, required = site.visit_every, set(site.must_visit)
        if every:
            was_due, last = instance.regular_visit_due.get(site.id), int(now.last_visit[i]) + 1
            due = (last + every if last else min(was_due or every, every)) - now.t
            if was_due and was_due <= instance.periods:
                required.discard(was_due - now.t)
            if due > later.periods:
                dues[site.id] = due
            elif due < every and not any(period <= due for period in required):
                possible = (np.flatnonzero(can_call[i]) + 1).tolist()
                planned = [t for t in possible if t <= due and (t, site.id) in visits]
                if in_time := planned or [t for t in possible if t <= due] or possible[:1]:
                    dues[site.id] = in_time[-1]
                    required.add(in_time[-1])
        must_visit.append(tuple(sorted(required)))
    return with_customers(replace(later, regular_visit_due=dues), must_visit=must_visit)
