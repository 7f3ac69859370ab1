import numpy as np
import pytest

from mmirp_core import generate
from mmirp_core.solvers.hybrid import easing
from mmirp_core.solvers.hybrid.individual import Course
from mmirp_core.solvers.hybrid.problem import constant_holding
from tests.rule_cases import with_random_rules
from tests.solvers.hybrid.helpers import bench_for, educated, evaluated, fresh, solvable


def test_easing_cuts_trip_costs_and_long_legs_in_a_copy():
    bench = bench_for(generate(10, 3))
    problem, before = bench.problem, bench.problem.distance.copy()
    half = easing.eased(problem, bench.scales.detour, 0.5)
    assert half.slots["fixed_cost"] == pytest.approx(0.55 * problem.slots["fixed_cost"])
    assert half.distance[10] == pytest.approx(0.55 * before[10])
    assert half.distance[:10, :10].max() < before[:10, :10].max()
    assert np.array_equal(problem.distance, before)


@pytest.mark.parametrize("ease", [(1, -1), (1, 0.8), (0.2, 0)])
def test_an_eased_anneal_ends_with_true_costs_and_rules_even_if_it_is_eased_to_the_end(ease):
    valid = 0
    for instance in solvable(range(25), with_random_rules, customers=8, share=0.2):
        bench = bench_for(instance)
        problem = bench.problem
        educated(bench, fresh(bench), 1, whole=True)
        easing.anneal(bench, Course(800, 2.0, 0.1, ease=ease))
        assert bench.problem is problem
        if not (found := bench.individual()).breach:
            evaluation, valid = evaluated(instance, found), valid + 1
            assert evaluation.violations == (), instance.name
            total = found.cost + constant_holding(instance.arrays)
            assert total == pytest.approx(evaluation.cost.total), instance.name
    assert valid > 5


def test_the_pieces_share_the_steps_and_cool_without_a_break(monkeypatch):
    bench, pieces = bench_for(generate(10, 3)), []
    educated(bench, fresh(bench), 1)
    monkeypatch.setattr(bench, "anneal", lambda course, focus: pieces.append(course))
    easing.anneal(bench, Course(800, 4.0, 0.25, ease=(1, -1)))
    assert [piece.steps for piece in pieces] == [100, 100, 100, 100, 400]
    assert [piece.hot for piece in pieces] == [4.0, *(piece.cold for piece in pieces[:-1])]
    assert (pieces[-1].hot, pieces[-1].cold) == (1.0, 0.25)


def test_a_halt_while_costs_are_eased_leaves_the_plan_at_its_true_cost(monkeypatch):
    instance = generate(10, 3)
    bench, pieces = bench_for(instance), []
    problem, anneal = bench.problem, bench.anneal
    educated(bench, fresh(bench), 300, whole=True)

    def anneal_and_halt(course, focus):
        anneal(course, focus)
        pieces.append(course)
        bench.control["halt"] = True

    monkeypatch.setattr(bench, "anneal", anneal_and_halt)
    easing.anneal(bench, Course(800, 2.0, 0.1, ease=(1, -1)))
    assert len(pieces) == 1
    assert bench.problem is problem
    found = bench.individual()
    total = found.cost + constant_holding(instance.arrays)
    assert total == pytest.approx(evaluated(instance, found).cost.total)
