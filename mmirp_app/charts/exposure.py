"""The risk of running out and the fill rate, by customer and period."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from mmirp_app.charts import style
from mmirp_app.charts.heatmap import heatmap_figure
from mmirp_core.model.arrays import Ints
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import period_labels, period_titles
from mmirp_core.planning.risk.simulation import Exposure

RISK, FILL_RATE = MEASURES = "Risk of running out", "Fill rate"
_LEAST_TOP = 50  # percent: small risks stay pale, however small the largest is


def cells_figure(
    instance: Instance, exposure: Exposure, rows: Ints, measure: str, level: float | None = None
) -> go.Figure:
    """A cell with no demand is blank. A risk that misses `level` is full red."""
    risk = np.where(exposure.demand > 0, exposure.risk, np.nan)
    values = 100 * (risk if measure == RISK else exposure.fill_rate(axis=()))[rows]
    allowed = round(100 - level, 6) if level and measure == RISK else None
    figure = heatmap_figure(
        values.round(2 if allowed else 1),
        [instance.customers[i].id for i in rows],
        period_labels(instance),
        row_title="Customer",
        unit=f"{measure} (%)",
        top=allowed,
    )
    cells = figure.data[0]
    if measure == FILL_RATE:
        lowest = float(np.nanmin(values, initial=90))
        cells.update(colorscale=style.SHORTAGE_SCALE, reversescale=True, zmin=lowest, zmax=100)
    else:
        cells.update(colorscale=style.SHORTAGE_SCALE, zmax=np.nanmax(values, initial=_LEAST_TOP))
    return figure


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
    return style.figure(traces, 340, xaxis={"title": "Period", "type": "category"}, yaxis=y_axis)
