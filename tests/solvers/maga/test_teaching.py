from dataclasses import asdict
from statistics import fmean

import numpy as np
import pytest

from mmirp_core import read_instance, solve
from mmirp_core.solvers.maga.feasibility import conditions, repaired
from mmirp_core.solvers.maga.operators.selection import selection_probabilities
from mmirp_core.solvers.maga.trace import candidates, last_generation, offspring_of
from mmirp_core.solvers.settings import make_settings
from tests.support import ROOT

EXAMPLE = read_instance(ROOT / "sample_instances/teaching-example.json")


def matrix(rows):
    return np.array([[bit == "1" for bit in row] for row in rows.split()])


def settings(generations, seed):
    return make_settings("maga", generations=generations, seed=seed, params={"population": 6})


@pytest.mark.parametrize(
    ("rows", "failed"),
    [
        ("1111 1111 1111 1111", {}),
        ("1111 0011 1111 1111", {"No shortage": ["C2 runs out in period 1."]}),
        ("1111 1111 1111 1000", {"Storage": ["In period 1, C4 stores 302 and has room for 300."]}),
        (
            "1000 1000 1000 1001",
            {
                "Vehicle capacity": [
                    "In period 1, 206 + 198 + 247 + 295 does not fit on 300 and 400."
                ]
            },
        ),
    ],
)
def test_a_failed_condition_is_named_with_its_numbers(rows, failed):
    assert {name: why for name, why in conditions(EXAMPLE, matrix(rows)).items() if why} == failed


def test_repair_changes_a_matrix_exactly_when_a_condition_fails():
    rng, seen = np.random.default_rng(1), set()
    for chromosome in rng.random((150, 4, 4)) < [0.9, 0.3, 0.3, 0.3]:
        evaluation, fails = repaired(EXAMPLE, chromosome), conditions(EXAMPLE, chromosome)
        assert (evaluation.visited != chromosome).any() == any(fails.values())
        assert not any(conditions(EXAMPLE, evaluation.visited).values())
        seen |= {name for name, why in fails.items() if why}
    assert seen == {"No shortage", "Vehicle capacity", "Storage"}


@pytest.mark.parametrize(("number", "seed"), [(1, 147), (4, 2), (25, 3)])
def test_the_traced_generation_is_the_solvers(number, seed):
    reports, traced = [], last_generation(EXAMPLE, settings(number, seed))
    result = solve(EXAMPLE, **asdict(settings(number, seed)), on_progress=reports.append)
    after = [report for report in reports if report.generation == number][-1]
    before = [report for report in reports if report.generation == number - 1][-1]
    for report, members, rates in (
        (before, traced.parents, traced.rates_before),
        (after, traced.survivors, traced.rates_after),
    ):
        assert report.mean == fmean(each.fitness for each in members)
        assert (report.crossover_rate, report.mutation_rate) == rates
    assert after.ratio == traced.ratio
    assert (result.evaluation.visited == traced.survivors[0].chromosome).all()


@pytest.mark.parametrize(
    ("operators", "fates"),
    [
        ("rank periods flip copies", {"survives", "too dear"}),
        ("tournament uniform shift offspring", {"survives", "too dear", "replaced"}),
    ],
)
def test_other_operators_are_traced_as_the_solver_runs_them(operators, fates):
    kinds = "selection", "crossover", "mutation", "survival"
    params = dict(zip(kinds, operators.split(), strict=True))
    params |= {"population": 6, "adaptation": "off", "crossover_rate": 1, "mutation_rate": 1}
    chosen, reports = make_settings("maga", generations=3, params=params), []
    traced = last_generation(EXAMPLE, chosen)
    solve(EXAMPLE, **asdict(chosen), on_progress=reports.append)
    assert np.array_equal(reports[-1].matrices, [each.chromosome for each in traced.survivors])
    for _, lit, (first, second) in traced.crossovers:
        assert (first.raw == np.where(lit, second.parent.chromosome, first.parent.chromosome)).all()
    assert all((o.raw == o.parent.chromosome ^ lit).all() for _, lit, (o,) in traced.mutations)
    named = candidates(traced, params["survival"])
    assert {each.fate for each in named} == fates
    kept = [each.individual.number for each in named if each.fate == "survives"]
    assert sorted(kept) == sorted(each.number for each in traced.survivors)


@pytest.mark.parametrize("seed", range(8))
def test_a_trace_tells_one_story(seed):
    traced = last_generation(EXAMPLE, settings(3, seed))
    ends = [0, *selection_probabilities([each.fitness for each in traced.parents]).cumsum()]
    assert offspring_of(traced.crossovers + traced.mutations)
    for spins, lit, offspring in traced.crossovers + traced.mutations:
        for (draw, place), (parent, raw, _) in zip(spins, offspring, strict=True):
            assert ends[place] < draw <= ends[place + 1]
            assert parent is traced.parents[place]
            assert (raw == parent.chromosome)[~lit].all()
    for _, lit, (first, second) in traced.crossovers:
        assert (first.raw == second.parent.chromosome)[lit].all()
    kept = [each.individual.fitness for each in candidates(traced) if each.fate == "survives"]
    assert kept == [each.fitness for each in traced.survivors]
