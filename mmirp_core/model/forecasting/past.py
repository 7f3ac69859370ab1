"""Past demand as one table, and what has to be done to it before a forecast."""

from collections.abc import Sequence

import numpy as np

from mmirp_core.model.arrays import Floats
from mmirp_core.model.past_use import from_tickets

Past = Sequence[float | None]  # oldest first; None is unknown

MOST_PERIODS = 1_100  # three years of days: what is older no longer bears on a forecast
UNLIKELY_WAIT = 5  # times the usual wait between two sales


def as_table(pasts: Sequence[Past]) -> Floats:
    """All end in the last column."""
    width = min(max(map(len, pasts), default=0), MOST_PERIODS)
    table = np.full((len(pasts), max(width, 1)), np.nan)
    for row, past in zip(table, pasts, strict=True):
        if recent := past[-MOST_PERIODS:]:
            row[-len(recent) :] = np.array(recent, dtype=float)
    return table


def since_first_sale(table: Floats) -> Floats:
    """A new customer's zeros from before it began are no demand of 0. A slow mover's are."""
    sold = table > 0
    before = (sold.cumsum(axis=1) == 0) & ~np.isnan(table)
    wait = (~before & ~np.isnan(table)).sum(axis=1) / np.maximum(sold.sum(axis=1), 1)
    new = (sold.sum(axis=1) > 2) & (before.sum(axis=1) > UNLIKELY_WAIT * wait)
    return np.where(before & new[:, None], np.nan, table)


def use_between(deliveries: Past) -> list[float | None]:
    """Each delivery replaces what was used since the one before. Any other use is unknown."""
    units = np.array(deliveries, dtype=float)
    times = np.flatnonzero(units > 0)
    spans = from_tickets(times.astype(float) - len(units), units[times], units[times] > 0)
    return [None if np.isnan(each) else each for each in spans.by_period(len(units)).tolist()]


def ratio(part: Floats, whole: Floats, otherwise: float = 0.0) -> Floats:
    return np.where(whole > 1e-12, part / np.maximum(whole, 1e-12), otherwise)
