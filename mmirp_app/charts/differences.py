"""A scenario against its reference."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from mmirp_app.charts.heatmap import heatmap_figure
from mmirp_app.charts.style import ACCENT, LESS, MORE, NEUTRAL, SCENARIOS, figure, plain
from mmirp_app.present.comparison import cost_changes, signed
from mmirp_app.present.labels import money, quantity, shortened, with_unit
from mmirp_core.cases.outcome import Figures
from mmirp_core.model.arrays import Flags, Floats
from mmirp_core.model.instance import Instance

_DIVERGING = [[0, "#4D9CC9"], [0.5, "#ECECF0"], [1, "#E28E4D"]]  # LESS and MORE, lighter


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
) -> go.Figure:
    changes = cost_changes(after, before)
    labels = [plain(shortened(name, 18)) for name in (names[0], *changes, names[1])]
    steps = [signed(change, instance) for change in changes.values()]
    bars = go.Waterfall(
        y=[before.total, *changes.values(), after.total],
        measure=["absolute", *["relative"] * len(changes), "total"],
        text=[money(before.total, instance), *steps, money(after.total, instance)],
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
        height=300,
        xaxis={"tickvals": list(range(len(labels))), "ticktext": labels},
        yaxis={
            "title": with_unit("Cost", instance) + "; the axis is cut" * bool(axis[0]),
            "range": list(axis),
        },
    )


def delivery_changes_figure(
    changes: Floats,
    added: Flags,
    dropped: Flags,
    customers: Sequence[str],
    periods: Sequence[str],
    unit: str,
) -> go.Figure:
    """Shapes are N, T. A cell is blank where nothing differs."""
    shown = np.where((abs(changes) > 1e-6) | added | dropped, changes, np.nan)
    chart = heatmap_figure(shown, customers, periods, row_title="Customer", unit=unit)
    reach = float(abs(changes).max()) or 1
    cells = chart.data[0].update(zmin=-reach, zmax=reach, colorscale=_DIVERGING)
    if cells.text is not None:
        marks = np.where(added, " new visit", np.where(dropped, " no visit", ""))
        cells.text = [
            [
                ""
                if np.isnan(value)
                else f"{'−' if value < 0 else '+'}{quantity(abs(value))}{mark}"
                for value, mark in zip(*row, strict=True)
            ]
            for row in zip(shown, marks, strict=True)
        ]
    return chart


def by_period_figure(
    series: Mapping[str, np.ndarray], periods: Sequence[str], title: str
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
    yaxis = {"title": title, "dtick": 1 if few else None}  # no half vehicles
    return figure(bars, 300, xaxis={"title": "Period", "type": "category"}, yaxis=yaxis)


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
        xaxis={"title": emitted, "range": [low - room, high + room]},
        yaxis={"title": with_unit("Cost", instance) + " without the price of CO₂"},
    )
