"""What is known of one tank: its readings and deliveries, and the stock and use that follow.

Time counts in periods, from 0 at the start of period 1. A delivery comes before its period's use.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, with_config

from mmirp_core.model.schema import NO_EXTRAS, Amount, Text

Floats = NDArray[np.float64]
Key = tuple[str, str]  # site and product
TankKey = tuple[str, str, str]  # site, product, and the tank's name where the site has several
Drop = tuple[float, float]  # its time and units

OVERFULL = 1.03  # a gauge may read this much of a full tank
REMEMBERED = 60  # periods since the last reading
_MORNING, _NIGHT = 6 / 24, 22 / 24  # a day's use falls between these
_EVENING = 0.75  # of a period: its deliveries have been made


class Observation(NamedTuple):
    """A level that was read, or a quantity that was delivered."""

    site: str
    product: str
    units: float
    time: float | None = None  # None: a reading of now, or a delivery in the last period driven
    tank: str = ""  # one of the site's separate tanks; empty for all together
    place: str = ""  # the row that it came from, for messages


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class Tank:
    """Level and use count as shares of the site's, which may have been edited since."""

    name: Text
    size: Amount
    level: Amount = 0.0
    use: Amount = 0.0


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class Account:
    """What an instance remembers of one product at one site, from morning to morning."""

    tanks: tuple[Tank, ...] = ()
    unread: Annotated[Amount, Field(le=REMEMBERED)] = 0.0  # periods since the last reading
    drops: tuple[tuple[Amount, Amount], ...] = ()  # since then: periods ago, and units


def remembered(since: float, drops: Sequence[Drop], now: float, tanks: Sequence[Tank]) -> Account:
    unread = round(min(now - since, REMEMBERED), 6)
    kept = ((round(now - t, 6), units) for t, units in drops if max(since, now - unread) <= t < now)
    return Account(tuple(tanks), unread, tuple(kept))


def time_of(moments: ArrayLike, starts: Sequence[date], period_days: float) -> Floats:
    """`moments` are days as `toordinal` counts them, with the hour as a fraction."""
    days, clock = np.divmod(moments, 1)
    days = days + np.clip((clock - _MORNING) / (_NIGHT - _MORNING), 0, 1 - 1e-6)
    known = [day.toordinal() for day in starts]
    beyond = days - np.clip(days, known[0], known[-1])
    return np.interp(days, known, range(len(known))) + beyond / period_days


class Book(NamedTuple):
    """A tank as it is expected to run."""

    first: int  # the period of use[0]
    use: Floats
    room: float = np.inf
    on_delivery: bool = True  # the room must hold a drop as it arrives

    def within(self, start: float, stop: float) -> Floats:
        """The part of each period that lies between two times."""
        starts = self.first + np.arange(len(self.use))
        return np.clip(np.minimum(stop, starts + 1) - np.maximum(start, starts), 0, 1)

    def used(self, start: float, stop: float) -> float:
        return float(self.use @ self.within(start, stop))

    def carried(self, level: float, start: float, stop: float, drops: Sequence[Drop]) -> float:
        """The level at `stop`. A drop at the very time of a reading comes after it."""
        for time, units in sorted(drop for drop in drops if start <= drop[0] < stop):
            level, start = max(level - self.used(start, time), 0) + units, time
            level = min(level, self.room) if self.on_delivery else level
        return min(max(level - self.used(start, stop), 0), self.room)

    def around(
        self, reading: Drop, last: Drop | None, drops: Sequence[Drop], sure: bool
    ) -> list[Drop]:
        """With the drop of the reading's own period before or after it, as the level shows.

        `last` is the reading before, and `sure` says that the drops were made.
        """
        (time, level), period = reading, np.floor(reading[0])
        others = [drop for drop in drops if np.floor(drop[0]) != period]
        if not (units := sum(units for t, units in drops if np.floor(t) == period)):
            return others
        if last:
            shown = level - self.carried(last[1], last[0], time, others) > units / 2
        else:
            shown = level + units > OVERFULL * self.room
        came = shown or (time - period >= _EVENING and not (sure and last))
        return [*others, (time - 1e-9 if came else time, units)]

    def shown_use(
        self, last: Drop, reading: Drop, drops: Sequence[Drop], sure: bool
    ) -> tuple[float | None, list[Drop], str]:
        """The use between two readings if it can be told, drops that never came, and why."""
        between = [drop for drop in drops if last[0] - 1e-6 <= drop[0] < reading[0]]
        expected, brought = self.used(last[0], reading[0]), sum(units for _, units in between)
        used = last[1] + brought - reading[1]
        excess = used - expected
        for missed in [*([drop] for drop in between), between]:
            units = sum(units for _, units in missed)
            fits = units and abs(excess - units) <= max(expected / 4, units / 10)
            if fits and not sure and excess > expected / 2:
                why = "shows that a planned drop did not come, which is not counted as use"
                return (used - units if used >= units else None), missed, why
            if fits and excess > 2 * expected:
                return None, [], "does not show the delivery, so the use is unknown"
        if brought and not sure and excess > expected:
            return None, [], "shows less than the planned drop, so the use is unknown"
        if used < -1e-9:
            return None, [], "is higher than deliveries explain, so the use is unknown"
        ran_dry = reading[1] == 0 and excess < 0  # so more may have been wanted
        return None if ran_dry else max(used, 0), [], ""
