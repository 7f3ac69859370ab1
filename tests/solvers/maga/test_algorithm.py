import pytest

from mmirp_core import NoPlanError, generate, solve
from mmirp_core.solvers.maga.chromosome import RowRules
from mmirp_core.solvers.maga.expressible import find_loadable
from tests.support import OPTIMA, case, mill


@pytest.mark.parametrize("name", sorted(set(OPTIMA) - {"peak-above-largest-vehicle"}))
def test_awkward_cases_end_valid_and_near_the_optimum(name):
    result = solve(case(name), "maga", generations=8)
    assert result.evaluation.valid
    assert OPTIMA[name] - 1e-4 <= result.cost.total <= OPTIMA[name] * 1.15


def two_shops(demand, capacity):
    shops = [{"id": name, "x": 1, "y": 1, "demand": {"A": demand}} for name in "XY"]
    return mill(customers=shops, vehicle={"capacity": capacity})


@pytest.mark.parametrize("instance", [case("peak-above-largest-vehicle"), two_shops([5, 15], 20)])
def test_what_the_matrix_cannot_express_is_not_called_infeasible(instance):
    with pytest.raises(NoPlanError, match="whole periods of demand") as caught:
        solve(instance, "maga", generations=2)
    assert caught.value.kind == "not_expressible"


def test_a_loadable_matrix_is_found_where_there_is_one():
    data = two_shops([1, 15], 20).arrays
    assert sorted(find_loadable(data, RowRules(data)).tolist()) == [[True, False], [True, True]]


@pytest.mark.parametrize(("rule", "moves"), [("operator", True), ("paper", False), ("off", False)])
def test_only_the_default_rule_moves_the_rates_on_the_papers_instances(rule, moves):
    reports = []
    solve(
        generate(6), "maga", generations=12, params={"adaptation": rule}, on_progress=reports.append
    )
    assert (len({report.crossover_rate for report in reports}) > 1) == moves
    assert (len({report.mutation_rate for report in reports}) > 1) == moves
    assert abs(reports[-1].ratio) < 0.1
