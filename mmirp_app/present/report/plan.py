"""A plan's short report, and its run sheets."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from mmirp_app.present import attention, later, shortage
from mmirp_app.present.report.sketch import sketch
from mmirp_app.present.report.templates import filled
from mmirp_core import Evaluation, Instance
from mmirp_core.io import labels
from mmirp_core.io.exports import plan_tables, stock_tables, trip_facts
from mmirp_core.io.exports.road_lines import CREDIT, NO_ROADS, RoadLines, is_by_road
from mmirp_core.io.exports.rows import Rows, rounded, rows_of
from mmirp_core.model.amounts import units_text, weight_text
from mmirp_core.model.arrays import Floats
from mmirp_core.model.fields import Vehicle
from mmirp_core.model.given_up import given_up
from mmirp_core.model.miles import shown_distance
from mmirp_core.model.periods import period_titles
from mmirp_core.model.shortage import shown_cost
from mmirp_core.model.trips import Trip
from mmirp_core.model.wording import clock_time, counted
from mmirp_core.plotting.geometry import INFERRED_NOTE, drawn_legs, site_map
from mmirp_core.plotting.style import vehicle_colour, vehicle_dash

MOST_TABLE_CELLS = 100_000  # in the tables by customer and period; more would stall a browser
MOST_PERIODS_DRAWN = 12
MOST_PRODUCT_COLUMNS, MOST_HEADING_LETTERS = 5, 40  # more would not fit the paper's width
_DASH_ARRAYS = {"solid": "none", "dash": "6 3", "dot": "1.5 3", "dashdot": "6 3 1.5 3"}


class _Sheet(NamedTuple):
    number: int
    period: str
    name: str
    trip: Trip
    vehicle: Vehicle
    colour: str
    dashes: str
    legs: list[Floats]


def plan_report(
    instance: Instance,
    evaluation: Evaluation,
    lower_bound: float | None = None,
    roads: RoadLines = NO_ROADS,
) -> bytes:
    details = {"Trips": plan_tables.trip_rows}
    if not (too_many := evaluation.stock.size > MOST_TABLE_CELLS):
        details["Deliveries by customer and period"] = stock_tables.delivery_rows
        details["Stock by customer and period"] = stock_tables.stock_rows
    lines = shortage.shortage_lines(instance, evaluation)
    return filled(
        "plan.html",
        instance,
        {"measure": _measure},
        in_short=_in_short(instance, evaluation),
        headline=shortage.shortage_headline(instance, evaluation),
        shortages=lines,
        remarks=[
            not lines and attention.closest_to_running_out(instance, evaluation),
            attention.tightest_shift(instance, evaluation),
            later.left_for_later(instance, evaluation)
            or attention.living_off_the_tanks(instance, evaluation),
        ],
        summary=plan_tables.summary_rows(instance, evaluation, lower_bound)[1:],
        by_period=_period_rows(instance, evaluation),
        details={name: rows(instance, evaluation) for name, rows in details.items()},
        too_many=too_many,
        most_drawn=MOST_PERIODS_DRAWN,
        line_note=_line_note(instance, evaluation.trips, roads),
        **_drawn(instance, evaluation, evaluation.trips, roads),
    )


def sheets_html(
    instance: Instance, evaluation: Evaluation, trips: Sequence[Trip], roads: RoadLines = NO_ROADS
) -> bytes:
    """A printed page for each trip."""
    filters: dict[str, Callable[..., object]] = {
        "leg": partial(_leg, instance),
        "clock": _on_the_clock,
        "money": partial(labels.money, instance=instance),
        "duration": labels.hours_and_minutes,
        "fit_in_columns": _fit_in_columns,
    }
    return filled(
        "sheets.html",
        instance,
        filters,
        distance_unit=labels.with_unit("Distance", instance).removeprefix("Distance"),
        clocked=trip_facts.has_clock(instance, evaluation),
        facts=trip_facts,
        unit_of={product.id: instance.unit_of(product) for product in instance.products}.get,
        in_units=partial(units_text, instance),
        in_weight=partial(weight_text, instance),
        **_drawn(instance, evaluation, trips, roads),
    )


def _drawn(
    instance: Instance, evaluation: Evaluation, trips: Sequence[Trip], roads: RoadLines
) -> dict[str, Any]:
    """What both templates need to draw the trips."""
    sites, titles = replace(site_map(instance), roads=roads), period_titles(instance)
    names, sheets = plan_tables.trip_names(evaluation), []
    for number, trip in enumerate(trips, 1):
        k = instance.arrays.vehicle_index[trip.route.vehicle]
        title = number, titles[trip.route.period - 1], names[trip.key]
        look = (
            vehicle_colour(k),
            _DASH_ARRAYS[vehicle_dash(k, trip.number)],
            drawn_legs(instance, sites, trip.route),
        )
        sheets.append(_Sheet(*title, trip, instance.vehicles[k], *look))
    return {
        "sheets": sheets,
        "sketch": partial(sketch, sites),
        "layout_note": INFERRED_NOTE if sites.kind == "inferred" else "",
        "credit": f"Roads {CREDIT}." * is_by_road(instance),
        "short": given_up(instance, evaluation),
    }


def _in_short(instance: Instance, evaluation: Evaluation) -> str:
    trips, cost = evaluation.trips, shown_cost(instance, evaluation).total
    load = labels.in_weight(sum(trip.load for trip in trips), instance, "by weight")
    served = counted(int(evaluation.visited.any(axis=1).sum()), "customer")
    each = "".join(f" {name}: {n}." for name, n in later.unit_cost(instance, evaluation).items())
    return (
        f"The plan brings {load} to {served} in {counted(len(trips), 'trip')}, "
        f"and costs {labels.money(cost, instance)}.{each}"
    )


def _period_rows(instance: Instance, evaluation: Evaluation) -> Rows:
    return rows_of(
        {
            "Period": title,
            "Vehicles": len({trip.route.vehicle for trip in trips}),
            "Trips": len(trips),
            "Stops": sum(len(trip.calls) for trip in trips),
            "Delivered (weight)": rounded(sum(trip.load for trip in trips)),
            "Distance": rounded(shown_distance(instance, sum(trip.distance for trip in trips))),
        }
        for t, title in enumerate(period_titles(instance), 1)
        if (trips := [trip for trip in evaluation.trips if trip.route.period == t])
    )


def _line_note(instance: Instance, trips: Sequence[Trip], roads: RoadLines) -> str:
    following = [trip_facts.follows_roads(instance, trip.route, roads) for trip in trips]
    if all(following):
        return "Lines follow the roads."
    if any(following):
        return "Some lines are straight, as the shapes of their roads were not at hand."
    return "Lines join the stops and do not follow roads."


def _measure(value: float) -> str:
    """With two decimals, so that a column lines up."""
    return labels.quantity(value) if 0 < value < 0.1 else f"{value:,.2f}"


def _on_the_clock(hours: float) -> str:
    """A driver reads 25:30 as 01:30 (+1)."""
    days, minutes = divmod(round(hours * 60), 24 * 60)
    return clock_time(minutes / 60) + f" (+{days})" * bool(days)


def _leg(instance: Instance, distance: float, trip: Trip) -> str:
    """To a tenth, unless the unit is so large that the whole trip is under 2."""
    distance = shown_distance(instance, distance)
    decimals = 1 if shown_distance(instance, trip.distance) >= 2 else 2
    least = 10**-decimals
    return f"< {least}" if 0 < distance < least else f"{distance:,.{decimals}f}"


def _fit_in_columns(products: dict[str, float]) -> bool:
    """Whether each can head a column with no word broken."""
    letters = sum(max(map(len, name.split()), default=0) for name in products)
    return len(products) <= MOST_PRODUCT_COLUMNS and letters <= MOST_HEADING_LETTERS
