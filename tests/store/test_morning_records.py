import io
import json
import zipfile

import pytest

from mmirp_core import InputError
from mmirp_core.store import import_choices
from mmirp_core.store.database import Store
from mmirp_core.store.import_choices import ImportChoices
from mmirp_core.store.plan_records import PlanRecords, Replan
from mmirp_core.store.workspace.exporting import export_workspace
from mmirp_core.store.workspace.folders import check, kept_files
from tests.support import mill_plan

RUN, HEADINGS = "a" * 16, "b" * 20


def test_import_choices_and_replans_are_carried_by_the_workspace_and_checked(tmp_path):
    store, plan = Store(tmp_path), mill_plan(5, 6)
    choices = ImportChoices(
        "week.csv", ["week.csv"], {"periods": 2, "speed": 2.0, "goes_on": True, "supplier": "007"}
    )
    import_choices.remember(store, HEADINGS, choices)
    PlanRecords(store, RUN).write(again := Replan(plan, 1, plan.routes[:1]))
    assert repr(import_choices.recall(store, HEADINGS)) == repr(choices)
    assert PlanRecords(store, RUN).read(Replan) == again
    files = kept_files(tmp_path)
    assert files == [f"imports/{HEADINGS}.json", f"reviews/{RUN}/replan.json"]

    for name in files:
        check(tmp_path, name, [name])
        (tmp_path / name).write_text("{}")
        with pytest.raises(InputError):
            check(tmp_path, name, [name])
    with pytest.raises(InputError, match="format"):
        import_choices.recall(store, HEADINGS)


@pytest.mark.parametrize(
    ("version", "answers"),
    [(1, {"ending_2_<upload>": "soon"}), (1, {"x": []}), (2, {"speed": -1}), (2, {"size": 1})],
)
def test_import_choices_that_are_no_mapping_are_refused(tmp_path, version, answers):
    body = {"file_name": "a.csv", "answers": answers} | ({"sheets": []} if version > 1 else {})
    (folder := tmp_path / import_choices.FOLDER).mkdir()
    document = {"format": import_choices.KIND, "version": version, **body}
    (folder / f"{HEADINGS}.json").write_text(json.dumps(document))
    with pytest.raises(InputError):
        import_choices.recall(Store(tmp_path), HEADINGS)


def test_only_a_backup_carries_import_choices(tmp_path):
    store = Store(tmp_path)
    import_choices.remember(store, HEADINGS, ImportChoices("week.csv", [], {"supplier": "Yard"}))
    for backup in (False, True):
        with zipfile.ZipFile(io.BytesIO(export_workspace(store, with_unsolved=backup))) as archive:
            assert (f"imports/{HEADINGS}.json" in archive.namelist()) == backup
