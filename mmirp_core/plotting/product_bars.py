"""Weight by period, stacked by product, under a limit: the base of two figures."""

import plotly.graph_objects as go

from mmirp_core.io.labels import shortened
from mmirp_core.model.arrays import Floats
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import period_labels
from mmirp_core.plotting.style import LIMIT, figure, plain, product_colour


def product_bars(
    instance: Instance, units: Floats, title: str, limit: Floats | None, limit_name: str
) -> go.Figure:
    """`units` has shape T, P and `limit` has shape T."""
    periods = [plain(label) for label in period_labels(instance)]
    traces = [
        go.Bar(
            x=periods,
            y=units[:, p] * product.weight,
            name=plain(shortened(product.id)),
            marker_color=product_colour(p),
        )
        for p, product in enumerate(instance.products)
    ]
    if limit is not None:
        traces.append(
            go.Scatter(
                x=periods,
                y=limit,
                name=limit_name,
                mode="lines" if len(periods) > 1 else "markers",
                line={"color": LIMIT, "dash": "dash", "shape": "hvh"},
                marker={"symbol": "line-ew", "size": 40, "line": {"color": LIMIT, "width": 2}},
            )
        )
    return figure(
        traces,
        height=400,
        title=f"{title} against {limit_name.lower()}",
        barmode="stack",
        hovermode="x unified",
        showlegend=True,
        xaxis={"title": "Period", "type": "category"},
        yaxis={"title": title, "rangemode": "tozero", "hoverformat": ",.6~r"},
    )
