from mmirp_core.cases.effort import Effort
from mmirp_core.cases.scenarios.changes import Change
from mmirp_core.cases.scenarios.scenario import Scenario
from mmirp_core.cases.sweeps.design import SweepDesign, make_axis
from mmirp_core.cases.what_if import solve_scenarios, solve_sweep
from tests.support import mill

BRIEF = Effort.of(generations=0)


def test_scenarios_need_no_folder():
    cases = solve_scenarios(mill(), [Scenario.of([Change("capacity", to=15)])], BRIEF, workers=1)
    assert [case.outcome.figures.total for case in cases] == [10, 20]


def test_a_sweep_needs_no_folder():
    design = SweepDesign((make_axis("capacity", [15, 25]),), BRIEF)
    outcomes = solve_sweep(mill(), design, processes=1).outcomes()
    assert [outcome.figures.total for outcome in outcomes.values()] == [20, 10]
