import pickle

import pytest

from mmirp_core import InputError, NoPlanError, generate, solve
from mmirp_core.model.gap import verdict
from mmirp_core.solvers.search import Search
from mmirp_core.solvers.settings import make_settings
from tests.support import mill, mill_plan


def test_the_highest_bound_is_kept_and_only_rounding_is_clipped():
    search = Search(mill(), make_settings("exact"))
    search.offer(mill_plan(20))
    assert search.lower_bound is None
    for raised, reported in ((7, 7), (5, 7), (10 + 1e-7, 10), (11, 11)):
        search.raise_bound(raised)
        assert search.result().lower_bound == reported


def test_the_least_violating_plan_is_the_closest():
    search = Search(mill(), make_settings())
    for units in (5, 12, 19, 15, 1):
        search.offer(mill_plan(units))
    search.raise_bound(3)
    with pytest.raises(NoPlanError, match="costs at least 3") as caught:
        search.result()
    error = pickle.loads(pickle.dumps(caught.value))  # as it travels between processes
    assert (error.closest, error.lower_bound) == (mill_plan(19), 3)


@pytest.mark.parametrize(
    ("bound", "cost", "words"),
    [
        (100, 101, "at most 1.00% above"),
        (100, 101.001, "at most 1.01% above"),
        (100, 100.001, "at most 0.01% above"),
        (100, 100.00001, "proven optimal"),
        (0, 0, "proven optimal"),
        (0, 5, "unknown"),
        (6, 5, "wrong"),
    ],
)
def test_the_gap_is_rounded_up(bound, cost, words):
    assert words in verdict(bound, cost)


@pytest.mark.parametrize(
    ("method", "params", "words"),
    [
        ("exact", {"population": 3}, "not a parameter of exact"),
        ("hybrid", {"formulation": "paper"}, "not a parameter of hybrid"),
        ("constructive", {"x": 1}, "which has none"),
        ("exact", {"formulation": "weak"}, '"strong" or "paper"'),
        ("exact", {"warm_start": "no"}, "true or false"),
    ],
)
def test_each_method_has_its_own_parameters(method, params, words):
    with pytest.raises(InputError, match=words):
        make_settings(method, params=params)


def test_a_generation_limit_does_not_free_the_exact_method_of_its_time_limit():
    assert make_settings("exact", generations=3).time_limit == 10


def test_a_bound_stopped_at_once_keeps_the_plan():
    reports = []
    result = solve(
        generate(8, 4),
        "constructive",
        bound=True,
        time_limit=600,
        on_progress=reports.append,
        should_stop=lambda: bool(reports),
    )
    assert 0 <= result.lower_bound < result.cost.total
