"""An instance whose demand is forecast from its history."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from mmirp_core.io.sheets.later_labels import continued, week_length
from mmirp_core.model.arrays import Flags, Floats
from mmirp_core.model.errors import InputError
from mmirp_core.model.fields import PERIOD_LISTS, SERIES_FIELDS
from mmirp_core.model.forecasting.past import as_table, use_between
from mmirp_core.model.forecasting.series import forecast_series, in_whole_units
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import check_counts
from mmirp_core.model.periods import period_dates
from mmirp_core.model.variants import stating_divisible, with_customers
from mmirp_core.model.weekly import parse_weekly

RULES_BY_PERIOD = PERIOD_LISTS | {"production"}


class Forecast(NamedTuple):
    """Arrays are by customer, period and product."""

    instance: Instance  # with the forecast as its demand, in whole units where products need them
    mean: Floats  # before rounding
    spread: Floats  # the standard deviation of one period's demand; 0 with no history
    known: Flags  # N, P: it has a history. Elsewhere the stated demand stays, repeated if need be


def has_history(instance: Instance) -> bool:
    pasts = (past for customer in instance.customers for past in customer.history.values())
    return any(units is not None for past in pasts for units in past)


def history_table(instance: Instance) -> tuple[list[tuple[int, int]], Floats]:
    """The customer and product of each series with a known period, and the series."""
    pasts = {
        (i, instance.arrays.product_index[product]): past
        for i, customer in enumerate(instance.customers)
        for product, past in customer.history.items()
        if any(units is not None for units in past)
    }
    return list(pasts), as_table(list(pasts.values()))


def forecast(instance: Instance, periods: int | None = None) -> Forecast:
    """For the `periods` that follow the history; by default as many as the instance has."""
    instance = with_periods(instance, instance.periods if periods is None else periods)
    data, (pairs, table) = instance.arrays, history_table(instance)
    mean, spread = data.demand.copy(), np.zeros(data.demand.shape)
    demand, known = mean.copy(), np.zeros(data.initial_stock.shape, dtype=bool)
    if pairs:
        found, (i, p) = forecast_series(table, instance.periods), np.transpose(pairs)
        mean[i, :, p], spread[i, :, p], known[i, p] = found.mean, found.spread, True
        whole = in_whole_units(found.mean)
        demand[i, :, p] = np.where(data.divisible[p, None], found.mean.round(3), whole)
    return Forecast(with_demand(instance, demand), mean, spread, known)


def with_demand(instance: Instance, demand: Floats) -> Instance:
    """`demand` is N, T, P. Whether a product is divisible stays as it was."""
    ids, tables = instance.arrays.product_index, demand.transpose(0, 2, 1).tolist()
    demands = (
        {p: tuple(row) for p, row in zip(ids, rows, strict=True) if any(row) or p in site.demand}
        for site, rows in zip(instance.customers, tables, strict=True)
    )
    return with_customers(stating_divisible(instance), demand=demands)


def as_deliveries(instance: Instance) -> Instance:
    """For a history of deliveries, each of which stands for several periods of use."""
    pasts = (customer.history.items() for customer in instance.customers)
    uses = ({product: tuple(use_between(past)) for product, past in each} for each in pasts)
    return with_customers(instance, history=uses)


def with_periods(instance: Instance, periods: int) -> Instance:
    """Whatever goes by period is cut off, or repeats: by whole weeks, if the periods are days."""
    if periods == instance.periods:
        return instance
    if periods < 1:
        raise InputError(f"periods must be at least 1 (got {periods})")
    check_counts(len(instance.customers), periods, len(instance.products))
    days = [day.isoformat() for day in period_dates(instance)]
    old, week = instance.periods, week_length(days or instance.period_labels) or 1
    weekdays = [date.fromisoformat(day).isoweekday() for day in continued(days, periods)]
    turn = old // week * week or week
    sources = [t if t < old else t % turn for t in range(periods)]
    labels = continued(instance.period_labels, periods)

    def resized(value: Any) -> Any:
        if isinstance(value, dict):
            return {product: resized(each) for product, each in value.items()}
        return [value[t % old] for t in sources] if isinstance(value, list) else value

    def repeated(listed: Sequence[int]) -> list[int]:
        return [number for number, t in enumerate(sources, 1) if t + 1 in listed]

    data = stating_divisible(instance).to_dict()
    data.update(periods=periods, period_labels=labels)
    depots = [data["supplier"], *data.get("depots", ())]
    for record in (*depots, *data["customers"], *data["vehicles"]):
        for field in record.keys() & SERIES_FIELDS:
            record[field] = resized(record[field])
        for field in record.keys() & PERIOD_LISTS:
            record[field] = repeated(record[field])
        pattern = parse_weekly(record.get("weekly_pattern", "")) if week > 1 and weekdays else {}
        for field in pattern.keys() & PERIOD_LISTS:
            later = [t for t, day in enumerate(weekdays, 1) if t > old and day in pattern[field]]
            record[field] = [t for t in record.get(field, ()) if t <= old] + later
    return Instance.from_dict(data)
