"""Every file that a plan can become. The Plan page and the command line both come through here."""

from collections.abc import Callable
from dataclasses import dataclass

from mmirp_core import Evaluation, InputError, Instance, MmirpError, Plan, evaluate
from mmirp_core.formats.dat_files import check_fits_dimacs, dimacs_solution
from mmirp_core.formats.exports.geojson import check_fits_geojson, plan_geojson
from mmirp_core.formats.exports.plan_tables import plan_sheets, stop_rows
from mmirp_core.formats.json_files import plan_json
from mmirp_core.formats.sheets import csv_bytes, workbook_bytes
from mmirp_core.model.errors import listing
from mmirp_core.model.gap import settled


class InvalidPlanError(MmirpError):
    """A plan that breaks a rule is not exported: a file would outlive the warning."""


@dataclass(frozen=True)
class _Job:
    instance: Instance
    plan: Plan
    evaluation: Evaluation
    seconds: float
    lower_bound: float | None


@dataclass(frozen=True)
class Export:
    label: str
    purpose: str
    mime: str
    _write: Callable[[_Job], bytes]
    check: Callable[[Instance], None] = lambda _: None  # raises InputError if it does not fit

    def fits(self, instance: Instance) -> bool:
        try:
            self.check(instance)
        except InputError:
            return False
        return True

    def content(
        self, instance: Instance, plan: Plan, seconds: float = 0, lower_bound: float | None = None
    ) -> bytes:
        """`seconds` is how long the search took, which the DIMACS format states."""
        self.check(instance)
        evaluation = evaluate(instance, plan)
        if not evaluation.valid:
            broken = [str(violation) for violation in evaluation.violations]
            raise InvalidPlanError(listing("The plan is not valid, so it is not exported", broken))
        if lower_bound is not None:
            lower_bound = settled(lower_bound, evaluation.cost.total)
        return self._write(_Job(instance, plan, evaluation, seconds, lower_bound))


def _report(job: _Job) -> bytes:
    from mmirp_app.present.report.page import (
        report_html,  # here, so that the commands start quickly
    )

    return report_html(job.instance, job.evaluation, job.lower_bound)


EXPORTS = {
    ".xlsx": Export(
        "Excel workbook",
        "Summary, trips, stops, loading lists, deliveries and stock.",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        lambda job: workbook_bytes(plan_sheets(job.instance, job.evaluation, job.lower_bound)),
    ),
    ".html": Export(
        "Printable report",
        "One web page that opens offline and prints a sheet for each trip.",
        "text/html",
        _report,
    ),
    ".csv": Export(
        "Stops as CSV",
        "Every stop in driving order, with its quantities.",
        "text/csv",
        lambda job: csv_bytes(stop_rows(job.instance, job.evaluation)),
    ),
    ".geojson": Export(
        "GeoJSON",
        "Sites and trips, for a mapping program.",
        "application/geo+json",
        lambda job: plan_geojson(job.instance, job.evaluation),
        check_fits_geojson,
    ),
    ".json": Export(
        "Plan as JSON",
        "For programs, and for mmirp check and mmirp export.",
        "application/json",
        lambda job: plan_json(job.instance, job.plan, job.lower_bound),
    ),
    ".txt": Export(
        "DIMACS solution",
        "The DIMACS challenge's format.",
        "text/plain",
        lambda job: dimacs_solution(job.instance, job.plan, job.seconds),
        check_fits_dimacs,
    ),
}
