"""Scenarios and sweeps as a DataFrame and a figure."""

import numpy as np
import pytest

import mmirp_core as mmirp
from tests.support import mill

BRIEF = mmirp.Effort.of(generations=0)


def test_scenarios_against_the_base():
    scenarios = map(mmirp.parse_scenario, ["capacity=15", "capacity=4"])
    frame = mmirp.cases_frame(mmirp.solve_scenarios(mill(), scenarios, BRIEF, workers=1))
    assert frame.status.tolist() == ["plan", "plan", "infeasible"]
    np.testing.assert_equal(
        frame[["total", "change", "trips", "least_shortage"]].to_numpy(),
        [[10, 0, 1, np.nan], [20, 10, 2, np.nan], [np.nan, np.nan, np.nan, 12]],
    )
    assert [bool(cause) for cause in frame.cause] == [False, False, True]


def test_a_sweep_has_its_values():
    axes = tuple(map(mmirp.parse_axis, ["capacity=15,25", "fixed_cost=0,1"]))
    sweep = mmirp.solve_sweep(mill(currency="£"), mmirp.SweepDesign(axes, BRIEF), processes=1)
    totals = mmirp.cases_frame(sweep).set_index(["x", "y"]).total
    assert totals.to_dict() == {(15, 0): 20, (15, 1): 22, (25, 0): 10, (25, 1): 11}
    [cells] = mmirp.plot_sweep(sweep).data
    assert (cells.z.tolist(), cells.colorbar.title.text) == ([[20, 10], [22, 11]], "Total cost (£)")
    assert mmirp.plot_sweep(sweep, "trips").data[0].z.tolist() == [[2, 1], [2, 1]]
    with pytest.raises(mmirp.InputError, match="one of total, "):
        mmirp.plot_sweep(sweep, "cost")
