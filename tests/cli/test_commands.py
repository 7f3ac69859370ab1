import json
import os
import signal
import threading

import pytest

import mmirp_core
from mmirp_core import read_plan, write_instance, write_plan
from tests.support import CASES, document, mill, mill_plan


def test_generate_solve_check(mmirp, tmp_path):
    generate = "generate --customers 4 --periods 3 --vehicles 2 --products 2 --seed 7 --out i.json"
    assert mmirp(generate)[0] == 0
    assert "4 customers, 3 periods" in mmirp("check i.json")[1]
    assert mmirp("solve i.json --generations 2 --param population=4 --out p.json")[0] == 0
    total = json.loads((tmp_path / "p.json").read_text())["cost"]["total"]
    status, out, err = mmirp("check i.json p.json")
    assert (status, err) == (0, "")
    assert f"{total:,.4f}" in out


def test_a_sample_is_solved_by_name(mmirp):
    assert "teaching-example" in mmirp("samples")[1]
    assert "The plan is valid" in mmirp("solve teaching-example --generations 1")[1]


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["missing.json"], 2, "cannot read missing.json"),
        (["typo.json"], 2, 'unknown field "storge"'),
        (["p.json"], 2, "not valid JSON"),
        (["teaching-example", "--method", "best"], 2, "method: must be one of"),
        (["teaching-example", "--time-limit", "nan"], 2, "time_limit: must be a finite number"),
        (["teaching-example", "--seed", "x"], 2, "--seed"),
        ([CASES / "first-demand-above-largest-vehicle.json"], 3, "Mill needs 110"),
    ],
)
def test_a_refusal_leaves_the_output_alone(mmirp, tmp_path, arguments, status, words):
    (tmp_path / "p.json").write_text("old")
    (tmp_path / "typo.json").write_text(json.dumps(document(customer={"storge": 1})))
    ended = mmirp("solve --out p.json", *arguments)
    assert ended[0] == status
    assert words in ended[2]
    assert (tmp_path / "p.json").read_text() == "old"


def test_a_bad_destination_is_refused_before_solving(mmirp, monkeypatch):
    monkeypatch.delattr(mmirp_core, "solve")
    write_instance("i.json", mill())
    assert "does not exist" in mmirp("solve i.json --out nowhere/p.json")[2]
    assert "is the input file" in mmirp("solve i.json --out i.json")[2]


def test_check_lists_broken_rules_and_a_wrong_cost(mmirp):
    write_plan("p.json", mill(), mill_plan(10))
    write_instance("i.json", mill(vehicle={"fixed_cost": 3}))
    status, _, err = mmirp("check i.json p.json")
    assert status == 3
    assert "period 2: Mill is 10 short of A" in err
    assert "states a total cost of 10.0000, but it is 13.0000" in err


def test_ctrl_c_keeps_the_best_plan(mmirp, monkeypatch):
    solve, interrupted = mmirp_core.solve, threading.Event()

    def interrupt_once_there_is_a_plan(progress):
        if progress.best and not interrupted.is_set():
            interrupted.set()
            os.kill(os.getpid(), signal.SIGINT)

    def solve_and_interrupt(*arguments, **settings):
        return solve(*arguments, **settings | {"on_progress": interrupt_once_there_is_a_plan})

    monkeypatch.setattr(mmirp_core, "solve", solve_and_interrupt)
    status, out, _ = mmirp("solve paper-10-customers --time-limit 600 --out p.json")
    assert status == 0
    assert "it was stopped" in out
    assert read_plan("p.json").routes
