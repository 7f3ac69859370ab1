"""One customer's stock as saw-teeth: up with each delivery, and down with demand."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from mmirp_core.io.labels import quantity, shortened, with_unit
from mmirp_core.model.arguments import evaluated, index_of
from mmirp_core.model.arrays import Floats
from mmirp_core.model.cover import lowest_stock, products_held
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.periods import period_labels, period_titles
from mmirp_core.model.plan import Plan
from mmirp_core.plotting.style import (
    ACCENT,
    LIMIT,
    NEUTRAL,
    figure,
    once_in_legend,
    panel_title,
    plain,
    product_colour,
)

PANEL_HEIGHT, MOST_TICKS = 230, 10
MOST_TICK_LETTERS = 60  # under a panel of half the width


class _Panel(NamedTuple):
    title: str
    colour: str
    levels: Floats  # 5, T: opening, filled, closing, unmet and floor
    ceiling: float
    ceiling_name: str


def plot_stock(
    instance: Instance,
    plan: Plan | Evaluation,
    customer: str | None = None,
    products: str | Sequence[str] = (),
) -> go.Figure:
    """A panel for each product, and one for the storage that several share.

    By default it shows the customer who is closest to running out, and all that it holds.
    """
    evaluation, data = evaluated(instance, plan), instance.arrays
    if customer is None:
        customer = instance.customers[lowest_stock(instance, evaluation)[0]].id
    i = index_of(customer, data.customer_index, "customer")
    names = [products] if isinstance(products, str) else list(products)
    names = names or products_held(instance, evaluation, i)
    shown = [index_of(name, data.product_index, "product") for name in names]
    panels = _panels(instance, evaluation, i, shown)
    columns = min(len(panels), 2)
    rows, labels = math.ceil(len(panels) / columns), [plain(t) for t in period_labels(instance)]
    height, step = 110 + rows * PANEL_HEIGHT, math.ceil(len(labels) / MOST_TICKS)
    if columns > 1 and max(map(len, labels)) * len(labels[::step]) > MOST_TICK_LETTERS:
        step *= 2
    ticks = {"tickvals": np.arange(len(labels))[::step] + 0.5, "ticktext": labels[::step]}
    titles = [plain(title) for title in period_titles(instance)]
    traces: list[go.Scatter] = []
    layout: dict[str, Any] = {"annotations": []}
    for n, panel in enumerate(panels):
        suffix, (row, column) = str(n + 1) if n else "", divmod(n, columns)
        left, top = column / columns, 1 - row / rows - 30 / height
        traces += [t.update(xaxis=f"x{suffix}", yaxis=f"y{suffix}") for t in _traces(panel, titles)]
        across = [left + 0.03 * column, left + 1 / columns - 0.03 * (columns - 1 - column)]
        up = [1 - (row + 1) / rows + 30 / height * (row < rows - 1), top]
        layout[f"xaxis{suffix}"] = {
            "domain": across,
            "anchor": f"y{suffix}",
            "zeroline": False,
            **ticks,
        }
        layout[f"yaxis{suffix}"] = {"domain": up, "anchor": f"x{suffix}", "rangemode": "tozero"}
        layout["annotations"].append(panel_title(panel.title, across[0], top))
    return figure(
        once_in_legend(traces), height, title=f"Stock at {shortened(customer, 60)}", **layout
    )


def _panels(
    instance: Instance, evaluation: Evaluation, i: int, products: Sequence[int]
) -> list[_Panel]:
    data, panels = instance.arrays, []
    stages = evaluation.opening, evaluation.filled, evaluation.stock, evaluation.unmet, data.floor
    levels = np.array([stage[i] for stage in stages])
    shared = levels.any(axis=(0, 1)).sum() > 1
    for p in products:
        alone = np.inf if shared else data.storage[i] / data.weight[p]
        ceiling = min((data.tanks[i, p], "Tank"), (alone, "Storage"))
        unit = instance.unit_of(instance.products[p]) or "units"
        title = f"<b>{plain(shortened(instance.products[p].id))}</b> ({unit})"
        panels.append(_Panel(title, product_colour(p), levels[:, :, p], *ceiling))
    if shared and np.isfinite(data.storage[i]):
        title = with_unit("<b>All products</b> (weight)", instance)
        panels.append(_Panel(title, ACCENT, levels @ data.weight, data.storage[i], "Storage"))
    return panels


def _traces(panel: _Panel, labels: list[str]) -> list[go.Scatter]:
    opening, filled, closing, unmet, floor = panel.levels
    starts = np.arange(len(labels), dtype=float)
    used = filled - closing
    lasts = np.divide(used, used + unmet, out=np.ones(len(labels)), where=unmet > TOLERANCE)
    notes = [
        f"{label}<br>Delivered: {quantity(round(brought, 6))}"
        f"<br>Left: {quantity(round(left, 6))}"
        + f"<br>Not met: {quantity(lost)}"
        * int(lost > TOLERANCE)
        for label, brought, left, lost in zip(labels, filled - opening, closing, unmet, strict=True)
    ]
    traces = [
        go.Scatter(
            x=np.column_stack([starts, starts, starts + lasts, starts + 1]).ravel(),
            y=np.column_stack([opening, filled, closing, closing]).ravel(),
            mode="lines",
            line={"color": panel.colour, "width": 2.5},
            hovertext=np.repeat(notes, 4),
            hoverinfo="text",
        )
    ]

    def add(name: str, x: Floats, y: Floats, **look: Any) -> None:
        look = {"mode": "lines", "hoverinfo": "y+name"} | look
        traces.append(go.Scatter(x=x, y=y, name=name, legendgroup=name, cliponaxis=False, **look))

    if np.isfinite(panel.ceiling):
        line = {"color": NEUTRAL, "dash": "dash"}
        add(panel.ceiling_name, np.array([0, len(labels)]), np.full(2, panel.ceiling), line=line)
    if floor.any():
        line = {"color": LIMIT, "dash": "dot", "shape": "vh"}
        add("Least stock", np.append(0, starts + 1), np.append(floor[0], floor), line=line)
    out = (unmet > TOLERANCE) | (closing < -TOLERANCE)
    for name, symbol, when in (
        ("Empty", "circle", (closing <= TOLERANCE) & ~out),
        ("Runs out", "x", out),
    ):
        if when.any():
            marker = {"color": LIMIT, "symbol": symbol, "size": 12}
            x = (starts + lasts)[when]
            add(name, x, closing[when], mode="markers", marker=marker, hoverinfo="name")
    return traces
