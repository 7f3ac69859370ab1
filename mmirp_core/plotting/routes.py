"""Routes with their direction, one colour a vehicle: one period, or several side by side."""

import itertools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import plotly.graph_objects as go

from mmirp_core.io.exports.plan_tables import trip_names
from mmirp_core.io.exports.trip_facts import has_clock
from mmirp_core.io.labels import in_units, in_weight, quantity, shortened
from mmirp_core.model.arguments import evaluated
from mmirp_core.model.arrays import Ints
from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.periods import period_titles
from mmirp_core.model.plan import Plan
from mmirp_core.model.trips import Trip
from mmirp_core.model.wording import clock_time, quoted
from mmirp_core.plotting.geometry import SiteMap, drawn_legs, middle_of, site_map, thinned
from mmirp_core.plotting.sites import (
    MOST_NAMED,
    customer_trace,
    depot_trace,
    main_road_traces,
    map_axes,
    road_credit,
)
from mmirp_core.plotting.style import (
    LIMIT,
    figure,
    once_in_legend,
    panel_title,
    plain,
    vehicle_colour,
    vehicle_dash,
)

MOST_PERIODS, MOST_COLUMNS = 16, 4
MOST_ALL_NAMED = 20  # with more customers, only those visited are named
ROW_HEIGHT = 250
MOST_PRODUCTS_ON_HOVER = 8
CUSTOMERS_PER_ARROW_STEP = 80
ROAD_STEPS = 2_000  # across the map: finer bends are left out
_STOP_SYMBOLS = ("circle", "diamond", "x", "star")  # by the trip's number


def plot_routes(
    instance: Instance,
    plan: Plan | Evaluation,
    periods: int | Iterable[int] | None = None,
    *,
    height: int = 480,
    sites: SiteMap | None = None,
) -> go.Figure:
    """One period, counted from 1, or several side by side: by default the first 16.

    `height` is for one period alone. `sites` is the dashboard's map, with the shapes of roads.
    """
    shown = _chosen(instance, periods)
    evaluation, sites = evaluated(instance, plan), sites or site_map(instance)
    alone = len(shown) == 1
    rows = math.ceil(len(shown) / MOST_COLUMNS)
    columns = math.ceil(len(shown) / rows)
    height = height if alone else max(380, rows * ROW_HEIGHT)
    titles, names = period_titles(instance), trip_names(evaluation)
    clocked = has_clock(instance, evaluation)
    heading = f"Routes of {shortened(instance.title, 50)}"
    traces: list[go.Scatter] = []
    layout: dict[str, Any] = {"annotations": road_credit(sites)}
    for panel, t in enumerate(shown):
        suffix = str(panel + 1) if panel else ""
        trips = [trip for trip in evaluation.trips if trip.route.period == t + 1]
        ranks = evaluation.visited[:, t].astype(int) + (len(instance.customers) <= MOST_ALL_NAMED)
        drawn = [
            *(main_road_traces(sites) if alone else ()),
            # A visited customer's hover is its stop's, which a second point there would hide.
            customer_trace(instance, sites, ranks if alone else None).update(hoverinfo="skip"),
            _unvisited_trace(instance, sites, np.flatnonzero(~evaluation.visited[:, t])),
            *_run_out_traces(sites, evaluation, t),
            *(
                trace
                for trip in trips
                for trace in _trip_traces(instance, sites, trip, names[trip.key], alone, clocked)
            ),
            depot_trace(instance, sites, alone).update(legendgroup="supplier", legendrank=0),
        ]
        traces += [trace.update(xaxis=f"x{suffix}", yaxis=f"y{suffix}") for trace in drawn]
        layout |= map_axes(sites, suffix, titled=alone)
        row, column = divmod(panel, columns)
        left, top = column / columns, 1 - row / rows - 28 / height * (not alone)
        layout[f"xaxis{suffix}"] |= {
            "domain": [left, left + 0.97 / columns],
            "anchor": f"y{suffix}",
        }
        layout[f"yaxis{suffix}"] |= {"domain": [1 - (row + 1) / rows, top], "anchor": f"x{suffix}"}
        title = shortened(titles[t]) + ("" if trips else ": no trips")
        title += " · north is to the right →" * sites.turned
        if alone:
            heading = f"{title} · {heading}"
        else:
            layout["annotations"].append(panel_title(plain(title), left, top))

    return figure(once_in_legend(traces), height, title=heading, **layout)


def _chosen(instance: Instance, periods: int | Iterable[int] | None) -> list[int]:
    """Counted from 0."""
    known = range(1, instance.periods + 1)
    if periods is None:
        periods = known[:MOST_PERIODS]
    listed = list(periods) if isinstance(periods, Iterable) else [periods]
    if not listed or any(period not in known for period in listed):
        raise InputError(f"periods are numbers from 1 to {len(known)} (got {quoted(periods)})")
    return [int(period) - 1 for period in listed]


def _unvisited_trace(instance: Instance, sites: SiteMap, customers: Ints) -> go.Scatter:
    return go.Scatter(
        x=sites.x[customers + 1],
        y=sites.y[customers + 1],
        mode="none",
        hovertext=[f"<b>{plain(instance.customers[i].id)}</b>, not visited" for i in customers],
        hoverinfo="text",
    )


def _run_out_traces(sites: SiteMap, evaluation: Evaluation, t: int) -> list[go.Scatter]:
    """A ring round each customer who cannot meet the period's demand, if there are any."""
    lacking = np.maximum(evaluation.unmet[:, t], -evaluation.stock[:, t])
    out = np.flatnonzero((lacking > TOLERANCE).any(axis=1)) + 1
    ring = {"symbol": "circle-open", "size": 17, "color": LIMIT, "line": {"width": 2.5}}
    look = {"name": "Runs out", "legendgroup": "out", "mode": "markers", "hoverinfo": "skip"}
    return [go.Scatter(x=sites.x[out], y=sites.y[out], marker=ring, **look)] if len(out) else []


def _trip_traces(
    instance: Instance, sites: SiteMap, trip: Trip, name: str, large: bool, clocked: bool
) -> list[go.Scatter]:
    """Its marked points are the sites, and arrowheads half way along the legs."""
    k = instance.arrays.vehicle_index[trip.route.vehicle]
    # Among many sites an arrowhead on every leg hides the lines, and is slow to draw.
    every = math.ceil(len(instance.customers) / CUSTOMERS_PER_ARROW_STEP)
    scale = (1 if large else 0.75) * (1 if len(instance.customers) <= MOST_NAMED else 0.6)
    stop = _STOP_SYMBOLS[(trip.number - 1) % len(_STOP_SYMBOLS)], 9 if every == 1 else 6
    legs = drawn_legs(instance, sites, trip.route)
    said = _hover_texts(instance, trip, name, clocked)
    marks = []
    for n, leg in enumerate(legs):
        marks.append((*leg[0], *stop, said[2 * n]))
        if n % every == 0:
            before, after = middle_of(leg)
            if len(leg) > 2:  # an arrowhead points away from the mark before it
                marks.append((*before, "circle", 0, said[2 * n + 1]))
            marks.append((*(before + after) / 2, "arrow", 12, said[2 * n + 1]))
    x, y, symbols, sizes, texts = zip(*marks, (*legs[-1][-1], *stop, said[-1]), strict=True)
    marked = go.Scatter(
        x=np.array(x),
        y=np.array(y),
        mode="lines+markers",
        name=plain(shortened(trip.route.vehicle)) + f", trip {trip.number}" * (trip.number > 1),
        legendgroup=f"{k} {trip.number}",
        legendrank=k + 1,
        line={
            "color": vehicle_colour(k),
            "dash": vehicle_dash(k, trip.number),
            "width": 2.2 * scale,
        },
        marker={
            "symbol": symbols,
            "size": scale * np.array(sizes),
            "angleref": "previous",
            "opacity": 1,
            "line": {"width": 0},
        },
        hovertext=texts,
        hoverinfo="text",
    )
    if all(len(leg) == 2 for leg in legs):
        return [marked]
    # A road's many bends get a trace without marks, which is far quicker to draw.
    step = (np.ptp(sites.corners, axis=0).max() or 1) / (ROAD_STEPS if large else ROW_HEIGHT)
    road = np.vstack([thinned(leg, step) for leg in legs])
    line = go.Scatter(marked, x=road[:, 0], y=road[:, 1], mode="lines", hoverinfo="skip")
    line.marker = line.hovertext = None
    return [line, marked.update(mode="markers", marker_color=vehicle_colour(k))]


def _hover_texts(instance: Instance, trip: Trip, name: str, clocked: bool) -> list[str]:
    data = instance.arrays
    capacity = in_weight(data.payload[data.vehicle_index[trip.route.vehicle]], instance)

    def carrying(load: float) -> str:
        return f"{plain(name)} carries {quantity(round(load, 6))} of {capacity}"

    texts = [carrying(trip.load)] * 2
    for call in trip.calls:
        listed = itertools.islice(call.deliver.items(), MOST_PRODUCTS_ON_HOVER)
        lines = [
            f"<b>{plain(call.customer.id)}</b>, stop {call.number}",
            *([f"Arrives at {clock_time(call.arrival)}"] if clocked and call.arrival else []),
            *(
                f"{plain(product)}: {in_units(units, instance, product, 'units')}"
                for product, units in listed
            ),
            *(["…"] if len(call.deliver) > MOST_PRODUCTS_ON_HOVER else []),
            f"Then {carrying(call.on_board)}",
        ]
        texts += ["<br>".join(lines), carrying(call.on_board)]
    return [*texts, texts[0]]
