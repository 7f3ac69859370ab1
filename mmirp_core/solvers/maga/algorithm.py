"""The generation loop."""

from collections.abc import Iterable, Iterator
from statistics import fmean

import numpy as np

from mmirp_core.solvers.maga import expressible
from mmirp_core.solvers.maga.chromosome import Chromosome
from mmirp_core.solvers.maga.decoder import Decoded, Decoder
from mmirp_core.solvers.maga.generation import Generation, Mating, Offspring, births, offspring_of
from mmirp_core.solvers.maga.operators import crossover, mutate, pick_lines
from mmirp_core.solvers.search import Operator, Search
from mmirp_core.solvers.selection import Spin, spin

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


def survivors(candidates: Iterable[Decoded], size: int) -> list[Decoded]:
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
        self.population: list[Decoded] = []
        self._reported_at = 0.0
        expressible.check_rows(search.instance, self.decoder.rows)

    def populate(self) -> None:
        for chromosome in self._first_chromosomes():
            if individual := self._decode(chromosome, "first population"):
                self.population = survivors([*self.population, individual], self.size)
        self._report()

    def breed(self) -> Generation:
        parents, rates = self.population, self.search.rates
        before = rates.crossover, rates.mutation
        crossed = [self._cross() for _ in range(self.rng.binomial(self.size // 2, rates.crossover))]
        to_mutate = self._spin(self.rng.binomial(self.size, rates.mutation))
        mutated = [self._mutate(each) for each in to_mutate]
        children = [each.child for each in offspring_of(crossed + mutated) if each.child]
        self.population = survivors(parents + children, self.size)
        rates.adapt(births(crossed), births(mutated))
        self._report()
        after = rates.crossover, rates.mutation
        return Generation(parents, crossed, mutated, self.population, before, after, rates.ratio)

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

    def _spin(self, count: int) -> list[Spin]:
        return spin([each.fitness for each in self.population], count, self.rng)

    def _cross(self) -> Mating:
        spins = self._spin(2)
        first, second = (self.population[each.place] for each in spins)
        lines = pick_lines(self.shape, 1, self.rng)
        raw = crossover(first.chromosome, second.chromosome, lines)
        born = [self._born(first, raw[0], "crossover"), self._born(second, raw[1], "crossover")]
        return Mating(spins, lines, born)

    def _mutate(self, chosen: Spin) -> Mating:
        parent, lines = self.population[chosen.place], pick_lines(self.shape, 2, self.rng)
        raw = mutate(parent.chromosome, lines)
        return Mating([chosen], lines, [self._born(parent, raw, "mutation")])

    def _born(self, parent: Decoded, raw: Chromosome, operator: Operator) -> Offspring:
        unchanged = np.array_equal(raw, parent.chromosome)
        return Offspring(parent, raw, parent if unchanged else self._decode(raw, operator))

    def _decode(self, chromosome: Chromosome, operator: Operator) -> Decoded | None:
        if self.search.interrupted():
            return None
        individual = self.decoder.decode(chromosome, self.rng)
        if individual and individual.fitness < self.search.best_cost * (1 - 1e-9):
            self.search.offer(self.decoder.plan(individual), operator)
        if self.search.seconds > self._reported_at + REPORT_EVERY:
            self._report()
        return individual

    def _report(self) -> None:
        self._reported_at = self.search.seconds
        mean = fmean(each.fitness for each in self.population) if self.population else None
        self.search.report(mean, [each.chromosome for each in self.population])
