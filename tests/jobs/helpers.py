import time

from mmirp_core import evaluate
from mmirp_core.jobs.solve_job import work
from mmirp_core.jobs.supervisor import Supervisor
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.records import CurvePoint, RunEnding
from tests.support import mill_plan

ENDLESS = make_settings("maga", time_limit=120, params={"patience": 1_000_000})
BRIEF = make_settings("maga", generations=3, seed=7, params={"population": 8})


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


def ended(store, run_id):
    eventually(lambda: not store.run(run_id).running)
    return store.run(run_id)


def recorded(store, instance, plan=None, settings=BRIEF):
    """A finished run of a `mill`, without a search."""
    plan, run_id = plan or mill_plan(20), store.add_run(store.add_instance(instance), settings)
    cost = evaluate(instance, plan).cost.total
    store.record(
        run_id, [CurvePoint(n, n / 3, 1, cost, None, 0.8, 0.1, None) for n in range(3)], plan
    )
    store.end(run_id, "finished", RunEnding("generations"))
    return run_id


def processes_of(queue):
    with queue._lock:
        return [job.child.process for job in queue._jobs.values() if job.child]


class AtOnce(Supervisor):
    """Its runs are solved in this process, before the call returns."""

    def _queue_worker(self, run_id, brief):
        work(self.store, run_id, lambda: False)
