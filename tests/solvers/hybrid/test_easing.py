import numpy as np
import pytest

from mmirp_core import generate
from mmirp_core.solvers.hybrid import easing
from mmirp_core.solvers.hybrid.individual import Cooling
from mmirp_core.solvers.hybrid.problem import constant_cost
from tests.rule_cases import with_random_rules
from tests.solvers.hybrid.helpers import annealer_for, educated, evaluated, fresh, solvable


def test_easing_cuts_trip_costs_and_long_legs_in_a_copy():
    annealer = annealer_for(generate(10, 3))
    problem, before = annealer.problem, annealer.problem.distance.copy()
    half = easing.eased(problem, annealer.scales.detour, 0.5)
    assert half.slots["fixed_cost"] == pytest.approx(0.55 * problem.slots["fixed_cost"])
    assert half.distance[10] == pytest.approx(0.55 * before[10])
    assert half.distance[:10, :10].max() < before[:10, :10].max()
    assert np.array_equal(problem.distance, before)


@pytest.mark.parametrize("ease", [(1, -1), (1, 0.8), (0.2, 0)])
def test_an_eased_anneal_ends_with_true_costs_and_rules_even_if_it_is_eased_to_the_end(ease):
    valid = 0
    for instance in solvable(range(25), with_random_rules, customers=8, share=0.2):
        annealer = annealer_for(instance)
        problem = annealer.problem
        educated(annealer, fresh(annealer), 1, whole=True)
        easing.anneal(annealer, Cooling(800, 2.0, 0.1, ease=ease))
        assert annealer.problem is problem
        if not (found := annealer.individual()).breach:
            evaluation, valid = evaluated(instance, found), valid + 1
            assert evaluation.violations == (), instance.name
            total = found.cost + constant_cost(instance.arrays)
            assert total == pytest.approx(evaluation.cost.total), instance.name
    assert valid > 5


def test_the_pieces_share_the_steps_and_cool_without_a_break(monkeypatch):
    annealer, pieces = annealer_for(generate(10, 3)), []
    educated(annealer, fresh(annealer), 1)
    monkeypatch.setattr(annealer, "anneal", lambda cooling, focus: pieces.append(cooling))
    easing.anneal(annealer, Cooling(800, 4.0, 0.25, ease=(1, -1)))
    assert [piece.steps for piece in pieces] == [100, 100, 100, 100, 400]
    assert [piece.hot for piece in pieces] == [4.0, *(piece.cold for piece in pieces[:-1])]
    assert (pieces[-1].hot, pieces[-1].cold) == (1.0, 0.25)


def test_a_halt_while_costs_are_eased_leaves_the_plan_at_its_true_cost(monkeypatch):
    instance = generate(10, 3)
    annealer, pieces = annealer_for(instance), []
    problem, anneal = annealer.problem, annealer.anneal
    educated(annealer, fresh(annealer), 300, whole=True)

    def anneal_and_halt(cooling, focus):
        anneal(cooling, focus)
        pieces.append(cooling)
        annealer.control["halt"] = True

    monkeypatch.setattr(annealer, "anneal", anneal_and_halt)
    easing.anneal(annealer, Cooling(800, 2.0, 0.1, ease=(1, -1)))
    assert len(pieces) == 1
    assert annealer.problem is problem
    found = annealer.individual()
    total = found.cost + constant_cost(instance.arrays)
    assert total == pytest.approx(evaluated(instance, found).cost.total)
