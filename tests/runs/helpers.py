import time

from mmirp_core.solvers.settings import make_settings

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
