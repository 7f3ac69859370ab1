"""Routes with their direction, one colour a vehicle: one period, or several side by side."""

import itertools
import math
from typing import Any

import numpy as np
import plotly.graph_objects as go

from mmirp_app.charts.geometry import SiteMap, sites_on
from mmirp_app.charts.sites import MOST_NAMED, customer_trace, map_axes, supplier_trace
from mmirp_app.charts.style import figure, plain, vehicle_colour, vehicle_dash
from mmirp_app.present.labels import quantity, shortened
from mmirp_core.formats.exports.plan_tables import trip_names
from mmirp_core.model.arrays import Ints
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import period_titles
from mmirp_core.model.trips import Trip

MOST_COLUMNS = 4
MOST_ALL_NAMED = 20  # with more customers, only those visited are named
ROW_HEIGHT = 250
MOST_PRODUCTS_ON_HOVER = 8
CUSTOMERS_PER_ARROW_STEP = 80


def routes_figure(
    instance: Instance, evaluation: Evaluation, sites: SiteMap, periods: range
) -> go.Figure:
    """`periods` counts from 0."""
    alone = len(periods) == 1
    rows = math.ceil(len(periods) / MOST_COLUMNS)
    columns = math.ceil(len(periods) / rows)
    height = 480 if alone else max(380, rows * ROW_HEIGHT)
    titles, names = period_titles(instance), trip_names(evaluation)
    traces: list[go.Scatter] = []
    layout: dict[str, Any] = {"annotations": []}
    for panel, t in enumerate(periods):
        suffix = str(panel + 1) if panel else ""
        trips = [trip for trip in evaluation.trips if trip.route.period == t + 1]
        named = evaluation.visited[:, t] | (len(instance.customers) <= MOST_ALL_NAMED)
        drawn = [
            # A visited customer's hover is its stop's, which a second point there would hide.
            customer_trace(instance, sites, named if alone else None).update(hoverinfo="skip"),
            _unvisited_trace(instance, sites, np.flatnonzero(~evaluation.visited[:, t])),
            *(_trip_trace(instance, sites, trip, names[trip.key], alone) for trip in trips),
            supplier_trace(instance, sites).update(legendgroup="supplier", legendrank=0),
        ]
        traces += [trace.update(xaxis=f"x{suffix}", yaxis=f"y{suffix}") for trace in drawn]
        layout |= map_axes(sites, suffix, titled=alone)
        row, column = divmod(panel, columns)
        left, top = column / columns, 1 - row / rows - 28 / height
        layout[f"xaxis{suffix}"] |= {
            "domain": [left, left + 0.97 / columns],
            "anchor": f"y{suffix}",
        }
        layout[f"yaxis{suffix}"] |= {"domain": [1 - (row + 1) / rows, top], "anchor": f"x{suffix}"}
        title = plain(shortened(titles[t])) + ("" if trips else ": no trips")
        layout["annotations"].append(_panel_title(title, left, top))

    in_legend = {None}
    for trace in traces:
        trace.showlegend = trace.legendgroup not in in_legend
        in_legend.add(trace.legendgroup)
    return figure(traces, height, **layout)


def _panel_title(text: str, x: float, y: float) -> dict[str, Any]:
    place = {"x": x, "y": y, "xref": "paper", "yref": "paper"}
    return {"text": text, "showarrow": False, "xanchor": "left", "yanchor": "bottom", **place}


def _unvisited_trace(instance: Instance, sites: SiteMap, customers: Ints) -> go.Scatter:
    return go.Scatter(
        x=sites.x[customers + 1],
        y=sites.y[customers + 1],
        mode="none",
        hovertext=[f"<b>{plain(instance.customers[i].id)}</b>, not visited" for i in customers],
        hoverinfo="text",
    )


def _trip_trace(
    instance: Instance, sites: SiteMap, trip: Trip, name: str, large: bool
) -> go.Scatter:
    """Its points are the sites, and arrowheads half way along the legs."""
    k = instance.arrays.vehicle_index[trip.route.vehicle]
    path = sites_on(instance, trip.route)
    halves = np.arange(2 * len(path) - 1)
    # Among many sites an arrowhead on every leg hides the lines, and is slow to draw.
    every = math.ceil(len(instance.customers) / CUSTOMERS_PER_ARROW_STEP)
    halves = halves[(halves % 2 == 0) | (halves % (2 * every) == 1)]
    arrow, texts = halves % 2 == 1, _hover_texts(instance, trip, name)
    scale = (1 if large else 0.75) * (1 if len(instance.customers) <= MOST_NAMED else 0.6)
    return go.Scatter(
        x=np.interp(halves / 2, range(len(path)), sites.x[path]),
        y=np.interp(halves / 2, range(len(path)), sites.y[path]),
        mode="lines+markers",
        name=plain(shortened(trip.route.vehicle)),
        legendgroup=str(k),
        legendrank=k + 1,
        line={"color": vehicle_colour(k), "dash": vehicle_dash(k), "width": 2.2 * scale},
        marker={
            "symbol": np.where(arrow, "arrow", "circle").tolist(),
            "size": scale * np.where(arrow, 12, 9 if every == 1 else 6),
            "angleref": "previous",
            "opacity": 1,
            "line": {"width": 0},
        },
        hovertext=[texts[half] for half in halves],
        hoverinfo="text",
    )


def _hover_texts(instance: Instance, trip: Trip, name: str) -> list[str]:
    data = instance.arrays
    capacity = quantity(data.capacity[data.vehicle_index[trip.route.vehicle]])

    def carrying(load: float) -> str:
        return f"{plain(name)} carries {quantity(round(load, 6))} of {capacity}"

    texts = [carrying(trip.load)] * 2
    for call in trip.calls:
        listed = itertools.islice(call.deliver.items(), MOST_PRODUCTS_ON_HOVER)
        lines = [
            f"<b>{plain(call.customer.id)}</b>, stop {call.number}",
            *(f"{plain(product)}: {quantity(units)} units" for product, units in listed),
            *(["…"] if len(call.deliver) > MOST_PRODUCTS_ON_HOVER else []),
            f"Then {carrying(call.on_board)}",
        ]
        texts += ["<br>".join(lines), carrying(call.on_board)]
    return [*texts, texts[0]]
