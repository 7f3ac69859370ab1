"""One customer's past demand for a product, and its forecast with a band."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from mmirp_core.model.arrays import Floats
from mmirp_core.plotting import style

BAND_DEVIATIONS = 1.645  # nine periods in ten fall inside
PAST_IN_VIEW = 56


def forecast_figure(
    past: Floats,
    mean: Floats,
    spread: Floats,
    demand: Floats,
    titles: Sequence[str],
    unit: str = "",
    whose: str = "",
) -> go.Figure:
    """`titles` name the horizon's periods. Older history is a zoom away."""
    before, ahead = np.arange(-len(past), 0), np.arange(len(mean))
    low, high = (np.maximum(mean + side * BAND_DEVIATIONS * spread, 0) for side in (-1, 1))
    band = go.Scatter(
        x=np.r_[ahead, ahead[::-1]],
        y=np.r_[high, low[::-1]],
        name="Likely range (9 periods in 10)",
        mode="lines",
        fill="toself",
        fillcolor="rgba(111, 99, 217, 0.2)",
        line={"width": 0},
        hoverinfo="skip",
    )
    names = {t: f"{-t:,} before" for t in before} | dict(enumerate(map(style.plain, titles)))
    lines = [
        go.Scatter(
            x=x,
            y=y,
            name=name,
            mode=mode,
            line={"color": colour},
            marker={"size": size, "color": colour},
            hovertext=[names[t] for t in x],
            hovertemplate=f"%{{hovertext}}: %{{y:,.1f}} {unit}",
        )
        for name, x, y, mode, colour, size in (
            ("History", before, past, "lines+markers", style.NEUTRAL, 4),
            ("Forecast", ahead, mean, "lines", style.ACCENT, 4),
            ("Demand to plan for", ahead, demand, "markers", style.MORE, 7),
        )
    ]
    x_axis = {
        "title": "Period",
        "range": [-0.5 - min(len(past), PAST_IN_VIEW), len(mean) - 0.5],
        "labelalias": {f"{t:,}".replace("-", "−"): name for t, name in names.items()},
    }
    y_axis = {"title": unit or "Units", "rangemode": "tozero"}
    title = "Past demand and forecast" + f" for {whose}" * bool(whose)
    return style.figure([band, *lines], 320, title=title, xaxis=x_axis, yaxis=y_axis)
