"""One measure of several cases, side by side in each period."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from mmirp_core.io.labels import shortened
from mmirp_core.plotting.style import NEUTRAL, SCENARIOS, figure, plain


def by_period_figure(
    series: Mapping[str, np.ndarray], periods: Sequence[str], measure: str
) -> go.Figure:
    """The first series is the reference."""
    bars = [
        go.Bar(
            x=[plain(label) for label in periods],
            y=values,
            name=plain(shortened(name)),
            marker_color=SCENARIOS[(n - 1) % len(SCENARIOS)] if n else NEUTRAL,
        )
        for n, (name, values) in enumerate(series.items())
    ]
    few = all(values.dtype.kind == "i" and values.max() < 8 for values in series.values())
    yaxis = {"title": measure, "dtick": 1 if few else None}  # no half vehicles
    xaxis = {"title": "Period", "type": "category"}
    return figure(bars, 320, title=f"{measure} by period", xaxis=xaxis, yaxis=yaxis)
