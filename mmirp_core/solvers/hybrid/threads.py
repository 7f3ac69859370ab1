"""Tasks on several threads, each with a workbench. The kernels run free of the interpreter lock."""

import queue
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from itertools import takewhile
from typing import Protocol, TypeVar

from mmirp_core.solvers.hybrid.annealer import Annealer
from mmirp_core.solvers.hybrid.kernels.records import Problem
from mmirp_core.solvers.hybrid.scales import Scales

T = TypeVar("T", covariant=True)
POLL_SECONDS = 0.02


class BenchTask(Protocol[T]):
    def __call__(self, annealer: Annealer, /) -> T | None: ...


class SearchThreads:
    def __init__(self, problem: Problem, scales: Scales, workers: int) -> None:
        self.annealers = [Annealer(problem, scales) for _ in range(workers)]
        self._free: queue.SimpleQueue[Annealer] = queue.SimpleQueue()
        for annealer in self.annealers:
            self._free.put(annealer)
        self._pool = ThreadPoolExecutor(workers)
        self._halted = False

    def run(
        self,
        tasks: Sequence[BenchTask[T]],
        time_is_up: Callable[[], bool],
        on_result: Callable[[T], object] | None = None,
    ) -> list[T | None]:
        """In the tasks' order. Once time is up, each gives the best that it has, or None.

        `on_result` is called in that order too, while later tasks still use the annealers.
        """
        futures: list[Future[T | None]] = [self._pool.submit(self._run, task) for task in tasks]
        results: list[T | None] = []
        while len(results) < len(futures):
            busy = wait(futures, POLL_SECONDS).not_done
            for future in takewhile(Future.done, futures[len(results) :]):
                results.append(result := future.result())
                if on_result and result is not None:
                    on_result(result)
            for annealer in self.annealers:
                annealer.control["now"] = time.perf_counter()
            if busy and time_is_up():
                self._halt()
        return results

    def close(self) -> None:
        self._halt()
        self._pool.shutdown()

    def _halt(self) -> None:
        self._halted = True
        for annealer in self.annealers:
            annealer.control["halt"] = True

    def _run(self, task: BenchTask[T]) -> T | None:
        annealer = self._free.get()
        try:
            return None if self._halted else task(annealer)
        finally:
            self._free.put(annealer)
