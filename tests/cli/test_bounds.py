import json

import highspy
import openpyxl
import pytest

from mmirp_app.present.exports import EXPORTS
from mmirp_core import write_instance
from tests.support import mill, mill_plan, status


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_instance("mill.json", mill())


@pytest.mark.parametrize(
    "how", ["constructive --bound", "exact --formulation paper --no-warm-start"]
)
def test_the_bound_is_printed_and_written(how, tmp_path, capsys):
    assert status(f"solve mill.json --time-limit 120 --out plan.json --method {how}") == 0
    assert "so the plan is proven optimal" in capsys.readouterr().out
    assert json.loads((tmp_path / "plan.json").read_text())["lower_bound"] == pytest.approx(10)
    assert status("check mill.json plan.json") == 0


def test_the_workbook_and_the_report_state_the_gap(tmp_path):
    words, plan = "at most 25.00% above the optimum", mill_plan(20)
    (tmp_path / "plan.xlsx").write_bytes(EXPORTS[".xlsx"].content(mill(), plan, lower_bound=8))
    summary = dict(openpyxl.load_workbook("plan.xlsx")["Summary"].values)
    assert (summary["Lower bound on cost"], summary["This plan is"]) == (8, words)
    assert words in EXPORTS[".html"].content(mill(), plan, lower_bound=8).decode()
    assert b"lower_bound" not in EXPORTS[".json"].content(mill(), plan)


@pytest.mark.parametrize("name", ["model.mps", "model.lp"])
def test_a_written_model_has_the_same_optimum(name):
    assert status(f"model mill.json --out {name}") == 0
    highs = highspy.Highs()
    highs.readModel(name)
    highs.run()
    assert highs.getInfo().objective_function_value == pytest.approx(10)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("model mill.json --out out.txt", ".mps or .lp"),
        ("model mill.json --out out.lp --formulation weak", "strong, paper"),
        ("solve mill.json --out out.json --formulation paper", "not a parameter of hybrid"),
    ],
)
def test_a_refusal_writes_nothing(line, words, tmp_path, capsys):
    assert status(line) == 2
    assert words in capsys.readouterr().err
    assert not list(tmp_path.glob("out.*"))
