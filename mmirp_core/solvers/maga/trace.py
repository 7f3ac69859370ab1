"""A generation of a real MAGA search, with all that happened in it."""

from typing import Literal, NamedTuple

from mmirp_core.model.instance import Instance
from mmirp_core.solvers.maga.algorithm import Maga
from mmirp_core.solvers.maga.decoder import Decoded
from mmirp_core.solvers.maga.generation import Generation, Offspring, offspring_of
from mmirp_core.solvers.search import Search
from mmirp_core.solvers.settings import Settings

Fate = Literal["survives", "too dear", "a copy"]


class Candidate(NamedTuple):
    name: str
    individual: Decoded
    fate: Fate


def last_generation(instance: Instance, settings: Settings) -> Generation:
    """Of the search that `solve` would make with these settings, which must allow one."""
    maga = Maga(search := Search(instance, settings))
    maga.populate()
    generations = []
    while search.next_generation():
        generations.append(maga.breed())
    return generations[-1]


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
