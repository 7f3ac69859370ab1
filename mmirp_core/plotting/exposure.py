"""The risk of running out and the fill rate, by customer and period."""

import numpy as np
import plotly.graph_objects as go

from mmirp_core.model.arrays import Ints
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import period_labels
from mmirp_core.planning.risk.simulation import Exposure
from mmirp_core.plotting import style
from mmirp_core.plotting.heatmap import heatmap_figure

RISK, FILL_RATE = MEASURES = "Risk of running out", "Fill rate"
_LEAST_TOP = 50  # percent: small risks stay pale, however small the largest is


def cells_figure(
    instance: Instance, exposure: Exposure, rows: Ints, measure: str, level: float | None = None
) -> go.Figure:
    """A cell with no demand is blank. A risk that misses `level` is full red."""
    risk = np.where(exposure.demand > 0, exposure.risk, np.nan)
    values = 100 * (risk if measure == RISK else exposure.fill_rate(axis=()))[rows]
    allowed = round(100 - level, 6) if level and measure == RISK else None
    figure = heatmap_figure(
        values.round(2 if allowed else 1),
        [instance.customers[i].id for i in rows],
        period_labels(instance),
        row_title="Customer",
        unit=f"{measure} (%)",
        top=allowed,
    )
    cells = figure.data[0]
    if measure == FILL_RATE:
        lowest = float(np.nanmin(values, initial=90))
        cells.update(colorscale=style.SHORTAGE_SCALE, reversescale=True, zmin=lowest, zmax=100)
    else:
        cells.update(colorscale=style.SHORTAGE_SCALE, zmax=np.nanmax(values, initial=_LEAST_TOP))
    return figure
