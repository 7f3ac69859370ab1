"""Inventory routing: make an instance, solve it, look at the plan, ask what if, and move on.

The names in `__all__` are the stable interface. Submodules may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from mmirp_core.io.by_format import (
    read_instance,
    read_plan,
    read_weather,
    write_instance,
    write_plan,
)
from mmirp_core.model.errors import InputError, MmirpError
from mmirp_core.model.evaluation import Cost, Evaluation, evaluate
from mmirp_core.model.generator import generate
from mmirp_core.model.instance import Instance
from mmirp_core.model.ledger import Observation
from mmirp_core.model.locks import with_locks, without_locks
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.order import NewOrder
from mmirp_core.model.plan import Plan, Route, Stop
from mmirp_core.solvers.search import Progress, Result
from mmirp_core.solvers.solve import solve

# Imported on first use, so that a command or a worker does not wait for pandas, Plotly or SciPy.
if TYPE_CHECKING:
    from mmirp_core.cases.answers import answer
    from mmirp_core.cases.break_even import break_even
    from mmirp_core.cases.case import Case
    from mmirp_core.cases.cost_to_serve import cost_to_serve
    from mmirp_core.cases.effort import Effort
    from mmirp_core.cases.frames import cases_frame
    from mmirp_core.cases.new_orders import Quote, add_orders, quote_order
    from mmirp_core.cases.race import race
    from mmirp_core.cases.risk.seasons import LivedSeason, live_season
    from mmirp_core.cases.scenarios.changes import Change
    from mmirp_core.cases.scenarios.scenario import Scenario
    from mmirp_core.cases.shorthand import parse_axis, parse_scenario
    from mmirp_core.cases.sweeps.design import SweepDesign
    from mmirp_core.cases.sweeps.sweep import Sweep
    from mmirp_core.cases.what_if import solve_scenarios, solve_sweep
    from mmirp_core.io.instance_frames import from_frames, to_frames
    from mmirp_core.io.order_files import read_orders
    from mmirp_core.io.plan_frames import orders_frame, stock_frame, stops_frame, trips_frame
    from mmirp_core.planning.advance import Advanced, advance
    from mmirp_core.planning.forecast_demand import DemandForecast, forecast_demand
    from mmirp_core.planning.replan import replan
    from mmirp_core.planning.visit_reason import visit_reason
    from mmirp_core.plotting.depots import plot_depots
    from mmirp_core.plotting.matrix import plot_matrix
    from mmirp_core.plotting.routes import plot_routes
    from mmirp_core.plotting.season import plot_season
    from mmirp_core.plotting.stock import plot_stock
    from mmirp_core.plotting.sweep import plot_sweep
else:
    _ON_FIRST_USE = {
        "cases.break_even": ("break_even",),
        "cases.answers": ("answer",),
        "cases.case": ("Case",),
        "cases.cost_to_serve": ("cost_to_serve",),
        "cases.effort": ("Effort",),
        "cases.frames": ("cases_frame",),
        "cases.race": ("race",),
        "cases.new_orders": ("Quote", "add_orders", "quote_order"),
        "io.order_files": ("read_orders",),
        "cases.risk.seasons": ("LivedSeason", "live_season"),
        "cases.scenarios.changes": ("Change",),
        "cases.scenarios.scenario": ("Scenario",),
        "cases.shorthand": ("parse_axis", "parse_scenario"),
        "cases.sweeps.design": ("SweepDesign",),
        "cases.sweeps.sweep": ("Sweep",),
        "cases.what_if": ("solve_scenarios", "solve_sweep"),
        "io.instance_frames": ("from_frames", "to_frames"),
        "io.plan_frames": ("orders_frame", "stock_frame", "stops_frame", "trips_frame"),
        "planning.advance": ("Advanced", "advance"),
        "planning.forecast_demand": ("DemandForecast", "forecast_demand"),
        "planning.replan": ("replan",),
        "planning.visit_reason": ("visit_reason",),
        "plotting.depots": ("plot_depots",),
        "plotting.matrix": ("plot_matrix",),
        "plotting.routes": ("plot_routes",),
        "plotting.season": ("plot_season",),
        "plotting.stock": ("plot_stock",),
        "plotting.sweep": ("plot_sweep",),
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
    "Case",
    "Change",
    "Cost",
    "DemandForecast",
    "Effort",
    "Evaluation",
    "InputError",
    "Instance",
    "LivedSeason",
    "MmirpError",
    "NewOrder",
    "NoPlanError",
    "Observation",
    "Plan",
    "Progress",
    "Quote",
    "Result",
    "Route",
    "Scenario",
    "Stop",
    "Sweep",
    "SweepDesign",
    "add_orders",
    "advance",
    "answer",
    "break_even",
    "cases_frame",
    "cost_to_serve",
    "evaluate",
    "forecast_demand",
    "from_frames",
    "generate",
    "live_season",
    "orders_frame",
    "parse_axis",
    "parse_scenario",
    "plot_depots",
    "plot_matrix",
    "plot_routes",
    "plot_season",
    "plot_stock",
    "plot_sweep",
    "quote_order",
    "race",
    "read_instance",
    "read_orders",
    "read_plan",
    "read_weather",
    "replan",
    "solve",
    "solve_scenarios",
    "solve_sweep",
    "stock_frame",
    "stops_frame",
    "to_frames",
    "trips_frame",
    "visit_reason",
    "with_locks",
    "without_locks",
    "write_instance",
    "write_plan",
]
