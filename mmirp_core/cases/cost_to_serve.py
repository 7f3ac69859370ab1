"""Each customer's cost to serve as a DataFrame: in the long run, or in a plan's own periods."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from mmirp_core.cases.case import Case
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.weekly import counted_seeds
from mmirp_core.cases.what_if import solve_scenarios
from mmirp_core.model.arguments import evaluated
from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.instance import Instance
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan
from mmirp_core.planning.serving import LARGER, Serving, shared, tank_saving

PARTS = "carrying", "stopping", "stock", "standing"


def cost_to_serve(
    instance: Instance,
    plan: Plan | Evaluation | None = None,
    effort: Effort | None = None,
    *,
    larger: float = LARGER,
    workers: int | None = None,
    should_stop: Callable[[], bool] = lambda: False,
) -> pd.DataFrame:
    """A row for each customer, the dearest first. `cost` adds up to the whole.

    Where the firm goes on, that is a week of its long run, which is searched with `effort`.
    Otherwise it is the cost of `plan`, which is searched for if none is given.
    `tank_saving` is an estimate for tanks and storage that are `larger` by so many percent.
    """
    if not 0 < larger < np.inf:
        raise InputError(f"larger must be a percentage above 0 (got {larger:g})")
    if instance.goes_on or plan is None:
        [case] = solve_scenarios(instance, [], effort, workers=workers, should_stop=should_stop)
        if case.lived:
            return long_run_frame(case, larger)
        if instance.goes_on or case.evaluation is None:
            proved = case.outcome.status == "infeasible"
            raise NoPlanError("infeasible" if proved else "not_found", case.outcome.causes)
        plan = case.evaluation
    return _frame(instance, [shared(instance, evaluated(instance, plan))], larger, "in this plan")


def long_run_frame(case: Case, larger: float = LARGER) -> pd.DataFrame:
    """The mean of the seeds that the case's outcome counts, so that the whole is its total."""
    own, long_run = case.variant.instance.original, case.outcome.long_run
    assert long_run
    counted = counted_seeds(case.lived.values())
    week = long_run.periods
    each = [shared(s.season.instance, s.season.evaluation, week, s.figures.total) for s in counted]
    frame = _frame(own, each, larger, long_run.per)
    frame.attrs["falls_short"] = bool(counted[0].shortfall)
    return frame


def _frame(instance: Instance, seeds: list[Serving], larger: float, per: str) -> pd.DataFrame:
    rows = pd.concat(
        pd.DataFrame(
            {name: getattr(each, name) for name in ("cost", "quantity", "visits", *PARTS)}
            | {"tank_saving": tank_saving(instance, each, larger)}
        )
        for each in seeds
    )
    frame = rows.groupby(level=0).mean()
    frame.insert(0, "customer", list(instance.arrays.customer_index))
    frame.insert(2, "unit_cost", frame["cost"] / frame["quantity"].where(frame["quantity"] > 0))
    frame = frame.sort_values("cost", ascending=False, kind="stable", ignore_index=True)
    frame.attrs = {"per": per, "larger": larger, "falls_short": bool(instance.least_shortage)}
    return frame
