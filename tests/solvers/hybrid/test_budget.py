import math

from mmirp_core import generate
from mmirp_core.solvers.hybrid.budget import Budget
from mmirp_core.solvers.search import Search
from mmirp_core.solvers.settings import make_settings


def sketches(**limit):
    budget = Budget(Search(generate(15, 7), make_settings(workers=1, **limit)), 1, False)
    budget.calibrate(speed=100_000, visits=80)
    return budget.sketches()


def test_sketches_leave_most_of_the_time_however_slow_their_steps_turn_out():
    assert 1 < sum(course.seconds for course in sketches(time_limit=10)) < 4


def test_under_a_generation_limit_no_sketch_goes_by_the_clock():
    assert {course.seconds for course in sketches(generations=20)} == {math.inf}
