"""A teacher's link: an instance and a run's settings, as the parameters of an address.

Users hand these links out, so no parameter is ever renamed. docs/teaching.md lists them.
"""

import dataclasses
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from mmirp_core import InputError, Instance, generate
from mmirp_core.model.errors import Fault
from mmirp_core.model.generator import argument_faults
from mmirp_core.model.wording import nearest, quoted
from mmirp_core.solvers.settings import METHODS, Settings, make_settings, read_value

TABS = {
    "chromosome": "Chromosome",
    "generation": "Generation",
    "model": "Model",
    "race": "Race",
    "steer": "Steer",
    "replay": "Replay",
}
GENETIC = tuple(name for name, method in METHODS.items() if method.genetic)
COUNTS = {"customers": 10, "periods": 5, "vehicles": 3, "products": 2}
GENERATOR: dict[str, Any] = {**COUNTS, "instance_seed": 1, "mixed_fleet": False}
RUN: dict[str, Any] = {"method": "maga", "time_limit": None, "generations": None, "seed": 1}
PARAMS = tuple(asdict(METHODS["maga"].defaults))
LARGEST_WHOLE = 2**53 - 1  # that a browser holds exactly
SHORTEST_LIMIT = 0.1  # seconds
_ELSEWHERE = ("tab", "instance", "run", "runs")  # read by the page itself


@dataclass(frozen=True)
class Lesson:
    generator: dict[str, Any] | None  # None for the instance that is loaded
    settings: Settings

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Lesson":
        """From a link's parameters, with defaults for the rest. Raises InputError."""
        generator = {name: values.get(name, usual) for name, usual in GENERATOR.items()}
        run = {name: values.get(name, usual) for name, usual in RUN.items()}
        faults = _generator_faults(generator) + _form_faults(run | generator)
        if run["method"] not in GENETIC:
            problem = f"must be {' or '.join(GENETIC)} (got {quoted(run['method'])})"
            faults.append(Fault(problem, "method"))
            run["method"] = RUN["method"]
        try:
            # One worker, so that two methods race fairly and every student gets the same run.
            params = {name: values[name] for name in PARAMS if name in values}
            settings = make_settings(**run, workers=1, params=params)
        except InputError as error:
            faults += error.faults
        if faults:
            raise InputError(faults)
        return cls(generator if GENERATOR.keys() & values.keys() else None, settings)

    @property
    def values(self) -> dict[str, Any]:
        run = {name: getattr(self.settings, name) for name in RUN}
        return (self.generator or {}) | run | asdict(self.settings.params)

    def address(self) -> dict[str, str]:
        """Without the parameters that the method has anyway."""
        usual = asdict(METHODS[self.settings.method].defaults) | {"mixed_fleet": False}
        return {
            name: value if isinstance(value, str) else json.dumps(value).removesuffix(".0")
            for name, value in self.values.items()
            if value != usual.get(name)
        }

    def generated(self) -> Instance | None:
        if self.generator is None:
            return None
        counts, mixed = {n: self.generator[n] for n in COUNTS}, self.generator["mixed_fleet"]
        return generate(**counts, seed=self.generator["instance_seed"], mixed_fleet=mixed)

    def fixed_and_adaptive(self) -> list[Settings]:
        params = self.settings.params
        rules = "off", "operator" if params.adaptation == "off" else params.adaptation
        variants = (dataclasses.replace(params, adaptation=rule) for rule in rules)
        return [dataclasses.replace(self.settings, params=each) for each in variants]

    def both_methods(self) -> list[Settings]:
        """The method that was not chosen has its own parameters, and the same limits and seed."""
        return [
            self.settings
            if name == self.settings.method
            else dataclasses.replace(self.settings, method=name, params=METHODS[name].defaults)
            for name in ("maga", "hybrid")
        ]


def stated_in(address: Mapping[str, str]) -> dict[str, str]:
    return {name: text for name, text in address.items() if name not in _ELSEWHERE}


def read_link(address: Mapping[str, str]) -> Lesson:
    """Raises InputError with every fault: a misspelt name must not drop a setting."""
    stated, known = stated_in(address), [*GENERATOR, *RUN, *PARAMS, *_ELSEWHERE]
    faults = [
        Fault(
            f"unknown parameter {quoted(n)}; the nearest known one is {quoted(nearest(n, known))}"
        )
        for n in stated
        if n not in known
    ]
    if (tab := address.get("tab", "race")) not in TABS:
        faults.append(Fault(f"must be one of {', '.join(TABS)} (got {quoted(tab)})", "tab"))
    try:
        lesson = Lesson.of({name: read_value(text) for name, text in stated.items()})
    except InputError as error:
        faults += error.faults
    if faults:
        raise InputError(faults)
    return lesson


def _generator_faults(generator: Mapping[str, Any]) -> list[Fault]:
    faults = []
    if not isinstance(mixed := generator["mixed_fleet"], bool):
        faults.append(Fault(f"must be true or false (got {quoted(mixed)})", "mixed_fleet"))
    counts = {name: generator[name] for name in COUNTS}
    return faults + argument_faults(counts, generator["instance_seed"], "instance_seed")


def _form_faults(values: Mapping[str, Any]) -> list[Fault]:
    """What the library would take, but the page's fields cannot hold."""
    numbers = {name: value for name, value in values.items() if type(value) in (int, float)}
    faults = [
        Fault(f"must be at most {LARGEST_WHOLE:,}", name)
        for name in ("instance_seed", "time_limit", "generations", "seed")
        if numbers.get(name, 0) > LARGEST_WHOLE
    ]
    if 0 < numbers.get("time_limit", 0) < SHORTEST_LIMIT:
        faults.append(Fault(f"must be at least {SHORTEST_LIMIT}", "time_limit"))
    return faults
