"""A value for each customer or vehicle in each period, such as the delivery matrix."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from mmirp_core.io.labels import quantity, shortened
from mmirp_core.model.arguments import index_of
from mmirp_core.model.arrays import Floats
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import period_labels
from mmirp_core.plotting.style import ACCENT_SCALE, INK, LIMIT, figure, plain

MOST_ROWS_WRITTEN, MOST_COLUMNS_WRITTEN = 40, 16


def heatmap_figure(
    values: Floats,
    rows: Sequence[str],
    periods: Sequence[str],
    *,
    row_title: str,
    unit: str | None,
    top: float | None = None,
    title: str = "",
) -> go.Figure:
    """NaN leaves a cell blank. With no `unit`, a cell is only on or blank. Above `top` is red."""
    roomy = len(rows) <= MOST_ROWS_WRITTEN and len(periods) <= MOST_COLUMNS_WRITTEN
    shown = f"<br>{plain(unit)}: %{{z:,.6~r}}" if unit else ""
    when = "period " * all(label.isdecimal() for label in periods)
    cells = go.Heatmap(
        z=values.round(9),
        x=[plain(label) for label in periods],
        y=[plain(name) for name in rows],
        zmin=0,
        zmax=top or float(np.nanmax(values, initial=0)) or 1,
        colorscale=ACCENT_SCALE,
        showscale=bool(unit),
        colorbar={"title": {"text": plain(unit or ""), "side": "right"}, "thickness": 12},
        xgap=2 if len(periods) <= 60 else 0,
        ygap=2 if len(rows) <= 60 else 0,
        hoverongaps=False,
        hovertemplate=f"%{{y}}, {when}%{{x}}{shown}<extra></extra>",
    )
    if roomy and unit:
        text = [["" if np.isnan(value) else quantity(value) for value in row] for row in values]
        cells.update(text=text, texttemplate="%{text}", textfont={"size": 12, "color": INK})
    layers = [cells]
    if top and (values > top).any():
        over = {"z": np.where(values > top, values, np.nan), "colorscale": [LIMIT, LIMIT]}
        layers.append(go.Heatmap(cells).update(over, showscale=False, textfont_color="white"))
        if cells.text:
            layers[1].text = np.where(values > top, cells.text, "")
            cells.text = np.where(values > top, "", cells.text)
    axis = {"type": "category", "showgrid": False, "automargin": True}
    aliases = {plain(name): plain(shortened(name)) for name in rows if shortened(name) != name}
    return figure(
        layers,
        height=min(max(125 + 20 * len(rows), 280), 125 + 20 * MOST_ROWS_WRITTEN),
        title=title or f"{unit or 'Visits'} by {row_title.partition(',')[0].lower()} and period",
        margin_t=80,  # for the axis, below the title
        plot_bgcolor="rgba(0, 0, 0, 0)",  # on Plotly's own grey, a blank looks like a small value
        xaxis={**axis, "title": "Period", "side": "top"},
        yaxis={**axis, "title": row_title, "autorange": "reversed", "labelalias": aliases},
    )


def customers_figure(
    instance: Instance, values: Floats, unit: str | None, top: float | None = None
) -> go.Figure:
    names, periods = list(instance.arrays.customer_index), period_labels(instance)
    return heatmap_figure(values, names, periods, row_title="Customer", unit=unit, top=top)


def of_product(instance: Instance, units: Floats, product: str | None) -> tuple[Floats, str]:
    """From shape N, T, P to N, T and its unit. With no `product`, the weight of all."""
    if product is None:
        return units @ instance.arrays.weight, instance.weight_unit or "weight"
    p = index_of(product, instance.arrays.product_index, "product")
    return units[:, :, p], instance.unit_of(instance.products[p]) or "units"
