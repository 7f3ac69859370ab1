"""A generation of a real MAGA search, with all that happened in it."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from numpy.random import Generator

from mmirp_core.model.arrays import Floats
from mmirp_core.model.instance import Instance
from mmirp_core.solvers.maga.algorithm import Maga
from mmirp_core.solvers.maga.chromosome import Chromosome
from mmirp_core.solvers.maga.member import Member, Offspring
from mmirp_core.solvers.maga.operators.crossover import Pair, exchange
from mmirp_core.solvers.maga.operators.lines import Lines, pick_lines
from mmirp_core.solvers.maga.operators.selection import Spin, spin
from mmirp_core.solvers.search import Search
from mmirp_core.solvers.settings import Settings

Fate = Literal["survives", "too dear", "a copy"]


class Mating(NamedTuple):
    """One use of an operator: an offspring for each spin of the wheel."""

    spins: list[Spin]
    lines: Lines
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
    """The paper's operators, which here note each lot that they draw."""

    def __init__(self) -> None:
        self.spins: list[Spin] = []
        self.lines: list[Lines] = []

    def wheel(self, fitness: Floats, rng: Generator) -> int:
        self.spins.append(spin(fitness, rng))
        return self.spins[-1].place

    def either(self, first: Chromosome, second: Chromosome, rng: Generator) -> Pair:
        self.lines.append(pick_lines(first.shape, 1, rng))
        return exchange(first, second, self.lines[-1].cells(first.shape))

    def swap(self, parent: Chromosome, rng: Generator) -> Chromosome:
        self.lines.append(pick_lines(parent.shape, 2, rng))
        return self.lines[-1].swapped(parent)

    def matings(self, offspring: list[Offspring], each: int) -> list[Mating]:
        """Takes the oldest lots, for an operator that has `each` parents."""
        broods = (offspring[n : n + each] for n in range(0, len(offspring), each))
        return [Mating([self.spins.pop(0) for _ in b], self.lines.pop(0), b) for b in broods]


def last_generation(instance: Instance, settings: Settings) -> Generation:
    """Of the search that `solve` makes with the paper's operators. The limits must allow one."""
    maga, lots = Maga(search := Search(instance, settings)), _Lots()
    maga.select, maga.cross, maga.mutate = lots.wheel, lots.either, lots.swap
    maga.populate()
    rates = search.rates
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


def candidates(generation: Generation) -> list[Candidate]:
    """Parents and offspring, cheapest first. Of equal matrices, the oldest is the original."""
    named = [(parent_name(n), each) for n, each in enumerate(generation.parents)]
    offspring = offspring_of(generation.crossovers + generation.mutations)
    named += [(offspring_name(generation, each), each.child) for each in offspring if each.child]
    surviving = {each.chromosome.tobytes() for each in generation.survivors}
    seen, found = set(), []
    for name, individual in named:
        genes = individual.chromosome.tobytes()
        fate: Fate = "a copy" if genes in seen else "survives" if genes in surviving else "too dear"
        seen.add(genes)
        found.append(Candidate(name, individual, fate))
    return sorted(found, key=lambda each: each.individual.fitness)
