"""What the plots and frames are given: a plan or its evaluation, and ids as the user has them."""

import warnings
from collections.abc import Mapping

from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import Evaluation, evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.model.wording import no_such


def evaluated(instance: Instance, plan: Plan | Evaluation) -> Evaluation:
    """Warns of a plan that is not valid. Whoever has its evaluation knows that already."""
    if isinstance(plan, Evaluation):
        return plan
    if not isinstance(plan, Plan):
        raise TypeError(f"needs a Plan, such as result.plan (got a {type(plan).__name__})")
    evaluation = evaluate(instance, plan)
    if not evaluation.valid:
        first = evaluation.violations[0].worded(instance)
        warnings.warn(f"The plan is not valid: {first}. evaluate() lists every fault", stacklevel=3)
    return evaluation


def index_of(name: str, indices: Mapping[str, int], kind: str) -> int:
    if name not in indices:
        raise InputError(no_such(kind, name, indices))
    return indices[name]
