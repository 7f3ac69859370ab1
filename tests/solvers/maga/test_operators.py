import re
from functools import partial

import numpy as np
import pytest

from mmirp_core import Effort, InputError, generate, race, solve
from mmirp_core.solvers.maga.algorithm import Maga
from mmirp_core.solvers.maga.operators import crossover, mutation, selection, survival
from mmirp_core.solvers.search import Search
from mmirp_core.solvers.settings import METHODS, PARAMETERS, make_settings
from tests.support import mill

SMALL = generate(5, 4)
KINDS = {"selection": selection, "crossover": crossover, "mutation": mutation, "survival": survival}
VARIANTS = [(kind, name) for kind in KINDS for name in PARAMETERS[kind].choices]


def bred(generations=4, instance=SMALL, **params):
    settings = make_settings("maga", generations=generations, params={"population": 10} | params)
    maga = Maga(search := Search(instance, settings))
    maga.populate()
    while search.next_generation():
        maga.breed()
    return maga


def genes(maga):
    return [(each.chromosome.tolist(), each.fitness) for each in maga.population]


def test_the_printed_probabilities():
    assert selection.selection_probabilities([10, 30, 60]) == pytest.approx([0.45, 0.35, 0.2])
    assert selection.selection_probabilities([7]).tolist() == [1]
    assert selection.selection_probabilities([0, 0]).tolist() == [0.5, 0.5]


@pytest.mark.parametrize(
    ("select", "fitness", "chances"),
    [
        (selection.wheel, [10, 30, 60], [0.45, 0.35, 0.2]),
        (selection.tournament, [10, 30, 60], [5 / 9, 3 / 9, 1 / 9]),
        (selection.rank, [10, 30, 60], [3 / 6, 2 / 6, 1 / 6]),
        (selection.rank, [10, 10, 60], [3 / 7, 3 / 7, 1 / 7]),
    ],
)
def test_a_selection_follows_its_chances(select, fitness, chances):
    rng, costs = np.random.default_rng(1), np.array(fitness, dtype=float)
    landed = np.bincount([select(costs, rng) for _ in range(20_000)]) / 20_000
    assert landed == pytest.approx(chances, abs=0.01)


def test_each_crossover_exchanges_what_its_name_says():
    rng, zeros = np.random.default_rng(1), np.zeros((4, 6), dtype=bool)

    def extents(cross):
        pairs = [cross(zeros, ~zeros, rng) for _ in range(40)]
        assert all((first == ~second).all() for first, second in pairs)
        return {(one.any(axis=1).sum(), one.any(axis=0).sum(), one.sum()) for one, _ in pairs}

    assert extents(crossover.periods) == {(4, 1, 4)}
    assert extents(crossover.customers) == {(1, 6, 6)}
    assert extents(crossover.either) == {(4, 1, 4), (1, 6, 6)}
    assert {10, 12, 14} <= {cells for *_, cells in extents(crossover.uniform)}


def test_flip_changes_one_cell_and_shift_moves_one_visit_by_a_period():
    rng = np.random.default_rng(1)
    for parent in rng.random((30, 4, 6)) < 0.5:
        assert (mutation.flip(parent, rng) != parent).sum() == 1
        shifted = mutation.shift(parent, rng)
        assert np.diff(np.argwhere(shifted != parent), axis=0).tolist() == [[0, 1]]
        assert shifted.sum() == parent.sum()


def test_who_survives():
    maga = bred(0)
    a, b, c, d = maga.population[:4]
    assert survival.best([a, c], [a, d], 2, maga.rng) == [a, c]
    assert survival.copies([a, c], [a, d], 2, maga.rng) == [a, a]
    assert survival.offspring([a, b], [d, c], 2, maga.rng) == [c, d]
    assert {survival.offspring([a, b], [d], 2, maga.rng)[1] for _ in range(20)} == {a, b}


@pytest.mark.parametrize(("kind", "name"), VARIANTS)
def test_a_variant_takes_effect_and_is_the_same_as_its_function(kind, name):
    named = genes(bred(**{kind: name}))
    assert (named == genes(bred())) == (name == getattr(METHODS["maga"].defaults, kind))
    assert named == genes(bred(**{kind: getattr(KINDS[kind], name)}))
    for instance, size in (mill(), 4), (generate(1, 1), 4), (SMALL, 1):
        assert bred(3, instance, population=size, **{kind: name}).search.result().evaluation.valid


def test_a_member_knows_its_parents_and_keeps_no_older_ancestor_alive():
    population = bred(6).population
    assert {"crossover", "mutation"} <= {each.origin for each in population}
    for each in population:
        assert len(each.parents) == {"crossover": 2, "mutation": 1}.get(each.origin, 0)
        assert all(p.born < each.born and p.number < each.number for p in each.parents)
        assert not any(parent.parents for parent in each.parents)


@pytest.mark.parametrize("kind", KINDS)
def test_a_function_that_spoils_its_arguments_and_old_answers_changes_nothing(kind):
    papers, seen = getattr(KINDS[kind], PARAMETERS[kind].choices[0]), []

    def spoil(thing):
        if isinstance(thing, np.ndarray):
            thing[...] = 0
        elif isinstance(thing, list):
            for member in thing:
                member.chromosome[...] = False
                member.routings.clear()
            thing.clear()

    def careless(*arguments):
        answer = papers(*arguments)
        for each in (*arguments, *seen):
            spoil(each)
        seen[:] = answer if isinstance(answer, tuple) else [answer]
        return answer

    maga = bred(**{kind: careless})
    assert genes(maga) == genes(bred())
    assert all(each.routings for each in maga.population)


@pytest.mark.parametrize(
    ("kind", "answer", "words"),
    [
        ("selection", lambda f, rng: 1 / 0, "raised ZeroDivisionError: division by zero"),
        ("selection", lambda f, rng: f[0], "whole number from 0 to 9"),
        ("selection", lambda f, rng: -1, "(got -1)"),
        ("selection", lambda f, rng: 10, "(got 10)"),
        ("selection", lambda f, rng: True, "(got True)"),
        ("crossover", lambda a, b, rng: a, "two matrices (got an array of shape (5, 4))"),
        ("crossover", lambda a, b, rng: (a, b[0]), "(got an array of shape (4,))"),
        ("crossover", lambda a, b, rng: (a, b, a), "(got a tuple of 3 ndarray)"),
        ("mutation", lambda a: a, "called with (parent, rng), raised TypeError"),
        ("mutation", lambda a, rng: None, "5 customers × 4 periods (got None)"),
        ("mutation", lambda a, rng: a.T, "(got an array of shape (4, 5))"),
        ("mutation", lambda a, rng: [[1], [1, 0]], "(got a list of 2 list)"),
        ("mutation", lambda a, rng: a + 2, "True or False, or 1 or 0 (got 3)"),
        ("mutation", lambda a, rng: a * np.nan, "(got nan)"),
        ("mutation", lambda a, rng: a.astype(str), "(got 'True')"),
        ("survival", lambda p, c, size, rng: p.sort(key=id), "(got None)"),
        ("survival", lambda p, c, size, rng: [], "a list of 1 to 10 of the members"),
        ("survival", lambda p, c, size, rng: p + c, "a list of 1 to 10 of the members"),
        ("survival", lambda p, c, size, rng: [0, 1], "(got a list of 2 int)"),
        ("survival", lambda p, c, size, rng: (m.cost for m in p), "raised AttributeError"),
    ],
)
def test_a_faulty_function_is_named(kind, answer, words):
    def mine(*arguments):
        return answer(*arguments)

    with pytest.raises(InputError, match=f'^the {kind} operator "mine".*{re.escape(words)}'):
        solve(SMALL, "maga", generations=3, params={"population": 10, kind: partial(mine)})


def test_a_matrix_may_be_lists_of_ones_and_zeros():
    def flip(parent, rng):
        return (1.0 * mutation.flip(parent, rng)).tolist()

    assert genes(bred(mutation=flip)) == genes(bred(mutation="flip"))


@pytest.mark.parametrize(
    ("entrant", "words"),
    [
        ({"mutation": "os.system"}, 'mutation: must be "swap", "flip" or "shift"'),
        ({"mutation": 3}, "mutation: must be"),
        ({"method": "hybrid", "mutation": print}, "Use the method maga"),
        ({"population": print}, "population: must be a whole number"),
    ],
)
def test_a_race_refuses_a_bad_entrant_by_name(entrant, words):
    with pytest.raises(InputError, match=f'the entrant "mine": .*{words}'):
        race(SMALL, {"paper": {}, "mine": entrant}, Effort.of(generations=1))
