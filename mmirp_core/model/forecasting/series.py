"""Level and trend by discounted least squares, around the cycles found.

Several memories compete for each series, by their errors one period ahead. The longest, a plain
mean, wins unless another does clearly better: that suits slow movers, whose last sale says little.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Flags, Floats, Ints
from mmirp_core.model.forecasting.cycles import cycle_factors
from mmirp_core.model.forecasting.past import ratio, since_first_sale

# The weight that is left after a period, whether there is a trend, and the evidence it needs.
_MODELS = np.array(
    [
        (1.0, 0, 0),
        *((memory, 0, 4) for memory in (0.98, 0.95, 0.9, 0.8, 0.6, 0.3)),
        *((memory, 1, 7) for memory in (1.0, 0.97, 0.9)),
    ]
)
DAMPING = 0.98  # of a trend, in each period ahead
SLOPE_DOUBT = 10.0  # holds the slope of the first few points near 0
UNSEEN_SPREAD = 0.3  # of the level, until errors have been seen
POWERS = (0.0, 0.5, 1.0)  # the spread may grow with the cycle's factor to one of these
MOST_HELD_BACK = 28


class SeriesForecast(NamedTuple):
    mean: Floats  # series × periods ahead
    spread: Floats  # the standard deviation of one period's demand around it
    cycle: Ints  # by series: its length, or 0
    yearly: Flags
    trend: Floats  # the level's change in a period
    known: Ints  # how many past periods it rests on
    past: Floats  # series × past periods: what was expected of each, from those before it
    factors: Floats  # series × past periods: of the cycle and the season
    rhythm: Floats  # series × all periods: the factors of the cycle alone


def forecast_series(table: Floats, ahead: int) -> SeriesForecast:
    table = since_first_sale(table)
    known, values = ~np.isnan(table), np.nan_to_num(table)
    rhythm, waves, cycle, yearly = cycle_factors(table, ahead)
    past, future = np.hsplit(rhythm * waves, [table.shape[1]])
    weights = past * known
    judged = (weights > 0) & ((weights > 0).cumsum(axis=1) > 1)
    count, best = judged.sum(axis=1), _best_models(values, weights, judged)
    levels, slopes = np.transpose(list(_smoothed(values, weights, _MODELS[best])), (1, 2, 0))
    level, slope = levels[:, -1], slopes[:, -1]
    expected = np.maximum(levels + slopes, 0)[:, :-1] * past
    errors = (values - expected) ** 2 * judged

    steps = np.arange(ahead)
    mean = np.maximum(level[:, None] + slope[:, None] * (DAMPING**steps).cumsum(), 0) * future
    variance, power = _variance(errors, past, judged)
    variance *= count / np.maximum(count - cycle / 2, 1)  # the cycle was fitted to these errors
    variance = (count * variance + (UNSEEN_SPREAD * level) ** 2 * (count < 5)) / (
        count + (count < 5)
    )
    drift = 1 + steps * (1 - _MODELS[best, :1]) ** 2
    spread = np.sqrt(variance[:, None] * drift) * future ** power[:, None] * (mean > 0)
    seen = known.sum(axis=1)
    return SeriesForecast(mean, spread, cycle, yearly, slope, seen, expected, past, rhythm)


def _best_models(values: Floats, weights: Floats, judged: Flags) -> Ints:
    squares = np.zeros((len(_MODELS), len(values)))
    periods = zip(*map(_by_period, (values, weights, judged)), strict=True)
    before = _smoothed(values, weights, _MODELS[:, None])
    for (value, weight, counts), (level, slope) in zip(periods, before, strict=False):
        squares += (value - np.maximum(level + slope, 0) * weight) ** 2 * counts
    dust = 1e-9 * (values**2).sum(axis=1) + 1e-12
    scores = np.minimum(judged.sum(axis=1), (values > 0).sum(axis=1)) * np.log(squares + dust)
    return np.asarray((scores + _MODELS[:, 2:]).argmin(axis=0))


def _smoothed(values: Floats, weights: Floats, models: Floats) -> Iterator[tuple[Floats, Floats]]:
    """The level and the slope before each period, and after the last."""
    memory, sloped = models[..., 0], models[..., 1]
    # Discounted sums of the weights, of their ages and squared ages, of demand and its ages.
    mass = age = age2 = total = aged = np.zeros(len(values)) * memory
    yield mass, mass
    for value, weight in zip(_by_period(values), _by_period(weights), strict=True):
        keep = np.where(weight > 0, memory, 1.0)  # a gap makes nothing older than what follows
        age2, age, aged = (age2 + 2 * age + mass) * keep, (age + mass) * keep, (aged + total) * keep
        mass, total = mass * keep + weight, total * keep + value * (weight > 0)
        mean, mean_age = total / (mass + 1e-300), age / (mass + 1e-300)
        slope = sloped * (mean * age - aged) / (age2 - mean_age * age + SLOPE_DOUBT)
        yield mean + slope * mean_age, slope


def _by_period(table: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(table.T)


def _variance(squares: Floats, factors: Floats, judged: Flags) -> tuple[Floats, Floats]:
    """At a factor of 1, and the likeliest of POWERS."""
    logs, count = np.log(np.where(judged, factors, 1.0)), judged.sum(axis=1)
    each = np.array([ratio((squares / np.exp(2 * k * logs)).sum(axis=1), count) for k in POWERS])
    unlikely = count * np.log(each + 1e-12) + 2 * np.outer(POWERS, logs.sum(axis=1))
    best = unlikely.argmin(axis=0)
    return each[best, np.arange(len(best))], np.take(POWERS, best)


class HeldBack(NamedTuple):
    """By series: absolute errors summed over the last periods, which the forecast did not see."""

    periods: int
    error: Floats
    plain_error: Floats  # of the mean of all earlier periods
    demand: Floats

    def shares(self, rows: slice | Flags = slice(None)) -> tuple[float, float] | None:
        """Both errors as shares of demand, if there was any."""
        if not (demand := self.demand[rows].sum()):
            return None
        return float(self.error[rows].sum() / demand), float(self.plain_error[rows].sum() / demand)


def held_back(table: Floats) -> HeldBack:
    if not (len(table) and (periods := min(table.shape[1] // 5, MOST_HELD_BACK))):
        return HeldBack(0, *np.zeros((3, len(table))))
    seen, later = table[:, :-periods], table[:, -periods:]
    count = (~np.isnan(seen)).sum(axis=1, keepdims=True)
    later = np.where(count > 0, later, np.nan)
    guesses = forecast_series(seen, periods).mean, ratio(np.nansum(seen, axis=1)[:, None], count), 0
    return HeldBack(periods, *(np.nansum(abs(later - guess), axis=1) for guess in guesses))


def in_whole_units(mean: Floats) -> Floats:
    """Running totals are rounded, so that a slow mover's 0.2 a period is not lost."""
    return np.diff(np.floor(mean.cumsum(axis=1) + 0.5), axis=1, prepend=0)
