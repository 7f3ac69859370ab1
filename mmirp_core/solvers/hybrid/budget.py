"""How a run's limit is shared out: the population's size, and the annealing each offspring gets.

Effort is counted in steps for each cell (customer × period) of the matrix. Under a generation
limit nothing here reads the clock, so that the run repeats exactly.
"""

import math
from typing import NamedTuple

from mmirp_core.solvers.hybrid.individual import Draft
from mmirp_core.solvers.search import Search
from mmirp_core.solvers.settings import available_cores

BROOD = 6  # offspring in a generation, before rounding up to the workers
FIRST_SHARE = 0.2  # of the time, for the first population
LAST_SHARE = 0.25  # of the generations' time, for refining the best alone
POLISH_SECONDS, POLISH_SHARES = 0.3, (0.04, 0.25)  # for HiGHS: that long, within these shares
MOST_EFFORT = 100
SKETCH_SHARE = 0.4  # of an offspring's effort, for each candidate for the first population
FIRST_HEAT, COPY_HEAT, DISTURBED_HEAT, LAST_HEAT = 6.0, 1.6, 1.1, 0.7  # in typical detours
THIN_EFFORT = 8  # with less, an offspring cannot make up for what an operator disturbs
SAVINGS_EFFORT, SAVINGS_SHARE = 1.2, 0.6  # the least effort that pays for savings; their deadline
# With fewer, insertion does as well. With more, one period's savings would hold up Stop.
SAVINGS_CUSTOMERS = range(600, 1501)
COUNTED_EFFORT, MOST_COUNTED_STEPS = 30, 60_000  # under a generation limit


class Course(NamedTuple):
    """An anneal. Temperatures are in typical detours."""

    steps: int
    hot: float
    cold: float


class Budget:
    def __init__(self, search: Search, workers: int, polishing: bool) -> None:
        self._search, self._workers = search, workers
        self._periods = search.instance.periods
        self._cells = len(search.instance.customers) * self._periods
        self._generations = search.settings.generations
        limit = search.settings.time_limit or math.inf
        for_polish = min(max(POLISH_SECONDS / limit, POLISH_SHARES[0]), POLISH_SHARES[1])
        self._deadline = limit * (1 - for_polish * polishing)
        self._breeding_since = self._steps_per_second = 0.0
        self.effort: float = min(COUNTED_EFFORT, MOST_COUNTED_STEPS / self._cells)
        self.first_size = min(search.settings.params.population, 2 + 2 * (self._generations or 0))

    def time_is_up(self) -> bool:
        return self._search.interrupted() or self._search.seconds >= self._deadline

    def calibrate(self, speeds: list[float]) -> None:
        """Plan the run from the steps a second that each worker made in a first short anneal."""
        # Anneals this short may not have overlapped, so more workers than cores add nothing.
        self._steps_per_second = sum(speeds[: available_cores()])
        if self._generations is None:
            affordable = max(self._steps_per_second * self._deadline / self._cells, 1e-3)
            # More time goes in equal parts to longer anneals and to more of them.
            self.effort = min(0.7 * math.sqrt(affordable), affordable / 6, MOST_EFFORT)
            size = self._rounded_up(max(1, round(FIRST_SHARE * affordable / self.effort)))
            self.first_size = min(size, self._search.settings.params.population)

    def start_breeding(self) -> None:
        self._breeding_since = self._search.seconds

    @property
    def progress(self) -> float:
        """From 0 to 1 over the generations that breed. At 1 only the best is refined."""
        if self._generations is not None:
            done = self._search.generation / max(self._generations, 1)
        else:
            left = max(self._deadline - self._breeding_since, 1e-9)
            done = (self._search.seconds - self._breeding_since) / left
        return min(1.0, done / (1 - LAST_SHARE))

    @property
    def thin(self) -> bool:
        return self.effort < THIN_EFFORT

    @property
    def refining(self) -> bool:
        return self.progress >= 1 or self.thin

    @property
    def wants_savings(self) -> bool:
        """With too few steps to untangle inserted routes, Clarke and Wright's start better."""
        customers = len(self._search.instance.customers)
        return customers in SAVINGS_CUSTOMERS and self.thin and self.effort >= SAVINGS_EFFORT

    def savings_are_late(self) -> bool:
        return self._search.seconds > SAVINGS_SHARE * self._deadline

    @property
    def size(self) -> int:
        """The population shrinks, so that late effort goes to the most promising lines."""
        return min(self.first_size, max(2, round(0.7 * self.first_size * (1 - self.progress) + 1)))

    @property
    def sketches(self) -> int:
        """Many short anneals find a good choice of periods more often than a few long ones."""
        return self.first_size if self._lonely else round(self.first_size / SKETCH_SHARE)

    @property
    def _lonely(self) -> bool:
        return self.first_size == 1 or self.thin

    @property
    def brood(self) -> int:
        return self._rounded_up(1 if self.refining else min(BROOD, self.size))

    def probe(self) -> Course:
        return Course(2_000, self._heat(1.0), 0.04)

    def cool_probe(self) -> Course:
        """For routes that are good already."""
        return Course(self.probe().steps, 0.05, 0.02)

    def first_course(self) -> Course:
        if self._lonely:
            return Course(math.ceil(self.effort * self._cells), self._heat(2.0), 0.04)
        return Course(math.ceil(SKETCH_SHARE * self.effort * self._cells), FIRST_HEAT, 0.04)

    def course(self, draft: Draft, disturbed: bool) -> Course:
        """For an offspring; `disturbed` if an operator has already shaken it."""
        if not self.refining:
            cells = self._cells if draft.focus is None else len(draft.focus) * self._periods
            steps = self.effort * (1 + self.progress) * cells
            return Course(math.ceil(steps), DISTURBED_HEAT if disturbed else COPY_HEAT, 0.04)
        steps = self.effort * self._cells * (1 if self.thin else 4)
        if self._generations is None:
            left = self._deadline - self._search.seconds
            steps = min(steps, max(left, 0) * self._steps_per_second / self._workers)
        return Course(math.ceil(steps), self._heat(LAST_HEAT), 0.02)

    def _heat(self, temperature: float) -> float:
        """A short anneal has to start cooler, or it ends worse than it began."""
        return max(0.05, temperature * min(1, self.effort / THIN_EFFORT))

    def _rounded_up(self, count: int) -> int:
        return math.ceil(count / self._workers) * self._workers
