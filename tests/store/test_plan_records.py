import shutil

import pytest

from mmirp_core import InputError, evaluate
from mmirp_core.analysis.overrules.visits import Overrule
from mmirp_core.analysis.risk.protection import Protection
from mmirp_core.analysis.risk.simulation import Exposure
from mmirp_core.jobs.plan_worker import work
from mmirp_core.store.database import Store
from mmirp_core.store.plan_records import NAMES, Origin, Overrules, PlanRecords, Price
from tests.support import ROOT, mill, mill_plan

FIXTURE = ROOT / "tests/store/fixtures/reviews-v1"
QUICK = {"effort": {"generations": 1}, "level": 95}


@pytest.fixture
def review(tmp_path):
    store = Store(tmp_path)
    owner = PlanRecords(store, store.add_instance(mill()))
    return PlanRecords(store, owner.keep(mill(), mill_plan(20), "", "A note."))


def test_every_record_of_version_1_opens_whole(review):
    shutil.copytree(FIXTURE, review.folder)
    for kind, name in NAMES.items():
        review.write(review.read(kind))
        assert (review.folder / f"{name}.json").read_text() == (
            FIXTURE / f"{name}.json"
        ).read_text()
    assert review.read(Price).plans.free == mill_plan(20)
    protection = review.read(Protection)
    assert evaluate(protection.instance(mill()), protection.plans.ruled).valid


def test_a_stopped_simulation_leaves_nothing(review):
    for task in ("stress", "protect"):
        work(review, task, QUICK, lambda: True)
    assert not list(review.folder.glob("*"))
    work(review, "stress", QUICK, lambda: False)
    assert [path.name for path in review.folder.iterdir()] == ["exposure.json"]
    assert review.read(Exposure).risk.shape == (1, 2)


def test_a_price_with_no_plan_keeps_the_cause(review):
    review.write(Overrules((Overrule("Mill", 1, "forbid"),)))
    work(review, "price", QUICK, lambda: False)
    price = review.read(Price)
    assert (price.plans, price.headline) == (None, "No plan exists")
    assert "Mill needs 10" in price.causes[0]


def test_only_a_valid_plan_is_kept_and_only_once(review):
    with pytest.raises(InputError, match="10 short"):
        review.keep(mill(), mill_plan(10), "", "A note.")
    kept = {review.keep(mill(name="other"), mill_plan(20), "", "A note.") for _ in range(2)}
    assert [PlanRecords(review.store, each).read(Origin) for each in kept] == [Origin(review.id)]


def test_an_id_is_never_a_path(review):
    with pytest.raises(InputError, match="not the id"):
        PlanRecords(review.store, "../" + review.id)
