"""A sweep as a curve or a heatmap. Points with no plan are marked, each kind in its own way."""

import textwrap

import numpy as np
import plotly.graph_objects as go

from mmirp_core.cases.comparison import MEASURES, measures_of, shortfall_text, status_text
from mmirp_core.cases.outcome import Outcome, Status
from mmirp_core.cases.sweeps.design import Axis, Place
from mmirp_core.cases.sweeps.sweep import Sweep
from mmirp_core.io.labels import in_weight, quantity, shortened, with_unit
from mmirp_core.model.amounts import told_apart
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.wording import quoted
from mmirp_core.plotting.style import ACCENT, ACCENT_SCALE, INK, LIMIT, NEUTRAL, figure, plain

_NO_PLAN: dict[Status, tuple[str, str]] = {
    "short": ("triangle-down", LIMIT),
    "infeasible": ("x", LIMIT),
    "not_found": ("circle-open", NEUTRAL),
}
MOST_WRITTEN = 12  # values along an axis
MOST_NAMED = 6  # vehicles of one point


def plot_sweep(sweep: Sweep, measure: str = "total") -> go.Figure:
    if measure not in MEASURES:
        raise InputError(
            f"the measure must be one of {', '.join(MEASURES)} (got {quoted(measure)})"
        )
    axes, outcomes = sweep.design.axes, sweep.outcomes()
    instance = sweep.cases[0].variant.instance  # for the currency and units, which all share
    values = np.full([len(axis.values) for axis in axes], np.nan)
    for place, outcome in outcomes.items():
        if outcome.figures:
            values[place] = round(getattr(outcome.figures, measure), 6)  # dust would set the scale
    if len(axes) == 1:
        return _curve(axes[0], outcomes, values, measure, instance, _ticks(sweep))
    labels = [[plain(axis.label(value)) for value in axis.values] for axis in axes]
    cells = go.Heatmap(
        z=values.T,
        colorscale=ACCENT_SCALE,
        colorbar={
            "title": {"text": with_unit(_label(measure, outcomes), instance), "side": "right"},
            "thickness": 12,
        },
        xgap=2,
        ygap=2,
        hoverongaps=False,
        hovertext=np.reshape([plain(o.name) for o in outcomes.values()], values.shape).T,
        hovertemplate="%{hovertext}<br>%{z:,.2f}<extra></extra>",
        showlegend=False,
    )
    if max(values.shape) <= MOST_WRITTEN:
        shares = [o.noise / (o.figures.total or 1) if o.figures else 0 for o in outcomes.values()]
        noises = abs(values) * np.reshape(shares, values.shape)
        text = [
            ["" if np.isnan(value) else quantity(told_apart(value, noise)) for value, noise in row]
            for row in np.dstack([values.T, noises.T]).tolist()
        ]
        cells.update(text=text, texttemplate="%{text}", textfont_color=INK)
    x, y = (
        {
            "title": plain(axis.title(instance)),
            "tickvals": list(range(len(names))),
            "ticktext": names,
            "range": [-0.5, len(names) - 0.5],
            "showgrid": False,
            "zeroline": False,
        }
        for axis, names in zip(axes, labels, strict=True)
    )
    marks = _marks(outcomes, {place: (place[0], place[1]) for place in outcomes}, instance)
    title = f"{_label(measure, outcomes)} against {sweep.design.title(instance)}"
    return figure([cells, *marks], 400, title=title, xaxis=x, yaxis=y, showlegend=True)


def _ticks(sweep: Sweep) -> list[str]:
    """The size of a fleet has the names of its vehicles below it."""
    axis = sweep.design.axes[0]
    ticks = [plain(axis.label(value)) for value in axis.values]
    for n, case in enumerate(sweep.cases if axis.parameter == "fleet" else ()):
        if len(fleet := case.variant.instance.vehicles) <= MOST_NAMED:
            lines = textwrap.wrap(", ".join(shortened(each.id, 16) for each in fleet), 18)
            ticks[n] = "<br>".join([f"<b>{ticks[n]}</b>", *map(plain, lines)])
    return ticks


def _curve(
    axis: Axis,
    outcomes: dict[Place, Outcome],
    values: np.ndarray,
    measure: str,
    instance: Instance,
    ticks: list[str],
) -> go.Figure:
    named = isinstance(axis.values[0], str)
    x = [float(n if isinstance(value, str) else value) for n, value in enumerate(axis.values)]
    line = go.Scatter(
        x=x,
        y=values,
        mode="markers" if named else "lines+markers",
        marker={"color": ACCENT, "size": 9},
        hovertext=[plain(outcome.name) for outcome in outcomes.values()],
        hovertemplate="%{hovertext}<br>%{y:,.2f}<extra></extra>",
        showlegend=False,
    )
    if measure == "total" and any(outcome.long_run for outcome in outcomes.values()):
        noise = [outcome.doubt or 0 for outcome in outcomes.values()]
        line.update(name="With its noise", showlegend=True)
        line.update(error_y={"array": noise, "color": ACCENT})
    elif measure == "total" and any(outcome.spread is not None for outcome in outcomes.values()):
        seeds = [o.seed_costs or [np.nan] for o in outcomes.values()]
        above = np.maximum([max(costs) for costs in seeds] - values, 0)
        below = np.maximum(values - [min(costs) for costs in seeds], 0)
        line.update(name="With the range of the repeats", showlegend=True)
        line.update(error_y={"array": above, "arrayminus": below, "color": ACCENT})
    # The marks have no value, so they sit on an axis of their own, near the top of the chart.
    marks = _marks(outcomes, {place: (x[place[0]], 0.8) for place in outcomes}, instance)
    edges = np.convolve([2 * x[0] - x[1], *x, 2 * x[-1] - x[-2]], [0.5, 0.5], "valid")
    chart = figure(
        [line, *(mark.update(yaxis="y2") for mark in marks)],
        400,
        title=f"{_label(measure, outcomes)} against {axis.title(instance)}",
        xaxis={"title": plain(axis.title(instance)), "range": [edges[0], edges[-1]]},
        yaxis={"title": with_unit(_label(measure, outcomes), instance)},
        yaxis2={"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True},
        showlegend=True,
    )
    if len(x) <= MOST_WRITTEN and np.diff(x).min() > np.ptp(x) / 30:
        chart.update_xaxes(tickvals=x, ticktext=ticks)
    for (n,), outcome in outcomes.items():
        if outcome.status in _NO_PLAN:
            colour = _NO_PLAN[outcome.status][1]
            chart.add_vrect(edges[n], edges[n + 1], fillcolor=colour, opacity=0.12, line_width=0)
    return chart


def _marks(
    outcomes: dict[Place, Outcome], at: dict[Place, tuple[float, float]], instance: Instance
) -> list[go.Scatter]:
    return [
        go.Scatter(
            x=[at[place][0] for place in places],
            y=[at[place][1] for place in places],
            mode="markers+text" if len(outcomes) <= MOST_WRITTEN**2 / 2 else "markers",
            text=[_shortage(outcomes[place], instance) for place in places],
            textposition="top center",
            name=status_text(outcomes[places[0]]),
            marker={"symbol": symbol, "color": colour, "size": 13},
            hovertext=[_hover(outcomes[place], instance) for place in places],
            hoverinfo="text",
        )
        for status, (symbol, colour) in _NO_PLAN.items()
        if (places := [place for place, outcome in outcomes.items() if outcome.status == status])
    ]


def _shortage(outcome: Outcome, instance: Instance) -> str:
    if outcome.shortfall is None:
        return ""
    unmet = in_weight(float(f"{outcome.shortfall.unmet:.3g}"), instance)
    return f"{unmet} short" if outcome.shortfall.short else "none short"


def _hover(outcome: Outcome, instance: Instance) -> str:
    lines = [outcome.name, status_text(outcome)]
    lines += [shortfall_text(outcome.shortfall, instance)] if outcome.shortfall else []
    return "<br>".join(map(plain, lines))


def _label(measure: str, outcomes: dict[Place, Outcome]) -> str:
    return (MEASURES | measures_of([*outcomes.values()]))[measure]
