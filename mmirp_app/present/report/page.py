"""Fills in report.html. The template escapes every value, so users' text stays text."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from importlib.resources import files
from typing import NamedTuple

import jinja2

from mmirp_app.present import shortage
from mmirp_app.present.report.sketch import sketch
from mmirp_core import Evaluation, Instance
from mmirp_core.io import labels
from mmirp_core.io.exports import plan_tables, stock_tables, trip_facts
from mmirp_core.io.exports.road_lines import CREDIT, NO_ROADS, RoadLines, is_by_road
from mmirp_core.model.amounts import units_text, weight_text
from mmirp_core.model.arrays import Floats
from mmirp_core.model.fields import Vehicle
from mmirp_core.model.given_up import given_up
from mmirp_core.model.periods import period_titles
from mmirp_core.model.trips import Trip
from mmirp_core.model.wording import amount, clock_time
from mmirp_core.plotting.geometry import INFERRED_NOTE, drawn_legs, site_map
from mmirp_core.plotting.style import vehicle_colour, vehicle_dash

MOST_TABLE_CELLS = 100_000  # in the tables by customer and period; more would stall a browser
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


def report_html(
    instance: Instance,
    evaluation: Evaluation,
    lower_bound: float | None = None,
    only: Sequence[Trip] = (),
    roads: RoadLines = NO_ROADS,
) -> bytes:
    """With `only`, the sheets of those trips and no overview."""
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "amount": amount,
        "with_unit": partial(labels.with_unit, instance=instance),
        "measure": _measure,
        "leg": _leg,
        "clock": clock_time,
        "duration": labels.hours_and_minutes,
        "fit_in_columns": _fit_in_columns,
    }
    template = environment.from_string(
        files(__package__).joinpath("report.html").read_text("utf-8")
    )
    sites, titles = replace(site_map(instance), roads=roads), period_titles(instance)
    by_customer = {"Deliveries": stock_tables.delivery_rows, "Stock": stock_tables.stock_rows}
    if only or evaluation.stock.size > MOST_TABLE_CELLS:
        by_customer = {}
    names, sheets = plan_tables.trip_names(evaluation), []
    for number, trip in enumerate(only or evaluation.trips, 1):
        k = instance.arrays.vehicle_index[trip.route.vehicle]
        title = number, titles[trip.route.period - 1], names[trip.key]
        look = (
            vehicle_colour(k),
            _DASH_ARRAYS[vehicle_dash(k, trip.number)],
            drawn_legs(instance, sites, trip.route),
        )
        sheets.append(_Sheet(*title, trip, instance.vehicles[k], *look))
    return template.render(
        instance=instance,
        summary=plan_tables.summary_rows(instance, evaluation, lower_bound)[1:],
        trips=plan_tables.trip_rows(instance, evaluation),
        by_customer={name: rows(instance, evaluation) for name, rows in by_customer.items()},
        sheets=sheets,
        sketch=partial(sketch, sites),
        layout_note=INFERRED_NOTE if sites.kind == "inferred" else "",
        credit=f"Roads {CREDIT}." * is_by_road(instance),
        line_note=_line_note(instance, [sheet.trip for sheet in sheets], roads),
        distance_unit=labels.with_unit("Distance", instance).removeprefix("Distance"),
        overview=not only,
        clocked=trip_facts.has_clock(instance, evaluation),
        facts=trip_facts,
        unit_of={product.id: instance.unit_of(product) for product in instance.products}.get,
        in_units=partial(units_text, instance),
        in_weight=partial(weight_text, instance),
        short=given_up(instance, evaluation),
        headline=shortage.shortage_headline(instance, evaluation),
        shortages=shortage.shortage_lines(instance, evaluation),
    ).encode()


def _line_note(instance: Instance, trips: list[Trip], roads: RoadLines) -> str:
    following = [trip_facts.follows_roads(instance, trip.route, roads) for trip in trips]
    if all(following):
        return "Lines follow the roads."
    if any(following):
        return "Some lines are straight, as the shapes of their roads were not at hand."
    return "Lines join the stops and do not follow roads."


def _measure(value: float) -> str:
    """With two decimals, so that a column lines up."""
    return labels.quantity(value) if 0 < value < 0.1 else f"{value:,.2f}"


def _leg(distance: float, trip: Trip) -> str:
    """To a tenth, unless the unit is so large that the whole trip is under 2."""
    decimals = 1 if trip.distance >= 2 else 2
    least = 10**-decimals
    return f"< {least}" if 0 < distance < least else f"{distance:,.{decimals}f}"


def _fit_in_columns(products: dict[str, float]) -> bool:
    """Whether each can head a column with no word broken."""
    letters = sum(max(map(len, name.split()), default=0) for name in products)
    return len(products) <= MOST_PRODUCT_COLUMNS and letters <= MOST_HEADING_LETTERS
