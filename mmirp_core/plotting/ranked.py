"""A study's measure for each heuristic, over its instances from the easiest to the hardest."""

from collections.abc import Callable, Mapping

import plotly.graph_objects as go

from mmirp_core.cases.studies.measures import InstanceMeasures, by_difficulty
from mmirp_core.plotting import style

Measure = Callable[[InstanceMeasures, str], float | None]

_SYMBOLS = {"hybrid": "circle", "maga": "diamond", "constructive": "square"}


def ranked_figure(
    rows: list[InstanceMeasures], names: Mapping[str, str], measure: Measure, axis: str
) -> go.Figure:
    """`names` has the label of each method to draw."""
    ranked = by_difficulty(rows)
    ranks = list(range(1, len(ranked) + 1))
    about = [
        f"{style.plain(row.instance.name)}<br>Difficulty: "
        + ("unknown" if row.difficulty is None else f"{row.difficulty:.2f}%")
        for row in ranked
    ]
    traces = [
        go.Scatter(
            x=ranks,
            y=[measure(row, method) for row in ranked],
            name=style.plain(name),
            mode="lines+markers",
            line={
                "color": style.METHODS.get(method, style.SCENARIOS[n % len(style.SCENARIOS)]),
                "width": 1,
            },
            marker={"symbol": _SYMBOLS.get(method, "x"), "size": 8 if len(rows) <= 40 else 6},
            text=about,
            hovertemplate="%{y:,.2f}<br>%{text}",
            showlegend=True,
        )
        for n, (method, name) in enumerate(names.items())
    ]
    known, end = sum(row.difficulty is not None for row in ranked), len(ranked) + 0.5
    x_axis = {
        "title": "Instances, ranked by Difficulty (easiest first)" if known else "Instances",
        "range": [0.5, end],
        "dtick": 1 if len(ranked) <= 24 else 5 * -(-len(ranked) // 100),
    }
    figure = style.figure(
        traces,
        360,
        title=f"{axis} of each method, by instance",
        xaxis=x_axis,
        yaxis={"title": axis},
    )
    if 0 < known < len(ranked):
        figure.add_vrect(
            known + 0.5, end, fillcolor=style.NEUTRAL_FAINT, line_width=0, layer="below"
        )
        place = {"x": 1, "y": 1, "xref": "paper", "yref": "paper", "yanchor": "bottom"}
        figure.add_annotation(place, text="Shaded: Difficulty unknown", showarrow=False)
    return figure
