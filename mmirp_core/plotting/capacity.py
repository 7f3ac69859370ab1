"""Demand against what the fleet can carry, by period."""

import plotly.graph_objects as go

from mmirp_core.io.labels import shortened, with_unit
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import period_labels
from mmirp_core.plotting.style import LIMIT, figure, plain, product_colour


def capacity_figure(instance: Instance) -> go.Figure:
    data, periods = instance.arrays, [plain(label) for label in period_labels(instance)]
    demand, title = data.outflow.sum(axis=0) * data.weight, with_unit("Demand (weight)", instance)
    bars = [
        go.Bar(
            x=periods, y=demand[:, p], name=plain(shortened(name)), marker_color=product_colour(p)
        )
        for name, p in data.product_index.items()
    ]
    fleet = go.Scatter(
        x=periods,
        y=((data.payload * data.max_trips) @ data.available) * ~data.closed.all(axis=0),
        name="Fleet capacity",
        mode="lines" if len(periods) > 1 else "markers",
        line={"color": LIMIT, "dash": "dash", "shape": "hvh"},
        marker={"symbol": "line-ew", "size": 40, "line": {"color": LIMIT, "width": 2}},
    )
    return figure(
        [*bars, fleet],
        height=400,
        title=f"{title} against fleet capacity",
        barmode="stack",
        hovermode="x unified",
        showlegend=True,
        xaxis={"title": "Period", "type": "category"},
        yaxis={"title": title, "rangemode": "tozero", "hoverformat": ",.6~r"},
    )
