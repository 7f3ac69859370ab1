"""The files and folders that the release wrote are read as it meant them."""

import json

import pytest

from mmirp_core import evaluate, read_instance, read_plan, write_instance
from mmirp_core.store.database import Store
from tests.release.stored import FIRST, RELEASES, ids_of
from tests.support import status

FILES, IDS = FIRST / "files", ids_of(FIRST)
DAIRY = FILES / "dairy.json"


@pytest.mark.parametrize("name", ["dairy.json", "dairy.xlsx", "dairy.zip", "dairy-tables/*.csv"])
def test_an_instance_in_each_format(name, tmp_path):
    assert status("convert", *sorted(FILES.glob(name)), "read.json") == 0
    assert json.loads((tmp_path / "read.json").read_bytes()) == json.loads(DAIRY.read_bytes())


def test_an_instance_is_written_as_before_and_keeps_its_id(home, tmp_path):
    write_instance("again.json", read_instance(DAIRY))
    assert (tmp_path / "again.json").read_bytes() == DAIRY.read_bytes()
    assert Store(home).add_instance(read_instance(DAIRY)) == IDS["dairy"]


def test_a_plan_costs_what_it_did():
    evaluation = evaluate(read_instance(DAIRY), read_plan(FILES / "plan.json"))
    assert evaluation.valid
    stated = json.loads((FILES / "plan.json").read_bytes())["cost"]
    assert evaluation.cost.to_dict() == pytest.approx(stated)


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx", "stops.csv"])
def test_a_plan_in_each_format(name):
    assert status("export --out read.json", DAIRY, FILES / name) == 0
    assert read_plan("read.json") == read_plan(FILES / "plan.json")


def test_exported_scenarios(capsys):
    assert status("scenarios --generations 0", DAIRY, FILES / "scenarios.json") == 0
    printed = capsys.readouterr().out
    assert all(words in printed for words in ("Busy week", "Carbon tax", "Café Süd needs 13"))


@pytest.mark.parametrize(
    ("command", "folder", "words"),
    [
        ("sweep", f"sweeps/{IDS['dairy']}/{IDS['sweep']}", "capacity = 160, at 103.35"),
        ("experiment", f"studies/{IDS['study']}", "12 of 12 runs done"),
    ],
    ids=["sweep", "study"],
)
def test_finished_work_is_reported_and_not_done_again(data_folder, capsys, command, folder, words):
    assert status(command, data_folder / folder) == 0
    assert words in capsys.readouterr().out
    journal = f"{folder}/journal.jsonl"
    assert (data_folder / journal).read_bytes() == (FIRST / "data-folder" / journal).read_bytes()


@pytest.mark.parametrize("release", RELEASES)
def test_a_workspace_file_adds_nothing_to_the_folder_that_it_came_from(data_folder, release):
    def contents():
        runs = [run.id for run in Store(data_folder).recent_runs()]
        return runs, sorted(data_folder.rglob("*.json*"))

    before = contents()
    assert status("workspace import", release / "workspace.zip") == 0
    assert contents() == before
