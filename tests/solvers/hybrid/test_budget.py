import math

import pytest

from mmirp_core import generate
from mmirp_core.solvers.hybrid.budget import Budget
from mmirp_core.solvers.search import Search
from mmirp_core.solvers.settings import make_settings


def budget_for(customers=15, **limit):
    budget = Budget(Search(generate(customers, 7), make_settings(workers=1, **limit)), 1, False)
    budget.calibrate(speed=100_000, visits=80)
    return budget


def test_sketches_leave_most_of_the_time_however_slow_their_steps_turn_out():
    assert 1 < sum(cooling.seconds for cooling in budget_for(time_limit=10).sketches()) < 4


def test_a_part_ends_by_the_clock_before_its_steps_run_out_so_that_no_worker_waits():
    cooling = budget_for(time_limit=60).part(visits=100)
    assert cooling.seconds == pytest.approx(0.4)  # 400 steps a visit
    assert cooling.steps > 2 * 100_000 * cooling.seconds


def test_under_a_generation_limit_no_sketch_or_part_goes_by_the_clock():
    budget = budget_for(generations=20)
    assert {cooling.seconds for cooling in [*budget.sketches(), budget.part(100)]} == {math.inf}


@pytest.mark.parametrize(
    ("customers", "stops", "mixed_fleet", "sketched"),
    [(80, 15, False, False), (80, 15, True, True), (80, 5, False, True), (15, 15, False, True)],
)
def test_long_trips_of_one_fleet_get_eased_anneals_in_place_of_sketches(
    customers, stops, mixed_fleet, sketched
):
    budget = budget_for(customers, time_limit=10)
    budget.weigh_sketching([list(range(stops)), []], mixed_fleet)
    assert bool(budget.sketches()) == sketched
    *_, stages = budget.long_anneals()
    assert (stages[0].ease[0], stages[-1].ease[1]) == ((0, 0) if sketched else (1, -1))
