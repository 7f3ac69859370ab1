"""Gestures as changes, and the repair that answers them."""

from dataclasses import replace

import pytest

from mmirp_core import Case, Effort, InputError, Scenario, evaluate, generate, solve
from mmirp_core.cases.repair import repairs
from mmirp_core.cases.runner import CaseRunner
from mmirp_core.cases.shorthand import parse_scenario
from mmirp_core.io.exports.road_lines import RoadLines
from mmirp_core.jobs.repair_job import repair_rounds
from mmirp_core.plotting import gestures
from mmirp_core.plotting.geometry import site_map
from mmirp_core.plotting.gestures import Gesture
from mmirp_core.plotting.mercator import northing
from tests.roads.town import firm
from tests.support import mill

ROUNDS = [Effort.of(generations=2)]


@pytest.mark.parametrize(
    ("change", "least", "most"),
    [
        ("move_customer customers=C1 x=10 y=60", 0.02, 1),
        ("add_customer like=C1 id=New x=10 y=30", 0.02, 1),
        ("holding_cost=-1%", -0.01, 0),
    ],
)
def test_what_a_repair_gains_on_a_poor_plan_is_not_shown_as_a_saving(change, least, most):
    base = generate(12, 4, 3, 2)
    poor = solve(base, "constructive").plan
    changed = parse_scenario(change).applied_to(base).instance
    [repair] = repairs(CaseRunner(), Case.of(base), Case.of(changed), [poor], ROUNDS)
    before, after = evaluate(base, repair.before), evaluate(changed, repair.after)
    assert before.valid
    assert after.valid
    assert before.cost.total < 0.97 * evaluate(base, poor).cost.total
    assert repair.luck == pytest.approx(evaluate(base, poor).cost.total - before.cost.total, 0.2)
    assert least < after.cost.total / before.cost.total - 1 < most


def test_a_repair_that_is_cut_short_says_nothing():
    base = generate(5)
    runner, case = CaseRunner(should_stop=lambda: True), Case.of(base)
    assert not list(repairs(runner, case, case, [solve(base, "constructive").plan], ROUNDS))


def test_the_rounds_fit_into_a_class_cap():
    assert 2 * sum(each.time_limit for each in repair_rounds(1000, 3)) == pytest.approx(3)


def test_a_table_of_ones_own_refuses_a_new_position_by_name_but_takes_a_depot_at_a_site():
    instance = mill(distance="matrix", distance_matrix=[[0, 7], [7, 0]])
    sites = site_map(instance)
    with pytest.raises(InputError, match='"Mill" can get no distances'):
        gestures.moving(instance, sites, Gesture("drag", (1, 1), 0.01, "Mill"))
    with pytest.raises(InputError, match='"New customer 1" can get no distances'):
        gestures.adding_customer(instance, sites, Gesture("click", (1, 1), 0.01))
    change = gestures.adding_depot(instance, sites, Gesture("click", (3, 4), 0.01, "Mill"), ["V1"])
    assert Scenario.of([change]).applied_to(instance).instance.distance_matrix[2] == (7, 0, 0)


def test_an_empty_area_does_not_change_everyones_demand():
    instance = mill()
    with pytest.raises(InputError, match="no customer there"):
        gestures.scaling_demand(instance, site_map(instance), Gesture("area", (1, 1), 0.01), 20)


def test_a_drop_far_north_and_past_the_date_line_is_where_it_looks():
    customer = {"id": "East", "lat": 60, "lon": -179, "demand": {"A": [1, 1]}}
    supplier = {"id": "West", "lat": 60, "lon": 179}
    instance = mill(distance="great_circle", supplier=supplier, customers=[customer])
    drop = Gesture("drag", (180.5, float(northing(61.25))), 0.004, "East")
    change = gestures.moving(instance, site_map(instance), drop)
    assert change.position == {"lat": 61.25, "lon": -179.5}


def test_the_roads_between_sites_that_stay_are_still_drawn():
    base, bend = firm(A=(3, 0), B=(5, 2), C=(7, 2)), [(10.5, 0.5)]
    sites = replace(site_map(base), roads=RoadLines({(0, 1): [(10.1, 0.1)], (2, 3): bend}))
    changed = parse_scenario("drop_customers customers=A").applied_to(base).instance
    legs = sites.carried_to(changed).roads.legs
    assert (legs.get((0, 1)), legs[1, 2]) == (None, bend)
