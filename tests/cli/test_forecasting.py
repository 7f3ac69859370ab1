"""`mmirp forecast` and `backtest`."""

import pytest

from mmirp_core import NoPlanError, evaluate, read_instance, read_plan, write_instance
from mmirp_core.cases.risk import policies
from tests.support import mill, status


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_instance("bare.json", mill())
    write_instance("mill.json", mill(customer={"history": {"A": [9, 11, 10] * 9}}))
    write_instance("rush.json", mill(customer={"history": {"A": [1] * 20}}))


def test_forecast(capsys):
    assert status("forecast mill.json --periods 4 --out next.json") == 0
    assert read_instance("next.json").customers[0].demand == {"A": (9, 11, 10, 9)}
    assert "a plain mean by" in capsys.readouterr().out


@pytest.mark.parametrize(
    "line",
    [
        "forecast bare.json",
        "forecast mill.json --periods 400",
        "forecast mill.json --priced-buffers",
        "backtest mill.json --paths 2",
        "backtest mill.json --level 100",
    ],
)
def test_refusals_write_nothing(line, tmp_path):
    assert status(f"{line} --out x.json") == 2
    assert not (tmp_path / "x.json").exists()


def test_what_was_driven_is_a_plan_of_the_file():
    assert status("backtest mill.json --generations 0 --out plan.json") == 0
    assert evaluate(read_instance("mill.json"), read_plan("plan.json")).valid


def test_running_out_with_no_shortage_cost_is_no_valid_plan(tmp_path, capsys):
    line = "backtest rush.json --generations 0 --out plan.json"
    assert status(line) == 3
    assert "no shortage cost" in capsys.readouterr().err
    assert not (tmp_path / "plan.json").exists()
    assert status(f"{line} --out-instance short.json") == 0
    evaluation = evaluate(read_instance("short.json"), read_plan("plan.json"))
    assert evaluation.valid
    assert evaluation.unmet.any()


@pytest.mark.parametrize(("option", "code"), [("", 3), ("--out-instance short.json", 0)])
def test_a_backtest_that_had_no_time_to_search_says_so(monkeypatch, capsys, option, code):
    def out_of_time(*_, **__):
        raise NoPlanError("not_found", ["the time limit was reached"])

    monkeypatch.setattr(policies, "solve", out_of_time)
    assert status(f"backtest mill.json --time-limit 0.1 {option}") == code
    complaint = capsys.readouterr().err
    assert ("lack of search time" in complaint, "outran" in complaint) == (True, False)
