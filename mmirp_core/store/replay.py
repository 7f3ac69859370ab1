"""A finished run, moment by moment."""

from mmirp_core.model.evaluation import Evaluation, evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.locks import without_locks
from mmirp_core.store.database import Store
from mmirp_core.store.records import CurvePoint

MOST_PAUSES = 150  # moments at which no new plan appears


class Replay:
    def __init__(self, store: Store, run_id: str) -> None:
        self._store, self._run_id = store, run_id
        self.points = store.points(run_id)
        self._final = self.points[-1].best if self.points else None
        kept = {*store.snapshot_costs(run_id), self._final} - {None}
        # Only moments whose best plan was kept, so that the plan shown is never an older one.
        latest = {(p.generation, p.best): p for p in self.points if p.best in kept}
        moments = list(latest.values())
        stride = len(moments) // MOST_PAUSES + 1
        self.moments = [
            point
            for n, point in enumerate(moments)
            if n % stride == 0 or n == len(moments) - 1 or point.best != moments[n - 1].best
        ]

    def best_at(self, moment: CurvePoint, instance: Instance) -> Evaluation | None:
        """The evaluator's word on that moment's best plan. None if the run has been deleted."""
        if moment.best is None or moment.best == self._final:
            plan = self._store.plan(self._run_id)
        else:
            plan = self._store.snapshot(self._run_id, moment.best)
        evaluation = evaluate(without_locks(instance), plan) if plan else None  # set since, perhaps
        return evaluation if evaluation and evaluation.valid else None
