"""Small exports as firms have them. Each case.json has its commands and the right values."""

import json
import shutil
from pathlib import Path

import pytest

from tests.support import ROOT

CASES = sorted(path.parent for path in (ROOT / "tests/data/mornings").glob("*/case.json"))


@pytest.mark.parametrize("folder", CASES, ids=lambda folder: folder.name)
def test_a_case_ends_with_the_right_values(mmirp, folder):
    shutil.copytree(folder, ".", dirs_exist_ok=True)
    case = json.loads(Path("case.json").read_text())
    for step in case["steps"]:
        status, *said = mmirp(step)
        assert status == 0, said
    for path, right in case["values"].items():
        found = json.loads(Path("out.json").read_text())
        for step in path.split("."):
            key = next(iter(found)) if step == "*" else int(step) if step.isdigit() else step
            found = found[key]
        assert found == pytest.approx(right, rel=case.get("tolerance", 0.005)), path


def test_replan_takes_what_was_delivered(mmirp):
    shutil.copytree(ROOT / "tests/data/mornings/read-before-the-drop", ".", dirs_exist_ok=True)
    Path("tickets.csv").write_text("Customer,Gallons\nAbbot House,150\n")
    options = "--out-instance out.json --out plan.json --generations 1 --workers 1"
    assert mmirp(f"replan first.json driven.json --delivered tickets.csv {options}")[0] == 0
    customers = json.loads(Path("out.json").read_text())["customers"]
    assert [each["initial_stock"]["Product"] for each in customers] == [440, 50]
