"""Educating drafts on several threads. The kernels run free of the interpreter lock."""

import math
import queue
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

from mmirp_core.model.arrays import Floats
from mmirp_core.solvers.hybrid.budget import Course
from mmirp_core.solvers.hybrid.individual import Draft, Individual
from mmirp_core.solvers.hybrid.kernels.records import Problem
from mmirp_core.solvers.hybrid.scales import Scales
from mmirp_core.solvers.hybrid.workbench import Workbench

POLL_SECONDS = 0.02
FEWEST_STEPS = 300  # the penalties need about this many to settle


class Annealing(NamedTuple):
    """All that decides an offspring, so that it does not matter which thread takes it."""

    draft: Draft
    course: Course
    penalty: Floats
    seed: int
    whole: bool  # search in whole units from the start, not round at the end


class Annealed(NamedTuple):
    individual: Individual
    unrounded: Individual | None  # a find whose quantities could not be rounded to whole units
    steps_per_second: float  # of its anneal, on one thread


class SearchThreads:
    def __init__(self, problem: Problem, scales: Scales, workers: int) -> None:
        self._benches = [Workbench(problem, scales) for _ in range(workers)]
        self._free: queue.SimpleQueue[Workbench] = queue.SimpleQueue()
        for bench in self._benches:
            self._free.put(bench)
        self._pool = ThreadPoolExecutor(workers)
        self._halted = False
        self.speeds: list[float] = []  # in steps a second, of the anneals so far

    def educate(
        self, jobs: Sequence[Annealing], time_is_up: Callable[[], bool]
    ) -> list[Annealed | None]:
        """In the jobs' order. Once time is up, each gives the best that it has, or None."""
        futures = [self._pool.submit(self._educate, job) for job in jobs]
        while wait(futures, POLL_SECONDS).not_done:
            if time_is_up():
                self._halt()
        annealed = [future.result() for future in futures]
        self.speeds += [done.steps_per_second for done in annealed if done]
        return annealed

    def close(self) -> None:
        self._halt()
        self._pool.shutdown()

    def _halt(self) -> None:
        self._halted = True
        for bench in self._benches:
            bench.halt()

    def _educate(self, job: Annealing) -> Annealed | None:
        bench = self._free.get()
        try:
            return None if self._halted else _educate(bench, job)
        finally:
            self._free.put(bench)


def _educate(bench: Workbench, job: Annealing) -> Annealed | None:
    draft, (steps, hot, cold) = job.draft, job.course
    steps = max(steps, FEWEST_STEPS)
    if bench.build(draft, job.seed, job.penalty, job.whole) == math.inf:
        return None
    speed = bench.anneal(steps, hot, cold, draft.focus)
    first = bench.individual()
    if first.breach == 0 or first.relaxed_cost == math.inf:
        return Annealed(first, None, speed)
    bench.build(Draft(first.trips), job.seed, first.penalty, whole=True)
    bench.anneal(max(steps // 3, FEWEST_STEPS), min(hot, 3 * cold), cold)
    return Annealed(bench.individual(), first, speed)
