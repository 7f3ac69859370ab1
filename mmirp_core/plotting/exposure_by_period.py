"""The risk of running out or the fill rate of all customers, period by period."""

from collections.abc import Mapping

import plotly.graph_objects as go

from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import period_labels, period_titles
from mmirp_core.planning.risk.simulation import Exposure
from mmirp_core.plotting import style
from mmirp_core.plotting.exposure import RISK


def periods_figure(instance: Instance, plans: Mapping[str, Exposure], measure: str) -> go.Figure:
    traces = [
        go.Scatter(
            x=[style.plain(label) for label in period_labels(instance)],
            y=100 * (exposure.mean_risk if measure == RISK else exposure.fill_rate)(axis=0),
            name=name,
            mode="lines+markers",
            line={"color": colour},
            marker={"symbol": symbol, "size": 8},
            hovertemplate="%{hovertext}: %{y:.2f}%" + "<extra></extra>" * (len(plans) == 1),
            hovertext=[style.plain(title) for title in period_titles(instance)],
            showlegend=len(plans) > 1,
        )
        for (name, exposure), colour, symbol in zip(
            plans.items(), (style.LIMIT, style.ACCENT), ("circle", "square"), strict=False
        )
    ]
    y_axis = {
        "title": f"{measure}, all customers (%)",
        # At least one point high, so that a negligible risk looks it.
        "autorangeoptions": {"include": [0, 1] if measure == RISK else [99, 100]},
    }
    x_axis = {"title": "Period", "type": "category"}
    return style.figure(traces, 340, title=f"{measure} by period", xaxis=x_axis, yaxis=y_axis)
