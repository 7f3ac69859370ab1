"""The forecast as a user asks for it: with buffers, and with what the user should be told."""

from dataclasses import dataclass, field

from mmirp_core.model.arrays import Floats
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.errors import InputError, bullet_list
from mmirp_core.model.forecasting.heating import Use, weather_notes
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import period_span
from mmirp_core.model.weather import Weather
from mmirp_core.model.wording import no_plan_headline
from mmirp_core.planning.forecast import (
    RULES_BY_PERIOD,
    as_deliveries,
    forecast,
    has_history,
    with_stock_by_weather,
)
from mmirp_core.planning.risk.buffers import check_level
from mmirp_core.planning.risk.spread import with_buffers


@dataclass(frozen=True, eq=False)
class DemandForecast:
    """Arrays are by customer, period and product."""

    instance: Instance  # with the forecast as its demand, and any buffers as safety stock
    mean: Floats = field(repr=False)  # before rounding
    spread: Floats = field(repr=False)  # the standard deviation of one period's demand
    notes: tuple[str, ...]
    use: Use = field(repr=False)  # by series, for the project's own use: not a stable interface


def forecast_demand(
    instance: Instance,
    periods: int | None = None,
    *,
    deliveries: bool = False,
    level: float | None = None,
    priced_buffers: bool = False,
    weather: Weather | None = None,
) -> DemandForecast:
    """For the `periods` that follow the history; by default as many as the instance has.

    With `deliveries`, the history is of those and not of use. `level`, in percent, adds the safety
    stock for that service level; `priced_buffers` adds what the shortage costs justify. `weather`,
    from `read_weather`, takes the place of the instance's own, and stays with it.
    """
    if level is not None:
        check_level(level)
    if priced_buffers and level is not None:
        raise InputError("buffers are set by a level or by their price, not by both")
    if not has_history(instance):
        raise InputError("the instance has no history of demand to forecast from")
    if priced_buffers and "shortage_cost" not in instance.rules:
        raise InputError("priced buffers need a shortage cost; without one, give a level")
    instance = as_deliveries(instance) if deliveries else instance
    found = forecast(with_stock_by_weather(instance, weather) if weather else instance, periods)
    assert found.use
    made = found.instance
    notes = weather_notes(found.use, made.calendar, made.weather)
    if kept := int((made.arrays.demand.any(axis=1) & ~found.known).sum()):
        notes.append(f"{kept:,} of the customers' products have no history, and keep their demand.")
    if made.periods > instance.periods and made.rules & RULES_BY_PERIOD:
        last = period_span(instance, instance.periods - 1)
        notes.append(f"Weekly rules and production repeat after {last}.")
    if len(made.locked) < len(instance.locked):
        notes.append("The locks of the periods that were cut off are lifted.")
    if priced_buffers or level is not None:
        made, cramped = with_buffers(made, found.spread, level)
        notes += [bullet_list("Some buffers had to be smaller", cramped)] if cramped else []
    if causes := infeasibility_causes(made):
        notes.append(bullet_list(f"{no_plan_headline(causes)} for this demand", list(causes)))
    return DemandForecast(made, found.mean, found.spread, tuple(notes), found.use)
