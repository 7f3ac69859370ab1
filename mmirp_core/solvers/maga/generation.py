"""What one generation did. The loop breeds with these records, and the Learn page shows them."""

from collections.abc import Iterable
from typing import NamedTuple

from mmirp_core.solvers.maga.chromosome import Chromosome
from mmirp_core.solvers.maga.decoder import Decoded
from mmirp_core.solvers.maga.operators import Lines
from mmirp_core.solvers.rates import Birth
from mmirp_core.solvers.selection import Spin


class Offspring(NamedTuple):
    parent: Decoded
    raw: Chromosome  # as the operator left it
    child: Decoded | None  # after repair; None if it was dismissed


class Mating(NamedTuple):
    """One use of an operator: an offspring for each spin of the wheel."""

    spins: list[Spin]
    lines: Lines
    offspring: list[Offspring]


class Generation(NamedTuple):
    parents: list[Decoded]
    crossovers: list[Mating]
    mutations: list[Mating]
    survivors: list[Decoded]
    rates_before: tuple[float, float]  # crossover, mutation
    rates_after: tuple[float, float]
    ratio: float | None  # mean parent fitness ÷ mean offspring fitness − 1


def offspring_of(matings: Iterable[Mating]) -> list[Offspring]:
    return [each for mating in matings for each in mating.offspring]


def births(matings: Iterable[Mating]) -> list[Birth]:
    born = offspring_of(matings)
    return [Birth(parent.fitness, child.fitness) for parent, _, child in born if child]
