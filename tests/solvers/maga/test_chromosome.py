import itertools

import numpy as np
import pytest

from mmirp_core import evaluate
from mmirp_core.solvers.maga.chromosome import RowRules, quantities
from mmirp_core.solvers.maga.decoder import Decoder
from mmirp_core.solvers.maga.operators.crossover import either, exchange
from mmirp_core.solvers.maga.operators.lines import COLUMNS, ROWS, Lines
from mmirp_core.solvers.maga.operators.mutation import swap
from mmirp_core.solvers.plans import assemble_plan
from tests.support import mill, random_instance, teaching_example

EXAMPLE = np.array([[1, 0, 1, 1], [1, 1, 1, 1], [1, 1, 0, 0], [1, 0, 0, 1]], dtype=bool)


def test_the_papers_shipment_of_25_and_64():
    data = teaching_example().arrays
    assert (quantities(data, EXAMPLE)[0, 0] * data.weight).tolist() == [25, 64]


def test_the_papers_holding_cost_of_114():
    instance = teaching_example()
    chromosome = np.ones((4, 4), dtype=bool)
    chromosome[2] = EXAMPLE[2]
    decoder = Decoder(instance)
    individual = decoder.decode(chromosome, np.random.default_rng(0))
    assert evaluate(instance, decoder.plan(individual)).cost.holding == 114


def test_the_papers_repair_of_storage():
    instance = mill(periods=4, customer={"demand": {"A": [10] * 4}, "storage": 15})
    repaired = RowRules(instance.arrays).repair(EXAMPLE[3:])
    assert repaired.tolist() == [[True, False, True, True]]


@pytest.mark.parametrize(("opening", "row"), [(0, [True, False]), (10, [False, True])])
def test_the_first_visit_comes_by_the_first_need(opening, row):
    rules = RowRules(mill(customer={"initial_stock": {"A": opening}}).arrays)
    assert rules.repair(np.zeros((1, 2), dtype=bool)).tolist() == [row]


@pytest.mark.parametrize("seed", range(60))
def test_repair_finds_a_valid_row_whenever_there_is_one(seed):
    instance = random_instance(seed, customers=1, periods=4)
    data = instance.arrays
    rules, largest = RowRules(data), [np.argmax(data.capacity * free) for free in data.available.T]
    if np.isfinite(data.max_hours).any():
        largest = [np.argmax(data.capacity == load) for load in data.largest_delivery[0]]

    def keeps_own_rules(row):
        trips = [(t, largest[t], [0]) for t in np.flatnonzero(row[0]).tolist()]
        plan = assemble_plan(instance, trips, quantities(data, row))
        return all(each.rule == "production" for each in evaluate(instance, plan).violations)

    rows = [np.array([bits]) for bits in itertools.product([False, True], repeat=4)]
    exists = any(map(keeps_own_rules, rows))
    assert exists == (not rules.inexpressible())
    assert all(keeps_own_rules(rules.repair(row)) == exists for row in rows)


def test_crossover_and_mutation_move_whole_lines():
    zeros, ones = np.zeros((2, 3), dtype=bool), np.ones((2, 3), dtype=bool)
    first, second = exchange(zeros, ones, Lines(COLUMNS, (1,)).cells((2, 3)))
    assert first.tolist() == [[0, 1, 0]] * 2
    assert (second == ~first).all()
    assert exchange(zeros, ones, Lines(ROWS, (0,)).cells((2, 3)))[0].tolist() == [
        [1, 1, 1],
        [0, 0, 0],
    ]
    assert (Lines(ROWS, (0, 2)).swapped(EXAMPLE) == EXAMPLE[[2, 1, 0, 3]]).all()
    assert (Lines(COLUMNS, (1, 3)).swapped(EXAMPLE) == EXAMPLE[:, [0, 3, 2, 1]]).all()


def test_every_plan_that_an_operator_leads_to_is_valid_and_rightly_costed():
    decoded = 0
    for seed in range(120):
        instance, rng = random_instance(seed), np.random.default_rng(seed)
        decoder, shape = Decoder(instance), instance.arrays.closed.shape
        if decoder.rows.inexpressible():
            continue
        first, second = rng.random((2, *shape)) < 0.6
        children = either(first, second, rng)
        for chromosome in (first, *children, swap(second, rng)):
            if individual := decoder.decode(chromosome, rng):
                evaluation = evaluate(instance, decoder.plan(individual))
                assert evaluation.violations == (), seed
                assert evaluation.cost.total == pytest.approx(individual.fitness), seed
                decoded += 1
    assert decoded > 250
