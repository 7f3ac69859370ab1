import numpy as np
import pytest

from mmirp_core import Instance, generate
from mmirp_core.solvers.hybrid.corridor import broken_rows
from mmirp_core.solvers.hybrid.education import in_whole_units
from mmirp_core.solvers.hybrid.individual import Cooling, Draft
from mmirp_core.solvers.hybrid.kernels import moves
from tests.rule_cases import with_random_rules
from tests.solvers.hybrid.helpers import (
    annealer_for,
    educated,
    evaluated,
    fresh,
    objective,
    solvable,
)
from tests.support import document, mill

ROW = list(range(2, 26))


def side_road(**last_stop):
    """Period 1 must serve a near customer, and period 2 a far one, where a long row begins."""

    def customer(name, x, y, **rules):
        return {"id": name, "x": x, "y": y, "demand": {"A": [0, 1]}, **rules}

    row = [customer(f"R{i}", 100, 2 * i, **(last_stop if i == ROW[-1] else {})) for i in ROW]
    return Instance.from_dict(
        document(
            periods=2,
            products=[{"id": "A"}],
            supplier={"id": "S", "x": 0, "y": 0},
            vehicles=[{"id": "V", "capacity": 99, "cost_per_distance": 1}],
            customers=[
                customer("near", 5, 0, closed=[2]),
                customer("far", 100, 0, closed=[1]),
                *row,
            ],
        )
    )


def after_a_cold_anneal(instance):
    annealer = annealer_for(instance)
    annealer.build(Draft([[0, *ROW], [1]]), 1, annealer.scales.strict)
    annealer.anneal(Cooling(400, 0.01, 0.01))
    return annealer.individual()


def test_a_long_row_changes_its_period_as_one_though_no_part_of_it_would():
    found = after_a_cold_anneal(side_road())
    assert [sorted(trip) for trip in found.trips] == [[0], [1, *ROW]]


def test_a_whole_shift_moves_to_the_period_where_it_is_cheaper():
    """Two full trips share the cost of a shift, so neither gains by leaving alone."""
    shop = {"x": 50, "demand": {"A": [0, 0, 1]}, "holding_cost": {"A": 0.5}}
    instance = mill(
        periods=3,
        customers=[shop | {"id": f"C{i}", "y": i} for i in range(50)],
        vehicles=[{"id": "V", "capacity": 25, "max_trips": 2, "shift_cost": 500}],
    )
    annealer, halves = annealer_for(instance), [list(range(25)), list(range(25, 50))]
    annealer.build(Draft([*halves, [], [], [], []]), 1, annealer.scales.strict)
    annealer.anneal(Cooling(5_000, 0.01, 0.01))
    assert list(map(len, annealer.individual().trips)) == [0, 0, 0, 0, 25, 25]


def test_a_kind_of_step_that_earns_nothing_is_made_less_often():
    annealer = annealer_for(generate(60, 1, 1, 1))  # one trip has nobody to swap with
    educated(annealer, fresh(annealer), 50_000)
    favour = annealer.work.moves["favour"]
    assert favour[moves.SWAP] < 1
    assert favour[moves.ONE_PERIOD] > 1


@pytest.mark.parametrize("rule", [{"closed": [2]}, {"must_visit": [1]}, {"demand": {"A": [1, 0]}}])
def test_a_stop_that_is_tied_to_its_period_stays_there(rule):
    instance = side_road(**rule)
    found = after_a_cold_anneal(instance)
    assert ROW[-1] in found.trips[0]
    assert evaluated(instance, found).violations == ()


def test_hot_anneals_of_long_trips_keep_the_rules_and_the_evaluators_cost():
    valid = 0
    for instance in solvable(range(80), with_random_rules, customers=40, periods=4, share=0.2):
        annealer = annealer_for(instance)
        educated(annealer, fresh(annealer), 1)
        annealer.anneal(Cooling(300, 30.0, 30.0, forget=True))
        found = in_whole_units(annealer, annealer.individual(), 1)
        assert not np.any(broken_rows(annealer.problem.days, found.visited)), instance.name
        if not found.breach and max(map(len, found.trips)) >= 10:
            evaluation, valid = evaluated(instance, found), valid + 1
            assert evaluation.violations == (), instance.name
            total = objective(instance, found)
            assert total == pytest.approx(evaluation.cost.total), instance.name
    assert valid > 5


def test_a_full_trip_becomes_two_where_a_second_load_pays():
    """A few of the far tanks do not pay for a second drive there, but half of them do."""
    tank = {"x": 50, "demand": {"A": [0]}, "tanks": {"A": 10}, "shortage_cost": {"A": 9}}
    tank |= {"closing_stock": {"A": 10}, "low_stock_cost": {"A": 0.3}, "must_visit": [1]}
    instance = mill(
        periods=1,
        customers=[tank | {"id": f"C{i}", "y": i / 10} for i in range(80)],
        vehicles=[{"id": "V", "capacity": 400, "max_trips": 2, "cost_per_distance": 1}],
    )
    annealer = annealer_for(instance)
    annealer.build(Draft([list(range(80)), []]), 1, annealer.scales.strict)
    annealer.anneal(Cooling(20_000, 0.01, 0.01))
    assert evaluated(instance, annealer.individual()).delivered.sum() == 800
