"""The generation loop."""

from collections.abc import Iterator
from statistics import fmean
from types import ModuleType
from typing import Any

import numpy as np

from mmirp_core.solvers.maga import expressible
from mmirp_core.solvers.maga.checkpoint import Checkpoint, SavedMember
from mmirp_core.solvers.maga.chromosome import Chromosome
from mmirp_core.solvers.maga.decoder import Decoder
from mmirp_core.solvers.maga.member import Member, Offspring, births, cheapest_first
from mmirp_core.solvers.maga.operators import crossover, mutation, selection, survival
from mmirp_core.solvers.maga.operators.own import Own
from mmirp_core.solvers.maga.routing import Routing
from mmirp_core.solvers.search import Operator, Search
from mmirp_core.solvers.settings import GaParams
from mmirp_core.solvers.steering import Changes, changed_by

REPORT_EVERY = 0.5  # seconds, within a slow generation


def run(search: Search) -> None:
    search.advice += " " + expressible.ADVICE
    maga, controller = Maga(search), search.controller
    if controller.start:
        maga.steer(changed_by(controller.steering, controller.start.generation - 1))
        maga.restore(controller.start)
    else:
        maga.populate()
    while not search.over():
        if changes := controller.between(search.generation, maga.checkpoint):
            maga.steer(changes)
        search.generation += 1
        if maga.population:
            maga.breed()
        else:
            maga.populate()
    controller.ended(maga.checkpoint)
    if note := maga.decoder.router.tours.note():
        search.notes.append(note)


class Maga:
    def __init__(self, search: Search) -> None:
        self.search, self.size = search, search.settings.params.population
        self.steer({})
        self.rng = np.random.default_rng(search.settings.seed)
        self.decoder = Decoder(search.instance, search.interrupted)
        self.shape = len(search.instance.customers), search.instance.periods
        self.population: list[Member] = []  # the cheapest first
        self._best: Member | None = None
        self._births = 0
        self._reported_at = 0.0
        expressible.check_rows(search.instance, self.decoder.rows)

    def steer(self, changes: Changes) -> None:
        """Take up the rates and the operators, with these changes."""
        self.search.rates.steer(changes)
        params = self.search.rates.params
        self.select: selection.Selection = _operator(selection, "selection", params)
        self.cross: crossover.Crossover = _operator(crossover, "crossover", params)
        self.mutate: mutation.Mutation = _operator(mutation, "mutation", params)
        self.survive: survival.Survival = _operator(survival, "survival", params)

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

    def checkpoint(self) -> Checkpoint:
        return Checkpoint(
            generation=self.search.generation,
            seconds=self.search.seconds,
            crossover_rate=self.search.rates.crossover,
            mutation_rate=self.search.rates.mutation,
            births=self._births,
            rng=dict(self.rng.bit_generator.state),
            members=tuple(map(_saved, self.population)),
            best=_saved(self._best) if self._best else None,
        )

    def restore(self, saved: Checkpoint) -> None:
        search = self.search
        search.rates.crossover, search.rates.mutation = saved.crossover_rate, saved.mutation_rate
        self._births, self.rng.bit_generator.state = saved.births, saved.rng
        self.population = [self._revived(each) for each in saved.members]
        if saved.best:
            search.generation = saved.best.born  # from which its patience counts
            self._offer(self._revived(saved.best))
        search.go_on_from(saved.generation, saved.seconds)
        self._reported_at = saved.seconds

    def _revived(self, saved: SavedMember) -> Member:
        routings = [Routing(*each) for each in saved.routings]
        decoded = saved.chromosome(self.search.instance), saved.fitness, routings
        parents = tuple(map(self._revived, saved.parents))
        return Member(*decoded, saved.number, saved.born, saved.origin, parents)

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
        member = None
        if found := self.decoder.decode(chromosome, self.rng):
            self._births += 1
            member = Member(
                **vars(found),
                number=self._births,
                born=self.search.generation,
                origin=origin,
                parents=tuple(each.as_parent for each in parents),
            )
            self._offer(member)
        if self.search.seconds > self._reported_at + REPORT_EVERY:
            self._report()
        return member

    def _offer(self, member: Member) -> None:
        if member.fitness < (before := self.search.best_cost) * (1 - 1e-9):
            self.search.offer(self.decoder.plan(member), member.origin)
            self._best = member if self.search.best_cost < before else self._best

    def _report(self) -> None:
        self._reported_at = self.search.seconds
        mean = fmean(each.fitness for each in self.population) if self.population else None
        self.search.report(mean, [each.chromosome for each in self.population])


def _saved(member: Member) -> SavedMember:
    about = member.number, member.born, member.origin, member.fitness
    return SavedMember(*about, tuple(member.routings), tuple(map(_saved, member.parents)))


def _operator(variants: ModuleType, kind: str, params: GaParams) -> Any:
    """The variant that the parameter names, or the user's own function."""
    choice = getattr(params, kind)
    return getattr(Own(kind, choice), kind) if callable(choice) else getattr(variants, choice)
