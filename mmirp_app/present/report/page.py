"""Fills in report.html. The template escapes every value, so users' text stays text."""

from functools import partial
from importlib.resources import files
from typing import NamedTuple

import jinja2

from mmirp_app.charts.geometry import INFERRED_NOTE, site_map, sites_on
from mmirp_app.charts.style import vehicle_colour, vehicle_dash
from mmirp_app.present import labels
from mmirp_app.present.report.sketch import sketch
from mmirp_core import Evaluation, Instance
from mmirp_core.formats.exports import plan_tables, stock_tables
from mmirp_core.model.fields import Vehicle
from mmirp_core.model.periods import period_titles
from mmirp_core.model.trips import Trip
from mmirp_core.model.wording import amount

MOST_TABLE_CELLS = 100_000  # in the tables by customer and period; more would stall a browser
MOST_PRODUCT_COLUMNS = 5  # more would not fit the paper's width
_DASH_ARRAYS = {"solid": "none", "dash": "6 3", "dot": "1.5 3", "dashdot": "6 3 1.5 3"}


class _Sheet(NamedTuple):
    number: int
    period: str
    name: str
    trip: Trip
    vehicle: Vehicle
    colour: str
    dashes: str
    path: list[int]


def report_html(
    instance: Instance, evaluation: Evaluation, lower_bound: float | None = None
) -> bytes:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"amount": amount, "measure": _measure, "clock": _clock}
    template = environment.from_string(
        files(__package__).joinpath("report.html").read_text("utf-8")
    )
    sites, titles = site_map(instance), period_titles(instance)
    by_customer = {"Deliveries": stock_tables.delivery_rows, "Stock": stock_tables.stock_rows}
    if evaluation.stock.size > MOST_TABLE_CELLS:
        by_customer = {}
    names, sheets = plan_tables.trip_names(evaluation), []
    for number, trip in enumerate(evaluation.trips, 1):
        k = instance.arrays.vehicle_index[trip.route.vehicle]
        title = number, titles[trip.route.period - 1], names[trip.key]
        look = vehicle_colour(k), _DASH_ARRAYS[vehicle_dash(k)], sites_on(instance, trip.route)
        sheets.append(_Sheet(*title, trip, instance.vehicles[k], *look))
    return template.render(
        instance=instance,
        summary=plan_tables.summary_rows(instance, evaluation, lower_bound)[1:],
        trips=plan_tables.trip_rows(instance, evaluation),
        by_customer={name: rows(instance, evaluation) for name, rows in by_customer.items()},
        sheets=sheets,
        sketch=partial(sketch, sites),
        layout_note=INFERRED_NOTE if sites.kind == "inferred" else "",
        distance_unit=plan_tables.distance_unit(instance),
        most_product_columns=MOST_PRODUCT_COLUMNS,
    ).encode()


def _measure(value: float) -> str:
    """With two decimals, so that a column lines up."""
    return labels.quantity(value) if 0 < value < 0.1 else f"{value:,.2f}"


def _clock(hours: float) -> str:
    whole_hours, minutes = divmod(round(hours * 60), 60)
    return f"{whole_hours}:{minutes:02}"
