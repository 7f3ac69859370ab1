"""Stored work that a later release reads."""

import pytest

from mmirp_core import InputError
from mmirp_core.cases.case import Case, Findings
from mmirp_core.cases.effort import Effort
from mmirp_core.io import documents
from mmirp_core.store import schema
from mmirp_core.store.database import Store
from mmirp_core.store.plan_records import Origin
from mmirp_core.store.records import StoredBaseline
from mmirp_core.store.workspace.exporting import export_workspace
from mmirp_core.store.workspace.importing import import_workspace
from tests.support import mill, mill_plan


@pytest.mark.parametrize("changed", ["bounds", "baselines"])
def test_a_figure_does_not_outlive_its_method(tmp_path, monkeypatch, changed):
    store = Store(tmp_path)
    mill_id = store.add_instance(mill())
    store.raise_bound(mill_id, 9, "a proof")
    store.add_baseline(mill_id, StoredBaseline(20, ""))
    backup = export_workspace(store)
    monkeypatch.setitem(schema.EDITIONS, changed, "next")
    import_workspace(store := Store(tmp_path), backup, "old.zip")
    assert (store.bound(mill_id) is None) == (changed == "bounds")
    assert (store.baseline(mill_id) is None) == (changed == "baselines")
    store.raise_bound(mill_id, 5, "a mended proof")
    assert Store(tmp_path).bound(mill_id).value == (5 if changed == "bounds" else 9)


def test_a_stored_plan_that_no_longer_passes_is_searched_for_again():
    effort = Effort.of()
    case = Case.of(mill()).knowing(Findings({1: mill_plan(5)}, {1: effort}))
    assert (case.plan, case.lacking(effort)) == (None, [1])


def test_a_document_takes_the_upgrades_after_its_version(tmp_path, monkeypatch):
    old, new = tmp_path / "old.json", tmp_path / "new.json"
    documents.write_stored(old, "kind", Origin("a"))
    with monkeypatch.context() as patch:
        patch.setitem(documents.UPGRADES, "kind", [lambda body: {"run_id": body["run_id"] * 2}])
        documents.write_stored(new, "kind", Origin("b"))
        assert [documents.read_stored(p, "kind", Origin).run_id for p in (old, new)] == ["aa", "b"]
    with pytest.raises(InputError, match="newer mmirp"):
        documents.read_stored(new, "kind", Origin)
