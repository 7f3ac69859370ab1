"""The use to expect of each series, with the weather wherever that forecasts better.

Use is a base plus so much for each degree below a balance temperature. It is fitted to the sums
over stretches, such as from fill to fill. A *shape* is a balance temperature with the base's share
of all use. A series takes the mean of the shapes, each weighted by how well it fits and by how
common it is among the others, so a customer with few tickets is taken to be like them.
"""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Flags, Floats, Ints
from mmirp_core.model.calendar import Calendar
from mmirp_core.model.forecasting.past import ratio, since_first_sale
from mmirp_core.model.forecasting.series import UNSEEN_SPREAD, SeriesForecast, forecast_series
from mmirp_core.model.weather import NEEDS_DATES, Weather

BALANCES = np.arange(10.5, 21, 1.25)  # °C
_BASE = np.repeat(np.linspace(0, 1, 21) ** 1.5, len(BALANCES))
_SHAPES = np.c_[_BASE, (1 - _BASE[:, None]) * np.tile(np.eye(len(BALANCES)), (21, 1))]
_HEATED = _BASE < 0.8
_UNINFORMED = np.where(_HEATED, 0.5 / _HEATED.sum(), 0.5 / (~_HEATED).sum())
LEAST_BELIEF = 2 / 3  # in a heated shape
LEAST_STRETCH = 7  # days, so that the weekdays even out
LEAST_COVER = 0.8  # of a stretch's days, by the weather
USUAL_ERROR = 0.1  # of a stretch's sum, which counts as much as two stretches do
HALF_LIFE, RECENT = 730, 10  # days, of a stretch's weight: in the fit, and in today's level
FOLDS = 10
MARGIN = 0.25  # by which the error must fall, as a few stretches may favour the weather by chance
COLD_SPELL = 3.5  # °C: the standard deviation of a day whose weather is not known


class Heating(NamedTuple):
    """By series."""

    follows: Flags  # the weather is used
    base: Floats  # a day
    per_degree_day: Floats  # in the weather's own degrees
    errors: Floats  # on held-back stretches, 3 × series: with the weather, without, and their use
    colder: Callable[[float], Floats]  # so many degrees: the further use in each period ahead


class Use(NamedTuple):
    past: Floats  # series × past periods: what is expected of each, such as since the last fill
    mean: Floats  # series × periods ahead
    spread: Floats
    plain: SeriesForecast  # without the weather
    heating: Heating | None


def expected_use(
    table: Floats, calendar: Calendar, weather: Weather | None, products: Sequence[object]
) -> Use:
    """In the periods of `table` and those of `calendar`, which follow them.

    `products` has one for each series, which borrows only from the others of the same.
    """
    plain = forecast_series(table, calendar.periods)
    if not (weather and calendar.dates):
        return Use(plain.past, plain.mean, plain.spread, plain, None)
    table, now = since_first_sale(table), table.shape[1]
    edges = _period_edges(calendar, now)
    days = np.arange(edges[0], edges[-1])

    def by_period(daily: Floats) -> Floats:
        return np.diff(np.pad(daily.cumsum(axis=0), ((1, 0), (0, 0)))[edges - edges[0]], axis=0)

    def terms_of(celsius: Floats) -> Floats:
        return np.c_[np.ones(len(celsius)), np.maximum(BALANCES - celsius[:, None], 0)]

    usual = terms_of(weather.celsius(np.arange(365) + edges[now])).mean(axis=0).clip(0.1)
    terms = by_period(terms_of(weather.celsius(days))) / usual
    cover = by_period(np.isin(days, list(weather.by_day))[:, None].astype(float))[:, 0] / np.diff(
        edges
    )
    # Use that was spread evenly between two fills shows no cycle, and nothing of the last days.
    metered = (abs(np.diff(table)) > 0).sum(axis=1) > (table > 0).sum(axis=1) / 2
    rhythm = np.where(metered[:, None], plain.rhythm, 1.0)
    stretches = _stretches(table, plain, rhythm[:, :now], terms[:now], cover[:now], edges)
    kinds = np.unique(list(map(str, products)), return_inverse=True)[1]
    weights, errors, follows = _tried(stretches, kinds, metered)
    # One figure for over a year, or up to today, is a steady use and not the time between fills.
    steady = stretches.days.max(axis=1) > 366
    follows &= ~(steady | ((stretches.number == 1) & ~np.isnan(table[:, -1])))

    def more(celsius: Floats) -> Floats:
        changed = (by_period(terms_of(celsius)) / usual - terms)[now:]
        return np.asarray(weights @ changed.T * rhythm[:, now:] * follows[:, None])

    past, mean = np.hsplit(weights @ terms.T * rhythm, [now])
    scale = np.nansum(table * past, axis=1) / ((past**2 * ~np.isnan(table)).sum(axis=1) + 1e-12)
    missed = np.nansum((table - scale[:, None] * past) ** 2, axis=1)
    share = np.sqrt(ratio(missed, np.nansum(table**2, axis=1)))
    share = np.maximum(share, UNSEEN_SPREAD / np.sqrt(np.maximum(stretches.number, 1)))
    unknown = more(weather.celsius(days) - COLD_SPELL) * (1 - cover[now:])
    found = past, mean, np.hypot(share[:, None] * mean, unknown)
    others = plain.past, plain.mean, plain.spread
    past, mean, spread = (
        np.where(follows[:, None], *pair) for pair in zip(found, others, strict=True)
    )
    slope = (weights / usual)[:, 1:].sum(axis=1) / (1.8 if weather.unit == "F" else 1)
    heating = Heating(
        follows, weights[:, 0], slope, errors, lambda colder: more(weather.celsius(days, colder))
    )
    return Use(past, mean, spread, plain, heating)


def weather_notes(use: Use, calendar: Calendar, weather: Weather | None) -> list[str]:
    """Who follows it, what that gains, and what stands in for the days that it lacks."""
    if not (weather and use.heating):
        return [f"The weather is not used: {NEEDS_DATES}."] if weather else []
    follows, known = use.heating.follows, weather.by_day
    if not follows.any():
        return [f"The weather ({weather}) improves no forecast, so none follows it."]
    notes = [f"{follows.sum():,} of {len(follows):,} forecasts follow the weather."]
    error, plain, used = use.heating.errors[:, follows].sum(axis=1)
    if used:
        shares = f"{error / used:.0%} of use, and by {plain / used:.0%} without it"
        notes[0] += f" On held-back periods they were off by {shares}."
    if calendar.dates[-1].toordinal() > max(known):
        notes.append(
            f"The weather ends on {date.fromordinal(max(known))}. Later days return to what is "
            "usual for the time of year."
        )
    return notes


def _period_edges(calendar: Calendar, before: int) -> Ints:
    """The first day of so many past periods, of the calendar's and of the next, as ordinals."""
    turn = 60  # periods: whole working weeks, and whole years of months
    later = [day.toordinal() for day in calendar.part(0, max(calendar.periods, turn) + 1).dates]
    earlier = later[0] + np.round(np.arange(-before, 0) * (later[turn] - later[0]) / turn)
    return np.array([*earlier.astype(int), *later[: calendar.periods + 1]])


class _Stretches(NamedTuple):
    """By series and stretch, oldest first. Zeros follow a series' last."""

    used: Floats
    terms: Floats  # and by term: the days, and the degree-days below each balance temperature
    plain: Floats  # what was expected of it as it began, without the weather
    days: Floats
    age: Floats  # in days, at its end
    number: Ints  # by series


def _stretches(
    table: Floats, plain: SeriesForecast, rhythm: Floats, terms: Floats, cover: Floats, edges: Ints
) -> _Stretches:
    """A run of equal figures is one delivery, so it is never cut. Short runs are joined."""
    width, known = table.shape[1], ~np.isnan(table)
    row, t = np.nonzero(np.diff(np.nan_to_num(table, nan=-1), prepend=-2))
    week = (edges[t] - edges[0]) // LEAST_STRETCH
    begins = np.diff([row, week, known[row, t]], prepend=-1).any(axis=0)
    row, t = row[begins], t[begins]
    starts = row * width + t

    def sums(values: Floats) -> Floats:
        return np.add.reduceat(np.broadcast_to(values, table.shape).ravel(), starts)

    periods = np.diff(starts, append=table.size)
    kept = known[row, t] & (sums(cover) >= LEAST_COVER * periods)
    count = np.bincount(row[kept], minlength=len(table))

    def arranged(values: Floats | Ints) -> Floats:
        by_series = np.zeros((len(table), max(count.max(), 1)))
        by_series[np.arange(by_series.shape[1]) < count[:, None]] = values[kept]
        return by_series

    return _Stretches(
        arranged(sums(table)),
        np.stack([arranged(sums(rhythm * term)) for term in terms.T], axis=2),
        arranged(ratio(plain.past[row, t], plain.factors[row, t]) * sums(plain.factors)),
        arranged(edges[t + periods] - edges[t]),
        arranged(edges[width] - edges[t + periods]),
        count,
    )


def _tried(stretches: _Stretches, kinds: Ints, metered: Flags) -> tuple[Floats, Floats, Flags]:
    """The weight of each term, the errors on stretches that were held back, and the verdict."""
    used, terms, count = stretches.used, stretches.terms, stretches.number[:, None]
    place, same = np.arange(used.shape[1]), np.eye(kinds.max() + 1)[kinds]

    def of_others(values: Floats) -> Floats:
        return np.maximum(same @ (same.T @ values) - values, 0)

    prior = _UNINFORMED[None]
    for _ in range(3):
        prior = _UNINFORMED + of_others(_fit(stretches, place < count, prior)[1])
    weights, belief = _fit(stretches, place < count, prior)
    expected = np.zeros(used.shape)
    for fold in range(FOLDS):  # each forecasts all that follows, until the next takes over
        seen = place < 1 + (count - 1) * fold // FOLDS
        found = np.einsum("skj,sj->sk", terms, _fit(stretches, seen, prior)[0])
        expected = np.where(seen, expected, found)

    # A meter shows at once when use has changed for good, so its last days may set the level.
    held = (place > 0) & (place < count)
    fitted = np.einsum("skj,sj->sk", terms, weights)
    choices = expected, expected * _recent_levels(stretches, expected, held)[:, :-1]
    worth = held * place / count.clip(1)  # a fit to the first few says little of the fit to all
    error, moving, plain = (
        (abs(used - x) * worth).sum(axis=1) for x in (*choices, stretches.plain)
    )
    moves = metered & (moving < error)
    weights[moves] *= _recent_levels(stretches, fitted, place < count)[moves, -1:]
    errors = np.array([np.where(moves, moving, error), plain, (used * worth).sum(axis=1)])

    # With too few stretches of its own to judge by, it goes by the others who heat.
    heats = (belief[:, _HEATED].sum(axis=1) > LEAST_BELIEF) & used.any(axis=1)
    margin = np.minimum(MARGIN, 3 * MARGIN / np.sqrt(count[:, 0].clip(1)))
    gain = ratio((1 - margin) * errors[1] - errors[0], errors[1] + errors[0])
    others = of_others((gain * heats)[:, None])[:, 0]
    return weights, errors, heats & (np.where(count[:, 0] > 2, gain, others) > 0)


def _fit(stretches: _Stretches, seen: Flags, prior: Floats) -> tuple[Floats, Floats]:
    """The weight of each term, and the belief in each shape, from the stretches seen."""
    weight = seen * 0.5 ** (stretches.age / HALF_LIFE)
    used, weighted = stretches.used, (stretches.terms * weight[..., None]).transpose(0, 2, 1)
    gram, moments = weighted @ stretches.terms, (weighted @ used[..., None])[..., 0]
    total, count = (weight * used**2).sum(axis=1)[:, None], seen.sum(axis=1)[:, None]
    pairs = (_SHAPES[:, :, None] * _SHAPES[:, None]).reshape(len(_SHAPES), -1)
    explained = ratio((moments @ _SHAPES.T) ** 2, gram.reshape(len(gram), -1) @ pairs.T)
    left = np.maximum(1 - ratio(explained, total), 0) + 2 * USUAL_ERROR**2 / np.maximum(count, 1)
    belief = prior * (left.min(axis=1, keepdims=True) / left) ** ((count + 1) / 2)
    belief /= belief.sum(axis=1, keepdims=True)
    shape = (belief * _HEATED) @ _SHAPES  # if it heats at all
    shape = ratio(shape, shape.sum(axis=1, keepdims=True))
    level = ratio((shape * moments).sum(axis=1), np.einsum("si,sij,sj->s", shape, gram, shape))
    return shape * level[:, None], belief


def _recent_levels(stretches: _Stretches, expected: Floats, counted: Flags) -> Floats:
    """Use as a share of what was expected lately: before each stretch, and after the last."""
    steady = 0.1 * ratio(stretches.used.sum(axis=1), stretches.number.astype(float))
    sums, levels = np.zeros((2, len(steady))), [np.ones(len(steady))]
    for used, guess, days, counts in zip(
        stretches.used.T, expected.T, stretches.days.T, counted.T, strict=True
    ):
        sums = sums * 0.5 ** (days / RECENT) + np.array([used, guess]) * counts
        levels.append(ratio(sums[0] + steady, sums[1] + steady, 1.0))
    return np.transpose(levels)
