"""An instance whose demand is forecast from its history."""

from dataclasses import replace
from math import ceil
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Flags, Floats
from mmirp_core.model.errors import InputError
from mmirp_core.model.fields import PERIOD_LISTS
from mmirp_core.model.forecasting.heating import Use, expected_use
from mmirp_core.model.forecasting.past import as_table, use_between
from mmirp_core.model.forecasting.series import in_whole_units
from mmirp_core.model.instance import Instance
from mmirp_core.model.ledger import REMEMBERED, Account
from mmirp_core.model.limits import check_counts
from mmirp_core.model.variants import as_divisible_as, stating_divisible, with_customers
from mmirp_core.model.weather import Weather
from mmirp_core.planning.horizon import over_periods, tidy
from mmirp_core.planning.recurring import unclear_rules, with_weekly_patterns
from mmirp_core.planning.yesterday import room_for

RULES_BY_PERIOD = PERIOD_LISTS | {"production"}


class Forecast(NamedTuple):
    """Arrays are by customer, period and product."""

    instance: Instance  # with the forecast as its demand, in whole units where products need them
    mean: Floats  # before rounding
    spread: Floats  # the standard deviation of one period's demand; 0 with no history
    known: Flags  # N, P: it has a history. Elsewhere the stated demand stays, repeated if need be
    use: Use | None  # by series, in the order of `history_table`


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


def use_of(instance: Instance) -> tuple[list[tuple[int, int]], Use]:
    """As `history_table`, with what is expected of each series."""
    pairs, table = history_table(instance)
    products = [p for _, p in pairs]
    return pairs, expected_use(table, instance.calendar, instance.weather, products)


def forecast(instance: Instance, periods: int | None = None) -> Forecast:
    """For the `periods` that follow the history; by default as many as the instance has."""
    instance = with_periods(instance, instance.periods if periods is None else periods)
    data, found = instance.arrays, None
    mean, spread = data.demand.copy(), np.zeros(data.demand.shape)
    demand, known = mean.copy(), np.zeros(data.initial_stock.shape, dtype=bool)
    if has_history(instance):
        pairs, found = use_of(instance)
        i, p = np.transpose(pairs)
        mean[i, :, p], spread[i, :, p], known[i, p] = found.mean, found.spread, True
        whole = in_whole_units(found.mean)
        demand[i, :, p] = np.where(data.divisible[p, None], found.mean.round(3), whole)
    return Forecast(with_demand(instance, demand), mean, spread, known, found)


def with_weather(instance: Instance, weather: Weather) -> Instance:
    """Demand that was the forecast is forecast again. The planner's own stays."""
    old, stated = forecast(instance), instance.arrays.demand
    was = np.isclose(old.instance.arrays.demand, stated)
    newer = with_stock_by_weather(instance, weather)
    return with_demand(newer, np.where(was, forecast(newer).instance.arrays.demand, stated))


def with_stock_by_weather(instance: Instance, weather: Weather) -> Instance:
    """A stock that was worked out from the use since its last reading follows the new weather."""
    newer, customers = replace(instance, weather=weather), list(instance.customers)
    if not (has_history(instance) and any(each.ledger for each in customers)):
        return newer
    pairs, table = history_table(instance)
    changes = _booked(newer, table) - _booked(instance, table)
    ago, unknown = np.arange(table.shape[1])[::-1], np.isnan(table[:, ::-1]).argmin(axis=1)
    for (i, p), change, silent in zip(pairs, changes, unknown.tolist(), strict=True):
        site, product = customers[i], instance.products[p].id
        unread, past = site.ledger.get(product, Account()).unread, site.history[product]
        unread = max(unread, silent) if unread == REMEMBERED else unread
        back, level = min(ceil(unread), len(past), len(ago)), site.initial_stock.get(product)
        # Of an empty tank, nothing says how far below empty the estimate went.
        if not (back and level and (more := (change * (unread - ago).clip(0, 1))[-back:]).any()):
            continue
        booked = (
            used and tidy(round(used + extra, 6))
            for used, extra in zip(past[-back:], more.tolist(), strict=True)
        )
        room = room_for(instance, site.id, product) or np.inf
        level = min(tidy(round(level - more.sum(), 3)), room)
        customers[i] = replace(
            site,
            history=site.history | {product: (*past[:-back], *booked)},
            initial_stock=site.initial_stock | {product: level},
        )
    return as_divisible_as(instance, replace(newer, customers=tuple(customers)))


def _booked(instance: Instance, table: Floats) -> Floats:
    """The use that a past period is taken to have had, until a reading tells."""
    use = use_of(instance)[1]
    heats = use.heating.follows[:, None] if use.heating else False
    return np.where(np.isnan(table) & ~np.array(heats), use.mean.mean(axis=1)[:, None], use.past)


def with_demand(instance: Instance, demand: Floats) -> Instance:
    """`demand` is N, T, P. Whether a product is divisible stays as it was."""
    ids, tables = instance.arrays.product_index, demand.transpose(0, 2, 1).tolist()
    demands = (
        {p: tuple(row) for p, row in zip(ids, rows, strict=True) if any(row) or p in site.demand}
        for site, rows in zip(instance.customers, tables, strict=True)
    )
    return with_customers(stating_divisible(instance), demand=demands)


def without_demand(instance: Instance) -> Instance:
    """For a planner who must not see it. Even that a product is divisible may follow from it."""
    demands = (dict.fromkeys(each.demand, (0.0,) * instance.periods) for each in instance.customers)
    return with_customers(instance, demand=demands)


def as_deliveries(instance: Instance) -> Instance:
    """For a history of deliveries, each of which stands for several periods of use."""
    pasts = (customer.history.items() for customer in instance.customers)
    uses = ({product: tuple(use_between(past)) for product, past in each} for each in pasts)
    return with_customers(instance, history=uses)


def with_periods(instance: Instance, periods: int) -> Instance:
    """Whatever goes by period is cut off, or goes on as it does when a plan moves on."""
    if periods == instance.periods:
        return instance
    if periods < 1:
        raise InputError(f"periods must be at least 1 (got {periods})")
    check_counts(len(instance.customers), periods, len(instance.products))
    likely = [each for each in unclear_rules(instance) if each.likely]
    resized = over_periods(with_weekly_patterns(stating_divisible(instance), likely), 0, periods)
    # The closing stock goes with the horizon's end, and a guess is not kept as the user's word.
    fleet = zip(resized.vehicles, instance.vehicles, strict=True)
    vehicles = tuple(replace(new, weekly_pattern=old.weekly_pattern) for new, old in fleet)
    return with_customers(
        replace(resized, vehicles=vehicles),
        closing_stock=(each.closing_stock for each in instance.customers),
        weekly_pattern=(each.weekly_pattern for each in instance.customers),
    )
