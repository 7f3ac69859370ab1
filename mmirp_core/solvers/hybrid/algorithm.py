"""The generation loop."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from dataclasses import asdict
from statistics import fmean

import numpy as np

from mmirp_core.model.arrays import Arrays
from mmirp_core.solvers import warmup
from mmirp_core.solvers.hybrid.annealer import Annealer
from mmirp_core.solvers.hybrid.budget import Budget
from mmirp_core.solvers.hybrid.bundling import bundled
from mmirp_core.solvers.hybrid.education import Educated, Education, in_whole_units, recombined
from mmirp_core.solvers.hybrid.incumbent import Incumbent
from mmirp_core.solvers.hybrid.individual import Cooling, Draft, Individual
from mmirp_core.solvers.hybrid.operators import Operators
from mmirp_core.solvers.hybrid.part_search import PartSearch, joined
from mmirp_core.solvers.hybrid.parts import Splitter
from mmirp_core.solvers.hybrid.polish import may_gain
from mmirp_core.solvers.hybrid.population import mean_distance, survivors, tournament
from mmirp_core.solvers.hybrid.problem import make_problem
from mmirp_core.solvers.hybrid.prohibitive import without_shortage
from mmirp_core.solvers.hybrid.scales import scales_of
from mmirp_core.solvers.hybrid.threads import SearchThreads
from mmirp_core.solvers.hybrid.warm_start import draft_from
from mmirp_core.solvers.rates import Birth
from mmirp_core.solvers.search import Operator, Search
from mmirp_core.solvers.settings import METHODS, available_cores

KINDS: tuple[Operator, ...] = "crossover", "mutation", "annealing"
COPY_WEIGHT = 0.5  # an operator is drawn in proportion to its rate, and a plain copy to this
FIRST_APART = 0.3  # of the first population's mean distance
BREACH_WEIGHT = 20  # in the fitness of an individual that breaks a rule
REPORT_EVERY = 0.25  # seconds, within a generation
# The search turns to whole units once it is so far on and rounding costs this share of the plan.
TURN_TO_WHOLE = ((0.3, 5e-3), (0.8, 3e-4))


def run(search: Search) -> None:
    with search.off_the_clock():
        if not warmup.load_kernels(search.stop_requested):
            search.interrupted()
            return
    firm = without_shortage(search.instance)
    if not (firm and _evolve(Hybrid(search, firm.arrays), only_if_valid=True)):
        _evolve(Hybrid(search, search.instance.arrays), only_if_valid=False)


def _evolve(hybrid: "Hybrid", only_if_valid: bool) -> bool:
    """False if it gave up, as the first population holds no valid plan."""
    with closing(hybrid.threads):
        hybrid.populate()
        if only_if_valid and all(each.breach for each in hybrid.population):
            return False
        if hybrid.splitter:
            while hybrid.goes_on():
                hybrid.search_parts()
        elif hybrid.population:
            while hybrid.budget.exploring and hybrid.goes_on():
                hybrid.breed()
            hybrid.deepen()
            while hybrid.goes_on():
                hybrid.breed()
    hybrid.finish()
    return True


class Hybrid:
    def __init__(self, search: Search, data: Arrays) -> None:
        self.search, in_full = search, make_problem(data)
        self.problem = bundled(in_full)
        self.scales = scales_of(self.problem)
        self.rng = np.random.default_rng(search.settings.seed)
        self.operators = Operators(self.problem, self.scales, self.rng)
        self.workers = search.settings.workers or available_cores()
        self.threads = SearchThreads(self.problem, self.scales, self.workers)
        self.budget = Budget(search, self.workers, may_gain(in_full))
        self.incumbent = Incumbent(search, in_full, Annealer(self.problem, self.scales))
        self.population: list[Individual] = []
        self.splitter: Splitter | None = None
        self._births = defaultdict[Operator, list[Birth]](list)  # of this generation
        self._size = self._largest = self._breeders = 1
        self._apart = self._reported_at = 0.0
        self._whole = False  # splitting units makes the search smoother, if they round well

    def populate(self) -> None:
        """A quick first plan, which also shows the machine's speed; then the first population."""
        start = self.search.start
        given = [draft_from(self.search.instance.arrays, self.problem, start)] if start else []
        # With little time, a repair can end far worse than a new plan.
        fresh = [] if given and self.search.best_plan else [self.operators.first()]
        self._first_plans([*given, *fresh])
        if not self.population or self._split():
            return
        coolings = self.budget.sketches()
        self._size = min(max(4, len(coolings) // 2), self.search.settings.params.population)
        tasks = [
            self._task(self.operators.fresh(biased=n > 0), cooling)._replace(thrifty=n % 3 != 1)
            for n, cooling in enumerate(coolings)
        ]
        self._educate(tasks, "first population")
        self._breeders, self._apart = self._size, FIRST_APART * mean_distance(self.population)

    def _split(self) -> bool:
        """Whether the best plan is searched part by part from here on. It has to be valid."""
        splitter = Splitter(self.problem, self.rng)
        if not splitter.pays(self.population[0]):
            return False
        while self.population[0].breach and not self.budget.time_is_up() and self._mend():
            pass
        best = in_whole_units(self.threads.annealers[0], self.population[0], 0)
        if not best.breach:
            self.population, self.splitter = [best], splitter
            self.budget.start_breeding()
        return not best.breach

    def goes_on(self) -> bool:
        return not self.budget.time_is_up() and self.search.next_generation()

    def deepen(self) -> None:
        """Long anneals for the best lines, which then breed."""
        donors, (families, count, stages) = self.population, self.budget.long_anneals()
        lines = [donors[n % len(donors)] for n in range(count)]
        for cooling in stages:
            if self.budget.time_is_up():
                break
            tasks = [
                self._task(Draft(line.trips), cooling, line)._replace(recombine=False)
                for line in lines
            ]
            children = zip(self._educate(tasks, "annealing"), lines, strict=True)
            lines = [child.best if child else line for child, line in children]
            leaders = [self._best_recombined(lines[family::families]) for family in range(families)]
            lines = [leaders[n % families] for n in range(count)]
        found = list(dict.fromkeys([*lines, *donors, *self.population]))
        self._breeders = count
        self._size = min(max(4, 2 * count), self.search.settings.params.population)
        self.population, self._apart = self.population[:1], FIRST_APART * mean_distance(found)
        self._admit(found, self._apart)
        self.budget.start_breeding()

    def breed(self) -> None:
        budget, rates, loss = self.budget, self.search.rates, self.incumbent.rounding_loss
        progress = 0.0 if budget.exploring else budget.progress
        if not self._whole and any(progress > far and loss > dear for far, dear in TURN_TO_WHOLE):
            self._turn_to_whole_units()
        # Late effort goes to the most promising lines, and the others remain as donors.
        breeders = self.population[: max(1, round(self._breeders * (1.2 - 1.4 * progress)))]
        parents = [tournament(breeders, self.rng) for _ in range(budget.brood)]
        kinds = self._kinds(len(parents), mates=len(self.population) > 1)
        self.operators.region = budget.region
        tasks, best = [*map(self._offspring, parents, kinds)], self.population[0]
        # A run may have time for only ten such offspring: too few to leave a saved trip to chance.
        if budget.exploring and rates.mutation and (draft := self.operators.cheaper_fleet(best)):
            parents[0], kinds[0] = best, "mutation"
            tasks[0] = self._task(draft, budget.offspring(disturbed=True), best)
        children = self.threads.run(tasks, self._time_is_up)

        born: list[Individual] = []
        for parent, kind, child in zip(parents, kinds, children, strict=True):
            if child:
                self.incumbent.note(child.individual, kind)
                self.incumbent.note(child.best, "crossover")  # if a patch of the parent paid
                self._note_birth(parent, child.best, kind)
                born += filter(None, child)
        self._admit(born, self._apart * (1 - progress))
        self.incumbent.look_around(self._seed())
        self._end_generation()

    def search_parts(self) -> None:
        """A generation of a large plan: each worker searches a part, and the parts are joined.

        At first parts are only annealed, which gains most. Later the rates choose for each.
        """
        assert self.splitter
        plan, sweeping = self.population[0], self.budget.sweeping
        parts = self.splitter.split(plan, self.workers)
        # The same cooling for all, or workers would wait for the one with the largest part.
        cooling = self.budget.part(fmean(part.size(plan) for part in parts))
        kinds = [KINDS[-1]] * len(parts) if sweeping else self._kinds(len(parts))
        tasks = [
            PartSearch(plan, part, len(parts), cooling, self._seed(), kind)
            for part, kind in zip(parts, kinds, strict=True)
        ]
        for task, result in zip(tasks, self.threads.run(tasks, self._time_is_up), strict=True):
            if child := result and joined(self.problem, plan, task.part, result):
                self.incumbent.note(child, task.kind)
                self._note_birth(plan, child, task.kind)
                plan = child if child.beats(plan) else plan
        self._admit([plan])
        self._end_generation()

    def _note_birth(self, parent: Individual, child: Individual, kind: Operator) -> None:
        self._births[kind].append(Birth(self._fitness(parent), self._fitness(child)))

    def _end_generation(self) -> None:
        self.search.rates.adapt(self._births["crossover"], self._births["mutation"])
        self._births.clear()
        self._calibrate()
        self._report()

    def _kinds(self, count: int, mates: bool = True) -> list[Operator]:
        rates, copy = self.search.rates, COPY_WEIGHT / (1 + 3 * self.budget.exploring)
        odds = np.array([rates.crossover * mates, rates.mutation, copy])
        return [KINDS[kind] for kind in self.rng.choice(3, count, p=odds / odds.sum())]

    def finish(self) -> None:
        self.incumbent.offer(now=True)
        self.incumbent.polish()
        asked = self.search.settings.params.population
        if self.splitter:
            self.search.notes.append(
                "The plan is large, so one plan was improved part by part, with no population."
            )
        elif self._largest < asked != asdict(METHODS["hybrid"].defaults)["population"]:
            self.search.notes.append(
                f"The limit left room for a population of {self._largest}, not {asked}."
            )
        self._report()

    def _first_plans(self, drafts: list[Draft]) -> None:
        """With a high penalty, so that a plan is valid even if it is dear."""
        tasks = [
            self._task(draft, self.budget.probe())._replace(penalty=self.scales.strict)
            for draft in drafts
        ]
        self._admit_first(
            self.threads.run(tasks, self.budget.first_plan_is_late), "first population"
        )

    def _mend(self) -> bool:
        """Anneal an invalid plan around its broken trips. False if that was of no use."""
        annealer, best = self.threads.annealers[0], self.population[0]
        annealer.load(best, best.penalty)
        draft = Draft(best.trips, focus=annealer.on_broken_trips())
        self._educate([self._task(draft, self.budget.probe(), best)], "first population")
        return self.population[0].breach < 0.9 * best.breach

    def _best_recombined(self, siblings: list[Individual]) -> Individual:
        """The best, with each patch of the others that pays. All of them go on from it."""
        best, *others = sorted(siblings, key=lambda each: each.rank)
        annealer = self.threads.annealers[0]
        for other in others if self.search.rates.crossover else ():
            annealer.control["whole"], annealer.control["random"] = self._whole, self._seed()
            if both := recombined(annealer, best, other):
                best = both
                self._admit_first([Educated(both, None)], "crossover")
        return best

    def _offspring(self, parent: Individual, kind: Operator) -> Education:
        if kind == "crossover":
            others = [each for each in self.population if each is not parent]
            draft = self.operators.crossover(parent, tournament(others, self.rng))
        else:
            draft = (self.operators.mutate if kind == "mutation" else self.operators.copy)(parent)
        if self.operators.region == self.operators.customers:
            draft = draft._replace(focus=None)
        return self._task(draft, self.budget.offspring(disturbed=kind != "annealing"), parent)

    def _turn_to_whole_units(self) -> None:
        self.incumbent.start_again()
        annealer, self._whole = self.threads.annealers[0], True
        rounded = [in_whole_units(annealer, each, self._seed()) for each in self.population]
        self.population = []
        self._admit_first([Educated(each, None) for each in rounded], "annealing")

    def _task(self, draft: Draft, cooling: Cooling, parent: Individual | None = None) -> Education:
        penalty = (
            np.maximum(parent.penalty, self.scales.penalty / 2) if parent else self.scales.penalty
        )
        recombine = self.search.rates.crossover > 0
        return Education(draft, cooling, penalty, self._seed(), self._whole, parent, recombine)

    def _educate(self, tasks: Sequence[Education], operator: Operator) -> list[Educated | None]:
        """Each is offered as it ends, so that the curve descends while the others are at work."""

        def offer(child: Educated) -> None:
            self.incumbent.note(child.best, operator)
            self.incumbent.offer()

        children = self.threads.run(tasks, self._time_is_up, offer)
        self._admit_first(children, operator)
        return children

    def _admit_first(self, children: Sequence[Educated | None], operator: Operator) -> None:
        born = [child.best for child in children if child]
        for each in born:
            self.incumbent.note(each, operator)
        self._admit(born)
        self._calibrate()
        self._report()

    def _admit(self, born: list[Individual], apart: float = 0) -> None:
        self.population = survivors([*self.population, *born], self._size, apart)
        self._largest = max(self._largest, self._size)
        self.incumbent.offer()
        self.budget.reserved = self.incumbent.seconds

    def _calibrate(self) -> None:
        steps, seconds = np.sum([annealer.worked for annealer in self.threads.annealers], axis=0)
        for annealer in self.threads.annealers:
            annealer.worked /= 2  # recent anneals count most
        if self.population and steps:
            self.budget.calibrate(steps / seconds, int(self.population[0].visited.sum()))

    def _seed(self) -> int:
        return int(self.rng.integers(2**62))

    def _fitness(self, individual: Individual) -> float:
        return max(
            individual.cost + self.incumbent.constant + BREACH_WEIGHT * individual.breach, 0.0
        )

    def _time_is_up(self) -> bool:
        if self.search.seconds > self._reported_at + REPORT_EVERY:
            self._report()
        return self.budget.time_is_up()

    def _report(self) -> None:
        self._reported_at = self.search.seconds
        mean = fmean(map(self._fitness, self.population)) if self.population else None
        self.search.report(mean, [each.visited for each in self.population])
