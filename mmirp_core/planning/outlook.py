"""What a planner expects of the periods that are left, from the demand seen so far."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Flags, Floats
from mmirp_core.model.forecasting.heating import expected_use
from mmirp_core.model.forecasting.past import ratio
from mmirp_core.model.instance import Instance
from mmirp_core.planning.forecast import history_table
from mmirp_core.planning.risk.demand import Uncertainty

FEW = 8  # with fewer known periods, a series' own errors understate its spread
UNKNOWN_SPREAD = 0.6  # of the mean, for demand that has not been seen
UNKNOWN_SHARE = 0.4  # of its room, or of its part of the fleet: the guess at such demand


class Expected(NamedTuple):
    """By customer, period from today on, and product."""

    mean: Floats
    spread: Floats


Outlook = Callable[[Floats], Expected]  # told the demand of the periods before today


def as_stated(instance: Instance, uncertainty: Uncertainty) -> Outlook:
    """For simulated demand, whose mean and spread the planner knows."""
    mean = instance.arrays.demand
    spread = np.sqrt(uncertainty.variance(mean))
    return lambda seen: Expected(mean[:, seen.shape[1] :], spread[:, seen.shape[1] :])


def from_history(instance: Instance, plain: bool = False) -> Outlook:
    """Of `demand` it reads only which products are listed. `plain` forecasts by the mean alone."""
    listed = np.array([[p.id in c.demand for p in instance.products] for c in instance.customers])
    pairs, table = history_table(instance)
    history = np.full((*listed.shape, table.shape[1]), np.nan)
    for pair, row in zip(pairs, table, strict=True):
        history[pair] = row
    guess, periods = _first_guess(instance, listed), instance.periods

    def outlook(seen: Floats) -> Expected:
        past = np.concatenate([history, seen.transpose(0, 2, 1)], axis=2)[listed]
        count, ahead = (~np.isnan(past)).sum(axis=1), periods - seen.shape[1]
        mean, spread = np.zeros((2, *listed.shape, ahead))
        if listed.any():
            left, products = instance.calendar.part(seen.shape[1], ahead), np.nonzero(listed)[1]
            found = (
                _plain(past)
                if plain
                else expected_use(past, left, instance.weather, products.tolist())
            )
            mean[listed], spread[listed] = found.mean, found.spread
        known = np.zeros(listed.shape)
        known[listed] = count
        others = ratio(mean[..., 0].sum(axis=0), (known > 0).sum(axis=0), np.nan)
        usual = np.where(np.isnan(others), guess, np.minimum(others, 2 * guess))[..., None]
        mean = np.where((listed & (known == 0))[..., None], usual, mean)
        doubt = (listed * np.clip(1 - known / FEW, 0, 1))[..., None]
        variance = (1 - doubt) * spread**2 + doubt * (UNKNOWN_SPREAD * np.maximum(mean, usual)) ** 2
        return Expected(mean.transpose(0, 2, 1), np.sqrt(variance).transpose(0, 2, 1))

    return outlook


def _plain(past: Floats) -> Expected:
    count = (~np.isnan(past)).sum(axis=1, keepdims=True)
    mean = ratio(np.nansum(past, axis=1, keepdims=True), count)
    return Expected(mean, np.sqrt(ratio(np.nansum((past - mean) ** 2, 1, keepdims=True), count)))


def _first_guess(instance: Instance, listed: Flags) -> Floats:
    """N, P: from what the business was built for, as nothing else is known."""
    data = instance.arrays
    fleet = (data.payload * data.max_trips).sum() / max(listed.sum(), 1)
    stored = data.storage / np.maximum(listed.sum(axis=1), 1)
    room = np.minimum(stored[:, None] / data.weight, data.tanks)
    room = np.where(np.isfinite(room) & (room > 0), room, np.inf)
    return np.asarray(UNKNOWN_SHARE * np.minimum(room, fleet / data.weight))
