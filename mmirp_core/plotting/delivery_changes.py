"""Where a scenario delivers more or less than its reference."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from mmirp_core.io.labels import quantity
from mmirp_core.model.arrays import Flags, Floats
from mmirp_core.plotting.heatmap import heatmap_figure

_DIVERGING = [[0, "#4D9CC9"], [0.5, "#ECECF0"], [1, "#E28E4D"]]  # LESS and MORE, lighter


def delivery_changes_figure(
    changes: Floats,
    added: Flags,
    dropped: Flags,
    customers: Sequence[str],
    periods: Sequence[str],
    unit: str,
    title: str,
) -> go.Figure:
    """Shapes are N, T. A cell is blank where nothing differs."""
    shown = np.where((abs(changes) > 1e-6) | added | dropped, changes, np.nan)
    chart = heatmap_figure(shown, customers, periods, row_title="Customer", unit=unit, title=title)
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
