"""The use that a tank's past tickets or levels show. Time counts as in `ledger`."""

from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Flags, Floats
from mmirp_core.model.ledger import OVERFULL


class Spans(NamedTuple):
    times: Floats  # at which the level is known, in order
    used: Floats  # from each to the next; NaN if that cannot be told

    def by_period(self, count: int) -> Floats:
        """For the `count` periods before time 0. NaN where less than half of one is known."""
        if not len(self.used):
            return np.full(count, np.nan)
        known = ~np.isnan(self.used)
        used, length = (
            np.diff(np.interp(np.arange(-count, 1), self.times, np.r_[0, (each * known).cumsum()]))
            for each in (np.nan_to_num(self.used), np.diff(self.times))
        )
        return np.where(length > 0.499, used / np.maximum(length, 0.499), np.nan).round(4)


def between_fills(times: Floats, units: Floats, full: Flags) -> Spans:
    """A fill replaces what was used since the one before, less the partial fills in between."""
    days, day = np.unique(times, return_inverse=True)
    filled = np.bincount(day, full) > 0
    totals = np.bincount(np.r_[0, filled.cumsum()][day], units, filled.sum() + 1)
    return Spans(days[filled], totals[1 : filled.sum()].astype(float))


def from_tickets(times: Floats, units: Floats, full: Flags) -> Spans:
    """A small ticket that shows far less use than those around it was a partial fill too.

    So was one after which far more came than the tank can have used in so short a time.
    """
    spans = between_fills(times, units, full)
    if (known := ~np.isnan(spans.used)).sum() < 3:
        return spans
    rates = spans.used / np.diff(spans.times)
    around = np.fmin(np.r_[np.nan, rates[:-1]], np.r_[rates[1:], np.nan])
    short = (spans.used < 0.6 * np.median(spans.used[known])) & (rates < 0.6 * around)
    waits = np.diff(spans.times)
    sudden = (rates > 4 * np.median(rates[known])) & (waits < np.median(waits) / 3)
    partial = np.r_[spans.times[1:][short], spans.times[:-1][sudden]]
    return between_fills(times, units, full & ~np.isin(times, partial))


def surplus(times: Floats, units: Floats, marked: Flags) -> Flags:
    """For each span that holds a marked ticket: whether its use is the usual one only without.

    After the last fill, only far more than the usual use speaks.
    """
    every, rest = (between_fills(times, each, ~marked) for each in (units, units * ~marked))
    holds, rates = every.used > rest.used, rest.used / np.diff(rest.times)
    if (~holds).sum() < 2 or not (usual := np.median(rates[~holds])):
        return np.zeros(0, dtype=bool)
    late = marked & (times > rest.times[-1])
    sudden = units[late].sum() > 3 * usual * (times.max() - rest.times[-1]) > 0
    votes = ((abs(rates / usual - 1) < 0.2) & (every.used > 1.4 * rest.used))[holds]
    return np.r_[votes, True] if sudden else votes


def strays(times: Floats, levels: Floats, room: float) -> Flags:
    """Readings that lie far from the two beside them, which agree with each other."""
    falls, found = -np.diff(levels), np.zeros(len(levels), dtype=bool)
    if (falls > 0).sum() > 2:
        usual, noise = np.median((falls / np.diff(times))[falls > 0]), _noise(levels, room)
        across, most = falls[:-1] + falls[1:], 3 * usual * (times[2:] - times[:-2]) + noise
        found[1:-1] = (
            (-noise <= across) & (across <= most) & (np.fmax(falls[:-1], falls[1:]) > most)
        )
    return found


def from_levels(times: Floats, levels: Floats, room: float, refills: Floats) -> Spans:
    """A level falls by what is used. Across a refill, or down to empty, the use is unknown.

    A rise within a gauge's error is no refill, and the fall after it is no use.
    """
    ticketed = np.searchsorted(refills, times[1:], "right") > np.searchsorted(
        refills, np.floor(times[:-1])
    )
    stretch = np.r_[0, ((np.diff(levels) > _noise(levels, room)) | ticketed).cumsum()]
    falling = levels - stretch * (levels.max() + 1)
    lows = falling <= np.minimum.accumulate(falling)
    known = (np.diff(stretch[lows]) == 0) & (levels[lows][1:] > 0)
    return Spans(times[lows], np.where(known, -np.diff(levels[lows]), np.nan))


def _noise(levels: Floats, room: float) -> float:
    return (OVERFULL - 1) * min(room, 2 * float(levels.max()))
