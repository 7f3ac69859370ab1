"""The files that a plan can become, but for the report, which draws charts."""

from collections.abc import Callable
from dataclasses import dataclass

from mmirp_core.io.dat_files import check_fits_dimacs, dimacs_solution
from mmirp_core.io.exports.geojson import check_fits_geojson, plan_geojson
from mmirp_core.io.exports.plan_tables import marked_stop_rows, plan_sheets
from mmirp_core.io.exports.road_lines import NO_ROADS, RoadLines
from mmirp_core.io.exports.unit_formats import with_units
from mmirp_core.io.json_files import plan_json
from mmirp_core.io.table_files import csv_bytes, workbook_bytes
from mmirp_core.model.errors import InputError, MmirpError, bullet_list
from mmirp_core.model.evaluation import Evaluation, evaluate
from mmirp_core.model.gap import settled
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan


class InvalidPlanError(MmirpError):
    """A plan that breaks a rule is not exported: a file would outlive the warning."""


@dataclass(frozen=True)
class CheckedPlan:
    instance: Instance
    plan: Plan
    evaluation: Evaluation
    seconds: float
    lower_bound: float | None
    roads: RoadLines


@dataclass(frozen=True)
class Export:
    label: str
    purpose: str
    _write: Callable[[CheckedPlan], bytes]
    check: Callable[[Instance], None] = lambda _: None  # raises InputError if it does not fit
    draws_routes: bool = False

    def fits(self, instance: Instance) -> bool:
        try:
            self.check(instance)
        except InputError:
            return False
        return True

    def content(
        self,
        instance: Instance,
        plan: Plan,
        seconds: float = 0,
        lower_bound: float | None = None,
        roads: RoadLines = NO_ROADS,
    ) -> bytes:
        """`seconds` is how long the search took, which the DIMACS format states."""
        self.check(instance)
        evaluation = valid_evaluation(instance, plan)
        if lower_bound is not None:
            lower_bound = settled(lower_bound, evaluation.cost.total)
        return self._write(CheckedPlan(instance, plan, evaluation, seconds, lower_bound, roads))


def valid_evaluation(instance: Instance, plan: Plan) -> Evaluation:
    evaluation = evaluate(instance, plan)
    if not evaluation.valid:
        broken = [violation.worded(instance) for violation in evaluation.violations]
        raise InvalidPlanError(bullet_list("The plan is not valid, so it is not exported", broken))
    return evaluation


PLAN_FORMATS = {
    ".xlsx": Export(
        "Excel workbook",
        "Summary, trips, stops, loading lists, deliveries and stock.",
        lambda checked: workbook_bytes(
            with_units(
                checked.instance,
                plan_sheets(checked.instance, checked.evaluation, checked.lower_bound),
            )
        ),
    ),
    ".csv": Export(
        "Stops as CSV",
        "Every stop in driving order, with its quantities.",
        lambda checked: csv_bytes(marked_stop_rows(checked.instance, checked.evaluation)),
    ),
    ".geojson": Export(
        "GeoJSON",
        "Sites and trips, for a mapping program.",
        lambda checked: plan_geojson(checked.instance, checked.evaluation, checked.roads),
        check_fits_geojson,
        draws_routes=True,
    ),
    ".json": Export(
        "Plan as JSON",
        "For programs, and for mmirp's commands.",
        lambda checked: plan_json(checked.instance, checked.plan, checked.lower_bound),
    ),
    ".txt": Export(
        "DIMACS solution",
        "The DIMACS challenge's format.",
        lambda checked: dimacs_solution(checked.instance, checked.plan, checked.seconds),
        check_fits_dimacs,
    ),
}
