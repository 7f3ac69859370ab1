"""An instance and its plan, some periods later. The horizon keeps its length."""

import dataclasses
from collections.abc import Mapping
from statistics import mode
from typing import Any, NamedTuple

import numpy as np

from mmirp_core.model.arrays import Floats
from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import Evaluation, evaluate
from mmirp_core.model.fields import SERIES_FIELDS
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import during
from mmirp_core.model.plan import Plan
from mmirp_core.model.schema import Record
from mmirp_core.model.variants import as_divisible_as
from mmirp_core.model.weekly import parse_weekly, weekly_text
from mmirp_core.planning.forecast import forecast, has_history, with_demand
from mmirp_core.planning.later_days import Calendar, calendar_after

Levels = Mapping[tuple[str, str], float]  # units in stock, by site and product

_FLOWS = ("demand", "production")


class Advanced(NamedTuple):
    instance: Instance
    plan: Plan  # what is left of the old one, which may no longer be valid
    notes: list[str]


def driven(instance: Instance, plan: Plan, after: int) -> Evaluation:
    """The plan's evaluation, if its first `after` periods can have been driven."""
    if not 1 <= after <= instance.periods:
        raise InputError(f"a plan moves on by 1 to {instance.periods} periods (got {after})")
    evaluation = evaluate(instance, plan)
    if broken := [each for each in evaluation.violations if each.period <= after]:
        fault = f"{during(instance, broken[0].period - 1)}: {broken[0].message}"
        raise InputError(f"the plan cannot have been driven, as it is not valid {fault}")
    return evaluation


def expected_levels(instance: Instance, evaluation: Evaluation, after: int) -> Levels:
    """For each product that a customer deals in, and each that is limited at a depot."""
    data, products, levels = instance.arrays, instance.products, {}
    for d, p in np.argwhere(data.depot_limited).tolist():
        levels[instance.all_depots[d].id, products[p].id] = evaluation.depot_stock[d, after - 1, p]
    for i, site in enumerate(instance.customers):
        for p, product in enumerate(products):
            stated = (site.demand, site.tanks, site.initial_stock, site.history)
            if any(product.id in each for each in stated) or evaluation.filled[i, :, p].any():
                levels[site.id, product.id] = evaluation.stock[i, after - 1, p]
    return {key: _tidy(level) for key, level in levels.items()}


def advance(
    instance: Instance, plan: Plan, after: int = 1, readings: Levels | None = None
) -> Advanced:
    """`readings` are the stocks now. A tank without one is at its expected level."""
    evaluation, readings = driven(instance, plan, after), readings or {}
    lost = instance.least_shortage.lost_rules if instance.least_shortage else ()
    instance = instance.original  # yesterday's shortage is no reason for one today
    data, notes = instance.to_dict(), [f"As before: {each}" for each in lost]
    calendar = calendar_after(instance, after)
    horizon = _MovingHorizon(instance.periods, after, calendar)
    data |= calendar.fields | {"goes_on": instance.goes_on is not False}
    depots = [data["supplier"], *data.get("depots", ())]
    for record in (*depots, *data["customers"], *data["vehicles"]):
        horizon.move(record)
    if not calendar.dated and instance.rules & {"closed", "unavailable"}:
        notes.append("The periods have no dates, so closures and days off come round again.")

    for d, depot in enumerate(depots):
        own = {} if depot["id"] in instance.arrays.customer_index else readings
        limited = instance.arrays.depot_limited[d]
        stock = evaluation.depot_stock[d, after - 1]
        depot["initial_stock"] = _opening(instance, depot["id"], stock, own, limited.tolist())
    for i, site in enumerate(data["customers"]):
        stock = evaluation.stock[i, after - 1]
        site["initial_stock"] = _opening(instance, site["id"], stock, readings)
        _add_to_history(instance, evaluation, i, after, readings, site)
        if site.get("visit_every"):
            _remember_last_visit(site, np.flatnonzero(evaluation.visited[i]) + 1, horizon)
    later = as_divisible_as(instance, Instance.from_dict(data))  # whatever a reading says
    if has_history(instance):
        later = _with_later_forecast(instance, later, after)
    routes = (dataclasses.replace(r, period=r.period - after) for r in plan.routes)
    return Advanced(later, Plan(tuple(route for route in routes if route.period >= 1)), notes)


class _MovingHorizon:
    """Periods count from 0 and from the old horizon's start, so the new ones are T, T + 1…"""

    def __init__(self, periods: int, after: int, calendar: Calendar) -> None:
        self.periods, self.after, self.calendar = periods, after, calendar
        self.joining = range(periods, periods + after)

    def move(self, record: Record) -> None:
        for field in record.keys() & SERIES_FIELDS:
            record[field] = self._series(record[field], field in _FLOWS)
        stated, kept = parse_weekly(record.get("weekly_pattern", "")), dict[str, set[int]]()
        due = record.get("regular_visit_due")
        for field in ("closed", "unavailable", "must_visit"):
            if field not in record and field not in stated:
                continue
            listed = {number - 1 for number in record.get(field, ())}
            regular = listed - {due - 1} if due and field == "must_visit" else listed
            if self.calendar.weekdays:
                weekly = stated.get(field, self._weekly(field, regular, range(self.periods)))
                listed |= {t for t in self.joining if self.calendar.weekdays[t] in weekly}
                shown = self._weekly(field, listed, range(self.after, self.joining.stop))
                kept |= {field: weekly} if field in stated or weekly != shown else {}
            elif len(regular) == self.periods > 1 or not (
                self.calendar.dated or field == "must_visit"
            ):
                listed |= {t for t in self.joining if t - self.periods in listed}
            record[field] = sorted(t + 1 - self.after for t in listed if t >= self.after)
        if kept:
            record["weekly_pattern"] = weekly_text(stated | kept)

    def _weekly(self, field: str, listed: set[int], span: range) -> set[int]:
        """The weekdays on which it always holds. One required visit is no habit."""
        least = 2 if field == "must_visit" else 1
        by_day = {day: {t for t in span if self.calendar.weekdays[t] == day} for day in range(1, 8)}
        return {day for day, each in by_day.items() if len(each) >= least and each <= listed}

    def _series(self, value: Any, flow: bool) -> Any:
        if isinstance(value, dict):
            return {product: self._series(each, flow) for product, each in value.items()}
        if not isinstance(value, list):
            return value
        weekdays, longer = self.calendar.weekdays, list(value)
        for t in self.joining:
            alike = [s for s in range(t) if weekdays and weekdays[s] == weekdays[t]]
            if alike:
                longer.append(longer[alike[-1]])
            else:  # Sunday's surcharge is not for a weekday that has not been seen
                longer.append(mode(value) if weekdays and not flow else value[t - self.periods])
        return longer[self.after :]


def _tidy(level: float) -> float:
    return max(round(float(level), 9), 0.0)


def _opening(
    instance: Instance, site: str, stock: Floats, readings: Levels, kept: list[bool] | None = None
) -> dict[str, float]:
    levels = {
        product.id: _tidy(readings.get((site, product.id), stock[p]))
        for p, product in enumerate(instance.products)
        if kept is None or kept[p]
    }
    return {product: level for product, level in levels.items() if level}


def _add_to_history(
    instance: Instance, evaluation: Evaluation, i: int, after: int, readings: Levels, site: Record
) -> None:
    """What the reading shows was used, or else what was expected, which the next one corrects."""
    for product, past in site.get("history", {}).items():
        p = instance.arrays.product_index[product]
        planned = instance.arrays.demand[i, :after, p]
        if (level := readings.get((site["id"], product))) is None:
            past += planned.tolist()
            continue
        used = instance.arrays.initial_stock[i, p] + evaluation.delivered[i, :after, p].sum()
        used = round(used - level, 9)
        shares = planned / planned.sum() if planned.any() else np.full(after, 1 / after)
        ran_dry = level == 0 and used < planned.sum()  # so more may have been wanted
        past += [None] * after if used < 0 or ran_dry else (used * shares).round(6).tolist()


def _remember_last_visit(site: Record, visits: np.ndarray, horizon: _MovingHorizon) -> None:
    """`visit_every` counts from the horizon's start, so the visit that is due is required."""
    every, after = site["visit_every"], horizon.after
    required, was_due = set(site.get("must_visit", ())), site.pop("regular_visit_due", None)
    if made := visits[visits <= after].tolist():
        due = made[-1] + every - after
    else:
        due = min(was_due or every, every) - after
    if was_due:
        required.discard(was_due - after)
    if due > horizon.periods:
        site["regular_visit_due"] = due
    elif due < every and not any(period <= due for period in required):
        planned = [period for period in (visits - after).tolist() if 1 <= period <= due]
        is_open = [t for t in range(1, horizon.periods + 1) if t not in site.get("closed", ())]
        in_time = planned or [period for period in is_open if period <= due] or is_open[:1]
        required |= set(in_time[-1:])
        site["regular_visit_due"] = max(in_time, default=None)
    site["must_visit"] = sorted(required)


def _with_later_forecast(instance: Instance, later: Instance, after: int) -> Instance:
    """Demand that was not the forecast is the planner's own, and stays."""
    overruled = ~np.isclose(forecast(instance).instance.arrays.demand, instance.arrays.demand)
    overruled = np.pad(overruled[:, after:], ((0, 0), (0, after), (0, 0)))
    fresh = forecast(later).instance.arrays.demand
    return with_demand(later, np.where(overruled, later.arrays.demand, fresh))
