"""A study's settings, and the runs that follow from them."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Annotated, Any, NamedTuple, get_args

from pydantic import Field, with_config

from mmirp_core.cases.studies.instances import StudyInstance, StudyInstances
from mmirp_core.model import schema
from mmirp_core.model.errors import Fault, InputError
from mmirp_core.model.schema import NO_EXTRAS, Positive, Whole
from mmirp_core.model.wording import quoted
from mmirp_core.solvers.settings import METHODS, ExactParams, Formulation, check_rules

EXACT = "exact"  # the judge; every other method is a heuristic
FORMULATIONS = get_args(Formulation)
STUDY_METHODS = ("hybrid", "maga", "constructive", EXACT)
MOST_SEEDS = 100


class Preset(NamedTuple):
    sizes: dict[str, list[int]]
    copies: int
    settings: dict[str, Any]  # for `make_design`, but for the instances


_USUAL = {"methods": STUDY_METHODS, "generations": None, "formulation": FORMULATIONS[0]}
_QUICK = _USUAL | {"seeds": 3, "time_limit": 1.5, "exact_time_limit": 10.0}
_FULL = _USUAL | {"seeds": 5, "time_limit": 5.0, "exact_time_limit": 45.0}
PRESETS = {
    "quick": Preset({"customers": [5, 10, 20], "periods": [5]}, 1, _QUICK),
    "full": Preset({}, 3, _FULL),
}


class Trial(NamedTuple):
    """One run of one method."""

    instance: StudyInstance
    method: str
    seed: int

    @property
    def key(self) -> str:
        return f"{self.instance.digest}/{self.method}/{self.seed}"


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class StudyDesign:
    methods: Annotated[tuple[str, ...], Field(min_length=1)]
    seeds: Annotated[Whole, Field(ge=1, le=MOST_SEEDS)]  # each GA runs with 1, 2, … this
    time_limit: Positive | None  # of a GA's run
    generations: Annotated[Whole, Field(ge=0)] | None
    exact_time_limit: Positive
    formulation: Formulation
    ga_params: dict[str, dict[str, Any]]  # by GA; stored, as a later release may change defaults
    instances: Annotated[tuple[StudyInstance, ...], Field(min_length=1)]

    @property
    def heuristics(self) -> list[str]:
        return [method for method in self.methods if method != EXACT]

    def trials_of(self, entry: StudyInstance, method: str) -> list[Trial]:
        repeats = self.seeds if method in self.ga_params else 1
        return [Trial(entry, method, seed) for seed in range(1, repeats + 1)]

    def trials(self) -> list[Trial]:
        """Instance by instance, so that rows fill in order. The long exact run starts first."""
        methods = sorted(self.methods, key=lambda method: method != EXACT)
        return [t for s in self.instances for m in methods for t in self.trials_of(s, m)]

    def limit_of(self, method: str) -> float | None:
        if method == EXACT:
            return self.exact_time_limit
        return self.time_limit if method in self.ga_params else None

    def solve_arguments(self, trial: Trial) -> dict[str, Any]:
        method = trial.method
        common = {"method": method, "time_limit": self.limit_of(method), "workers": 1}
        if method == EXACT:  # no warm start, or its upper bound would be the hybrid's own plan
            return common | {"params": {"formulation": self.formulation, "warm_start": False}}
        if method in self.ga_params:
            params = self.ga_params[method]
            return common | {"seed": trial.seed, "generations": self.generations, "params": params}
        return common


def make_design(settings: Mapping[str, Any]) -> StudyDesign:
    """From the fields of a StudyDesign, where `ga_params` may be left out. Raises InputError."""
    faults = [
        Fault(f"must be among {', '.join(STUDY_METHODS)} (got {quoted(method)})", "methods")
        for method in settings["methods"]
        if method not in STUDY_METHODS
    ]
    methods = [method for method in STUDY_METHODS if method in settings["methods"]]
    defaults = {m: dataclasses.asdict(METHODS[m].defaults) for m in methods if METHODS[m].genetic}
    if defaults and settings["time_limit"] is None and settings["generations"] is None:
        faults.append(Fault("the GAs need a time limit or a generation limit", "time_limit"))
    data = {"ga_params": defaults, **settings, "methods": methods or settings["methods"]}
    return schema.build(StudyDesign, data, {}, faults)


def check_methods(design: StudyDesign, chosen: StudyInstances) -> None:
    """Raises InputError with each instance whose rules a method of the study cannot keep."""
    faults = []
    for (entry, instance), method in product(chosen.items(), design.methods):
        params = ExactParams(design.formulation) if method == EXACT else None
        try:
            check_rules(instance.rules, method, params)
        except InputError as error:
            faults.append(Fault(str(error), entry.name))
    if faults:
        raise InputError(faults)


def differences(stored: StudyDesign, asked: StudyDesign) -> list[str]:
    found = []
    for name in (field.name for field in dataclasses.fields(StudyDesign)):
        was, now = getattr(stored, name), getattr(asked, name)
        if was == now or (name == "ga_params" and stored.methods != asked.methods):
            continue
        if name == "instances":
            same = len(set(was) & set(now))
            how = "in another order" if same == len(was) == len(now) else f"with {same} in common"
            found.append(f"instances: it has {len(was)}, and {len(now)} were given, {how}")
        elif name == "ga_params":
            found.append("the GAs' default parameters have changed since it began")
        else:
            found.append(f"{name.replace('_', ' ')}: it has {quoted(was)}, not {quoted(now)}")
    return found
