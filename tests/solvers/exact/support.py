"""Proofs in this process, with nothing clipped."""

import math

import pytest

from mmirp_core import Plan, evaluate
from mmirp_core.model.gap import Bound
from mmirp_core.solvers.exact.column_generation import listed_bounds
from mmirp_core.solvers.exact.counting import counted_bounds
from mmirp_core.solvers.exact.priced import priced_bounds
from mmirp_core.solvers.exact.proof import ProofRequest, prove


def priced(instance):
    return [bound.value for bound in priced_bounds(instance, lambda: False)]


def counted(instance):
    return max(counted_bounds(instance, 0, 0), default=0)


def listed(instance, pooled=False):
    return max(listed_bounds(instance, pooled, 0, 0), default=0)


def proven(instance, formulation="strong", start=None):
    """The optimum and its plan, or infinity and None. Checks the plan, and every bound."""
    news, cheap = [], max(priced(instance))
    prove(ProofRequest(instance, formulation, start=start, guess=cheap), news.append)
    if news[-1] == "infeasible":
        return math.inf, None
    assert news[-1] == "solved"
    plan = [each for each in news if isinstance(each, Plan)][-1]
    evaluation = evaluate(instance, plan)
    assert evaluation.violations == ()
    highest = max(cheap, *(each.value for each in news if isinstance(each, Bound)))
    assert highest == pytest.approx(evaluation.cost.total, rel=1e-6)
    return evaluation.cost.total, plan


def optimum(instance, formulation="strong", start=None):
    return proven(instance, formulation, start)[0]
