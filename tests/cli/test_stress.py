import openpyxl
import pytest

from mmirp_core import read_instance, write_instance, write_plan
from tests.support import mill, mill_plan, status


@pytest.fixture(autouse=True)
def plans(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_instance("mill.json", mill(name="Mill"))
    write_plan("plan.json", mill(), mill_plan(20))
    write_plan("short.json", mill(), mill_plan(10))


def test_a_stress_test_says_what_it_assumes(capsys, tmp_path):
    assert status("stress mill.json plan.json --spread 30 --out risk.csv") == 0
    printed = capsys.readouterr().out
    assert all(
        words in printed for words in ("varies around", "30%", "shortfall is lost", "fill rate")
    )
    assert (tmp_path / "risk.csv").read_text().splitlines()[1].startswith("Mill,9")


def test_a_protected_plan_is_valid_for_both_instances(capsys):
    files = "--out risk.xlsx --out-plan safe.json --out-instance buffered.json"
    assert status(f"stress mill.json plan.json --protect 95 --generations 1 {files}") == 0
    assert "Every customer reaches 95%" in capsys.readouterr().out
    assert status("check mill.json safe.json") == status("check buffered.json safe.json") == 0
    assert status("check buffered.json plan.json") == 3
    stock = read_instance("buffered.json").customers[0].safety_stock["A"]
    assert openpyxl.load_workbook("risk.xlsx")["Safety stock"]["D2"].value == stock[1] > stock[0]


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        ("short.json", 3, "10 short"),
        ("plan.json --protect 0.95", 2, "from 50 to 99.9"),
        ("plan.json --out-plan p.json", 2, "need --protect"),
        ("plan.json --protect 95 --out-plan plan.json", 2, "would lose it"),
        ("plan.json --distribution poisson --spread 5", 2, "for gamma"),
        ("plan.json --paths 5", 2, "at least 100"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(arguments, code, cause, capsys, tmp_path):
    assert status(f"stress mill.json {arguments} --out risk.csv") == code
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "risk.csv").exists()
