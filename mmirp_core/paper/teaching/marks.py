"""The two costs that a student's chromosome is held against."""

from mmirp_core.model.instance import Instance
from mmirp_core.solvers.search import Result
from mmirp_core.solvers.solve import solve

GENERATIONS = 10  # given long enough, MAGA finds so small an optimum and cannot be beaten
PROOF_SECONDS = 60


def brief_maga(instance: Instance) -> Result:
    return solve(instance, "maga", generations=GENERATIONS, seed=1)


def optimum(instance: Instance) -> Result:
    """Proven if its `stop_reason` is "optimal". A warm start would wait for the compiler."""
    params = {"warm_start": False}
    return solve(instance, "exact", time_limit=PROOF_SECONDS, workers=1, params=params)
