"""What a batch's process does for one point and seed."""

from typing import Any

from mmirp_core.cases.scenarios.changes import Change
from mmirp_core.cases.scenarios.scenario import vary
from mmirp_core.model.instance import Instance
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.solve import solve


def solve_point(
    base: dict[str, Any],
    changes: list[dict[str, Any]],
    settings: dict[str, Any],
    start: dict[str, Any] | None,
) -> dict[str, Any]:
    variant = vary(Instance.from_dict(base), [Change.from_dict(each) for each in changes])
    try:
        result = solve(variant.instance, **settings, start=Plan.from_dict(start) if start else None)
    except NoPlanError as error:
        return {"causes": list(error.causes)}
    return {"plan": result.plan.to_dict()}
