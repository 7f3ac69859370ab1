"""What a user can set for a solve, with the help that the dashboard and command line show."""

import dataclasses
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field, with_config

from mmirp_core.model import schema
from mmirp_core.model.errors import Fault
from mmirp_core.model.schema import NO_EXTRAS, Positive, Whole
from mmirp_core.model.wording import amount, nearest, quoted

Adaptation = Literal["operator", "paper", "off"]


@dataclass(frozen=True)
class Parameter:
    """A GA parameter: a number from `least` to `most`, or one of `choices`."""

    label: str
    help: str
    least: float = 0
    most: float = 1
    choices: tuple[str, ...] = ()


PARAMETERS = {
    "population": Parameter(
        "Population", "The most chromosomes kept from one generation to the next.", 1, 500
    ),
    "crossover_rate": Parameter(
        "Crossover rate", "How often, at the start, parents exchange rows or columns."
    ),
    "mutation_rate": Parameter(
        "Mutation rate", "How often, at the start, a parent's rows or columns are swapped."
    ),
    "adaptation": Parameter(
        "Rate rule",
        "operator: each rate follows its own offspring's success. paper: both follow the "
        "parent/offspring ratio when it leaves the band. off: fixed rates.",
        choices=("operator", "paper", "off"),
    ),
    "band": Parameter("Band", "Under the paper rule, rates move when the ratio leaves ± this."),
    "crossover_step": Parameter("Crossover step", "How far the crossover rate moves at a time."),
    "mutation_step": Parameter("Mutation step", "How far the mutation rate moves at a time."),
    "patience": Parameter(
        "Patience", "Stop after this many generations without a better plan.", 1, 1_000_000
    ),
}


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class GaParams:
    population: Whole
    crossover_rate: schema.Number
    mutation_rate: schema.Number
    adaptation: Adaptation
    band: schema.Number
    crossover_step: schema.Number
    mutation_step: schema.Number
    patience: Whole


@dataclass(frozen=True)
class Method:
    label: str
    help: str
    presets: dict[str, GaParams]  # the first is the default
    takes_start: bool = False

    @property
    def defaults(self) -> GaParams:
        return next(iter(self.presets.values()))


_PUBLISHED = GaParams(
    population=50,
    crossover_rate=0.8,
    mutation_rate=0.1,
    adaptation="paper",
    band=0.1,
    crossover_step=0.05,
    mutation_step=0.005,
    patience=50,
)
_MAGA = dataclasses.replace(
    _PUBLISHED, adaptation="operator", mutation_rate=0.3, mutation_step=0.02, patience=150
)

_HYBRID = dataclasses.replace(_MAGA, population=40, mutation_rate=0.55, patience=100)

METHODS = {
    "hybrid": Method(
        "Hybrid GA",
        "The same loop, with each offspring improved by a fast local search. Finds the best plans.",
        {
            "Recommended": _HYBRID,
            "Fixed rates": dataclasses.replace(_HYBRID, adaptation="off"),
            "No population": dataclasses.replace(
                _HYBRID, population=1, crossover_rate=0.0, mutation_rate=0.0, adaptation="off"
            ),
            "Thorough": dataclasses.replace(_HYBRID, population=150, patience=2000),
        },
        takes_start=True,
    ),
    "maga": Method(
        "MAGA (the paper)",
        "The paper's genetic algorithm: whole periods of demand, routed with LKH.",
        {
            "Recommended": _MAGA,
            "As published": _PUBLISHED,
            "Fixed rates": dataclasses.replace(_MAGA, adaptation="off"),
            "Thorough": dataclasses.replace(_MAGA, population=120, patience=1000),
        },
    ),
}
DEFAULT_METHOD = "hybrid"
DEFAULT_TIME_LIMIT = 10.0


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class Settings:
    """A solve's checked settings. `dataclasses.asdict` gives arguments for `solve`."""

    method: str
    time_limit: Positive | None
    generations: Annotated[Whole, Field(ge=0)] | None
    seed: Annotated[Whole, Field(ge=0, lt=2**63)]
    workers: Annotated[Whole, Field(ge=1, le=256)] | None
    params: GaParams


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def make_settings(
    method: str = DEFAULT_METHOD,
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    params: Mapping[str, Any] | None = None,
) -> Settings:
    """Fill in the defaults, or raise InputError with every fault."""
    faults = []
    if method not in METHODS:
        problem = f"must be one of {', '.join(METHODS)} (got {quoted(method)})"
        faults.append(Fault(problem, "method"))
    values = dataclasses.asdict(METHODS.get(method, METHODS[DEFAULT_METHOD]).defaults)
    for name, value in (params or {}).items():
        if name not in PARAMETERS:
            known = quoted(nearest(name, PARAMETERS))
            faults.append(Fault(f"unknown parameter; the nearest known one is {known}", name))
            continue
        values[name], limits = value, PARAMETERS[name]
        if isinstance(value, int | float) and not limits.least <= value <= limits.most:
            span = f"{amount(limits.least)} to {amount(limits.most)}"
            faults.append(Fault(f"must be from {span} (got {quoted(value)})", name))
    if time_limit is None and generations is None:
        time_limit = DEFAULT_TIME_LIMIT
    data = {
        "method": method,
        "time_limit": time_limit,
        "generations": generations,
        "seed": seed,
        "workers": workers,
        "params": values,
    }
    return schema.build(Settings, data, {"params": GaParams}, faults)
