import csv
import os
import signal

import openpyxl
import pytest

from mmirp_app.cli import experiments
from mmirp_core import generate, solve, write_instance
from mmirp_core.cases.studies import measures
from mmirp_core.cases.studies.folder import read_study
from tests.cases.batch.helpers import STORED
from tests.support import mill


def test_own_files_are_stopped_resumed_and_exported(mmirp, tmp_path, monkeypatch):
    write_instance("a.json", mill(name="=1+1"))
    write_instance("b.json", mill(name="007", vehicle={"capacity": 5}))
    command = "experiment s a.json b.json --methods maga,constructive,exact --seeds 2"
    command += " --generations 1 --processes 1"

    def interrupt_at_two(study, slots=None):
        if slots and study.progress()[0] == 2:
            os.kill(os.getpid(), signal.SIGINT)
        return ""

    with monkeypatch.context() as patch:
        patch.setattr(experiments, "LOG_EVERY_SECONDS", -1)
        patch.setattr(experiments, "progress_line", interrupt_at_two)
        status, _, complaints = mmirp(command)
    before = read_study(tmp_path / "s")
    assert (status, before.progress()) == (4, (2, 8))
    assert "unfinished" in complaints

    status, _, complaints = mmirp(command, "--seeds", 3)
    assert status == 2
    assert "seeds: it has 2, not 3" in complaints

    (tmp_path / "a.json").unlink()
    status, printed, _ = mmirp("experiment s --processes 1 --out r.xlsx")
    assert status == 0
    assert "8 of 8 runs done" in printed
    assert "a plan for 1 and a proven optimum for 1" in printed
    after, first = read_study(tmp_path / "s"), before.design.trials()[:2]
    assert [*map(before.result, first)] == [*map(after.result, first)]
    names = openpyxl.load_workbook("r.xlsx")["Results"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in names] == [("=1+1", "s"), ("007", "s")]

    assert mmirp("experiment s --out r.csv")[0] == 0
    with (tmp_path / "r.csv").open(encoding="utf-8-sig") as file:
        solved, impossible = csv.DictReader(file)
    assert (solved["Instance"], solved["Upper bound"], solved["Difficulty %"]) == (
        "'=1+1",
        "10",
        "0",
    )
    assert impossible["Upper bound"] == impossible["MAGA Closeness %"] == ""
    assert "No plan exists" in impossible["Note"]


def test_a_finished_study_is_reported_without_writing_to_its_folder(mmirp):
    before = sorted(STORED.iterdir())
    status, printed, _ = mmirp("experiment", STORED)
    assert status == 0
    assert "MAGA − Constructive" in printed
    assert sorted(STORED.iterdir()) == before


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--customers 7", "customers: must be one or more of 5, 10, 20, 30"),
        ("--periods five", "whole numbers"),
        ("--copies 0", "from 1 to 3"),
        ("--methods tabu", '"tabu"'),
        ("--seeds 0", "seeds: must be at least 1"),
        ("--time-limit nan", "finite"),
        ("--formulation weak", "formulation"),
        ("--preset slow", "quick or full"),
        ("--out r.pdf", ".csv or .xlsx"),
        ("missing.json", "cannot read"),
        ("teaching-example --customers 5", "not both"),
        ("--report-only", "holds no study"),
    ],
)
def test_bad_settings_are_refused_before_a_folder_is_made(mmirp, tmp_path, options, cause):
    status, _, complaints = mmirp(f"experiment s {options}")
    assert status == 2
    assert cause in complaints
    assert not (tmp_path / "s").exists()


def test_named_settings_are_compared_stored_and_resumed(mmirp, tmp_path):
    instances = [generate(6, seed=seed) for seed in (1, 2)]
    for name, instance in zip("ab", instances, strict=True):
        write_instance(f"{name}.json", instance)
    command = "experiment s a.json b.json --seeds 1 --generations 4 --processes 1"
    usual = "--setting", "Usual:", "--setting"
    status, printed, _ = mmirp(command, *usual, "=Mine: selection=rank crossover=uniform")
    assert status == 0
    assert "Usual − =Mine" in printed
    assert "=Mine: method=maga selection=rank crossover=uniform" in printed
    for row, instance in zip(measures.rows(read_study(tmp_path / "s")), instances, strict=True):
        asked = {"Usual": {}, "=Mine": {"selection": "rank", "crossover": "uniform"}}
        found = {n: solve(instance, "maga", generations=4, params=p) for n, p in asked.items()}
        assert row.cost == {name: result.cost.total for name, result in found.items()}

    assert mmirp(command, *usual, "=Mine: crossover=uniform selection=rank")[:2] == (0, printed)
    status, _, complaints = mmirp(command, *usual, "=Mine: selection=rank")
    assert (status, "crossover=uniform" in complaints) == (2, True)
    assert mmirp("experiment s --out r.xlsx")[0] == 0
    headings = openpyxl.load_workbook("r.xlsx")["Results"][1]
    assert {cell.value: cell.data_type for cell in headings}["=Mine cost"] == "s"
