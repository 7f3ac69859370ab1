"""Patches, parts and bundles: each puts a plan together, and the evaluator must agree with it."""

from itertools import pairwise

import numpy as np
import pytest

from mmirp_core import Instance, evaluate, generate, solve
from mmirp_core.solvers.hybrid import algorithm, parts
from mmirp_core.solvers.hybrid.education import in_whole_units, recombined
from mmirp_core.solvers.hybrid.individual import Cooling, Draft
from mmirp_core.solvers.hybrid.part_search import PartSearch, joined
from tests.rule_cases import going_on, with_random_hours, with_random_rules
from tests.solvers.hybrid.helpers import (
    annealer_for,
    educated,
    evaluated,
    fresh,
    objective,
    solvable,
)
from tests.support import mill


def test_each_parent_gives_the_patch_in_which_it_is_better():
    # Two rows of three shops. Each parent drives one row in order, and the other in a zigzag.
    shops = [
        {
            "id": f"{side}{n}",
            "x": 10 * side * min(n, 2),
            "y": 10 * (n > 1) + 10 * (n > 2),
            "demand": {"A": [1]},
        }
        for side in (-1, 1)
        for n in (1, 2, 3)
    ]
    instance = mill(periods=1, customers=shops, vehicles=[{"id": v, "capacity": 3} for v in "UV"])
    annealer, parents = annealer_for(instance), []
    for trips in ([[0, 1, 2], [4, 3, 5]], [[1, 0, 2], [3, 4, 5]]):
        annealer.build(Draft(trips), 1, annealer.scales.penalty)
        parents.append(annealer.individual())
    assert recombined(annealer, *parents).trips == [[0, 1, 2], [3, 4, 5]]
    assert recombined(annealer, parents[0], parents[0]) is None


def test_a_recombined_plan_is_valid_and_cheaper_than_both_parents():
    gains = 0
    for instance in solvable(range(100), with_random_rules, customers=30, share=0.15):
        annealer = annealer_for(instance)
        parent = educated(annealer, fresh(annealer), 300, whole=True)
        annealer.anneal(Cooling(100, 0.5, 0.5, forget=True))
        if both := recombined(annealer, parent, child := annealer.individual()):
            evaluation = evaluated(instance, both)
            assert evaluation.violations == (), instance.name
            costs = [evaluated(instance, each).cost.total for each in (parent, child)]
            assert evaluation.cost.total < min(costs), instance.name
            gains += 1
    assert gains > 3


@pytest.mark.parametrize("make", [with_random_rules, going_on, with_random_hours])
def test_parts_searched_side_by_side_join_into_a_valid_plan_at_the_sum_of_their_savings(
    monkeypatch, make
):
    for name, value in {
        "PERIODS": 3,
        "SHIFTS": 1,
        "VISITS": 3,
        "VISITS_APART": 1,
        "MOST_SCALE": 1,
    }.items():
        monkeypatch.setattr(parts, name, value)
    joins = 0
    for instance in solvable(range(70), make, customers=12, periods=9, share=0.25):
        annealer = annealer_for(instance)
        plan = in_whole_units(annealer, educated(annealer, fresh(annealer), 100), 1)
        if plan.breach:
            continue
        splitter = parts.Splitter(annealer.problem, np.random.default_rng(1))
        for _ in range(3):
            before, chosen = plan, splitter.split(plan, 3)
            for part, kind in zip(chosen, algorithm.KINDS, strict=False):
                result = PartSearch(before, part, 3, Cooling(100, 0.5, 0.04), 1, kind)(annealer)
                plan = (result and joined(annealer.problem, plan, part, result)) or plan
            evaluation = evaluated(instance, plan)
            assert evaluation.violations == (), instance.name
            assert objective(instance, plan) == pytest.approx(evaluation.objective), instance.name
            joins += plan is not before
    assert joins > 10


def test_a_plan_searched_in_parts_repeats_and_says_so(monkeypatch):
    monkeypatch.setattr(parts.Splitter, "pays", lambda *_: True)
    instance = generate(40, 24, 3, 1)
    first, again = (solve(instance, generations=5, workers=2) for _ in range(2))
    assert first.plan == again.plan
    assert first.cost.total < solve(instance, generations=0, workers=2).cost.total
    assert "part by part" in first.notes[0]


@pytest.mark.parametrize(("customers", "split"), [(150, False), (900, True)])
def test_a_large_firm_that_goes_on_and_may_run_out_is_searched_in_parts(customers, split):
    data = generate(customers, 3, customers // 40, 1).to_dict() | {"goes_on": True}
    for site in data["customers"]:
        site["shortage_cost"] = dict.fromkeys(site["demand"], 5)
    result = solve(Instance.from_dict(data), generations=0, workers=1, params={"population": 1})
    assert any("part by part" in note for note in result.notes) == split


def test_parts_of_unequal_size_get_the_same_steps_so_that_no_worker_waits(monkeypatch):
    monkeypatch.setattr(parts.Splitter, "pays", lambda *_: True)
    searches = []

    def recorded(*fields):
        searches.append(PartSearch(*fields))
        return searches[-1]

    monkeypatch.setattr(algorithm, "PartSearch", recorded)
    solve(generate(8, 24, 3, 1), generations=1, workers=3)
    visits = [each.part.visits_of(each.plan).sum() for each in searches]
    (steps,) = {each.cooling.steps for each in searches}
    assert min(visits) < max(visits) < steps


@pytest.mark.parametrize("same_weight", [True, False])
def test_many_products_are_searched_as_one_and_unpacked_in_whole_units(same_weight, monkeypatch):
    data = generate(12, 5, 3, 12).to_dict()
    for product in data["products"] if same_weight else ():
        product["weight"] = 1
    instance, problems = Instance.from_dict(data), []
    real = algorithm.bundled
    monkeypatch.setattr(algorithm, "bundled", lambda p: problems.append(real(p)) or problems[0])
    as_one = solve(instance, generations=3, workers=1)
    assert len(problems[0].grain) == 1
    assert evaluate(instance, as_one.plan).valid
    monkeypatch.setattr(algorithm, "bundled", lambda problem: problem)
    assert as_one.cost.total < 1.02 * solve(instance, generations=3, workers=1).cost.total


def test_each_better_plan_names_the_operator_that_made_it():
    reports = []
    solve(generate(50, 6), generations=12, workers=1, on_progress=reports.append)
    operators = [report.operator for report in reports if report.plan]
    assert operators[0] == "first population"
    assert "crossover" in operators
    assert None not in operators


def test_a_long_anneal_shows_better_plans_while_it_cools():
    reports = []
    solve(
        generate(200, 1),
        generations=2,
        workers=1,
        params={"population": 1},
        on_progress=reports.append,
    )
    before_breeding = [each.operator for each in reports if each.plan and each.generation == 0]
    assert before_breeding.count("annealing") >= 3


@pytest.mark.parametrize("crossover_rate", [0, 0.8])
def test_spare_workers_anneal_one_line_together(monkeypatch, crossover_rate):
    stages, educate = [], algorithm.Hybrid._educate

    def recorded(self, tasks, operator):
        children = educate(self, tasks, operator)
        if operator == "annealing":
            stages.append(([task.parent for task in tasks], [child.best for child in children]))
        return children

    monkeypatch.setattr(algorithm.Hybrid, "_educate", recorded)
    params = {"crossover_rate": crossover_rate, "adaptation": "off"}
    solve(generate(200, 1), generations=2, workers=2, params=params)
    assert len(stages) > 1
    for (_, children), ((heir, same), _) in pairwise(stages):
        assert heir is same
        assert heir.rank <= min(child.rank for child in children)
        assert crossover_rate or heir in children
