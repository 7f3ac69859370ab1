"""What each case costs, as a bar of its parts."""

from collections.abc import Sequence

import plotly.graph_objects as go

from mmirp_core.cases.comparison import cost_text, measures_of, stacked_costs, status_text
from mmirp_core.cases.outcome import Outcome
from mmirp_core.io.labels import shortened, with_unit
from mmirp_core.model.instance import Instance
from mmirp_core.plotting.style import CASE_COSTS, figure, plain


def case_costs_figure(outcomes: Sequence[Outcome], instance: Instance) -> go.Figure:
    """A case that falls short gets no bar, which would make it look cheap."""
    parts, rows = [stacked_costs(each.figures) for each in outcomes], list(range(len(outcomes)))
    bars = [
        go.Bar(x=x, y=rows, name=name, orientation="h", marker_color=colour)
        for name, colour in CASE_COSTS.items()
        if any(x := [each.get(name, 0) for each in parts])
    ]
    totals = [sum(each.values()) for each in parts]
    said = [plain(cost_text(o, instance)) if o.figures else status_text(o) for o in outcomes]
    ends = go.Scatter(x=totals, y=rows, text=[f" {each}" for each in said], mode="text")
    ends.update(textposition="middle right", showlegend=False, hoverinfo="skip")
    names = [plain(shortened(each.name, 40)) for each in outcomes]
    return figure(
        [*bars, ends],
        100 + 34 * len(rows),
        title=with_unit(measures_of(outcomes)["total"], instance),
        barmode="stack",
        xaxis={"range": [0, 1.2 * max(totals) or 1], "hoverformat": ",.3~r"},
        yaxis={"tickvals": rows, "ticktext": names, "range": [len(rows) - 0.5, -0.5]},
    ).update_yaxes(showgrid=False, zeroline=False)
