"""A model without its whole numbers, tightened with cuts round by round."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from mmirp_core.solvers.exact.cuts import Separator, as_rows
from mmirp_core.solvers.exact.engine import Engine, Status
from mmirp_core.solvers.exact.fleets import Fleets

STALL_ROUNDS, STALL_GAIN = 5, 1e-4
IDLE_ROUNDS = 3  # a cut that has been slack for this long is dropped
MOST_MIXED_SIMPLEX = 20_000  # columns


class Relaxation:
    def __init__(self, strong: Fleets, guess: float, threads: int) -> None:
        self._model, self._separator = strong.model, Separator(strong)
        width = len(strong.model.cost)
        # Types of vehicle that can stand in for each other make the simplex method stall.
        mixed = not strong.pooled and len(strong.fleets) > strong.instance.periods
        solver = "ipm" if mixed and width > MOST_MIXED_SIMPLEX else "simplex"
        self.engine = Engine(strong.model, guess, relaxed=True, threads=threads, solver=solver)
        self._pool, self._lower = sparse.csr_array((0, width)), np.zeros(0)
        self._idle = np.zeros(0)

    def rounds(self, least_gain: float = STALL_GAIN) -> Iterator[float]:
        """The optimum after each round, until cuts gain little or there is no optimum."""
        bounds = []
        while self.engine.run() == Status.kOptimal:
            values = self.engine.values()
            bounds.append(self.engine.objective)
            yield bounds[-1]
            self._idle = np.where(self._pool @ values > self._lower + 1e-6, self._idle + 1, 0)
            stalled = len(bounds) > STALL_ROUNDS and (
                bounds[-1] - bounds[-1 - STALL_ROUNDS] <= least_gain * bounds[-1]
            )
            if stalled or not (cuts := self._separator.cuts(values)):
                return
            kept = self._idle < IDLE_ROUNDS
            dropped = (self._model.height + np.flatnonzero(~kept)).astype(np.int32)
            self.engine.highs.deleteRows(len(dropped), dropped)
            rows, sides = as_rows(cuts, len(values))
            self.engine.add_rows(rows, sides)
            self._pool = sparse.vstack([self._pool[kept], rows], format="csr")
            self._lower = np.append(self._lower[kept], sides)
            self._idle = np.append(self._idle[kept], np.zeros(len(sides)))

    def keep_cuts(self) -> None:
        """Leave the cuts that matter in the model. No round may follow."""
        entries = self._pool.tocoo()
        numbers = self._model.rows("cut_{}", np.arange(len(self._lower)), lower=self._lower)
        self._model.put(numbers[entries.row], entries.col, entries.data)
