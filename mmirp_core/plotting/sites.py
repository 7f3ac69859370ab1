"""The depots and the customers, sized by their demand."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from mmirp_core.io.exports.road_lines import CREDIT
from mmirp_core.io.labels import in_weight, quantity, shortened
from mmirp_core.model.arrays import Floats, Ints
from mmirp_core.model.instance import Instance
from mmirp_core.plotting import mercator
from mmirp_core.plotting.geometry import SiteMap
from mmirp_core.plotting.style import ACCENT, MORE, NEUTRAL, NEUTRAL_FAINT, figure, plain

MOST_NAMED = 40
_MAP_PIXELS, _LETTER_PIXELS, _LINE_PIXELS = 290, 6, 12  # roughly, to keep labels apart
_FIRST_RANK = 10**9
_RIM = {"color": "white", "width": 1.5}
_VALUE_SCALE = ("#FDE9A9", "#F08A4B", "#A3123A")
_SIDES = {
    "top center": (0, 1),
    "bottom center": (0, -1),
    "middle right": (1, 0),
    "middle left": (-1, 0),
}


def sites_figure(
    instance: Instance,
    sites: SiteMap,
    values: Floats | None = None,
    measure: str = "",
    candidates: Mapping[str, Sequence[float]] | None = None,
    title: str = "Customers and depots",
) -> go.Figure:
    """`values` colour the customers, and the highest are named first. `measure` says what they are.

    `candidates` are further places by their labels, each as a row of `sites.places`.
    """
    demand = instance.arrays.outflow.sum(axis=1) @ instance.arrays.weight
    sizes = 3 + np.clip(100 / np.sqrt(len(demand)), 3, 14) * np.sqrt(demand / (demand.max() or 1))
    marker: dict[str, Any] = {"color": ACCENT, "size": sizes}
    texts = [
        f"<b>{plain(customer.id)}</b><br>Demand: {in_weight(total, instance, 'by weight')}"
        for customer, total in zip(instance.customers, demand, strict=True)
    ]
    if values is not None:
        bar = {"title": {"text": plain(measure), "side": "right"}, "thickness": 12}
        marker = {"color": values, "colorscale": _VALUE_SCALE, "colorbar": bar, "size": sizes + 3}
        marker |= {"opacity": 1, "line": {"color": NEUTRAL, "width": 0.5}}
        texts = [
            text + f"<br>{plain(measure)}: {quantity(value)}" * bool(np.isfinite(value))
            for text, value in zip(texts, values, strict=True)
        ]
    order = np.nan_to_num(demand if values is None else values, nan=-np.inf).argsort().argsort()
    customers = customer_trace(instance, sites, order + 1, marker["size"])
    customers.update(name="Customers, sized by demand", showlegend=True)
    customers.update(marker=marker, hovertext=texts)
    traces = [*main_road_traces(sites), customers, depot_trace(instance, sites)]
    traces += [candidate_trace(sites, candidates)] if candidates else []
    return figure(traces, 400, title=title, annotations=road_credit(sites), **map_axes(sites))


def candidate_trace(sites: SiteMap, candidates: Mapping[str, Sequence[float]]) -> go.Scatter:
    places = np.array([*candidates.values()], dtype=float)
    points = sites.projected(places) if sites.kind == "globe" else places
    names = [plain(name) for name in candidates]
    return go.Scatter(
        x=points[:, 0],
        y=points[:, 1],
        mode="markers+text",
        text=names,
        textposition="top center",
        name="Suggested sites",
        marker={"symbol": "star", "size": 17, "color": MORE, "line": _RIM},
        hovertext=names,
        hoverinfo="text",
        meta=_site_data("candidate", [*candidates], points, _FIRST_RANK, 17),
    )


def _site_data(
    kind: str, names: Sequence[str], points: Floats, ranks: ArrayLike, sizes: ArrayLike
) -> dict[str, Any]:
    """The sites as the dashboard's map reads them, to label them at any zoom and to find them."""
    rows = np.column_stack(np.broadcast_arrays(*points.T, ranks, sizes)).tolist()
    return {
        "sites": [
            {"kind": kind, "id": name, "label": shortened(name)}
            | {"x": x, "y": y, "rank": rank, "radius": size / 2}
            for name, (x, y, rank, size) in zip(names, rows, strict=True)
        ]
    }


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


def customer_trace(
    instance: Instance, sites: SiteMap, ranks: Ints | None, sizes: ArrayLike = 7
) -> go.Scatter:
    """Customers with a rank above 0 get a label if there is room. `sizes` are of their marks."""
    trace = go.Scatter(
        x=sites.x[1 : len(instance.customers) + 1],
        y=sites.y[1 : len(instance.customers) + 1],
        mode="markers",
        marker={"color": NEUTRAL, "size": 6 if len(instance.customers) <= MOST_NAMED else 4},
        cliponaxis=False,
        hoverinfo="text",
        showlegend=False,
    )
    if ranks is None:
        return trace
    ids = [customer.id for customer in instance.customers]
    trace.meta = _site_data("customer", ids, sites.points[1 : len(ids) + 1], ranks, sizes)
    if np.count_nonzero(ranks) <= MOST_NAMED:  # for a notebook, which has no script of ours
        names = [shortened(name) for name in ids]
        sides = _label_sides(instance, sites, {i: names[i] for i in np.flatnonzero(ranks).tolist()})
        trace.update(
            mode="markers+text",
            text=[plain(name) if i in sides else "" for i, name in enumerate(names)],
            textposition=[sides.get(i, "top center") for i in range(len(names))],
        )
    return trace


def _label_sides(instance: Instance, sites: SiteMap, names: dict[int, str]) -> dict[int, str]:
    """For each name, the first side on which it covers no other name and no named site."""
    pixel = (max(np.ptp(sites.x) / (1 + sites.turned), np.ptp(sites.y)) or 1) / _MAP_PIXELS
    places = sites.points / pixel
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
    points = sites.points[instance.arrays.depot_site]
    ids, rank = [each.id for each in instance.all_depots], _FIRST_RANK * bool(instance.depots)
    return go.Scatter(
        x=points[:, 0],
        y=points[:, 1],
        meta=_site_data("depot", ids, points, rank, 13) if named else None,
        mode="markers+text" if named and instance.depots else "markers",
        text=[f"<b>{plain(shortened(depot.id))}</b>" for depot in instance.all_depots],
        textposition="bottom center",
        name="Depots" if instance.depots else "Supplier",
        marker={"symbol": "square", "size": 12, "color": "#22242C", "line": _RIM},
        hovertext=[plain(depot.id) for depot in instance.all_depots],
        hoverinfo="text",
    )


def map_axes(sites: SiteMap, suffix: str = "", titled: bool = True) -> dict[str, dict[str, Any]]:
    """A pair of axes on which equal distances look equal. `suffix` numbers a subplot's pair."""
    common: dict[str, Any] = {
        "showticklabels": titled and sites.kind != "inferred",
        "uirevision": "turned" if sites.turned else "upright",  # a zoom holds for one of them
        "zeroline": False,
        "showgrid": sites.kind != "inferred",
        "gridcolor": NEUTRAL_FAINT,
        "showline": True,
        "mirror": True,
        "linecolor": NEUTRAL_FAINT,
    }
    ranges = _ranges(sites)
    x, y = (common | {"range": extent} for extent in ranges)
    if sites.kind == "globe":
        across, up = mercator.graticule(*ranges, sites.turned)
        x, y = x | across | {"tickangle": 0}, y | up
    return {f"xaxis{suffix}": x, f"yaxis{suffix}": y | {"scaleanchor": f"x{suffix}"}}


def with_tiles(chart: go.Figure, sites: SiteMap) -> go.Figure:
    """A street map behind a chart of one panel. The browser fetches it from outside."""
    images = mercator.tiles(*_ranges(sites), chart.layout.height)
    return chart.update_layout(images=images, plot_bgcolor="white")


def _ranges(sites: SiteMap) -> tuple[mercator.Range, mercator.Range]:
    """Stated, because Plotly would put sites that lie on one line at the very edge."""
    share = 0.03 if sites.turned or len(sites.x) > MOST_NAMED else 0.07
    border = share * np.ptp(sites.corners, axis=0).max() or 1
    x, y = ((low - border, high + border) for low, high in sites.corners.T)
    return x, y
