import shutil

import numpy as np
import pytest

from mmirp_core import InputError, generate, solve
from mmirp_core.cases.batch.journal import Record, read_journal
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.sweeps import folder as sweep_folder
from mmirp_core.cases.sweeps.design import SweepDesign, make_axis, steps
from mmirp_core.cases.sweeps.folder import establish, read_sweep, run_sweep
from mmirp_core.cases.sweeps.tally import Tally, run_key
from tests.cases.scenarios.helpers import STORED, cost
from tests.support import mill, mill_plan

BRIEF = Effort.of(generations=0)


@pytest.mark.parametrize("seed", range(3))
def test_costs_never_rise_along_a_loosening(seed):
    base = generate(6, 4, 2, 2, seed=seed)
    axes = make_axis("storage", [0, 10, 20], "percent"), make_axis("fleet", [2, 3, 4])
    design = SweepDesign(axes, BRIEF)
    tally, found = Tally(base, design), []
    for n, (key, place) in enumerate(tally.open.items()):
        instance = design.variant(base, place).instance
        result = solve(instance, "maga", generations=0, seed=n, params={"population": 2})
        tally.take(Record(run_key(key, 1), {"plan": result.plan.to_dict()}))
        found.append(result.cost.total)
    traded = [point.figures["total"] for point in tally.points().points]

    def rises(costs):
        return max(np.diff(np.reshape(costs, (3, 3)), axis=axis).max() for axis in (0, 1)) > 1e-6

    assert rises(found)
    assert not rises(traded)


def test_a_gas_runs_start_afresh_keep_their_plans_and_are_averaged(tmp_path, monkeypatch):
    plans = {
        "0/1": mill_plan(20),
        "0/2": mill_plan(20),
        "1/1": mill_plan(10, 10),
        "1/2": mill_plan(20),
    }
    sent = []

    def run_batch(function, tasks, folder, on_record, **options):
        sent.extend(
            (task.arguments["settings"]["params"], task.arguments["start"]) for task in tasks
        )
        for task in tasks:
            on_record(Record(task.key, {"plan": plans[task.key].to_dict()}))

    monkeypatch.setattr(sweep_folder, "run_batch", run_batch)
    axes = (make_axis("population", [8.0, 4.0]),)
    establish(
        tmp_path, mill(), SweepDesign(axes, Effort.of(1, None, 2), "maga", mill_plan(20).to_dict())
    )
    outcomes = run_sweep(tmp_path).outcomes().values()
    assert sent == [({"population": 4}, None), ({"population": 8}, None)] * 2
    assert [(cost(outcome), outcome.spread) for outcome in outcomes] == [(10, 0), (15, 10)]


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


def test_a_stored_sweep_of_version_1_opens_whole_and_can_be_redone_from_its_journal(tmp_path):
    folder = shutil.copytree(STORED / "sweep", tmp_path / "s")
    stored, runs = read_sweep(folder), read_journal(folder)
    assert stored.finished
    assert [cost(outcome) for outcome in stored.outcomes().values()] == [float("inf"), 20, 11]
    (folder / "points.json").unlink()
    redone = run_sweep(folder, processes=1)
    assert redone.finished
    assert list(map(cost, redone.outcomes().values())) == [float("inf"), 20, 11]
    assert redone.outcomes()[0,].shortfall.short == ("Mill",)
    assert [key for key, run in read_journal(folder).items() if runs.get(key) != run] == ["0/0"]
