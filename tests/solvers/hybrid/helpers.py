import numpy as np

from mmirp_core import evaluate
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.solvers.hybrid.corridor import broken_rows
from mmirp_core.solvers.hybrid.individual import Course, Draft
from mmirp_core.solvers.hybrid.offering import plan_of
from mmirp_core.solvers.hybrid.operators import Operators
from mmirp_core.solvers.hybrid.problem import constant_holding, make_problem
from mmirp_core.solvers.hybrid.scales import scales_of
from mmirp_core.solvers.hybrid.workbench import Workbench
from tests.support import random_instance


def solvable(seeds, make=random_instance, **shape):
    instances = (make(seed, **shape) for seed in seeds)
    return [each for each in instances if not infeasibility_causes(each) and has_rows(each)]


def has_rows(instance):
    """Whether some visits could keep each customer's stock rules."""
    bench, customers = bench_for(instance), np.arange(len(instance.customers))
    bench.build(Draft([[] for _ in bench.problem.slots], customers), 1, bench.scales.penalty)
    return not broken_rows(bench.problem.days, bench.individual().visited).any()


def bench_for(instance):
    problem = make_problem(instance.arrays)
    return Workbench(problem, scales_of(problem))


def educated(bench, draft, steps, whole=False, parent=None):
    bench.build(draft, 1, bench.scales.penalty, whole, parent)
    bench.anneal(Course(steps, 2.0, 0.2))
    return bench.individual()


def evaluated(instance, individual):
    return evaluate(instance, plan_of(instance, make_problem(instance.arrays), individual))


def objective(instance, individual):
    data = instance.arrays
    return individual.cost + constant_holding(data) + data.later(data.unserved)


def fresh(bench):
    return Operators(bench.problem, bench.scales, np.random.default_rng(0)).fresh(False)
