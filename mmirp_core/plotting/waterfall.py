"""From a reference's cost to a scenario's, part by part."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from mmirp_core.cases.comparison import cost_changes, signed
from mmirp_core.cases.outcome import Figures
from mmirp_core.io.labels import shortened, with_unit
from mmirp_core.model.amounts import about
from mmirp_core.model.instance import Instance
from mmirp_core.plotting.style import LESS, MORE, NEUTRAL, figure, plain


def waterfall_range(before: Figures, others: Sequence[Figures]) -> tuple[float, float]:
    """One axis for waterfalls side by side. It is cut, as steps are often tiny beside totals."""
    steps = (np.cumsum([0, *cost_changes(after, before).values()]) for after in others)
    levels = before.total + np.concatenate(list(steps))
    margin = max(float(np.ptp(levels)), 0.002 * before.total, 1e-6)
    return max(levels.min() - 0.6 * margin, 0), levels.max() + 0.25 * margin


def waterfall_figure(
    before: Figures,
    after: Figures,
    names: tuple[str, str],
    axis: tuple[float, float],
    instance: Instance | None = None,
    noise: float = 0,
) -> go.Figure:
    changes = cost_changes(after, before)
    labels = [plain(shortened(name, 18)) for name in (names[0], *changes, names[1])]
    steps = [signed(change, instance, noise) for change in changes.values()]
    bars = go.Waterfall(
        y=[before.total, *changes.values(), after.total],
        measure=["absolute", *["relative"] * len(changes), "total"],
        text=[about(before.total, noise, instance), *steps, about(after.total, noise, instance)],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="text",
        increasing_marker_color=MORE,
        decreasing_marker_color=LESS,
        totals_marker_color=NEUTRAL,
        connector_line={"color": NEUTRAL, "width": 1},
        showlegend=False,
    )
    return figure(
        [bars],
        height=320,
        title=f"{shortened(names[1], 36)} against {shortened(names[0], 20)}",
        xaxis={"tickvals": list(range(len(labels))), "ticktext": labels},
        yaxis={
            "title": with_unit("Cost", instance) + "; the axis is cut" * bool(axis[0]),
            "range": list(axis),
        },
    )
