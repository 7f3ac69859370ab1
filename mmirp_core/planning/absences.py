"""Vehicles off the road and customers closed, for some days and not every week."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import period_titles
from mmirp_core.model.weekly import parse_weekly, weekly_text
from mmirp_core.model.wording import no_such
from mmirp_core.planning.recurring import Ruled

Days = Mapping[str, Collection[int]]  # periods, from 1, by the id of a vehicle or customer


class Absences(NamedTuple):
    off_road: Days
    closed: Days

    def within(self, first: int, last: int) -> "Absences":
        kept = ({n: [t for t in days[n] if first <= t <= last] for n in days} for days in self)
        return Absences(*({n: days[n] for n in days if days[n]} for days in kept))

    def after(self, passed: int) -> "Absences":
        """As the periods are numbered once so many have passed."""
        return Absences(
            *({n: sorted({t - passed for t in days[n]}) for n in days} for days in self)
        )

    def check(self, instance: Instance, after: int) -> None:
        """They lie in the periods of the plan that follows the first `after` of this one."""
        data, last = instance.arrays, after + instance.periods
        kinds = ("vehicle", data.vehicle_index), ("customer", data.customer_index)
        for days, (noun, known) in zip(self, kinds, strict=True):
            for name, periods in days.items():
                if name not in known:
                    raise InputError(no_such(noun, name, known))
                if outside := [t for t in periods if not after < t <= last]:
                    coming = f"the new plan has periods {after + 1} to {last}"
                    raise InputError(f"{name} cannot be away in period {outside[0]}: {coming}")

    def applied_to(self, instance: Instance) -> Instance:
        if not any(self):
            return instance
        vehicles = tuple(_away(each, "unavailable", self.off_road) for each in instance.vehicles)
        customers = tuple(_away(each, "closed", self.closed) for each in instance.customers)
        return replace(instance, vehicles=vehicles, customers=customers)

    def worded(self, instance: Instance) -> list[str]:
        titles = period_titles(instance)
        return [
            f"{name} is {state}: {', '.join(titles[t - 1] for t in periods)}."
            for days, state in zip(self, ("off the road", "closed"), strict=True)
            for name, periods in days.items()
        ]


def _away(record: Ruled, rule: str, days: Days) -> Ruled:
    if record.id not in days:
        return record
    pattern = parse_weekly(record.weekly_pattern)
    listed: tuple[int, ...] = getattr(record, rule)
    if not listed:  # or Next day would ask whether these come back
        pattern.setdefault(rule, set())
    periods = tuple(sorted({*listed, *days[record.id]}))
    return replace(record, weekly_pattern=weekly_text(pattern), **{rule: periods})  # type: ignore[arg-type]
