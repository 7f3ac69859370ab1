"""The controller of a stored run: it takes a page's changes, saves the population, and pauses.

A paused run has no process. Its checkpoint is enough for a new one to go on as the old would have.
"""

import time
from collections.abc import Callable

from mmirp_core.solvers.maga.checkpoint import Checkpoint
from mmirp_core.solvers.steering import Changes, Controller
from mmirp_core.store.database import Store
from mmirp_core.store.plan_records import PlanRecords
from mmirp_core.store.records import Run

SAVE_EVERY = 0.5  # seconds, for a page that shows the population
SAVING_SHARE = 0.01  # of the search's time, at most


class PausedError(Exception):
    """Ends the search between two generations, once its checkpoint is saved."""


class RunController(Controller):
    def __init__(self, store: Store, run: Run) -> None:
        self._records = PlanRecords(store, run.id)
        super().__init__(run.steering, self._records.read(Checkpoint))
        self.run = run  # another thread keeps it fresh, so that the search need not ask the disk
        self._save_at = 0.0

    def between(self, generation: int, checkpoint: Callable[[], Checkpoint]) -> Changes:
        run = self.run
        if run.pause_at is not None and generation >= run.pause_at:
            self.ended(checkpoint)
            raise PausedError
        if (now := time.monotonic()) >= self._save_at:
            self._records.write(checkpoint())
            self._save_at = now + max(SAVE_EVERY, (time.monotonic() - now) / SAVING_SHARE)
        if run.asked:
            self.steering = self._records.store.take_changes(run.id, generation)
        return super().between(generation, checkpoint)

    def ended(self, checkpoint: Callable[[], Checkpoint]) -> None:
        self._records.write(checkpoint())
