"""Adaptive crossover and mutation rates: the paper's Algorithm 2, and the rule in its prose."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any, NamedTuple

from mmirp_core.solvers.settings import GaParams

CROSSOVER_BOUNDS = (0.3, 1.0)
MUTATION_BOUNDS = (0.05, 0.9)
SUCCESS_SHARE = 0.2  # the one-fifth rule of evolution strategies


class Birth(NamedTuple):
    """The fitness of an offspring and of the parent that it was made from. Lower is better."""

    parent: float
    child: float

    @property
    def improved(self) -> bool:
        return self.child < self.parent * (1 - 1e-9)


class Rates:
    def __init__(self, params: GaParams) -> None:
        self.params = params
        self.crossover = params.crossover_rate
        self.mutation = params.mutation_rate
        self.ratio: float | None = None

    def steer(self, changes: Mapping[str, Any]) -> None:
        """The rule carries on from a rate that is set by hand."""
        self.params = replace(self.params, **changes)
        self.crossover = changes.get("crossover_rate", self.crossover)
        self.mutation = changes.get("mutation_rate", self.mutation)

    def adapt(self, crossed: Sequence[Birth], mutated: Sequence[Birth]) -> None:
        """Move the rates after a generation with these offspring."""
        params = self.params
        self.ratio = _ratio([*crossed, *mutated])
        if params.adaptation == "operator":
            crossover_way, mutation_way = _by_success(crossed), _by_success(mutated)
        elif params.adaptation == "paper" and self.ratio is not None:
            crossover_way = mutation_way = (self.ratio >= params.band) - (
                self.ratio <= -params.band
            )
        else:
            return
        self.crossover = _moved(
            self.crossover, crossover_way * params.crossover_step, CROSSOVER_BOUNDS
        )
        self.mutation = _moved(self.mutation, mutation_way * params.mutation_step, MUTATION_BOUNDS)


def _ratio(births: Sequence[Birth]) -> float | None:
    children = fmean(birth.child for birth in births) if births else 0
    return fmean(birth.parent for birth in births) / children - 1 if children > 0 else None


def _by_success(births: Sequence[Birth]) -> int:
    if not births:
        return 0
    better = sum(birth.improved for birth in births)
    return 1 if better >= SUCCESS_SHARE * len(births) else -1


def _moved(rate: float, step: float, bounds: tuple[float, float]) -> float:
    """A rate that the user set outside the bounds may move towards them, but does not jump."""
    return round(min(max(rate + step, min(bounds[0], rate)), max(bounds[1], rate)), 9)
