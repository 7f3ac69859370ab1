"""A plan's cost as one bar: fleet, transport, holding and any shortage."""

import plotly.graph_objects as go

from mmirp_core.io.labels import COST_PARTS, money
from mmirp_core.model.evaluation import Cost
from mmirp_core.model.instance import Instance
from mmirp_core.plotting.style import COSTS, figure


def cost_parts(cost: Cost) -> dict[str, float]:
    return {COST_PARTS[part]: value for part, value in cost.parts.items()}


def cost_split_figure(cost: Cost, instance: Instance | None = None) -> go.Figure:
    bars = [
        go.Bar(
            x=[value],
            orientation="h",
            name=f"{name} {value / (cost.total or 1):.0%}",
            marker_color=COSTS[name],
            hovertext=f"{name}: {money(value, instance)}",
            hoverinfo="text",
        )
        for name, value in cost_parts(cost).items()
    ]
    return figure(
        bars,
        height=84,
        title="What the cost is made of",
        barmode="stack",
        legend_itemclick=False,
        legend_itemdoubleclick=False,
        margin={"l": 0, "r": 0, "t": 26, "b": 0},
        xaxis={"visible": False, "fixedrange": True, "range": [0, cost.total or 1]},
        yaxis={"visible": False, "fixedrange": True},
    )
