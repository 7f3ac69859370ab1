"""Inventory routing: make an instance, solve it, look at the plan, ask what if, and move on.

The names in `__all__` are the stable interface. Submodules may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from mmirp_core.io.by_format import read_instance, read_plan, write_instance, write_plan
from mmirp_core.model.errors import InputError, MmirpError
from mmirp_core.model.evaluation import Cost, Evaluation, evaluate
from mmirp_core.model.generator import generate
from mmirp_core.model.instance import Instance
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan, Route, Stop
from mmirp_core.solvers.search import Progress, Result
from mmirp_core.solvers.solve import solve

# These load pandas, Plotly or SciPy, which a command or a worker should not have to wait for.
if TYPE_CHECKING:
    from mmirp_core.io.instance_frames import from_frames, to_frames
    from mmirp_core.io.plan_frames import stock_frame, stops_frame, trips_frame
    from mmirp_core.planning.advance import Advanced, advance
    from mmirp_core.planning.forecast_demand import DemandForecast, forecast_demand
    from mmirp_core.planning.replan import replan
    from mmirp_core.plotting.matrix import plot_matrix
    from mmirp_core.plotting.routes import plot_routes
    from mmirp_core.plotting.stock import plot_stock
else:
    _ON_FIRST_USE = {
        "io.instance_frames": ("from_frames", "to_frames"),
        "io.plan_frames": ("stock_frame", "stops_frame", "trips_frame"),
        "planning.advance": ("Advanced", "advance"),
        "planning.forecast_demand": ("DemandForecast", "forecast_demand"),
        "planning.replan": ("replan",),
        "plotting.matrix": ("plot_matrix",),
        "plotting.routes": ("plot_routes",),
        "plotting.stock": ("plot_stock",),
    }

    def __getattr__(name: str) -> object:
        for module, names in _ON_FIRST_USE.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Advanced",
    "Cost",
    "DemandForecast",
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
    "advance",
    "evaluate",
    "forecast_demand",
    "from_frames",
    "generate",
    "plot_matrix",
    "plot_routes",
    "plot_stock",
    "read_instance",
    "read_plan",
    "replan",
    "solve",
    "stock_frame",
    "stops_frame",
    "to_frames",
    "trips_frame",
    "write_instance",
    "write_plan",
]
