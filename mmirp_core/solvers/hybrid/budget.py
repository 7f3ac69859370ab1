"""How a run's limit is shared out between sketches, long anneals and the last generations.

Effort is counted in steps for each visit of a plan. Under a generation limit nothing here reads
the clock, so that the run repeats exactly.
"""

import math
from itertools import pairwise

import numpy as np

from mmirp_core.solvers.hybrid.individual import Cooling
from mmirp_core.solvers.hybrid.threads import POLL_SECONDS
from mmirp_core.solvers.search import Search
from mmirp_core.solvers.settings import available_cores

POLISH_SECONDS, POLISH_SHARES = 0.3, (0.03, 0.25)  # for HiGHS: that long, within these shares
SKETCH_SHARE, EXPLORING_SHARE = 0.12, 0.12  # of the run: for new sketches, and for breeding them
MOST_OVERRUN = 1.7  # times its share of the time, that a sketch or an offspring may take
LONG_SHARE, LAST_GENERATIONS = 0.75, 20  # of the rest, for long anneals; the fewest after them
SKETCH_HEAT, LINE_HEAT, OFFSPRING_HEAT, COLD = 6.0, 3.0, 1.1, 0.05  # in detours
LINE_EFFORT, REGION_EFFORT = 2_500, 10  # that pay for one more long anneal; that a region needs
EARLY_EFFORT, MOST_EFFORT = 25, 2_000  # at most: for an offspring of sketches, and for a line
STAGE_STEPS, MOST_STAGES = 20_000, 10
SWEEPS, SWEEPING_SHARE = 6, 0.8  # over a large plan, part by part; of the run, before it breeds
PARTS_COOL = 0.8  # the share of their heat that parts lose over a run
FEWEST_STEPS = 300  # the penalties need about this many to settle
GRACE = 0.3  # seconds
COUNTED_EFFORT, MOST_COUNTED_STEPS = 60, 30_000  # of an offspring, under a generation limit


class Budget:
    def __init__(self, search: Search, workers: int, polishing: bool) -> None:
        self._search, self._workers = search, workers
        self._generations = search.settings.generations
        self._most = search.settings.params.population
        limit = search.settings.time_limit or math.inf
        for_polish = min(max(POLISH_SECONDS / limit, POLISH_SHARES[0]), POLISH_SHARES[1])
        self._deadline = limit * (1 - for_polish * polishing)
        self._breeding_since, self._speed, self._visits = 0.0, 1.0, 1
        self._early, self._explore_until = self.probe(), 0.0
        self.brood = self._rounded_up(2 if self._generations is None else 4)
        self.reserved = 0.0  # seconds, for writing out the last plan

    def time_is_up(self) -> bool:
        return self._search.interrupted() or self._seconds_left <= 0

    def first_plan_is_late(self) -> bool:
        """A plan that is a moment late is better than none."""
        limit = self._search.settings.time_limit or math.inf
        return self._search.stop_requested() or self._search.seconds > limit + GRACE

    def calibrate(self, speed: float, visits: int) -> None:
        """From one worker's steps a second, and the visits of a plan."""
        self._speed, self._visits = speed, max(visits, len(self._search.instance.customers))

    @property
    def effort(self) -> float:
        """That is left for all workers together."""
        if self._generations is not None:
            left = self._generations - self._search.generation
            return self._counted_steps * self.brood * (1 + 2 * min(left, 20)) / self._visits
        return max(self._pace * self._seconds_left / self._visits, 1e-3)

    def probe(self) -> Cooling:
        """For a first plan."""
        cells = len(self._search.instance.customers) * self._search.instance.periods
        return Cooling(2_000 if cells < 10_000 else FEWEST_STEPS, 0.3, COLD)

    def sketches(self) -> list[Cooling]:
        """Quick plans to breed first, as annealing seldom revises which periods and vehicles
        carry the trips. None where the time is too short for them."""
        effort = self.effort
        each = min(max(effort / 150, 12), 80)
        count = self._rounded_up(min(round(SKETCH_SHARE * effort / each), 2 * max(20, self._most)))
        if count <= 2 or self._most == 1:
            return []
        self._early = self._cooling(min(each, EARLY_EFFORT), OFFSPRING_HEAT)
        self._explore_until = (SKETCH_SHARE + EXPLORING_SHARE) * (count > 4)
        return [self._in_time(self._cooling(each, SKETCH_HEAT), each * self._visits)] * count

    @property
    def exploring(self) -> bool:
        """Whether offspring are still sketches."""
        if self._generations is not None:
            return self._search.generation + 1 <= self._explore_until * self._generations
        return self._search.seconds < self._explore_until * self._deadline

    def long_anneals(self) -> tuple[int, int, list[Cooling]]:
        """How many lines the time pays for, how many keep every worker busy, and their stages."""
        effort = self.effort
        paid_for = min(max(1, round(effort / LINE_EFFORT)), 8, self._most)
        lines = min(self._rounded_up(paid_for), self._most)
        each = min(LONG_SHARE * effort / max(lines, self._workers), MOST_EFFORT)
        stages = min(math.ceil(each * self._visits / STAGE_STEPS), MOST_STAGES)
        heats = np.geomspace(_heat(each, LINE_HEAT), COLD, stages + 1).tolist()
        return paid_for, lines, [self._cooling(each / stages, *heat) for heat in pairwise(heats)]

    def start_breeding(self) -> None:
        self._breeding_since, self._explore_until = self._search.seconds, 0.0

    @property
    def progress(self) -> float:
        """From 0 to 1 over the last generations."""
        if self._generations is not None:
            return self._search.generation / max(self._generations, 1)
        done = self._search.seconds - self._breeding_since
        return min(1.0, done / max(done + self._seconds_left, 1e-9))

    def offspring(self, disturbed: bool) -> Cooling:
        """`disturbed` if an operator has already shaken it."""
        if self.exploring:
            return self._early
        heat = OFFSPRING_HEAT * (1 - 0.6 * self.progress) * (1 if disturbed else 1.4)
        steps = self._offspring_steps
        return self._in_time(Cooling(steps, heat, COLD, forget=True), steps)

    @property
    def region(self) -> int:
        """The customers that an offspring's steps are enough for."""
        customers = len(self._search.instance.customers)
        enough = round(self._offspring_steps / REGION_EFFORT * customers / self._visits)
        return customers if self.exploring else min(customers, max(8, enough))

    @property
    def sweeping(self) -> bool:
        """Whether a plan that is searched in parts is still only annealed."""
        return self.progress < SWEEPING_SHARE

    def part(self, visits: float) -> Cooling:
        """For parts of about so many visits. Each visit is in many parts, ever cooler."""
        each = min(max(self.effort / max(1 - self.progress, 0.01) / SWEEPS, 4), 400)
        heat = _heat(1.5 * each, LINE_HEAT) * (1 - PARTS_COOL * self.progress)
        cooling = Cooling(round(math.ceil(each) * visits), heat, COLD, forget=True)
        if self._generations is not None:
            return cooling
        cooling = self._by_the_clock(cooling, 4 * POLL_SECONDS)  # so that all workers end together
        return cooling._replace(seconds=min(cooling.seconds, max(self._seconds_left, 1e-3)))

    @property
    def _seconds_left(self) -> float:
        return self._deadline - self.reserved - self._search.seconds

    @property
    def _pace(self) -> float:
        """Steps a second, of all workers together."""
        return self._speed * min(self._workers, available_cores())

    @property
    def _counted_steps(self) -> int:
        return max(min(COUNTED_EFFORT * self._visits, MOST_COUNTED_STEPS), FEWEST_STEPS)

    @property
    def _offspring_steps(self) -> int:
        if self._generations is not None:
            return self._counted_steps
        seconds = (self._deadline - self._breeding_since) / LAST_GENERATIONS
        return max(round(min(seconds * self._pace / self.brood, 150 * self._visits)), FEWEST_STEPS)

    def _cooling(self, effort: float, heat: float, cold: float = COLD) -> Cooling:
        steps = max(math.ceil(effort * self._visits), FEWEST_STEPS)
        return self._by_the_clock(Cooling(steps, heat, cold, forget=True), 0.2)

    def _by_the_clock(self, cooling: Cooling, least_seconds: float) -> Cooling:
        """Speeds vary, so the clock cools an anneal that is long enough to be timed."""
        seconds = cooling.steps / self._speed
        if self._generations is None and seconds > least_seconds:
            return cooling._replace(steps=10 * cooling.steps, seconds=seconds)
        return cooling

    def _in_time(self, cooling: Cooling, steps: float) -> Cooling:
        """Steps on a shaken plan may be far slower than those that were timed."""
        if self._generations is not None:
            return cooling
        longest = MOST_OVERRUN * steps / self._speed + 2 * POLL_SECONDS
        return cooling._replace(seconds=min(cooling.seconds, longest))

    def _rounded_up(self, count: int) -> int:
        return math.ceil(count / self._workers) * self._workers


def _heat(effort: float, hottest: float) -> float:
    """A short anneal has to start cooler, or it ends worse than it began."""
    return min(max(0.3 * math.sqrt(effort), 2 * COLD), hottest)
