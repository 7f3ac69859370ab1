"""The generation loop."""

from collections.abc import Iterable, Iterator
from statistics import fmean

import numpy as np

from mmirp_core.solvers.maga import expressible
from mmirp_core.solvers.maga.chromosome import Chromosome
from mmirp_core.solvers.maga.decoder import Decoder, Individual
from mmirp_core.solvers.maga.operators import crossover, mutate, pick_lines
from mmirp_core.solvers.rates import Birth
from mmirp_core.solvers.search import Search
from mmirp_core.solvers.selection import spin

Offspring = list[tuple[Individual, Individual]]  # each with the parent that it was made from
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


def survivors(candidates: Iterable[Individual], size: int) -> list[Individual]:
    """The best distinct chromosomes. The wheel is almost uniform, so the pressure is here."""
    distinct = {each.chromosome.tobytes(): each for each in candidates}
    return sorted(distinct.values(), key=lambda each: each.fitness)[:size]


class Maga:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.size = search.settings.params.population
        self.rng = np.random.default_rng(search.settings.seed)
        self.decoder = Decoder(search.instance, search.interrupted)
        self.shape = len(search.instance.customers), search.instance.periods
        self.population: list[Individual] = []
        self._reported_at = 0.0
        expressible.check_rows(search.instance, self.decoder.rows)

    def populate(self) -> None:
        for chromosome in self._first_chromosomes():
            if individual := self._decode(chromosome):
                self.population = survivors([*self.population, individual], self.size)
        self._report()

    def breed(self) -> None:
        crossed, mutated = self._cross(), self._mutate()
        children = [child for _, child in crossed + mutated]
        self.population = survivors(self.population + children, self.size)
        self.search.rates.adapt(_births(crossed), _births(mutated))
        self._report()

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

    def _select(self, count: int) -> list[Individual]:
        fitness = [each.fitness for each in self.population]
        return [self.population[index] for index in spin(fitness, count, self.rng)]

    def _cross(self) -> Offspring:
        offspring = []
        for _ in range(self.rng.binomial(self.size // 2, self.search.rates.crossover)):
            first, second = self._select(2)
            children = crossover(
                first.chromosome, second.chromosome, pick_lines(self.shape, 1, self.rng)
            )
            offspring += self._born(first, children[0]) + self._born(second, children[1])
        return offspring

    def _mutate(self) -> Offspring:
        offspring = []
        for parent in self._select(self.rng.binomial(self.size, self.search.rates.mutation)):
            offspring += self._born(
                parent, mutate(parent.chromosome, pick_lines(self.shape, 2, self.rng))
            )
        return offspring

    def _born(self, parent: Individual, chromosome: Chromosome) -> Offspring:
        unchanged = np.array_equal(chromosome, parent.chromosome)
        child = parent if unchanged else self._decode(chromosome)
        return [(parent, child)] if child else []

    def _decode(self, chromosome: Chromosome) -> Individual | None:
        if self.search.interrupted():
            return None
        individual = self.decoder.decode(chromosome, self.rng)
        if individual and individual.fitness < self.search.best_cost * (1 - 1e-9):
            self.search.offer(self.decoder.plan(individual))
        if self.search.seconds > self._reported_at + REPORT_EVERY:
            self._report()
        return individual

    def _report(self) -> None:
        self._reported_at = self.search.seconds
        self.search.report(
            fmean(each.fitness for each in self.population) if self.population else None
        )


def _births(offspring: Offspring) -> list[Birth]:
    return [Birth(parent.fitness, child.fitness) for parent, child in offspring]
