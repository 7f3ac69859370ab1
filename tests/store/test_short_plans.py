import json
import sqlite3
from contextlib import closing

from mmirp_core.jobs.solve_job import work
from mmirp_core.model.own_rules import FORMER_MARK
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.database import Store
from mmirp_core.store.plan_as_run import keep_plan
from mmirp_core.store.workspace.exporting import export_workspace
from mmirp_core.store.workspace.importing import import_workspace
from tests.jobs.helpers import BRIEF
from tests.store.test_store import restore
from tests.support import mill, mill_plan

PRICED = {"shortage_cost": {"A": 9}}


def test_a_short_plan_is_marked_however_it_reaches_the_store(tmp_path):
    ours, theirs = Store(tmp_path / "ours"), Store(tmp_path / "theirs")
    instance = mill(customer=PRICED, currency="€")
    full = keep_plan(ours, instance, mill_plan(20), BRIEF, []).id
    kept = keep_plan(ours, instance, mill_plan(15), BRIEF, []).id
    small_van = ours.add_instance(mill(customer=PRICED, vehicle={"capacity": 8}))
    work(ours, found := ours.add_run(small_van, make_settings("exact")), lambda: False)
    import_workspace(theirs, export_workspace(ours), "work.zip")
    for store in (ours, theirs):
        assert [store.run(each).short for each in (full, kept, found)] == [False, True, True]
        assert (store.run(kept).currency, store.run(kept).least_shortage) == ("€", False)


def test_the_migration_marks_what_an_earlier_release_stored(tmp_path):
    restore(tmp_path, 4)
    copy = mill(customer=PRICED, currency="€").to_dict() | {"description": FORMER_MARK}
    with closing(sqlite3.connect(tmp_path / "runs.sqlite")) as db, db:
        db.execute("UPDATE instances SET content = ? WHERE name = 'Mill'", [json.dumps(copy)])
        db.execute("UPDATE instances SET content = '{\"shortage_cost\"' WHERE name != 'Mill'")
        db.execute("UPDATE plans SET content = ?", [json.dumps(mill_plan(15).to_dict())])
    damaged, run = Store(tmp_path).recent_runs()
    assert (run.least_shortage, run.short, run.currency, run.cost) == (True, True, "€", None)
    assert (damaged.least_shortage, damaged.short, damaged.currency) == (False, False, "")
