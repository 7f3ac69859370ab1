"""Inventory routing: read or generate an instance, solve it, evaluate a plan.

The names in `__all__` are the stable interface. Submodules may change in any release.
"""

from mmirp_core.io.by_format import read_instance, read_plan, write_instance, write_plan
from mmirp_core.model.errors import InputError, MmirpError
from mmirp_core.model.evaluation import Cost, Evaluation, evaluate
from mmirp_core.model.generator import generate
from mmirp_core.model.instance import Instance
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan, Route, Stop
from mmirp_core.solvers.search import Progress, Result
from mmirp_core.solvers.solve import solve

__all__ = [
    "Cost",
    "Evaluation",
    "InputError",
    "Instance",
    "MmirpError",
    "NoPlanError",
    "Plan",
    "Progress",
    "Result",
    "Route",
    "Stop",
    "evaluate",
    "generate",
    "read_instance",
    "read_plan",
    "solve",
    "write_instance",
    "write_plan",
]
