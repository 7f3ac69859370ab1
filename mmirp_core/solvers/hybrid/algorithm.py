"""The generation loop."""

import math
from collections.abc import Sequence
from contextlib import closing
from statistics import fmean

import numpy as np

from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.rules import BASIC
from mmirp_core.solvers import warmup
from mmirp_core.solvers.constructive.latest import latest_schedule
from mmirp_core.solvers.hybrid.budget import Budget, Course
from mmirp_core.solvers.hybrid.individual import Draft, Individual, indexed_trips, plan_of
from mmirp_core.solvers.hybrid.operators import Operators
from mmirp_core.solvers.hybrid.polish import may_gain, polish
from mmirp_core.solvers.hybrid.population import mean_distance, rank, survivors, tournament
from mmirp_core.solvers.hybrid.problem import constant_holding, make_problem
from mmirp_core.solvers.hybrid.scales import scales_of
from mmirp_core.solvers.hybrid.threads import Annealing, SearchThreads
from mmirp_core.solvers.hybrid.warm_start import draft_from
from mmirp_core.solvers.plans import assemble_plan
from mmirp_core.solvers.rates import Birth
from mmirp_core.solvers.search import Search
from mmirp_core.solvers.settings import available_cores

CROSSOVER, MUTATION, COPY = range(3)
COPY_WEIGHT = 0.35  # an operator is drawn in proportion to its rate, and a plain copy to this
FIRST_APART = 0.3  # of the first population's mean distance
BREACH_WEIGHT = 20  # in the fitness of an individual that breaks a rule
MOST_POLISHED = 20
REPORT_EVERY = 0.25  # seconds, within a generation


def run(search: Search) -> None:
    with search.off_the_clock():
        if not warmup.load_kernels(search.stop_requested):
            search.interrupted()
            return
    hybrid = Hybrid(search)
    with closing(hybrid.threads):
        hybrid.populate()
        while not hybrid.budget.time_is_up() and search.next_generation():
            hybrid.breed()
    hybrid.finish()


class Hybrid:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.data = search.instance.arrays
        self.problem = make_problem(self.data)
        self.scales = scales_of(self.problem)
        self.rng = np.random.default_rng(search.settings.seed)
        self.operators = Operators(self.problem, self.scales, self.rng)
        self.workers = search.settings.workers or available_cores()
        self.threads = SearchThreads(self.problem, self.scales, self.workers)
        self.budget = Budget(search, self.workers, may_gain(self.problem))
        self.population: list[Individual] = []
        self._constant = constant_holding(self.data)
        self._promising: dict[str, Individual] = {}  # for polishing, one for each relaxed cost
        self._apart = self._reported_at = 0.0
        self._roundings = self._failed_roundings = 0

    def populate(self) -> None:
        """A quick first plan, which also shows the machine's speed; then the first population."""
        budget, start = self.budget, self.search.start
        given = draft_from(self.data, self.problem, start) if start else None
        valid_start = self.search.best_plan is not None
        self._probe(given)
        if given and not valid_start and budget.thin:
            self._probe(None)  # with little time, a repair can end far worse than a new plan
        saved = (
            self._by_savings()
            if budget.wants_savings and not valid_start and self.search.instance.rules <= BASIC
            else None
        )
        if saved:
            self._quickly([saved], budget.cool_probe())

        drafts = [self.operators.fresh(biased=index > 0) for index in range(budget.sketches)]
        jobs = [self._job(draft, budget.first_course()) for draft in drafts]
        if self.population and (given or budget.refining):
            best = self.operators.copy(self.population[0], everywhere=True)
            jobs[0] = self._job(best, budget.course(best, disturbed=False), self.population[0])
            if saved:  # no fresh sketch would catch up in the time that is left
                del jobs[1:]
        for first in range(0, len(jobs), self.workers):
            self._admit(jobs[first : first + self.workers], budget.first_size)
        self._apart = FIRST_APART * mean_distance(self.population)
        budget.start_breeding()
        self._report()

    def breed(self) -> None:
        budget, rates = self.budget, self.search.rates
        if budget.refining:
            parents, kinds = self.population[:1] * budget.brood, [COPY] * budget.brood
        else:
            parents = [tournament(self.population, self.rng) for _ in range(budget.brood)]
            can_cross = len(self.population) > 1
            odds = np.array([rates.crossover * can_cross, rates.mutation, COPY_WEIGHT])
            kinds = self.rng.choice(3, len(parents), p=odds / odds.sum()).tolist()
        jobs = [self._offspring(*pair) for pair in zip(parents, kinds, strict=True)]
        children = self._admit(jobs, budget.size, self._apart * (1 - budget.progress))
        births: list[list[Birth]] = [[], [], []]
        for parent, kind, child in zip(parents, kinds, children, strict=True):
            if child:
                births[kind].append(Birth(self._fitness(parent), self._fitness(child)))
        rates.adapt(births[CROSSOVER], births[MUTATION])
        self._report()

    def finish(self) -> None:
        """Give the most promising routes exact quantities, in the time that is left."""
        search = self.search
        candidates = list(self._promising.values()) or self.population
        for candidate in candidates if may_gain(self.problem) else ():
            if search.interrupted():
                break
            trips = indexed_trips(self.problem, candidate.trips)
            own = evaluate(search.instance, plan_of(search.instance, self.problem, candidate)).cost
            beat = search.best_cost * (1 - 1e-9) - self._constant - own.fixed - own.transport
            if (units := polish(self.data, trips, beat, search.interrupted)) is not None:
                search.offer(assemble_plan(search.instance, trips, units))
        if search.best_plan is None and self.population:
            self._offer(self.population[0])
        self._report()

    def _probe(self, given: Draft | None) -> None:
        drafts = [given or self.operators.fresh(biased=False) for _ in range(self.workers)]
        self._quickly(drafts, self.budget.cool_probe() if given else self.budget.probe())
        self.budget.calibrate(self.threads.speeds[-self.workers :])

    def _quickly(self, drafts: list[Draft], course: Course) -> None:
        """With a high penalty, so that the plan is valid even if it is dear."""
        strict = 30 * self.scales.penalty + 2 * self.scales.dearest_loss
        self._admit([self._job(draft, course)._replace(penalty=strict) for draft in drafts], 1)

    def _by_savings(self) -> Draft | None:
        def give_up() -> bool:
            return self._time_is_up() or self.budget.savings_are_late()

        if (schedule := latest_schedule(self.data, give_up)) is None:
            return None
        return draft_from(self.data, self.problem, schedule.plan(self.search.instance))

    def _offspring(self, parent: Individual, kind: int) -> Annealing:
        if kind == CROSSOVER:
            others = [each for each in self.population if each is not parent]
            draft = self.operators.crossover(parent, tournament(others, self.rng))
        elif kind == MUTATION:
            draft = self.operators.mutate(parent)
        else:
            draft = self.operators.copy(parent, everywhere=self.budget.refining)
        return self._job(draft, self.budget.course(draft, disturbed=kind != COPY), parent)

    def _job(self, draft: Draft, course: Course, parent: Individual | None = None) -> Annealing:
        penalty = self.scales.penalty
        if parent:
            penalty = np.maximum(parent.penalty, penalty / 2)
        # Splitting units makes the search smoother, unless they are too large to round afterwards.
        whole = self.rng.random() < self._failed_roundings / (self._roundings + 1)
        return Annealing(draft, course, penalty, int(self.rng.integers(2**62)), whole)

    def _admit(
        self, jobs: Sequence[Annealing], size: int, apart: float = 0
    ) -> list[Individual | None]:
        """Educate the jobs, let them compete with the population, and offer a new best."""
        annealed = self.threads.educate(jobs, self._time_is_up)
        for job, done in zip(jobs, annealed, strict=True):
            if done:
                self._roundings += not job.whole
                self._failed_roundings += done.unrounded is not None
                self._remember([done.individual, done.unrounded or done.individual])
        children = [done.individual if done else None for done in annealed]
        self.population = survivors([*self.population, *filter(None, children)], size, apart)
        for child in sorted(filter(None, children), key=rank):
            if child.breach == 0 and self._fitness(child) < self.search.best_cost * (1 - 1e-9):
                self._offer(child)
                self._report()
        return children

    def _remember(self, individuals: list[Individual]) -> None:
        valid = [each for each in individuals if each.relaxed_cost < math.inf]
        known = {f"{each.relaxed_cost:.10g}": each for each in valid} | self._promising
        best = sorted(known.items(), key=lambda item: item[1].relaxed_cost)
        self._promising = dict(best[:MOST_POLISHED])

    def _fitness(self, individual: Individual) -> float:
        return max(individual.cost + self._constant + BREACH_WEIGHT * individual.breach, 0.0)

    def _offer(self, individual: Individual) -> None:
        self.search.offer(plan_of(self.search.instance, self.problem, individual))

    def _time_is_up(self) -> bool:
        if self.search.seconds > self._reported_at + REPORT_EVERY:
            self._report()
        return self.budget.time_is_up()

    def _report(self) -> None:
        self._reported_at = self.search.seconds
        mean = fmean(map(self._fitness, self.population)) if self.population else None
        self.search.report(mean, [each.visited for each in self.population])
