import json
import re
import shutil
from pathlib import Path

import pytest

from mmirp_app.cli import main
from mmirp_app.ui.common.run_status import provenance
from mmirp_core import InputError, evaluate
from mmirp_core.cases.scenarios.common import common_scenarios
from mmirp_core.cases.scenarios.folder import ScenarioFolder
from mmirp_core.cases.scenarios.scenario import MOST_SCENARIOS, Scenario
from mmirp_core.cases.studies.folder import read_study
from mmirp_core.cases.sweeps.folder import read_sweep
from mmirp_core.planning.risk.simulation import Exposure
from mmirp_core.roads import shapes
from mmirp_core.store.best_plans import cases_of
from mmirp_core.store.database import Store
from mmirp_core.store.plan_as_run import keep_plan
from mmirp_core.store.plan_records import Overrules, PlanRecords
from mmirp_core.store.workspace import folders, importing
from mmirp_core.store.workspace.exporting import export_workspace
from mmirp_core.store.workspace.importing import import_workspace
from tests.jobs.helpers import BRIEF, recorded
from tests.roads.town import crowd
from tests.support import ROOT, members, mill, mill_plan, zipped

VERSION_1 = (Path(__file__).parent / "fixtures" / "workspace-v1.zip").read_bytes()


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "ours")


@pytest.fixture
def full(tmp_path):
    store = Store(tmp_path / "theirs")
    import_workspace(store, VERSION_1, "v1.zip")
    return store


def everything(store):
    with store.transaction() as db:
        rows = list(db.iterdump())
    paths = [p for p in store.folder.parent.rglob("*") if not re.search("sqlite|lock", p.name)]
    return rows, {path: path.is_file() and path.read_bytes() for path in paths}


def only(store, pattern):
    (path,) = store.folder.glob(pattern)
    return path


def board_of(store):
    return ScenarioFolder(only(store, "scenarios/*"))


def test_version_1_opens_whole(full):
    continued, refused, solved = full.recent_runs()
    assert (solved.name, solved.settings["seed"], solved.product_version) == ("Früh", 7, "0.1.0")
    instance = full.instance(solved.instance_id)
    assert evaluate(instance, full.plan(solved.id)).cost.total == solved.latest.best == 10
    assert {point.generation for point in full.points(solved.id)} == {0, 1, 2, 3}
    assert (refused.status, refused.outcome.headline) == ("no_plan", "No plan exists")
    assert (continued.status, full.start_plan(continued.id)) == (
        "interrupted",
        full.plan(solved.id),
    )
    assert full.bound(solved.instance_id) == (10, "the exact method (imported)")
    board_of(full).upgrade(instance)
    _, case = board_of(full).cases(instance)
    assert cases_of(full, solved.instance_id).read(case).plan
    assert read_study(only(full, "studies/*")).progress() == (12, 12)
    assert read_sweep(only(full, "sweeps/*/*")).finished
    assert PlanRecords(full, solved.id).read(Exposure)
    assert only(full, "drafts/*").stem == solved.instance_id


def test_a_round_trip_changes_nothing_and_a_second_import_adds_nothing(full, store):
    for private in ("visitors/abc/studies/a.json", "notes.json", "studies/lock"):
        (full.folder / private).parent.mkdir(parents=True, exist_ok=True)
        (full.folder / private).write_text("{}")
    exported = export_workspace(full)
    assert members(exported).keys() == members(VERSION_1).keys()
    assert import_workspace(store, exported, "w.zip").runs == 3
    assert members(export_workspace(store)) == members(exported)
    for each in (store, full):
        before = everything(each)
        assert "nothing new" in import_workspace(each, exported, "w.zip").summary
        assert everything(each) == before


def test_a_merge_keeps_both_sides(full, store):
    import_workspace(store, VERSION_1, "v1.zip")
    running = full.add_run(full.add_instance(mill()), BRIEF)
    import_workspace(store, export_workspace(full), "early.zip")
    full.record(running, [], mill_plan(10, 10))  # the same id, and now another run
    PlanRecords(full, running).write(Overrules())
    _, refused, solved = full.recent_runs()[1:]
    full.rename(solved.id, "Theirs")
    full.rename(refused.id, "Had no name")
    journal = only(full, "studies/*/journal.jsonl")
    journal.write_text("".join(journal.read_text().splitlines(keepends=True)[:3]))
    ((scenario_id, first),) = board_of(full).scenarios().items()
    edited = Scenario(first.name, first.changes * 2)
    board_of(full).replace(mill(), scenario_id, edited)
    draft = only(full, "drafts/*")
    draft.write_text(draft.read_text().replace("Mill", "Barn"))
    own, (_, files_before) = recorded(store, mill(name="Own")), everything(store)

    exported = export_workspace(full)
    notes = import_workspace(store, exported, "late.zip").notes
    after = everything(store)
    assert files_before.items() <= after[1].items()
    assert (store.run(solved.id).name, store.run(refused.id).name) == ("Früh", "Had no name")
    assert (store.plan(running), store.plan(own), store.count_runs()) == (None, mill_plan(20), 6)
    (twin,) = [run.id for run in store.recent_runs() if store.plan(run.id) == mill_plan(10, 10)]
    assert [PlanRecords(store, i).read(Overrules) for i in (running, twin)] == [None, Overrules()]
    assert sorted(read_study(s).progress()[0] for s in store.folder.glob("studies/*")) == [2, 12]
    both = {s.name: s.changes for s in board_of(store).scenarios().values()}
    assert both == {first.name: first.changes, f"{first.name} (2)": edited.changes}
    assert only(store, "set-aside/*/drafts/*").read_bytes() == draft.read_bytes()
    assert len(notes) == 2 and '"Theirs"' in notes[0] and "set-aside" in notes[1]
    import_workspace(store, exported, "late.zip")
    assert everything(store) == after


def test_a_scenario_with_no_room_is_set_aside(full, store):
    board = ScenarioFolder(store.folder / "scenarios" / board_of(full).folder.name)
    changes = common_scenarios(mill())[0].changes * 2
    board.add(mill(), [Scenario(f"Own {n}", changes) for n in range(MOST_SCENARIOS)])
    import_workspace(store, VERSION_1, "v1.zip")
    assert len(board.scenarios()) == MOST_SCENARIOS
    assert only(store, "set-aside/*/scenarios/*/scenario-*")


def changed(pattern, old, new):
    files = members(VERSION_1)
    name = next(name for name in files if re.search(pattern, name) and old in files[name])
    return zipped(files | {name: files[name].replace(old, new)})


def added(name, content=b"{}"):
    return zipped(members(VERSION_1) | {name: content})


STRAYS = (
    "../up.json",
    "/root.json",
    "studies/../../up.json",
    "studies\\..\\up.json",
    "runs.sqlite",
)
STRAYS += ("visitors/a/drafts/a.json", "studies/a/x.pkl", "drafts/nul.json", "drafts/a.json\n")
REFUSED = {
    "newer": (changed("workspace", b'"version": 1', b'"version": 2'), "newer mmirp.*upgrade"),
    "no zip": (b"SQLite format 3\0", "damaged"),
    "cut short": (VERSION_1[:-99], "damaged"),
    "another zip": (zipped({"customers.csv": b"id"}), "not an mmirp workspace"),
    "bomb": (added("drafts/a.json", b" " * 30_000_000), "would unpack"),
    "deep": (added("runs/0000000000000000.json", b"[" * 9_999), "not valid JSON"),
    "bad instance": (changed("^instances", b'"periods": 2', b'"periods": 0'), "periods"),
    "other instance": (changed("^instances", b'"x": 3', b'"x": 4'), "changed after the export"),
    "foreign plan": (changed("^runs/5248", b'"customer":"Mill"', b'"customer":"X"'), "no customer"),
    "false cost": (changed("^runs", b",10.0,", b",9.0,"), "states a cost of 9"),
    "running": (changed("^runs", b'"finished"', b'"running"'), "cannot be running"),
    "link": (changed("^runs", b"No plan exists", b"![a](b)"), "headline"),
    "half a letter": (changed("^runs", b"\\u00fc", b"\\ud800"), "not valid JSON"),
    "setting": (changed("^runs", b'"seed":7', b'"seed":7,"start":1'), "unknown field"),
    "study": (changed("study.json", b'"version": 1', b'"version": 2'), "newer mmirp"),
    "its instance": (changed("^sweeps.*base", b'"capacity": 100', b'"capacity": -1'), "capacity"),
    "review": (changed("^reviews", b"mmirp-exposure", b"other"), "format"),
    "draft": (changed("^drafts", b'"demand"', b'"other"'), "tables"),
    **{repr(name): (added(name), "no part of a workspace") for name in STRAYS},
}


@pytest.mark.parametrize("kind", REFUSED)
def test_a_bad_file_is_refused_with_its_cause_and_changes_nothing(store, kind):
    content, cause = REFUSED[kind]
    recorded(store, mill(name="Own"))
    before = everything(store)
    with pytest.raises(InputError, match=cause) as refusal:
        import_workspace(store, content, "w.zip")
    assert str(store.folder) not in str(refusal.value)
    assert everything(store) == before


def test_a_bound_above_a_known_plan_is_left_out(store):
    imported = import_workspace(store, changed("workspace", b"10.0", b"11.0"), "w.zip")
    assert "a valid plan costs less" in imported.notes[0]
    assert json.loads(members(export_workspace(store))["workspace.json"])["bounds"] == {}


def test_a_full_disk_half_way_undoes_the_import(store, monkeypatch):
    before, move = everything(store), importing._move

    def failing(source, target, undo):
        if "sweeps" in target.parts:
            raise OSError(28, "No space left on device")
        move(source, target, undo)

    monkeypatch.setattr(importing, "_move", failing)
    with pytest.raises(InputError, match="No space left"):
        import_workspace(store, VERSION_1, "v1.zip")
    assert everything(store) == before


def test_every_folder_that_a_feature_keeps_is_exported():
    sources = [*ROOT.glob("mmirp_app/**/*.py"), *ROOT.glob("mmirp_core/[js][ot]*/**/*.py")]
    pattern = r'store(?:\(\))?\.folder / "([\w-]+)"'
    used = {name for path in sources for name in re.findall(pattern, path.read_text("utf-8"))}
    assert {"studies"} <= used <= set(folders.FOLDERS)


def test_the_commands_move_a_workspace(full, tmp_path, monkeypatch, capsys):
    def mmirp(home, *words):
        monkeypatch.setenv("MMIRP_HOME", str(home))
        with pytest.raises(SystemExit) as ended:
            main(["workspace", *map(str, words)])
        return ended.value.code, "".join(capsys.readouterr())

    file, new = tmp_path / "w.zip", tmp_path / "new"
    assert mmirp(full.folder, "export", file)[0] == 0
    assert mmirp(new, "import", file)[1].startswith("Imported runs: 3, instances: 2")
    assert Store(new).recent_runs() == full.recent_runs()
    shutil.copy(full.path, file)
    status, said = mmirp(new, "import", file)
    assert status == 2 and "damaged" in said


def test_a_kept_plan_is_still_not_taken_for_a_solve(store, tmp_path):
    source = Store(tmp_path / "theirs")
    run = keep_plan(source, mill(), mill_plan(20), BRIEF, ["Edited."])
    import_workspace(store, export_workspace(source), "theirs.zip")
    assert store.run(run.id).outcome.kept
    assert provenance(store.run(run.id)).startswith("Kept on")


def test_a_deleted_instance_takes_its_work_and_nothing_else(full):
    *_, refused, solved = full.recent_runs()
    studies = [name for name in folders.kept_files(full.folder) if name.startswith("studies")]
    full.delete_instance("studies")
    full.delete_instance(solved.instance_id)
    assert [each.id for each in full.instances()] == [refused.instance_id]
    assert (full.recent_runs(), full.bound(solved.instance_id)) == ([refused], None)
    assert folders.kept_files(full.folder) == studies != []


def test_an_export_has_no_trace_of_an_unsolved_instance_but_a_backup_has_it(full, store):
    secret = full.save_instance(mill(name="Secret"))
    full.raise_bound(secret, 1, "a proof")
    shutil.copy(only(full, "drafts/*"), full.folder / "drafts" / f"{secret}.json")
    shapes._write(shapes._folder(full.folder, crowd(2)), shapes._Document())
    full.add_instance(crowd(2))
    handed_in = members(export_workspace(full))
    assert handed_in.keys() == members(VERSION_1).keys()
    assert secret.encode() not in handed_in["workspace.json"]
    import_workspace(store, export_workspace(full, with_unsolved=True), "backup.zip")
    assert store.instance(secret).name == "Secret"
    assert folders.kept_files(store.folder) == folders.kept_files(full.folder)


@pytest.mark.parametrize("other", ["scenarios", "sweeps"])
def test_a_scenario_or_a_sweep_alone_takes_its_instance_along(full, other):
    solved = full.recent_runs()[-1]
    full.delete_runs([run.id for run in full.recent_runs()])
    shutil.rmtree(full.folder / other)
    exported = [name for name in members(export_workspace(full)) if name.startswith("instances")]
    assert exported == [f"instances/{solved.instance_id}.json"]
