"""A study's settings, and the runs that follow from them."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Annotated, Any, NamedTuple, get_args

from pydantic import Field, with_config

from mmirp_core.cases.case import Case, measured_key
from mmirp_core.cases.outcome import Outcome
from mmirp_core.cases.scenarios.scenario import Scenario, Variant
from mmirp_core.cases.studies.instances import StudyInstance, StudyInstances
from mmirp_core.cases.studies.named import GaSettings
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
    "claim": Preset({"customers": [10], "periods": [5]}, 3, _QUICK | {"methods": ()}),
}


class Trial(NamedTuple):
    """One run of one method."""

    instance: StudyInstance
    method: str
    seed: int

    @property
    def key(self) -> str:
        """Of its case."""
        return measured_key(self.instance.digest, self.method)


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class StudyDesign:
    methods: Annotated[tuple[str, ...], Field(min_length=1)]  # and the names in `named`
    seeds: Annotated[Whole, Field(ge=1, le=MOST_SEEDS)]  # each GA runs with 1, 2, … this
    time_limit: Positive | None  # of a GA's run
    generations: Annotated[Whole, Field(ge=0)] | None
    exact_time_limit: Positive
    formulation: Formulation
    ga_params: dict[str, dict[str, Any]]  # by GA; stored, as a later release may change defaults
    instances: Annotated[tuple[StudyInstance, ...], Field(min_length=1)]
    named: dict[str, GaSettings] = field(default_factory=dict)  # each counts as a further method

    @property
    def searches(self) -> list[str]:
        """The methods that run once for each seed."""
        return [*self.named, *self.ga_params]

    @property
    def heuristics(self) -> list[str]:
        return [method for method in self.methods if method != EXACT]

    def trials_of(self, entry: StudyInstance, method: str) -> list[Trial]:
        repeats = self.seeds if method in self.searches else 1
        return [Trial(entry, method, seed) for seed in range(1, repeats + 1)]

    def trials(self) -> list[Trial]:
        return [t for s in self.instances for m in self._in_turn() for t in self.trials_of(s, m)]

    def cases(self, variant: Variant) -> list[Case]:
        """Of one of its instances."""
        return [
            Case(
                Scenario(method, ()),
                variant,
                Outcome(method, "pending"),
                measured=self.solve_arguments(method),
                of_study=True,
            )
            for method in self._in_turn()
        ]

    def _in_turn(self) -> list[str]:
        """The long exact run starts first."""
        return sorted(self.methods, key=lambda method: method != EXACT)

    def limit_of(self, method: str) -> float | None:
        if method == EXACT:
            return self.exact_time_limit
        if method in self.named and self.named[method].limited:
            return self.named[method].time_limit
        return self.time_limit if method in self.searches else None

    def solve_arguments(self, method: str) -> dict[str, Any]:
        """All but the seed."""
        if named := self.named.get(method):
            return named.arguments(self.time_limit, self.generations)
        common = {"method": method, "time_limit": self.limit_of(method), "workers": 1}
        if method == EXACT:  # no warm start, or its upper bound would be the hybrid's own plan
            return common | {"params": {"formulation": self.formulation, "warm_start": False}}
        if method in self.ga_params:
            return common | {"generations": self.generations, "params": self.ga_params[method]}
        return common


def make_design(settings: Mapping[str, Any]) -> StudyDesign:
    """From the fields of a StudyDesign, where `ga_params` may be left out. Raises InputError.

    `methods` has only the methods proper, and is given the names of `named`.
    """
    faults = [
        Fault(f"must be among {', '.join(STUDY_METHODS)} (got {quoted(method)})", "methods")
        for method in settings["methods"]
        if method not in STUDY_METHODS
    ]
    methods = [method for method in STUDY_METHODS if method in settings["methods"]]
    defaults = {m: dataclasses.asdict(METHODS[m].defaults) for m in methods if METHODS[m].genetic}
    named = settings.get("named", {})
    if not (named or settings["methods"]):
        raise InputError("there is nothing to compare: give methods, or named settings")
    needs_limit = defaults or not all(each.limited for each in named.values())
    if needs_limit and settings["time_limit"] is None and settings["generations"] is None:
        faults.append(Fault("the GAs need a time limit or a generation limit", "time_limit"))
    data = {"ga_params": defaults, **settings, "methods": [*named, *methods] or settings["methods"]}
    return schema.build(StudyDesign, data, {}, faults)


def check_methods(design: StudyDesign, chosen: StudyInstances) -> None:
    """Raises InputError with each instance whose rules a method of the study cannot keep."""
    faults = []
    for (entry, instance), method in product(chosen.items(), design.methods):
        params = ExactParams(design.formulation) if method == EXACT else None
        named = design.named.get(method)
        try:
            check_rules(instance.rules, named.method if named else method, params)
        except InputError as error:
            faults.append(Fault(str(error), entry.name))
    if faults:
        raise InputError(faults)


def differences(stored: StudyDesign, asked: StudyDesign) -> list[str]:
    found = []
    for name in vars(stored):
        was, now = getattr(stored, name), getattr(asked, name)
        if name == "ga_params":  # a parameter that came later has its default
            was = {method: now.get(method, {}) | params for method, params in was.items()}
        if was == now or (name in ("ga_params", "named") and stored.methods != asked.methods):
            continue
        if name == "instances":
            same = len(set(was) & set(now))
            how = "in another order" if same == len(was) == len(now) else f"with {same} in common"
            found.append(f"instances: it has {len(was)}, and {len(now)} were given, {how}")
        elif name == "named":
            found += [f"it has {was[n].line(n)}" for n in was if was[n] != now[n]]
        elif name == "ga_params":
            found.append("the GAs' default parameters have changed since it began")
        else:
            found.append(f"{name.replace('_', ' ')}: it has {quoted(was)}, not {quoted(now)}")
    return found
