"""What a user can set for a solve, with the help that the dashboard and command line show."""

import dataclasses
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_args

from pydantic import Field, WrapValidator, with_config

from mmirp_core.model import schema
from mmirp_core.model.errors import Fault, InputError
from mmirp_core.model.limits import CLASS_JOB_VARIABLE
from mmirp_core.model.rules import ALL, BASIC, FLEET, STOCK, Rules, named
from mmirp_core.model.schema import NO_EXTRAS, Positive, Whole
from mmirp_core.model.wording import amount, nearest, quoted

Adaptation = Literal["operator", "paper", "off"]
Formulation = Literal["strong", "paper"]
# Each is a function in maga/operators.
Selection = Literal["wheel", "tournament", "rank"]
Crossover = Literal["either", "periods", "customers", "uniform"]
Mutation = Literal["swap", "flip", "shift"]
Survival = Literal["best", "copies", "offspring"]
_OR_FUNCTION = WrapValidator(lambda value, check: value if callable(value) else check(value))


@dataclass(frozen=True)
class Parameter:
    """A method's parameter: a number from `least` to `most`, one of `choices`, or a switch."""

    label: str
    help: str
    least: float = 0
    most: float = 1
    choices: tuple[str, ...] = ()


PARAMETERS = {
    "population": Parameter(
        "Population",
        "The most chromosomes kept from one generation to the next. The hybrid keeps fewer if its "
        "limit is short.",
        1,
        500,
    ),
    "crossover_rate": Parameter(
        "Crossover rate", "How often, at the start, two parents are crossed."
    ),
    "mutation_rate": Parameter("Mutation rate", "How often, at the start, a parent is mutated."),
    "adaptation": Parameter(
        "Rate rule",
        "operator: each rate follows its own offspring's success. paper: both follow the "
        "parent/offspring ratio when it leaves the band. off: fixed rates.",
        choices=("operator", "paper", "off"),
    ),
    "band": Parameter(
        "Band", "Only under the paper rule: rates move when the ratio leaves ± this."
    ),
    "crossover_step": Parameter(
        "Crossover step", "How far the crossover rate moves, unless it is fixed."
    ),
    "mutation_step": Parameter(
        "Mutation step", "How far the mutation rate moves, unless it is fixed."
    ),
    "patience": Parameter(
        "Patience", "Stop after this many generations without a better plan.", 1, 1_000_000
    ),
    "selection": Parameter(
        "Selection",
        "Who breeds. wheel: the paper's roulette wheel. tournament: the cheaper of two. rank: "
        "chances that fall evenly from the cheapest to the dearest.",
        choices=get_args(Selection),
    ),
    "crossover": Parameter(
        "Crossover",
        "What two parents exchange. either: one period or one customer, as in the paper. periods: "
        "one column. customers: one row. uniform: each cell on the toss of a coin.",
        choices=get_args(Crossover),
    ),
    "mutation": Parameter(
        "Mutation",
        "swap: two rows or two columns change places, as in the paper. flip: one visit is added or "
        "dropped. shift: one visit moves by a period.",
        choices=get_args(Mutation),
    ),
    "survival": Parameter(
        "Survival",
        "Who goes on. best: the cheapest distinct ones of parents and offspring. copies: the "
        "cheapest, even if alike. offspring: the offspring, and parents by lot for the rest.",
        choices=get_args(Survival),
    ),
    "formulation": Parameter(
        "Formulation",
        "strong: a tighter model, which proves far more in the same time. paper: the model as "
        "the paper prints it.",
        choices=("strong", "paper"),
    ),
    "warm_start": Parameter("Warm start", "Begin from a plan that the hybrid GA finds first."),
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


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class MagaParams(GaParams):
    """Only a Python caller can give a function. Pages, links and files hold names."""

    selection: Annotated[Selection, _OR_FUNCTION] = "wheel"
    crossover: Annotated[Crossover, _OR_FUNCTION] = "either"
    mutation: Annotated[Mutation, _OR_FUNCTION] = "swap"
    survival: Annotated[Survival, _OR_FUNCTION] = "best"


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class ExactParams:
    formulation: Formulation = "strong"
    warm_start: Annotated[bool, Field(strict=True)] = True


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class NoParams:
    pass


Params = GaParams | ExactParams | NoParams


@dataclass(frozen=True)
class Method:
    label: str
    help: str
    presets: dict[str, Params]  # the first is the default
    takes_start: bool = False
    proves_bound: bool = False
    parallel: bool = False  # whether `workers` has an effect
    weighs_later: bool = False  # whether it counts what the closing stock leaves to be paid
    rules: Rules = BASIC  # those that it keeps

    @property
    def defaults(self) -> Params:
        return next(iter(self.presets.values()))

    @property
    def genetic(self) -> bool:
        """Whether it has generations, rates and a seed that matters."""
        return isinstance(self.defaults, GaParams)


_PUBLISHED = MagaParams(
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

_HYBRID = GaParams(
    population=40,
    crossover_rate=0.8,
    mutation_rate=0.55,
    adaptation="operator",
    band=0.1,
    crossover_step=0.05,
    mutation_step=0.02,
    patience=100,
)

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
        parallel=True,
        weighs_later=True,
        rules=ALL,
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
    "exact": Method(
        "Exact (HiGHS)",
        "Solves a mixed-integer model. Proves the best plan of a small instance, and says how far "
        "from the best its plan can be on a larger one.",
        {"Recommended": ExactParams(), "As published": ExactParams("paper", warm_start=False)},
        takes_start=True,
        parallel=True,
        proves_bound=True,
        rules=BASIC | STOCK | FLEET,
    ),
    "constructive": Method(
        "Constructive",
        "One quick pass that weighs holding cost against the transport that an earlier delivery "
        "saves. Our stand-in for the paper's CHMPIRP.",
        {"Recommended": NoParams()},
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
    params: Any  # of the same class as the method's presets


def unsupported_rules(used: Rules, method: str, params: Params | None = None) -> Rules:
    """Those of an instance's rules that the method cannot keep with these parameters."""
    papers_model = isinstance(params, ExactParams) and params.formulation == "paper"
    return used - (BASIC if papers_model else METHODS[method].rules)


def methods_for(used: Rules) -> list[str]:
    return [method for method in METHODS if not unsupported_rules(used, method)]


def methods_with(*parameters: str) -> list[str]:
    return [name for name, each in METHODS.items() if {*parameters} <= vars(each.defaults).keys()]


def check_rules(used: Rules, method: str, params: Params | None = None) -> None:
    """Raises InputError with the rules that the method cannot keep, and a method that can."""
    if lacking := unsupported_rules(used, method, params):
        able = methods_for(used)
        who = "the paper's formulation" if method in able else f"the method {method}"
        others = [
            f"{name} with the strong formulation" if name == method else name for name in able
        ]
        remedy = f"Use the method {' or '.join(others)}" if able else "No method can"
        raise InputError(f"{who} cannot keep this instance's {named(lacking)}. {remedy}")


def has_effect(parameter: str, adaptation: Adaptation | None) -> bool:
    """Some parameters belong to a rate rule."""
    if parameter == "band":
        return adaptation == "paper"
    return adaptation != "off" or parameter not in ("crossover_step", "mutation_step")


def available_cores() -> int:
    if os.environ.get(CLASS_JOB_VARIABLE):
        return 1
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
    chosen = METHODS.get(method, METHODS[DEFAULT_METHOD])
    values = dataclasses.asdict(chosen.defaults)
    for name, value in (params or {}).items():
        if name not in values:
            faults.append(Fault(_not_a_parameter(name, method, list(values)), name))
            continue
        values[name], limits = value, PARAMETERS[name]
        numeric = chosen.genetic and not limits.choices and isinstance(value, int | float)
        if numeric and not limits.least <= value <= limits.most:
            span = f"{amount(limits.least)} to {amount(limits.most)}"
            faults.append(Fault(f"must be from {span} (got {quoted(value)})", name))
    checked = chosen.defaults
    try:
        checked = schema.build(type(checked), values, {}, [])
    except InputError as error:
        faults += error.faults
    if time_limit is None and (generations is None or not chosen.genetic):
        time_limit = DEFAULT_TIME_LIMIT
    data = {
        "method": method,
        "time_limit": time_limit,
        "generations": generations,
        "seed": seed,
        "workers": workers,
        "params": checked,
    }
    return schema.build(Settings, data, {}, faults)


def all_params(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Of a run's stored settings, with the default of each parameter that came later."""
    return {**vars(METHODS[stored["method"]].defaults), **stored["params"]}


def read_value(text: str) -> Any:
    """A setting as it is typed. `make_settings` judges it."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False}.get(text, text)


def _not_a_parameter(name: str, method: str, known: list[str]) -> str:
    if name in PARAMETERS or not known:
        owners = " or ".join(methods_with(name))
        remedy = f". Use the method {owners}" if owners else ""
        return f"is not a parameter of {method}, which has {', '.join(known) or 'none'}{remedy}"
    return f"unknown parameter; the nearest known one is {quoted(nearest(name, known))}"
