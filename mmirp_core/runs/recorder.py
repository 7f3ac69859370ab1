"""Progress reports come hundreds a second. They wait here, thinned, for the next write."""

import threading

from mmirp_core.model.plan import Plan
from mmirp_core.runs.records import Point
from mmirp_core.runs.store import Store
from mmirp_core.solvers.search import Progress

# This many reports are all kept. After them, one is kept each time the clock has grown by
# 1 / DETAIL, so that a run of any length stores a few thousand points.
DETAIL = 300


class Recorder:
    """The search calls `report`, and never waits for the disk. Another thread calls `write`."""

    def __init__(self, store: Store, run_id: str) -> None:
        self._store, self._run_id = store, run_id
        self._lock = threading.Lock()
        self._points: list[Point] = []
        self._plan: Plan | None = None
        self._skipped: Point | None = None
        self._kept, self._kept_at = 0, 0.0

    def report(self, progress: Progress) -> None:
        point = Point(*(getattr(progress, name) for name in Point._fields))
        with self._lock:
            self._plan = progress.plan or self._plan
            self._skipped = point
            if self._kept < DETAIL or point.seconds >= self._kept_at * (1 + 1 / DETAIL):
                self._keep(point)

    def write(self) -> None:
        with self._lock:
            if self._plan and self._skipped:  # the stored cost must be the stored plan's
                self._keep(self._skipped)
            points, plan = self._points, self._plan
            self._points, self._plan = [], None
        self._store.record(self._run_id, points, plan)

    def write_last(self) -> None:
        with self._lock:
            if self._skipped:
                self._keep(self._skipped)
        self.write()

    def _keep(self, point: Point) -> None:
        self._points.append(point)
        self._kept, self._kept_at, self._skipped = self._kept + 1, point.seconds, None
