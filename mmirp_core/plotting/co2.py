"""Cost against CO₂, a mark for each plan."""

from collections.abc import Mapping

import plotly.graph_objects as go

from mmirp_core.cases.outcome import Figures
from mmirp_core.io.labels import shortened, with_unit
from mmirp_core.model.instance import Instance
from mmirp_core.plotting.style import ACCENT, figure, plain


def co2_figure(points: Mapping[str, Figures], instance: Instance | None = None) -> go.Figure:
    """Plans that coincide share one mark."""
    names: dict[tuple[float, float], list[str]] = {}
    for name, figures in points.items():
        names.setdefault((round(figures.co2, 6), round(figures.operating, 6)), []).append(name)
    labels = [
        shortened(first, 28) + f" and {len(more)} more" * bool(more)
        for first, *more in names.values()
    ]
    emitted = with_unit("CO₂ emitted", instance)
    marks = go.Scatter(
        x=[co2 for co2, _ in names],
        y=[cost for _, cost in names],
        mode="markers+text" if len(names) <= 12 else "markers",
        text=[plain(label) for label in labels],
        textposition="top center",
        cliponaxis=False,
        hovertext=["<br>".join(map(plain, each[:10])) for each in names.values()],
        hovertemplate=f"%{{hovertext}}<br>{emitted}: %{{x:,.6~r}}"
        "<br>Cost: %{y:,.2f}<extra></extra>",
        marker={"color": ACCENT, "size": 11},
        showlegend=False,
    )
    low, high = min(marks.x), max(marks.x)
    room = 0.15 * (high - low) or 0.01 * high  # for the outermost labels
    return figure(
        [marks],
        380,
        title="Cost against CO₂",
        xaxis={"title": emitted, "range": [low - room, high + room]},
        yaxis={"title": with_unit("Cost", instance) + " without the price of CO₂"},
    )
