"""Who goes on to the next generation. The paper does not say."""

from typing import Protocol

from numpy.random import Generator

from mmirp_core.solvers.maga.member import Member, cheapest_first

Members = list[Member]


class Survival(Protocol):
    def __call__(
        self, parents: Members, children: Members, size: int, rng: Generator, /
    ) -> Members:
        """From 1 to `size` of these members."""


def best(parents: Members, children: Members, size: int, rng: Generator) -> Members:
    """The cheapest distinct ones. The wheel is almost uniform, so the pressure is here."""
    distinct: dict[bytes, Member] = {}
    for each in parents + children:
        distinct.setdefault(each.chromosome.tobytes(), each)
    return cheapest_first(distinct.values())[:size]


def copies(parents: Members, children: Members, size: int, rng: Generator) -> Members:
    """The cheapest, though they be copies of each other."""
    return cheapest_first(parents + children)[:size]


def offspring(parents: Members, children: Members, size: int, rng: Generator) -> Members:
    """The offspring, and parents by lot for the places that are left. Even the best may die."""
    by_lot = [parents[place] for place in rng.permutation(len(parents))]
    return (cheapest_first(children) + by_lot)[:size]
