"""Jobs that say how good a plan is. Their results are stored for the plan's instance.

python -m mmirp_core.jobs.plan_quality bound FOLDER RUN_ID SECONDS
python -m mmirp_core.jobs.plan_quality baseline FOLDER INSTANCE_ID
"""

import math
import sys
from collections.abc import Callable
from pathlib import Path

from mmirp_core.jobs import lifeline
from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.solvers.constructive.baseline import baseline
from mmirp_core.store.database import Store
from mmirp_core.store.records import StoredBaseline


def store_baseline(store: Store, instance_id: str) -> None:
    instance = _instance(store, instance_id)
    plan, obstacle = baseline(instance)
    cost = None if plan is None else evaluate(instance, plan).cost.total
    store.add_baseline(instance_id, StoredBaseline(cost, obstacle))


def store_bound(store: Store, run_id: str, seconds: float, should_stop: Callable[[], bool]) -> None:
    """Each better bound is stored as it comes, so a stop or a crash loses nothing."""
    from mmirp_core.solvers.exact.bound import Bound, lower_bound  # here, as it loads HiGHS

    if (run := store.run(run_id)) is None:
        raise InputError(f"there is no run {run_id}")

    def keep(bound: Bound) -> None:
        if math.isfinite(bound.value):
            store.raise_bound(run.instance_id, bound.value, bound.source)

    instance = _instance(store, run.instance_id)
    keep(lower_bound(instance, seconds, store.plan(run_id), keep, should_stop))


def _instance(store: Store, instance_id: str) -> Instance:
    if (instance := store.instance(instance_id)) is None:
        raise InputError(f"there is no instance {instance_id}")
    return instance


def main(task: str, folder: str, subject: str, seconds: str = "0") -> None:
    should_stop, store = lifeline.watch(), Store(Path(folder))
    if task == "bound":
        store_bound(store, subject, float(seconds), should_stop)
    else:
        store_baseline(store, subject)


if __name__ == "__main__":
    main(*sys.argv[1:])
