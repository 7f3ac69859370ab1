"""What a sweep varies, and how each of its points is solved."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any

from pydantic import with_config

from mmirp_core.cases.case import Case
from mmirp_core.cases.choosing import each_choice
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.outcome import Outcome
from mmirp_core.cases.scenarios.changes import KINDS, Change, Mode, amount_text, scope_text
from mmirp_core.cases.scenarios.choices import depot_sites
from mmirp_core.cases.scenarios.scenario import Scenario, Variant, vary
from mmirp_core.cases.scenarios.site_edits import NEW_DEPOT
from mmirp_core.model import schema
from mmirp_core.model.errors import InputError, faults_of
from mmirp_core.model.instance import Instance
from mmirp_core.model.schema import NO_EXTRAS
from mmirp_core.model.wording import amount, nearest, quoted
from mmirp_core.solvers.settings import (
    DEFAULT_METHOD,
    METHODS,
    PARAMETERS,
    MagaParams,
    make_settings,
)

MOST_POINTS = 150
CHANGES = tuple(name for name, kind in KINDS.items() if kind.modes or kind.named)
GA_PARAMETERS = tuple(each.name for each in fields(MagaParams))
GA_METHODS = tuple(name for name, method in METHODS.items() if method.genetic)
TODAY, AS_TODAY = "", "As today"  # among the names of sites: no change, and its label

Value = float | str
Place = tuple[int, ...]  # a point's index on each axis


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class Axis:
    parameter: str  # a kind of change that has an amount or a name, or a GA's parameter
    values: tuple[Value, ...]
    mode: Mode = "to"
    only: dict[str, Any] = field(default_factory=dict)  # a change's filters

    @property
    def of_search(self) -> bool:
        return self.parameter in GA_PARAMETERS

    @property
    def named(self) -> str:
        """The field that its values go to, if they are the names of sites."""
        return KINDS[self.parameter].named if self.parameter in KINDS else ""

    def title(self, base: Instance | None) -> str:
        if self.of_search:
            return PARAMETERS[self.parameter].label
        unit = {"percent": ", change (%)", "by": ", change", "to": ""}[self.mode]
        return KINDS[self.parameter].label + scope_text(self.only, base) + unit

    def change(self, value: Value) -> Change:
        return Change.from_dict(
            {**self.only, "change": self.parameter, self.named or self.mode: value}
        )

    def label(self, value: Value) -> str:
        if isinstance(value, str):
            return value or AS_TODAY
        return amount(value) if self.mode == "to" else amount_text(self.mode, value)

    def name(self, value: Value, base: Instance) -> str:
        if self.of_search:
            return f"{self.title(base)} = {self.label(value)}"
        return self.label(value) if value == TODAY else self.change(value).worded(base)


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class SweepDesign:
    axes: tuple[Axis, ...]
    effort: Effort
    method: str = DEFAULT_METHOD
    start: dict[str, Any] | None = None  # a plan for the base, in place of its first seed's search

    @property
    def of_search(self) -> bool:
        """Then every run starts afresh and keeps its own plan: the search is what is measured."""
        return any(axis.of_search for axis in self.axes)

    def title(self, base: Instance | None) -> str:
        return " × ".join(axis.title(base) for axis in self.axes)

    def places(self) -> list[Place]:
        return list(itertools.product(*(range(len(axis.values)) for axis in self.axes)))

    def neighbours(self, place: Place) -> list[Place]:
        return [
            (*place[:n], index, *place[n + 1 :])
            for n, axis in enumerate(self.axes)
            for index in range(len(axis.values))
            if abs(index - place[n]) == 1 or (axis.named and index != place[n])
        ]

    def name(self, place: Place, base: Instance) -> str:
        return ", ".join(axis.name(value, base) for axis, value in self._at(place))

    def changes(self, place: Place) -> list[Change]:
        """The fleet's size comes first, so that the other change reaches every vehicle."""
        found = [a.change(v) for a, v in self._at(place) if not a.of_search and v != TODAY]
        return sorted(found, key=lambda change: change.change != "fleet")

    def params(self, place: Place) -> dict[str, Value]:
        return {a.parameter: schema.whole(value) for a, value in self._at(place) if a.of_search}

    def variant(self, base: Instance, place: Place, choice: int = 0) -> Variant:
        changes = self.changes(place)
        title = ", ".join(change.worded(base) for change in changes)
        return vary(base, changes, title, choice=choice) if changes else Variant(base)

    def cases(self, base: Instance) -> list[Case]:
        """One for each choice of each place, with nothing found yet."""
        return [
            case
            for place in self.places()
            for case in each_choice(self._case(base, place), partial(self.variant, base, place))
        ]

    def check(self, base: Instance) -> None:
        """Raises InputError. If the corners fit the instance, so does all that lies between."""
        if not 1 <= len(self.axes) <= 2:
            raise InputError(f"a sweep has one or two parameters, not {len(self.axes)}")
        if len({(a.parameter, repr(sorted(a.only.items()))) for a in self.axes}) < len(self.axes):
            raise InputError("the two parameters are the same; choose two different ones")
        if (points := math.prod(len(axis.values) for axis in self.axes)) > MOST_POINTS:
            raise InputError(f"{points:,} points are above the limit of {MOST_POINTS}")
        if self.method not in (GA_METHODS if self.of_search else [DEFAULT_METHOD]):
            raise InputError(
                f"the method must be {' or '.join(GA_METHODS)} where a GA's parameter is swept, "
                f"and {DEFAULT_METHOD} otherwise (got {quoted(self.method)})"
            )
        for axis in self.axes:
            _check_axis(axis, self.method)
        ends = (range(len(a.values)) if a.named else (0, len(a.values) - 1) for a in self.axes)
        for corner in itertools.product(*ends):
            self.variant(base, corner)

    def _case(self, base: Instance, place: Place) -> Case:
        name = self.name(place, base)
        search = {"method": self.method, "params": self.params(place), **self.effort.limits()}
        return Case(
            Scenario(name, tuple(self.changes(place))),
            self.variant(base, place),
            Outcome(name, "pending"),
            measured=search if self.of_search else None,
        )

    def _at(self, place: Place) -> list[tuple[Axis, Value]]:
        return [(axis, axis.values[index]) for axis, index in zip(self.axes, place, strict=True)]


def make_axis(
    parameter: str,
    values: Sequence[Value],
    mode: Mode = "to",
    only: Mapping[str, Any] | None = None,
) -> Axis:
    """Numbers are put in order, so that neighbours are alike."""
    distinct = list(dict.fromkeys(values))
    if not any(isinstance(value, str) for value in distinct):
        distinct.sort()
    return Axis(parameter, tuple(distinct), mode, dict(only or {}))


def depot_axis(base: Instance, only: Mapping[str, Any] | None = None) -> Axis:
    """Today's depots, and one more at each of the suggested sites."""
    if not (sites := depot_sites(base)):
        raise InputError("a further depot would be nearer to none of the demand")
    taken = {site.id for site in base.sites}
    names = itertools.chain([NEW_DEPOT], (f"{NEW_DEPOT} {n}" for n in itertools.count(2)))
    name = next(each for each in names if each not in taken)
    return make_axis("add_depot", [TODAY, *sites], only={"depot": name, **(only or {})})


def steps(first: float, last: float, step: float) -> list[float]:
    if not (math.isfinite(first + last + step) and step > 0 and last >= first):
        raise InputError("a range needs a step above 0, and an end that is not below its start")
    if (last - first) / step >= MOST_POINTS:
        raise InputError(f"the range has more than {MOST_POINTS} values; take a larger step")
    count = math.floor((last - first) / step + 1e-9) + 1
    return [round(first + n * step, 10) + 0.0 for n in range(count)]


def _check_axis(axis: Axis, method: str) -> None:
    known = (*CHANGES, *GA_PARAMETERS)
    if axis.parameter not in known:
        near = quoted(nearest(axis.parameter, known))
        raise InputError(
            f"{quoted(axis.parameter)} cannot be swept; the nearest that can is {near}"
        )
    with faults_of(f"the sweep over {axis.parameter}"):
        if len(axis.values) < 2:
            raise InputError("it needs two values or more")
        if axis.of_search and (axis.only or axis.mode != "to"):
            raise InputError("a GA's parameter takes plain values, with no sign, % or filter")
        for value in axis.values:
            if axis.of_search:
                make_settings(method, params={axis.parameter: value})
            elif not (axis.named and value == TODAY):
                axis.change(value)
