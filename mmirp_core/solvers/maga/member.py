"""A member of the population, and where it came from."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from mmirp_core.solvers.maga.chromosome import Chromosome
from mmirp_core.solvers.maga.decoder import Decoded
from mmirp_core.solvers.rates import Birth
from mmirp_core.solvers.search import Operator


@dataclass(frozen=True, eq=False)
class Member(Decoded):
    number: int  # 1, 2, … in the order of birth
    born: int  # in this generation
    origin: Operator
    parents: tuple["Member", ...] = field(repr=False)

    @cached_property
    def as_parent(self) -> "Member":
        """Without parents of its own, or the living would keep all of their ancestors in memory."""
        return replace(self, parents=())


class Offspring(NamedTuple):
    parent: Member  # the one that it takes after
    raw: Chromosome  # as the operator left it
    child: Member | None  # after repair; None if it was dismissed


def cheapest_first(members: Iterable[Member]) -> list[Member]:
    return sorted(members, key=attrgetter("fitness"))


def births(offspring: Iterable[Offspring]) -> list[Birth]:
    return [Birth(parent.fitness, child.fitness) for parent, _, child in offspring if child]
