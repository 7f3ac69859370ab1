"""The generation loop."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from statistics import fmean
from types import ModuleType
from typing import Any

import numpy as np

from mmirp_core.solvers.maga import expressible
from mmirp_core.solvers.maga.chromosome import Chromosome
from mmirp_core.solvers.maga.decoder import Decoder
from mmirp_core.solvers.maga.member import Member, Offspring, births, cheapest_first
from mmirp_core.solvers.maga.operators import crossover, mutation, selection, survival
from mmirp_core.solvers.maga.operators.own import Own
from mmirp_core.solvers.search import Operator, Search
from mmirp_core.solvers.settings import MagaParams

REPORT_EVERY = 0.5  # seconds, within a slow generation


def run(search: Search) -> None:
    search.advice += " " + expressible.ADVICE
    maga = Maga(search)
    maga.populate()
    while search.next_generation():
        if maga.population:
            maga.breed()
        else:
            maga.populate()
    if note := maga.decoder.router.tours.note():
        search.notes.append(note)


class Maga:
    def __init__(self, search: Search) -> None:
        self.search, params = search, search.settings.params
        self.size = params.population
        self.select: selection.Selection = _operator(selection, "selection", params)
        self.cross: crossover.Crossover = _operator(crossover, "crossover", params)
        self.mutate: mutation.Mutation = _operator(mutation, "mutation", params)
        self.survive: survival.Survival = _operator(survival, "survival", params)
        self.rng = np.random.default_rng(search.settings.seed)
        self.decoder = Decoder(search.instance, search.interrupted)
        self.shape = len(search.instance.customers), search.instance.periods
        self.population: list[Member] = []  # the cheapest first
        self._numbers = count(1)
        self._reported_at = 0.0
        expressible.check_rows(search.instance, self.decoder.rows)

    def populate(self) -> None:
        for chromosome in self._first_chromosomes():
            if member := self._decode(chromosome, "first population"):
                self.population = survival.best(self.population, [member], self.size, self.rng)
        self._report()

    def breed(self) -> tuple[list[Offspring], list[Offspring]]:
        """One generation. Returns the offspring of crossover, in pairs, and those of mutation."""
        parents, rates, rng = self.population, self.search.rates, self.rng
        fitness = np.array([each.fitness for each in parents])

        def chosen(number: int) -> list[Member]:
            return [parents[self.select(fitness, rng)] for _ in range(number)]

        crossed = []
        for _ in range(rng.binomial(self.size // 2, rates.crossover)):
            first, second = chosen(2)
            one, other = self.cross(first.chromosome, second.chromosome, rng)
            crossed.append(self._born(one, "crossover", first, second))
            crossed.append(self._born(other, "crossover", second, first))
        mutated = [
            self._born(self.mutate(parent.chromosome, rng), "mutation", parent)
            for parent in chosen(rng.binomial(self.size, rates.mutation))
        ]
        children = [each.child for each in crossed + mutated if each.child]
        self.population = cheapest_first(self.survive(parents, children, self.size, rng))
        rates.adapt(births(crossed), births(mutated))
        self._report()
        return crossed, mutated

    def _first_chromosomes(self) -> Iterator[Chromosome]:
        """Random matrices, from a visit in every period down to few visits."""
        for density in np.linspace(1, 0.4, self.size):
            yield self.rng.random(self.shape) < density
            if self.search.interrupted():
                return
        if not self.population and self.search.generation == 0:
            loadable = expressible.find_loadable(self.decoder.data, self.decoder.rows)
            if loadable is not None:
                yield loadable

    def _born(self, raw: Chromosome, origin: Operator, *parents: Member) -> Offspring:
        unchanged = np.array_equal(raw, parents[0].chromosome)
        child = parents[0] if unchanged else self._decode(raw, origin, *parents)
        return Offspring(parents[0], raw, child)

    def _decode(self, chromosome: Chromosome, origin: Operator, *parents: Member) -> Member | None:
        if self.search.interrupted():
            return None
        found = self.decoder.decode(chromosome, self.rng)
        if found and found.fitness < self.search.best_cost * (1 - 1e-9):
            self.search.offer(self.decoder.plan(found), origin)
        if self.search.seconds > self._reported_at + REPORT_EVERY:
            self._report()
        if found is None:
            return None
        return Member(
            **vars(found),
            number=next(self._numbers),
            born=self.search.generation,
            origin=origin,
            parents=tuple(replace(each, parents=()) for each in parents),
        )

    def _report(self) -> None:
        self._reported_at = self.search.seconds
        mean = fmean(each.fitness for each in self.population) if self.population else None
        self.search.report(mean, [each.chromosome for each in self.population])


def _operator(variants: ModuleType, kind: str, params: MagaParams) -> Any:
    """The variant that the parameter names, or the user's own function."""
    choice = getattr(params, kind)
    return getattr(Own(kind, choice), kind) if callable(choice) else getattr(variants, choice)
