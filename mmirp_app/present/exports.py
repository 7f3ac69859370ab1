"""Every file that a plan or a what-if can become. Pages and commands both come through here."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from mmirp_core import Evaluation, InputError, Instance, Plan
from mmirp_core.io.exports.plan_formats import (
    PLAN_FORMATS,
    CheckedPlan,
    Export,
    valid_evaluation,
)
from mmirp_core.io.exports.road_lines import NO_ROADS, RoadLines
from mmirp_core.model.trips import Trip

if TYPE_CHECKING:
    from mmirp_core import Case, Sweep


def run_sheets(
    instance: Instance,
    plan: Plan,
    period: int | None = None,
    vehicle: str | None = None,
    roads: RoadLines = NO_ROADS,
) -> bytes:
    """Of all trips, or of one period (from 1) or one vehicle, or both."""
    from mmirp_app.present.report.plan import sheets_html

    evaluation = valid_evaluation(instance, plan)
    if not (trips := chosen_trips(evaluation, period, vehicle)):
        raise InputError("the plan has no trip of that period and vehicle")
    return sheets_html(instance, evaluation, trips, roads)


def chosen_trips(evaluation: Evaluation, period: int | None, vehicle: str | None) -> list[Trip]:
    """None is any."""
    return [
        trip
        for trip in evaluation.trips
        if period in (None, trip.route.period) and vehicle in (None, trip.route.vehicle)
    ]


def what_if_report(base: Instance, cases: "Sequence[Case] | Sweep") -> bytes:
    """A list of cases is set against its first."""
    from mmirp_app.present.report.what_if import comparison_report, sweep_report

    return (
        comparison_report(base, cases) if isinstance(cases, Sequence) else sweep_report(base, cases)
    )


def _report(checked: CheckedPlan) -> bytes:
    # Imported here, so that the commands start quickly.
    from mmirp_app.present.report.plan import plan_report

    return plan_report(
        checked.instance, checked.evaluation, checked.lower_bound, roads=checked.roads
    )


EXPORTS = {
    ".xlsx": PLAN_FORMATS[".xlsx"],
    ".html": Export(
        "Printable report",
        "A summary to send or print, which opens offline. Run sheets have a tab of their own.",
        _report,
        draws_routes=True,
    ),
} | PLAN_FORMATS
