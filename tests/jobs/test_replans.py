from mmirp_core.jobs.supervisor import Supervisor
from mmirp_core.model.shortage import allowing_shortage
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.database import Store
from mmirp_core.store.plan_records import Replan
from tests.jobs.helpers import eventually
from tests.support import mill, mill_plan


def test_the_least_shortage_after_a_failed_replan_keeps_its_locks(tmp_path):
    store, settings = Store(tmp_path), make_settings(generations=1, workers=1)
    supervisor, full, too_little = Supervisor(store), store.add_instance(mill()), mill_plan(4)
    failed = supervisor.start(full, settings, again=Replan(too_little, 1, too_little.routes))
    short = supervisor.start(store.add_instance(allowing_shortage(mill())), settings, full_id=full)
    eventually(lambda: not any(run.running for run in store.recent_runs()))
    assert "Unlock the trip" in store.run(failed).outcome.causes[0]
    assert store.plan(short) == mill_plan(4, 10)
