"""A season week by week, beside the reorder rule's."""

import numpy as np
import plotly.graph_objects as go

from mmirp_core.cases.risk.seasons import LivedSeason, Weeks
from mmirp_core.io.labels import priced_by, with_unit
from mmirp_core.model.arrays import Floats
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.wording import quoted
from mmirp_core.plotting.style import ACCENT, NEUTRAL, figure, plain

MEASURES = {
    "unit_cost": "Cost per unit so far",
    "drop": "Mean drop (weight)",
    "stock": "Stock at the week's end (weight)",
    "run_outs": "Run-outs",
}


def plot_season(
    season: LivedSeason, measure: str = "unit_cost", instance: Instance | None = None
) -> go.Figure:
    """`instance` gives the units."""
    if measure not in MEASURES:
        known = ", ".join(MEASURES)
        raise InputError(f"the measure must be one of {known} (got {quoted(measure)})")
    numbers, title = np.arange(len(season.planned.cost)) + 1, with_unit(MEASURES[measure], instance)
    count, units = priced_by(season.planned.unit_cost, instance)
    lines = [
        go.Scatter(
            x=numbers,
            y=_values(weeks, measure) * (count if measure == "unit_cost" else 1),
            name=name,
            mode="lines+markers",
            line={"color": ACCENT}
            if weeks is season.planned
            else {"color": NEUTRAL, "dash": "dot"},
        )
        for name, weeks in season.ways.items()
    ]
    yaxis: dict[str, object] = {"rangemode": "nonnegative" if measure == "run_outs" else "tozero"}
    if measure == "run_outs" and max(max(each.run_outs) for each in season.ways.values()) < 4:
        yaxis = {"range": [-0.2, 4], "dtick": 1}
    if measure == "unit_cost":
        yaxis["title"] = plain(f"{(instance and instance.currency) or 'Cost'} for {units}")
    xaxis = {"title": "Week", "dtick": 1 + len(numbers) // 15}
    return figure(lines, 280, title=title, xaxis=xaxis, yaxis=yaxis, showlegend=True)


def _values(weeks: Weeks, measure: str) -> Floats:
    if measure == "unit_cost":
        above, below = np.cumsum(weeks.cost), np.cumsum(weeks.delivered)
    elif measure == "drop":
        above, below = np.array(weeks.delivered), np.array(weeks.stops)
    else:
        return np.array(getattr(weeks, measure))
    return np.asarray(above / np.where(below > 0, below, np.nan))
