"""A generation of a real MAGA search, with all that happened in it."""

from collections.abc import Iterable
from copy import deepcopy
from typing import Literal, NamedTuple

import numpy as np
from numpy.random import Generator

from mmirp_core.model.arrays import Flags, Floats
from mmirp_core.model.instance import Instance
from mmirp_core.solvers.maga.algorithm import Maga
from mmirp_core.solvers.maga.chromosome import Chromosome
from mmirp_core.solvers.maga.member import Member, Offspring
from mmirp_core.solvers.maga.operators.crossover import Pair
from mmirp_core.solvers.maga.operators.lines import pick_lines
from mmirp_core.solvers.maga.operators.mutation import swap
from mmirp_core.solvers.maga.operators.selection import Spin, spin
from mmirp_core.solvers.search import Search
from mmirp_core.solvers.settings import Settings

Fate = Literal["survives", "too dear", "a copy", "replaced"]


class Mating(NamedTuple):
    """One use of an operator: an offspring for each choice of a parent."""

    spins: list[Spin]  # their draws mean something only for the wheel
    cells: Flags  # on which it worked
    offspring: list[Offspring]


class Generation(NamedTuple):
    parents: list[Member]
    crossovers: list[Mating]
    mutations: list[Mating]
    survivors: list[Member]
    rates_before: tuple[float, float]  # crossover, mutation
    rates_after: tuple[float, float]
    ratio: float | None  # mean parent fitness ÷ mean offspring fitness − 1


class Candidate(NamedTuple):
    name: str
    individual: Member
    fate: Fate


class _Lots:
    """Stands in for a search's operators, and learns their lots from a copy of the generator."""

    def __init__(self, maga: Maga) -> None:
        self.spins: list[Spin] = []
        self.cells: list[Flags] = []
        self._select, self._cross, self._mutate = maga.select, maga.cross, maga.mutate
        maga.select, maga.cross, maga.mutate = self.select, self.cross, self.mutate

    def select(self, fitness: Floats, rng: Generator) -> int:
        self.spins.append(Spin(spin(fitness, deepcopy(rng)).draw, self._select(fitness, rng)))
        return self.spins[-1].place

    def cross(self, first: Chromosome, second: Chromosome, rng: Generator) -> Pair:
        self.cells.append(self._cross(np.zeros_like(first), np.ones_like(first), deepcopy(rng))[0])
        return self._cross(first, second, rng)

    def mutate(self, parent: Chromosome, rng: Generator) -> Chromosome:
        lines, child = pick_lines(parent.shape, 2, deepcopy(rng)), self._mutate(parent, rng)
        self.cells.append(lines.cells(parent.shape) if self._mutate is swap else child != parent)
        return child

    def matings(self, offspring: list[Offspring], each: int) -> list[Mating]:
        """Takes the oldest lots, for an operator that has `each` parents."""
        broods = (offspring[n : n + each] for n in range(0, len(offspring), each))
        return [Mating([self.spins.pop(0) for _ in b], self.cells.pop(0), b) for b in broods]


def last_generation(instance: Instance, settings: Settings) -> Generation:
    """Of the search that `solve` makes. The limits must allow one."""
    maga = Maga(search := Search(instance, settings))
    maga.populate()
    lots, rates = _Lots(maga), search.rates
    while search.next_generation():
        parents, before = maga.population, (rates.crossover, rates.mutation)
        crossed, mutated = maga.breed()
        matings = lots.matings(crossed, 2), lots.matings(mutated, 1)
    after = rates.crossover, rates.mutation
    return Generation(parents, *matings, maga.population, before, after, rates.ratio)


def offspring_of(matings: Iterable[Mating]) -> list[Offspring]:
    return [each for mating in matings for each in mating.offspring]


def parent_name(place: int) -> str:
    return f"#{place + 1}"


def offspring_name(generation: Generation, offspring: Offspring) -> str:
    """By its place among the offspring of all crossovers and then all mutations."""
    born = offspring_of(generation.crossovers + generation.mutations)
    return chr(ord("a") + [each is offspring for each in born].index(True))


def candidates(generation: Generation, survival: str = "best") -> list[Candidate]:
    """Parents and offspring, cheapest first. Of equal matrices, the oldest is the original."""
    old = [(parent_name(n), each) for n, each in enumerate(generation.parents)]
    offspring = offspring_of(generation.crossovers + generation.mutations)
    young = [(offspring_name(generation, each), each.child) for each in offspring if each.child]
    # An unchanged offspring is its parent, so a member may hold several places.
    places, seen, found = list(generation.survivors), set(), []
    for name, individual in young + old if survival == "offspring" else old + young:
        genes = individual.chromosome.tobytes()
        fate: Fate = "a copy" if survival == "best" and genes in seen else "too dear"
        if individual in places:
            places.remove(individual)
            fate = "survives"
        elif survival == "offspring" and (name, individual) in old:
            fate = "replaced"
        seen.add(genes)
        found.append(Candidate(name, individual, fate))
    return sorted(found, key=lambda each: each.individual.fitness)
