"""A GA's settings under a name, in one line: `Late flips: adaptation=off mutation@20=flip`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from pydantic import Field, with_config

from mmirp_core.model import schema
from mmirp_core.model.errors import InputError, faults_of
from mmirp_core.model.schema import NO_EXTRAS, Positive, Whole
from mmirp_core.model.wording import quoted
from mmirp_core.solvers.settings import METHODS, make_settings, read_value
from mmirp_core.solvers.steering import check_steering

LONGEST_NAME = 60
_LIMITS = ("time_limit", "generations")


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class GaSettings:
    """All but the seed. With neither limit, it takes those of its study or race."""

    method: Literal["hybrid", "maga"]
    params: dict[str, Any]  # every one, as a later release may change defaults
    time_limit: Positive | None = None
    generations: Annotated[Whole, Field(ge=0)] | None = None
    steering: dict[int, dict[str, Any]] = field(default_factory=dict)

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "GaSettings":
        """From parameters, and maybe `method`, limits and `steering`. Raises InputError."""
        params = dict(values)
        own = {name: params.pop(name) for name in ("method", *_LIMITS) if name in params}
        if "seed" in params:
            raise InputError("leave out the seed, as all settings run with the same seeds")
        steering = params.pop("steering", {})
        stated = schema.build(cls, {"method": "maga", "params": {}} | own, {}, [])
        stated.params.update(vars(make_settings(stated.method, params=params).params))
        check_steering(stated.method, steering)
        stated.steering.update({when: dict(what) for when, what in sorted(steering.items())})
        return stated

    @property
    def limited(self) -> bool:
        return self.time_limit is not None or self.generations is not None

    def arguments(self, time_limit: float | None, generations: int | None) -> dict[str, Any]:
        """For `solve`, on one core so that the comparison is fair."""
        limits = {} if self.limited else {"time_limit": time_limit, "generations": generations}
        return vars(self) | limits | {"workers": 1}

    def line(self, name: str) -> str:
        """Without the parameters that the method has anyway."""
        usual, limits = vars(METHODS[self.method].defaults), {n: vars(self)[n] for n in _LIMITS}
        values = {"method": self.method, **self.params, **limits}
        values |= {
            f"{n}@{when}": v for when, what in self.steering.items() for n, v in what.items()
        }
        return f"{name}: " + " ".join(f"{n}={v}" for n, v in values.items() if v != usual.get(n))


def parse_named(lines: Iterable[str]) -> dict[str, GaSettings]:
    """A line with no name is its own name. Raises InputError."""
    named: dict[str, GaSettings] = {}
    for line in filter(None, (" ".join(each.split()) for each in lines)):
        name, _, text = (part.strip() for part in line.rpartition(":"))
        name = name or text
        with faults_of(f"the settings {quoted(name)}"):
            if not (0 < len(name) <= LONGEST_NAME and name.isprintable()):
                raise InputError(f"begin with a name of up to {LONGEST_NAME} letters, and a colon")
            if name in named or name.casefold() in METHODS:
                raise InputError("a method or another line has this name, so choose another")
            named[name] = GaSettings.of(_values(text))
    return named


def _values(text: str) -> dict[str, Any]:
    values: dict[str, Any] = {}
    steering: dict[int, dict[str, Any]] = {}
    for word in re.findall(r"[^ ,;]+", re.sub(" ?= ?", "=", text)):
        name, equals, value = word.partition("=")
        if not equals:
            raise InputError(f"expected NAME=VALUE, such as mutation_rate=0.5 (got {quoted(word)})")
        timed = re.fullmatch(r"(.+)@(\d{1,15})", name)
        into, key = (steering.setdefault(int(timed[2]), {}), timed[1]) if timed else (values, name)
        if key in into:
            raise InputError(f"{quoted(name)} is given twice")
        into[key] = read_value(value)
    return {"steering": steering} | values
