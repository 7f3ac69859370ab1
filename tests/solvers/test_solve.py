"""What every method must do."""

import pytest

from mmirp_core import InputError, NoPlanError, evaluate, generate, solve
from tests.support import case, mill

GENETIC = pytest.mark.parametrize("method", ["hybrid", "maga"])


@GENETIC
def test_a_generation_limit_repeats_exactly(method):
    instance = generate(9, 4, mixed_fleet=True)
    first, second = (solve(instance, method, generations=3, seed=5, workers=2) for _ in range(2))
    assert first.plan == second.plan
    assert (first.generations, first.stop_reason) == (3, "generations")


@GENETIC
def test_progress_carries_only_valid_improving_plans_and_stop_keeps_the_best(method):
    instance, reports = generate(8, 4), []
    result = solve(
        instance,
        method,
        time_limit=600,
        on_progress=reports.append,
        should_stop=lambda: bool(reports) and reports[-1].generation >= 4,
    )
    evaluations = [evaluate(instance, report.plan) for report in reports if report.plan]
    costs = [evaluation.cost.total for evaluation in evaluations]
    assert all(evaluation.valid for evaluation in evaluations)
    assert costs == sorted(costs, reverse=True)
    assert (result.stop_reason, result.cost.total) == ("stopped", costs[-1])


@GENETIC
def test_patience(method):
    result = solve(mill(), method, generations=500, params={"patience": 4})
    assert (result.stop_reason, result.generations) == ("no_improvement", 4)


@GENETIC
def test_a_proof_is_not_a_time_out(method):
    with pytest.raises(NoPlanError, match=r"No plan exists:\n- Mill needs 110"):
        solve(case("first-demand-above-largest-vehicle"), method)
    # Each customer can be reached in a shift, but not both, and no check before solving sees that.
    far_apart = [{"id": f"C{x}", "x": x, "y": 0, "demand": {"A": [1, 1]}} for x in (-5, 5)]
    instance = mill(customers=far_apart, vehicle={"speed": 10, "max_hours": 1.5})
    with pytest.raises(NoPlanError, match="No plan was found in time"):
        solve(instance, method, generations=1)


def test_bad_settings_come_at_once():
    with pytest.raises(InputError) as caught:
        solve(mill(), "magga", time_limit=0, seed=-1, params={"populaton": 3, "band": 2})
    assert len(caught.value.faults) == 5
    assert 'the nearest known one is "population"' in str(caught.value)
