"""Every file that a plan can become. The Plan page and the command line both come through here."""

from collections.abc import Callable
from dataclasses import dataclass

from mmirp_core import Evaluation, InputError, Instance, MmirpError, Plan, evaluate
from mmirp_core.formats.dat_files import check_fits_dimacs, dimacs_solution
from mmirp_core.formats.exports.geojson import check_fits_geojson, plan_geojson
from mmirp_core.formats.exports.plan_tables import plan_sheets, stop_rows
from mmirp_core.formats.exports.road_lines import NO_ROADS, RoadLines
from mmirp_core.formats.exports.unit_formats import with_units
from mmirp_core.formats.json_files import plan_json
from mmirp_core.formats.sheets import csv_bytes, workbook_bytes
from mmirp_core.model.errors import listing
from mmirp_core.model.gap import settled
from mmirp_core.model.trips import Trip


class InvalidPlanError(MmirpError):
    """A plan that breaks a rule is not exported: a file would outlive the warning."""


@dataclass(frozen=True)
class _CheckedPlan:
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
    mime: str
    _write: Callable[[_CheckedPlan], bytes]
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
        evaluation = _valid(instance, plan)
        if lower_bound is not None:
            lower_bound = settled(lower_bound, evaluation.cost.total)
        return self._write(_CheckedPlan(instance, plan, evaluation, seconds, lower_bound, roads))


def run_sheets(
    instance: Instance,
    plan: Plan,
    period: int | None = None,
    vehicle: str | None = None,
    roads: RoadLines = NO_ROADS,
) -> bytes:
    """The report's sheets alone, for one period (from 1) or one vehicle, or both."""
    from mmirp_app.present.report.page import report_html

    evaluation = _valid(instance, plan)
    if not (trips := chosen_trips(evaluation, period, vehicle)):
        raise InputError("the plan has no trip of that period and vehicle")
    return report_html(instance, evaluation, only=trips, roads=roads)


def chosen_trips(evaluation: Evaluation, period: int | None, vehicle: str | None) -> list[Trip]:
    """None is any."""
    return [
        trip
        for trip in evaluation.trips
        if period in (None, trip.route.period) and vehicle in (None, trip.route.vehicle)
    ]


def _valid(instance: Instance, plan: Plan) -> Evaluation:
    evaluation = evaluate(instance, plan)
    if not evaluation.valid:
        broken = [violation.worded(instance) for violation in evaluation.violations]
        raise InvalidPlanError(listing("The plan is not valid, so it is not exported", broken))
    return evaluation


def _report(checked: _CheckedPlan) -> bytes:
    # Imported here, so that the commands start quickly.
    from mmirp_app.present.report.page import report_html

    return report_html(
        checked.instance, checked.evaluation, checked.lower_bound, roads=checked.roads
    )


EXPORTS = {
    ".xlsx": Export(
        "Excel workbook",
        "Summary, trips, stops, loading lists, deliveries and stock.",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        lambda checked: workbook_bytes(
            with_units(
                checked.instance,
                plan_sheets(checked.instance, checked.evaluation, checked.lower_bound),
            )
        ),
    ),
    ".html": Export(
        "Printable report",
        "One web page that opens offline and prints a sheet for each trip.",
        "text/html",
        _report,
        draws_routes=True,
    ),
    ".csv": Export(
        "Stops as CSV",
        "Every stop in driving order, with its quantities.",
        "text/csv",
        lambda checked: csv_bytes(stop_rows(checked.instance, checked.evaluation)),
    ),
    ".geojson": Export(
        "GeoJSON",
        "Sites and trips, for a mapping program.",
        "application/geo+json",
        lambda checked: plan_geojson(checked.instance, checked.evaluation, checked.roads),
        check_fits_geojson,
        draws_routes=True,
    ),
    ".json": Export(
        "Plan as JSON",
        "For programs, and for mmirp's commands.",
        "application/json",
        lambda checked: plan_json(checked.instance, checked.plan, checked.lower_bound),
    ),
    ".txt": Export(
        "DIMACS solution",
        "The DIMACS challenge's format.",
        "text/plain",
        lambda checked: dimacs_solution(checked.instance, checked.plan, checked.seconds),
        check_fits_dimacs,
    ),
}
