import math

import pytest

from mmirp_core import generate
from mmirp_core.solvers.hybrid.budget import Budget
from mmirp_core.solvers.search import Search
from mmirp_core.solvers.settings import make_settings


def budget_for(**limit):
    budget = Budget(Search(generate(15, 7), make_settings(workers=1, **limit)), 1, False)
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


def test_a_slow_offspring_cannot_take_the_time_of_many_generations():
    assert budget_for(time_limit=10).offspring(disturbed=True).seconds < 10 / 20
    assert budget_for(generations=20).offspring(disturbed=True).seconds == math.inf
