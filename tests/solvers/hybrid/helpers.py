import numpy as np

from mmirp_core import evaluate
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.solvers.hybrid.annealer import Annealer
from mmirp_core.solvers.hybrid.corridor import broken_rows
from mmirp_core.solvers.hybrid.incumbent import plan_of
from mmirp_core.solvers.hybrid.individual import Cooling, Draft
from mmirp_core.solvers.hybrid.operators import Operators
from mmirp_core.solvers.hybrid.problem import constant_cost, make_problem, unserved_cost
from mmirp_core.solvers.hybrid.scales import scales_of
from tests.support import random_instance


def solvable(seeds, make=random_instance, **shape):
    instances = (make(seed, **shape) for seed in seeds)
    return [each for each in instances if not infeasibility_causes(each) and has_rows(each)]


def has_rows(instance):
    """Whether some visits could keep each customer's stock rules."""
    annealer, customers = annealer_for(instance), np.arange(len(instance.customers))
    annealer.build(
        Draft([[] for _ in annealer.problem.slots], customers), 1, annealer.scales.penalty
    )
    return not broken_rows(annealer.problem.days, annealer.individual().visited).any()


def annealer_for(instance):
    problem = make_problem(instance.arrays)
    return Annealer(problem, scales_of(problem))


def educated(annealer, draft, steps, whole=False, parent=None):
    annealer.build(draft, 1, annealer.scales.penalty, whole, parent)
    annealer.anneal(Cooling(steps, 2.0, 0.2))
    return annealer.individual()


def evaluated(instance, individual):
    return evaluate(instance, plan_of(instance, make_problem(instance.arrays), individual))


def objective(instance, individual):
    data = instance.arrays
    return individual.cost + constant_cost(data) + unserved_cost(make_problem(data))


def fresh(annealer):
    return Operators(annealer.problem, annealer.scales, np.random.default_rng(0)).fresh(False)
