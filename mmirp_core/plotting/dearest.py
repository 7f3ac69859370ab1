"""The customers that come first by some cost, as bars."""

import pandas as pd
import plotly.graph_objects as go

from mmirp_core.io.labels import shortened
from mmirp_core.plotting import style

_COLOURS = *(style.COSTS[name] for name in ("Fleet", "Transport", "Holding")), style.CROSSOVER


def dearest_figure(parts: pd.DataFrame, title: str) -> go.Figure:
    """A bar for each row, which a customer names, with its columns stacked."""
    names = [style.plain(name) for name in parts.index]
    bars = [
        go.Bar(
            x=values.tolist(),
            y=names,
            name=str(part),
            orientation="h",
            marker_color=colour,
            showlegend=len(parts.columns) > 1,
            hovertemplate="%{y}: %{x:,.3~r}",
        )
        for (part, values), colour in zip(parts.items(), _COLOURS, strict=False)
        if values.any() or part == parts.columns[0]
    ]
    aliases = {style.plain(name): style.plain(shortened(name)) for name in parts.index}
    rows = {"title": "Customer", "type": "category", "autorange": "reversed", "dtick": 1}
    return style.figure(
        bars, 400, title=title, barmode="stack", yaxis=rows | {"labelalias": aliases}
    )
