"""The depots and the customers, sized by their demand."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from mmirp_core.io.exports.road_lines import CREDIT
from mmirp_core.io.labels import in_weight, shortened
from mmirp_core.model.arrays import Flags
from mmirp_core.model.instance import Instance
from mmirp_core.plotting import mercator
from mmirp_core.plotting.geometry import SiteMap
from mmirp_core.plotting.style import ACCENT, NEUTRAL, NEUTRAL_FAINT, figure, plain

MOST_NAMED = 40
_MAP_PIXELS, _LETTER_PIXELS, _LINE_PIXELS = 290, 6, 12  # roughly, to keep labels apart
_SIDES = {
    "top center": (0, 1),
    "bottom center": (0, -1),
    "middle right": (1, 0),
    "middle left": (-1, 0),
}


def sites_figure(instance: Instance, sites: SiteMap) -> go.Figure:
    demand = instance.arrays.demand.sum(axis=1) @ instance.arrays.weight
    largest = np.clip(100 / np.sqrt(len(demand)), 3, 14)
    customers = customer_trace(instance, sites, named=np.ones(len(demand), dtype=bool))
    customers.update(
        name="Customers, sized by demand",
        showlegend=True,
        marker={"color": ACCENT, "size": 3 + largest * np.sqrt(demand / (demand.max() or 1))},
        hovertext=[
            f"<b>{plain(customer.id)}</b><br>Demand: {in_weight(total, instance, 'by weight')}"
            for customer, total in zip(instance.customers, demand, strict=True)
        ],
    )
    traces = [*main_road_traces(sites), customers, depot_trace(instance, sites)]
    return figure(
        traces, 400, title="Customers and depots", annotations=road_credit(sites), **map_axes(sites)
    )


def main_road_traces(sites: SiteMap) -> list[go.Scatter]:
    """One faint trace, if the main roads are known."""
    if not sites.roads.main_roads:
        return []
    x, y = sites.main_roads.T
    look = {"name": "Main roads", "mode": "lines", "hoverinfo": "skip", "showlegend": False}
    return [go.Scatter(x=x, y=y, line={"color": NEUTRAL, "width": 1}, opacity=0.45, **look)]


def road_credit(sites: SiteMap) -> list[dict[str, Any]]:
    """In the chart itself, so that a picture of it has the credit too."""
    if not (sites.roads.legs or sites.roads.main_roads):
        return []
    place = {"x": 0.96, "y": 0, "xref": "paper", "yref": "paper", "xanchor": "right"}
    return [
        {"text": CREDIT, "showarrow": False, "yanchor": "bottom", "font": {"size": 11}, **place}
    ]


def customer_trace(instance: Instance, sites: SiteMap, named: Flags | None) -> go.Scatter:
    """Of the customers flagged in `named`, those get a label that have room for one."""
    trace = go.Scatter(
        x=sites.x[1 : len(instance.customers) + 1],
        y=sites.y[1 : len(instance.customers) + 1],
        mode="markers",
        marker={"color": NEUTRAL, "size": 6 if len(instance.customers) <= MOST_NAMED else 3},
        cliponaxis=False,
        hoverinfo="text",
        showlegend=False,
    )
    if named is not None and named.sum() <= MOST_NAMED:
        names = [shortened(customer.id) for customer in instance.customers]
        sides = _label_sides(instance, sites, {i: names[i] for i in np.flatnonzero(named).tolist()})
        trace.update(
            mode="markers+text",
            text=[plain(name) if i in sides else "" for i, name in enumerate(names)],
            textposition=[sides.get(i, "top center") for i in range(len(names))],
        )
    return trace


def _label_sides(instance: Instance, sites: SiteMap, names: dict[int, str]) -> dict[int, str]:
    """For each name, the first side on which it covers no other name and no named site."""
    pixel = (max(np.ptp(sites.x) / (1 + sites.turned), np.ptp(sites.y)) or 1) / _MAP_PIXELS
    places = np.array([sites.x, sites.y]).T / pixel
    # Each box is a centre and its half width and height.
    taken = [(places[site], np.array([2, 2])) for site in (0, *(i + 1 for i in names))]
    for depot, site in zip(instance.all_depots, instance.arrays.depot_site, strict=True):
        if instance.depots:  # each has its name below it
            width = _LETTER_PIXELS * len(shortened(depot.id))
            taken.append((places[site] - [0, 8], np.array([width / 2 + 3, _LINE_PIXELS])))
    sides = {}
    for i, name in names.items():
        half = np.array([_LETTER_PIXELS * len(name), _LINE_PIXELS]) / 2
        for side, direction in _SIDES.items():
            centre = places[i + 1] + (half + 5) * direction
            if all((abs(centre - other) >= half + reach).any() for other, reach in taken):
                taken.append((centre, half))
                sides[i] = side
                break
    return sides


def depot_trace(instance: Instance, sites: SiteMap, named: bool = True) -> go.Scatter:
    """A supplier that is the only depot needs no name on the map."""
    return go.Scatter(
        x=sites.x[instance.arrays.depot_site],
        y=sites.y[instance.arrays.depot_site],
        mode="markers+text" if named and instance.depots else "markers",
        text=[f"<b>{plain(shortened(depot.id))}</b>" for depot in instance.all_depots],
        textposition="bottom center",
        name="Depots" if instance.depots else "Supplier",
        marker={
            "symbol": "square",
            "size": 12,
            "color": "#22242C",
            "line": {"color": "white", "width": 1.5},
        },
        hovertext=[plain(depot.id) for depot in instance.all_depots],
        hoverinfo="text",
    )


def map_axes(sites: SiteMap, suffix: str = "", titled: bool = True) -> dict[str, dict[str, Any]]:
    """A pair of axes on which equal distances look equal. `suffix` numbers a subplot's pair."""
    common = {
        "showticklabels": titled and sites.kind != "inferred",
        "zeroline": False,
        "showgrid": sites.kind != "inferred",
        "gridcolor": NEUTRAL_FAINT,
        "showline": True,
        "mirror": True,
        "linecolor": NEUTRAL_FAINT,
    }
    ranges = _ranges(sites)
    x, y = ({**common, "range": extent} for extent in ranges)
    if sites.kind == "globe":
        across, up = mercator.graticule(*ranges, sites.turned)
        x, y = x | across | {"tickangle": 0}, y | up
    elif sites.kind == "grid" and titled:
        x["title"], y["title"] = "x", "y"
    return {f"xaxis{suffix}": x, f"yaxis{suffix}": y | {"scaleanchor": f"x{suffix}"}}


def with_tiles(chart: go.Figure, sites: SiteMap) -> go.Figure:
    """A street map behind a chart of one panel. The browser fetches it from outside."""
    images = mercator.tiles(*_ranges(sites), chart.layout.height)
    chart.update_traces(textfont_color="#22242C")  # the tiles are light in either theme
    return chart.update_layout(images=images, plot_bgcolor="white")


def _ranges(sites: SiteMap) -> tuple[mercator.Range, mercator.Range]:
    """Stated, because Plotly would put sites that lie on one line at the very edge."""
    border = (0.03 if sites.turned else 0.07) * np.ptp(sites.corners, axis=0).max() or 1
    x, y = ((low - border, high + border) for low, high in sites.corners.T)
    return x, y
