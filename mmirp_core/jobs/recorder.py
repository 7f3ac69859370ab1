"""Progress reports come hundreds a second. They wait here, thinned, for the next write."""

import threading

from mmirp_core.model.plan import Plan
from mmirp_core.solvers.search import Progress
from mmirp_core.store.database import Store
from mmirp_core.store.records import MOST_SNAPSHOTS, CurvePoint

# This many reports are all kept. After them, one is kept each time the clock has grown by
# 1 / DETAIL, so that a run of any length stores a few thousand points.
DETAIL = 300
MOST_SNAPSHOT_DELIVERIES = 60_000  # of one product at one stop, over all of a run's snapshots


class Snapshots:
    """Every n-th new best plan, by cost. Whenever they outgrow their room, n doubles."""

    def __init__(self) -> None:
        self.plans: dict[float, Plan] = {}
        self._seen, self._stride = 0, 1

    def offer(self, cost: float, plan: Plan) -> bool:
        due = self._seen % self._stride == 0
        self._seen += 1
        if due:
            self.plans[cost] = plan
            size = sum(len(stop.deliver) for route in plan.routes for stop in route.stops)
            room = min(MOST_SNAPSHOTS, MOST_SNAPSHOT_DELIVERIES // max(size, 1))
            if len(self.plans) > room:
                self.plans = dict(list(self.plans.items())[::2] if room else ())
                self._stride *= 2
        return cost in self.plans


class Recorder:
    """The search calls `report`, and never waits for the disk. Another thread calls `write`."""

    def __init__(self, store: Store, run_id: str) -> None:
        self._store, self._run_id = store, run_id
        self._lock = threading.Lock()
        self._points: list[CurvePoint] = []
        self._plan: Plan | None = None
        self._skipped: CurvePoint | None = None
        self._kept, self._kept_at = 0, 0.0
        self._snapshots = Snapshots()
        for cost in store.snapshot_costs(run_id):  # from before a pause
            if plan := store.snapshot(run_id, cost):
                self._snapshots.plans[cost] = plan

    def report(self, progress: Progress) -> None:
        point = CurvePoint(*(getattr(progress, name) for name in CurvePoint._fields))
        with self._lock:
            self._plan = progress.plan or self._plan
            self._skipped = point
            due = self._kept < DETAIL or point.seconds >= self._kept_at * (1 + 1 / DETAIL)
            genetic = point.crossover_rate is not None
            if genetic and progress.plan and point.best is not None:
                due |= self._snapshots.offer(point.best, progress.plan)  # a replay needs its point
            if due:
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
            snapshots = dict(self._snapshots.plans)
        self.write()
        self._store.set_snapshots(self._run_id, snapshots)  # only now, to cost the search nothing

    def _keep(self, point: CurvePoint) -> None:
        self._points.append(point)
        self._kept, self._kept_at, self._skipped = self._kept + 1, point.seconds, None
