import numpy as np
import pytest

from mmirp_core import Instance, generate
from mmirp_core.solvers.hybrid import parts
from mmirp_core.solvers.hybrid.annealer import TRADING_CUSTOMERS
from mmirp_core.solvers.hybrid.corridor import broken_rows
from mmirp_core.solvers.hybrid.education import in_whole_units
from mmirp_core.solvers.hybrid.individual import Cooling, Draft
from mmirp_core.solvers.hybrid.problem import constant_cost
from tests.rule_cases import with_random_rules
from tests.solvers.hybrid.helpers import annealer_for, educated, evaluated, fresh, solvable
from tests.support import document

ROW = list(range(2, 26))


def side_road(customers=TRADING_CUSTOMERS, **last_stop):
    """Period 1 must serve a near customer, and period 2 a far one, where a long row begins."""

    def customer(name, x, y, **rules):
        return {"id": name, "x": x, "y": y, "demand": {"A": [0, 1]}, **rules}

    row = [customer(f"R{i}", 100, 2 * i, **(last_stop if i == ROW[-1] else {})) for i in ROW]
    idle = [customer(f"I{i}", -500, i, demand={"A": [0, 0]}) for i in range(ROW[-1] + 1, customers)]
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
                *idle,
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


def test_an_instance_of_few_customers_makes_no_trade():
    assert set(ROW) < set(after_a_cold_anneal(side_road(TRADING_CUSTOMERS - 1)).trips[0])


@pytest.mark.parametrize(("vehicles", "trading"), [(3, True), (20, False)])
def test_a_part_trades_only_if_its_plan_has_few_trips_a_period(vehicles, trading):
    annealer = annealer_for(generate(200, 3, vehicles, 1))
    plan = educated(annealer, fresh(annealer), 300)
    (part,) = parts.Splitter(annealer.problem, np.random.default_rng(1)).split(plan, 1)
    assert part.visits_of(plan).any(axis=1).sum() >= TRADING_CUSTOMERS
    parts.PartSearch(plan, part, 1, Cooling(10, 0.5, 0.04), 1)(annealer)
    assert annealer.control["trading"] == trading


@pytest.mark.parametrize("rule", [{"closed": [2]}, {"must_visit": [1]}, {"demand": {"A": [1, 0]}}])
def test_a_stop_that_is_tied_to_its_period_stays_there(rule):
    instance = side_road(**rule)
    found = after_a_cold_anneal(instance)
    assert ROW[-1] in found.trips[0]
    assert evaluated(instance, found).violations == ()


def test_hot_anneals_of_long_trips_keep_the_rules_and_the_evaluators_cost():
    valid = 0
    for instance in solvable(
        range(80), with_random_rules, customers=TRADING_CUSTOMERS, periods=4, share=0.2
    ):
        annealer = annealer_for(instance)
        educated(annealer, fresh(annealer), 1)
        annealer.anneal(Cooling(300, 30.0, 30.0, forget=True))
        found = in_whole_units(annealer, annealer.individual(), 1)
        assert not np.any(broken_rows(annealer.problem.days, found.visited)), instance.name
        if not found.breach and max(map(len, found.trips)) >= 10:
            evaluation, valid = evaluated(instance, found), valid + 1
            assert evaluation.violations == (), instance.name
            total = found.cost + constant_cost(instance.arrays)
            assert total == pytest.approx(evaluation.cost.total), instance.name
    assert valid > 5
