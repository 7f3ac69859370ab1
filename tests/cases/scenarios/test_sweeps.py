import shutil

import numpy as np
import pytest

from mmirp_core import InputError, generate, parse_axis, solve
from mmirp_core.cases.case import Case
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.folder import CaseFolder
from mmirp_core.cases.scenarios.scenario import digest
from mmirp_core.cases.sweeps.design import SweepDesign, make_axis, steps
from mmirp_core.cases.sweeps.folder import establish, read_sweep, run_sweep
from mmirp_core.cases.what_if import solve_sweep
from tests.cases.scenarios.helpers import STORED, answer_searches, cost
from tests.support import mill, mill_plan

BRIEF = Effort.of(generations=0)


@pytest.mark.parametrize("seed", range(3))
def test_costs_never_rise_along_a_loosening(seed, monkeypatch):
    base = generate(6, 4, 2, 2, seed=seed)
    axes = make_axis("storage", [0, 10, 20], "percent"), make_axis("fleet", [2, 3, 4])
    design, own = SweepDesign(axes, BRIEF), {}

    def poor_search(instance, **_):
        options = {"generations": 0, "seed": len(own), "params": {"population": 2}}
        result = solve(instance, "maga", **options)
        own[digest(instance)] = result.cost.total
        return result.plan

    answer_searches(monkeypatch, poor_search)
    cases = solve_sweep(base, design).cases
    found, traded = [own[case.key] for case in cases], [cost(case.outcome) for case in cases]

    def rises(costs):
        return max(np.diff(np.reshape(costs, (3, 3)), axis=axis).max() for axis in (0, 1)) > 1e-6

    assert rises(found)
    assert not rises(traded)


def test_a_gas_runs_start_afresh_keep_their_plans_and_are_averaged(tmp_path, monkeypatch):
    sent = []

    def search(settings, **_):
        sent.append((settings["params"], settings["start"]))
        unlucky = (settings["params"]["population"], settings["seed"]) == (8, 1)
        return mill_plan(10, 10) if unlucky else mill_plan(20)

    answer_searches(monkeypatch, search)
    axes = (make_axis("population", [8.0, 4.0]),)
    establish(
        tmp_path, mill(), SweepDesign(axes, Effort.of(1, None, 2), "maga", mill_plan(20).to_dict())
    )
    outcomes = run_sweep(tmp_path).outcomes().values()
    assert sent == [({"population": 4}, None), ({"population": 8}, None)] * 2
    assert [(cost(outcome), outcome.spread) for outcome in outcomes] == [(10, 0), (15, 10)]
    assert list(read_sweep(tmp_path).outcomes().values()) == list(outcomes)
    assert CaseFolder.of(tmp_path).read(Case.of(mill())).plan == mill_plan(20)


def test_a_sweep_resumes_in_another_place_and_retries_what_failed(tmp_path, monkeypatch):
    searched, here, there = [], tmp_path / "here", tmp_path / "there"

    def search(instance, **_):
        searched.append(instance.vehicles[0].capacity)
        return "It died." if searched == [100, 15, 25] else mill_plan(10, 10)

    answer_searches(monkeypatch, search)
    establish(here, mill(), SweepDesign((make_axis("capacity", [15, 25]),), BRIEF))
    run_sweep(here)
    carried = read_sweep(here.rename(there))
    assert (carried.finished, carried.progress()) == (False, (1, 2))
    assert carried.failures() == ["Vehicle capacity = 25, repeat 1: It died."]
    assert run_sweep(there).finished
    assert (searched[3:], read_sweep(there).failures()) == ([25], [])


@pytest.mark.parametrize(
    ("axes", "cause"),
    [
        ([make_axis("fleet", [1])], "two values"),
        ([make_axis("flet", [1, 2])], 'nearest that can is "fleet"'),
        ([make_axis("fleet", [0, 1])], "would leave no vehicles"),
        ([make_axis("fleet", [1, 1.5, 2])], "whole numbers"),
        ([make_axis("fleet", [1, 2])] * 2, "the same"),
        ([make_axis("population", [0, 2])], "from 1 to 500"),
        ([make_axis(name, steps(1, 13, 1)) for name in ("fleet", "capacity")], "169 points"),
    ],
)
def test_a_bad_sweep_is_refused_before_anything_is_written(tmp_path, axes, cause):
    with pytest.raises(InputError, match=cause):
        establish(tmp_path / "s", mill(), SweepDesign(tuple(axes), BRIEF))
    assert not (tmp_path / "s").exists()


def test_a_stored_sweep_of_version_1_opens_whole(tmp_path):
    stored = read_sweep(shutil.copytree(STORED / "sweep", tmp_path / "s"))
    assert stored.finished
    assert [cost(outcome) for outcome in stored.outcomes().values()] == [float("inf"), 20, 11]
    assert "Mill needs 10" in stored.outcomes()[0,].causes[0]


def test_an_unfinished_sweep_of_version_1_resumes_from_its_journal(tmp_path, monkeypatch):
    folder, searched = shutil.copytree(STORED / "sweep", tmp_path / "s"), []
    (folder / "points.json").unlink()
    answer_searches(monkeypatch, lambda settings, **_: searched.append(settings) or mill_plan(5, 5))
    assert not read_sweep(folder).finished
    redone = run_sweep(folder)
    assert redone.finished
    assert list(map(cost, redone.outcomes().values())) == [float("inf"), 20, 11]
    assert redone.outcomes()[0,].shortfall.short == ("Mill",)
    assert [settings["allow_shortage"] for settings in searched] == [True]


def test_a_sweep_over_operators_needs_maga():
    axes = parse_axis("selection=wheel,rank"), parse_axis("crossover=periods,uniform")
    design = SweepDesign(axes, Effort.of(generations=1), "maga")
    design.check(mill())
    assert design.params((1, 0)) == {"selection": "rank", "crossover": "periods"}
    with pytest.raises(InputError, match="Use the method maga"):
        SweepDesign(axes, design.effort).check(mill())
