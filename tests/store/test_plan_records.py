import json
import shutil
from types import SimpleNamespace

import pytest

from mmirp_core import Case, InputError, evaluate
from mmirp_core.cases import runner
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.overrules.visits import Overrule
from mmirp_core.cases.risk.protection import Protection
from mmirp_core.cases.runner import CaseRunner
from mmirp_core.jobs import plan_jobs
from mmirp_core.planning.risk.demand import Uncertainty
from mmirp_core.planning.risk.simulation import Exposure
from mmirp_core.processes import worker
from mmirp_core.store.best_plans import cases_of
from mmirp_core.store.database import Store
from mmirp_core.store.plan_records import NAMES, Origin, Overrules, PlanRecords, Price
from tests.support import ROOT, mill, mill_plan

FIXTURE = ROOT / "tests/store/fixtures/reviews-v1"
QUICK = Effort.of(generations=1)


@pytest.fixture
def records(tmp_path):
    store = Store(tmp_path)
    owner = PlanRecords(store, store.add_instance(mill()))
    return PlanRecords(store, owner.keep(mill(), mill_plan(20), "", "A note."))


def holds(new, old):
    """All that `old` says. A later release may add fields."""
    if isinstance(old, dict):
        return all(holds(new[name], value) for name, value in old.items())
    if isinstance(old, list):
        return all(holds(*pair) for pair in zip(new, old, strict=True))
    return new == old


def test_every_record_of_version_1_opens_whole(records):
    shutil.copytree(FIXTURE, records.folder)
    kinds = {name: kind for kind, name in NAMES.items()}
    for name, kind in ((file.stem, kinds.get(file.stem)) for file in FIXTURE.iterdir()):
        if name == "activity":  # only a running job's progress
            continue
        records.write(records.read(kind))
        old, new = (json.loads((f / f"{name}.json").read_text()) for f in (FIXTURE, records.folder))
        assert holds(new, old)
    assert records.read(Price).plans.free == mill_plan(20)
    protection = records.read(Protection)
    assert evaluate(protection.instance(mill()), protection.plans.ruled).valid


def test_a_stopped_simulation_leaves_nothing(records, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(worker, "should_stop", lambda: True)
        patch.setattr(plan_jobs, "should_stop", lambda: True)
        plan_jobs.store_exposure(records, Uncertainty())
        plan_jobs.store_protection(records, Uncertainty(), 95, QUICK)
    assert not list(records.folder.glob("*"))
    plan_jobs.store_exposure(records, Uncertainty())
    assert [path.name for path in records.folder.iterdir()] == ["exposure.json"]
    assert records.read(Exposure).risk.shape == (1, 2)


def test_a_price_with_no_plan_keeps_the_cause(records):
    records.write(Overrules((Overrule("Mill", 1, "forbid"),)))
    plan_jobs.store_price(records, QUICK)
    price = records.read(Price)
    assert (price.plans, price.headline) == (None, "No plan exists")
    assert "Mill needs 10" in price.causes[0]


def test_only_a_valid_plan_is_kept_and_only_once(records):
    with pytest.raises(InputError, match="10 short"):
        records.keep(mill(), mill_plan(10), "", "A note.")
    kept = {records.keep(mill(name="other"), mill_plan(20), "", "A note.") for _ in range(2)}
    assert [PlanRecords(records.store, each).read(Origin) for each in kept] == [Origin(records.id)]


def test_an_id_is_never_a_path(records):
    with pytest.raises(InputError, match="not the id"):
        PlanRecords(records.store, "../" + records.id)


def test_protection_is_priced_against_the_best_plan_known_for_the_case(tmp_path, monkeypatch):
    store, instance = Store(tmp_path), mill(customer={"holding_cost": {"A": 1}})
    owner = PlanRecords(store, store.add_instance(instance))
    records = PlanRecords(store, owner.keep(instance, mill_plan(21), "", "A note."))
    cases_of(store, owner.id).offer(Case.of(instance), mill_plan(20))
    monkeypatch.setattr(runner, "solve", lambda *_, **__: SimpleNamespace(plan=mill_plan(40)))
    plan_jobs.store_protection(records, Uncertainty(), 95, QUICK)
    plans = records.read(Protection).plans
    assert plans.free == mill_plan(20) != plans.ruled


def test_a_price_is_searched_each_time_and_leaves_the_long_run_alone(tmp_path, monkeypatch):
    store, instance, starts = Store(tmp_path), mill(goes_on=True), []
    owner, case = PlanRecords(store, store.add_instance(instance)), Case.of(instance)
    records = PlanRecords(store, owner.keep(instance, mill_plan(20), "", "A note."))
    records.write(Overrules((Overrule("Mill", 2, "require"),)))
    lived = CaseRunner(instance, cases_of(store, owner.id), workers=1)
    lived.ask([case], Effort.of(generations=0))
    lived.work()

    def solve(instance, start, **_):
        starts.append(start)
        return SimpleNamespace(plan=mill_plan(10, 10))

    monkeypatch.setattr(runner, "solve", solve)
    for _ in range(2):
        starts.clear()
        plan_jobs.store_price(records, QUICK)
        assert len(starts) == records.read(Price).searches > 1
    assert cases_of(store, owner.id).read(case).outcome == lived.cases()[0].outcome
    assert lived.cases()[0].outcome.long_run
