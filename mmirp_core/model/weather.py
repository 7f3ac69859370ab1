"""The weather that an instance keeps, and what stands in for the days that it lacks."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field, with_config

from mmirp_core.model.schema import NO_EXTRAS, Day, Number

if TYPE_CHECKING:
    from mmirp_core.model.arrays import Floats, Ints

Scale = Literal["C", "F", "degree-days"]
DEGREE_DAYS: Scale = "degree-days"
NEEDS_DATES = "the weather goes by date, so the instance needs a first day"
MOST_DAYS = 3_660  # ten years still fit one cell of a workbook
HEATED_BELOW = 18.0  # °C: what degree-days are taken to count from. The fit makes up for another
SEASON_DAYS = 21  # around a date, whose mean is usual for it
FADING = 0.8  # of a cold or warm spell, in each day that is not known


def _some_known(values: tuple[float | None, ...]) -> tuple[float | None, ...]:
    if all(each is None for each in values):
        raise ValueError("must hold a number")
    return values


@with_config(NO_EXTRAS)
@dataclass(frozen=True, kw_only=True, repr=False)
class Weather:
    """A mean temperature, or heating degree-days, for each day from the first. None is unknown."""

    first_day: Day
    unit: Scale
    values: Annotated[
        tuple[Number | None, ...], Field(max_length=MOST_DAYS), AfterValidator(_some_known)
    ]

    @classmethod
    def of(cls, by_day: dict[int, float], unit: Scale) -> "Weather":
        """Days are ordinals, here and below."""
        days = range(max(min(by_day), max(by_day) + 1 - MOST_DAYS), max(by_day) + 1)
        values = tuple(round(by_day[day], 1) + 0.0 if day in by_day else None for day in days)
        return cls(first_day=date.fromordinal(days[0]).isoformat(), unit=unit, values=values)

    @property
    def by_day(self) -> dict[int, float]:
        days = enumerate(self.values, date.fromisoformat(self.first_day).toordinal())
        return {day: value for day, value in days if value is not None}

    def on(self, days: "Ints") -> "Floats":
        """An unknown day is as usual for its time of year, with what is left of the last spell."""
        known, values = (np.array(each) for each in zip(*self.by_day.items(), strict=True))
        year = np.arange(365)
        near = abs((year[:, None] - _day_of_year(known) + 182) % 365 - 182) <= SEASON_DAYS // 2
        seen = near.any(axis=1)
        usual = np.interp(year, year[seen], near[seen] @ values / near[seen].sum(1), period=365)
        after = np.searchsorted(known, days).clip(max=len(known) - 1)
        away = np.minimum(abs(known[after] - days), abs(days - known[(after - 1).clip(0)]))
        spell = np.interp(days, known, values - usual[_day_of_year(known)]) * FADING**away
        return np.asarray(usual[_day_of_year(days)] + spell)

    def celsius(self, days: "Ints", colder: float = 0.0) -> "Floats":
        """`colder` is in its own degrees. A day with no degree-days may be far from having any."""
        values = self.on(days)
        if self.unit == DEGREE_DAYS:
            return HEATED_BELOW - np.maximum(values + colder * (values > 0.05), 0)
        return (values - colder - 32) / 1.8 if self.unit == "F" else values - colder

    def __repr__(self) -> str:
        first, last = (date.fromordinal(end(self.by_day)) for end in (min, max))
        return f"{self.unit if self.unit == DEGREE_DAYS else '°' + self.unit}, {first} to {last}"


def _day_of_year(days: "Ints") -> "Ints":
    return (days % 365.2425).astype(int) % 365
