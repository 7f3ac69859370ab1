"""The supplier and the customers, sized by their demand."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from mmirp_app.charts import mercator
from mmirp_app.charts.geometry import SiteMap
from mmirp_app.charts.style import ACCENT, NEUTRAL, NEUTRAL_FAINT, figure, plain
from mmirp_app.labels import quantity, shortened
from mmirp_core.model.instance import Instance

MOST_NAMED = 40


def sites_figure(instance: Instance, sites: SiteMap, height: int = 400) -> go.Figure:
    demand = instance.arrays.demand.sum(axis=1) @ instance.arrays.weight
    largest = np.clip(100 / np.sqrt(len(demand)), 3, 14)
    customers = customer_trace(instance, sites, named=True)
    customers.update(
        name="Customers, sized by demand",
        showlegend=True,
        marker={"color": ACCENT, "size": 3 + largest * np.sqrt(demand / (demand.max() or 1))},
        hovertext=[
            f"<b>{plain(customer.id)}</b><br>Total demand: {quantity(total)} by weight"
            for customer, total in zip(instance.customers, demand, strict=True)
        ],
    )
    return figure([customers, supplier_trace(instance, sites)], height, **map_axes(sites))


def customer_trace(instance: Instance, sites: SiteMap, named: bool) -> go.Scatter:
    few = len(instance.customers) <= MOST_NAMED
    return go.Scatter(
        x=sites.x[1:],
        y=sites.y[1:],
        mode="markers+text" if named and few else "markers",
        marker={"color": NEUTRAL, "size": 6 if few else 3},
        text=[plain(shortened(c.id)) for c in instance.customers] if named and few else None,
        textposition=_label_sides(sites) if named and few else None,
        cliponaxis=False,
        hoverinfo="text",
        showlegend=False,
    )


def _label_sides(sites: SiteMap) -> list[str]:
    """Above a customer, unless its nearest neighbour is close by and on that side."""
    x, y = sites.x, sites.y
    gaps = np.hypot(x[:, None] - x, y[:, None] - y)
    close = gaps.max() / 12
    np.fill_diagonal(gaps, np.inf)
    return [
        "bottom center" if gaps[i, j] <= close and (y[j], j) > (y[i], i) else "top center"
        for i, j in enumerate(gaps.argmin(axis=1))
    ][1:]


def supplier_trace(instance: Instance, sites: SiteMap) -> go.Scatter:
    return go.Scatter(
        x=sites.x[:1],
        y=sites.y[:1],
        mode="markers",
        name="Supplier",
        marker={
            "symbol": "square",
            "size": 12,
            "color": "#22242C",
            "line": {"color": "white", "width": 1.5},
        },
        hovertext=plain(instance.supplier.id),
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
        meridians, parallels = mercator.graticule(*ranges)
        x, y = x | meridians | {"tickangle": 0}, y | parallels
    elif sites.kind == "grid" and titled:
        x["title"], y["title"] = "x", "y"
    return {f"xaxis{suffix}": x, f"yaxis{suffix}": y | {"scaleanchor": f"x{suffix}"}}


def with_tiles(chart: go.Figure, sites: SiteMap) -> go.Figure:
    """A street map behind a chart of one panel. The browser fetches it from outside."""
    return chart.update_layout(images=mercator.tiles(*_ranges(sites), chart.layout.height))


def _ranges(sites: SiteMap) -> list[mercator.Range]:
    """Stated, because Plotly would put sites that lie on one line at the very edge."""
    border = 0.07 * max(np.ptp(sites.x), np.ptp(sites.y)) or 1
    return [(values.min() - border, values.max() + border) for values in (sites.x, sites.y)]
