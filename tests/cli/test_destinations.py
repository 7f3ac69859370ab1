"""A command refuses a destination before it searches, and writes its files together."""

import errno
from pathlib import Path

import pytest

from mmirp_core import read_instance, write_instance, write_plan
from mmirp_core.solvers import warmup
from tests.support import mill, mill_plan

REPLAN = "replan mill.json plan.json --generations 1"


@pytest.fixture(autouse=True)
def files(mmirp):
    write_instance("mill.json", mill())
    write_plan("plan.json", mill(), mill_plan(20))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("generate --out a.csv", "extension must be"),
        ("solve mill.json --out a.pdf", "extension must be"),
        ("solve mill.json --allow-shortage --out-instance a.xls", "extension must be"),
        (f"{REPLAN} --out a.json --out-instance a.ods", "extension must be"),
        ("stress mill.json plan.json --protect 95 --out-instance a.csv", "extension must be"),
        ("backtest mill.json --out a.xls", "extension must be"),
        ("workspace export a.xlsx", "extension must be"),
        ("costs mill.json plan.json --out a.html", "extension must be .csv or .xlsx"),
        ("scenarios mill.json --scenario demand=+1% --plans plan.json/a", "plan.json is a file"),
        (f"solve mill.json --out {'a' * 300}.json", "too long"),
    ],
)
def test_a_destination_is_refused_before_any_search(mmirp, monkeypatch, line, cause):
    monkeypatch.setattr(warmup, "_call_every_kernel", lambda: pytest.fail("it searched"))
    status, _, complaint = mmirp(line)
    assert (status, cause in complaint) == (2, True), complaint
    assert sorted(path.name for path in Path().iterdir()) == ["mill.json", "plan.json"]


def test_an_instance_and_its_plan_are_never_of_two_days(mmirp, monkeypatch):
    pair, seen, real = (Path("next.json"), Path("new.json")), [], Path.replace
    for path in pair:
        path.write_text("yesterday")

    def replace(source, target):
        real(source, target)
        seen.append({path.read_text() == "yesterday" for path in pair if path.exists()})

    monkeypatch.setattr(Path, "replace", replace)
    assert mmirp(f"{REPLAN} --out-instance next.json --out new.json")[0] == 0
    assert ({True, False} in seen, seen[-1]) == (False, {False})


def test_if_one_file_is_locked_both_get_another_name(mmirp, monkeypatch):
    real = Path.replace
    for name in ("next.json", "new.xlsx"):
        Path(name).write_text("yesterday")

    def replace(source, target):
        if "new.xlsx" in (source.name, target.name):
            raise PermissionError(errno.EACCES, "Access is denied", source, None, target)
        real(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    status, _, complaint = mmirp(f"{REPLAN} --out-instance next.json --out new.xlsx")
    assert (status, "open in another program" in complaint) == (0, True)
    assert Path("next.json").read_text() == Path("new.xlsx").read_text() == "yesterday"
    assert mmirp("check", *Path().glob("next-*.json"), *Path().glob("new-*.xlsx"))[0] == 0


def test_a_scenario_with_no_plan_keeps_none_from_an_earlier_run(mmirp):
    line = "scenarios mill.json --scenario demand=+20% --generations 1 --workers 1 --plans out"
    assert mmirp(line)[0] == 0
    [plan] = Path("out").glob("1-*-plan.json")
    tight = mill(customer={"demand": {"A": [10, 10]}}, vehicles=[{"id": "V1", "capacity": 11}])
    write_instance("mill.json", tight)
    assert mmirp(line)[0] == 0
    assert read_instance(str(plan).replace("-plan", "")).vehicles[0].capacity == 11
    assert not plan.exists()
