"""The method and the bound as a user calls them, with the proof in its own process."""

import subprocess

import pytest

from mmirp_core import InputError, Instance, NoPlanError, evaluate, generate, solve
from mmirp_core.solvers.exact import algorithm, priced, proof
from mmirp_core.solvers.exact.bound import lower_bound
from tests.support import OPTIMA, case, document, mill_plan

NAME = "small-vehicle-is-cheaper"
COLD = {"warm_start": False}


@pytest.fixture
def children(monkeypatch):
    """Every process that the test starts."""
    started, popen = [], subprocess.Popen

    def record(*arguments, **options):
        started.append(popen(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", record)
    return started


def test_the_optimum_is_proven_with_live_bounds():
    reports = []
    result = solve(case(NAME), "exact", time_limit=100, workers=1, on_progress=reports.append)
    assert result.stop_reason == "optimal"
    assert result.lower_bound == pytest.approx(OPTIMA[NAME]) == result.cost.total
    bounds = [report.lower_bound for report in reports]
    assert bounds == sorted(bounds) and bounds[0] < bounds[-1]


def test_the_published_setting_uses_no_other_method_or_bound(monkeypatch):
    monkeypatch.delattr(algorithm, "solve")
    reports, params = [], COLD | {"formulation": "paper"}
    result = solve(case(NAME), "exact", time_limit=100, params=params, on_progress=reports.append)
    assert (result.stop_reason, reports[0].lower_bound) == ("optimal", None)
    assert result.cost.total == pytest.approx(OPTIMA[NAME])


def test_loads_that_cannot_be_packed_are_proven_infeasible():
    customers = [{"id": name, "x": 1, "y": 1, "demand": {"A": [6]}} for name in "XYZ"]
    vehicles = [{"id": name, "capacity": 10} for name in "UV"]
    instance = Instance.from_dict(document(periods=1, customers=customers, vehicles=vehicles))
    with pytest.raises(NoPlanError, match="exact model proves") as refusal:
        solve(instance, "exact", time_limit=100, params=COLD)
    assert refusal.value.kind == "infeasible"


def test_stop_ends_the_process_and_keeps_the_bound(children):
    with pytest.raises(NoPlanError, match="it was stopped") as refusal:
        instance = generate(40, 7, 3, 2)
        solve(instance, "exact", time_limit=1_000, params=COLD, should_stop=lambda: bool(children))
    assert refusal.value.lower_bound > 0
    assert [child.poll() is not None for child in children] == [True]


def test_a_process_that_dies_is_reported_and_proves_nothing(children):
    def kill():
        for child in children:
            child.kill()
        return False

    instance = Instance.from_dict(document())
    start = mill_plan(10, 10)
    result = solve(instance, "exact", time_limit=100, params=COLD, start=start, should_stop=kill)
    assert (result.plan, result.notes) == (start, (algorithm.UNPROVEN,))
    assert result.stop_reason != "optimal"


def test_a_model_too_large_is_refused_with_its_size():
    with pytest.raises(InputError, match=r"paper model .* about 7,[\d,]{7} variables"):
        solve(generate(200, 6, 10, 2), "exact", params={"formulation": "paper"})


def test_a_small_instance_gets_its_optimum_as_the_bound():
    heard = []
    bound = lower_bound(case(NAME), 100, on_bound=heard.append)
    assert bound.value == pytest.approx(OPTIMA[NAME])
    assert bound == heard[-1] and bound.source in (proof.RELAXATION, proof.BRANCHING)


def test_a_plan_that_is_not_valid_does_not_cap_the_bound():
    assert lower_bound(Instance.from_dict(document()), 100, mill_plan()).value == pytest.approx(10)


def test_a_large_instance_and_no_time_get_cheaper_bounds(children):
    instance = generate(330, 20, 5, 1)
    heard = []
    rough = lower_bound(instance, 0)
    bound = lower_bound(instance, 100, on_bound=heard.append, should_stop=lambda: len(heard) > 2)
    assert (rough.source, bound.source) == (priced.UNAVOIDABLE, priced.PRICED)
    assert 0 < rough.value < bound.value
    assert children == []


def test_a_limit_too_short_for_the_warm_start_still_gives_a_plan():
    instance = generate(5, 3)
    assert evaluate(instance, solve(instance, "exact", time_limit=1e-3, workers=1).plan).valid
