"""The parent/offspring ratio against the band that it must leave for the rates to move."""

from collections.abc import Sequence

from mmirp_app.charts.live.curves import Clock, Option, curves, line
from mmirp_core.plotting.style import ACCENT, NEUTRAL, NEUTRAL_FAINT
from mmirp_core.store.records import CurvePoint


def ratio_option(points: Sequence[CurvePoint], clock: Clock, band: float) -> Option:
    ratio = line(points, clock, "ratio", "Parents ÷ offspring − 1", ACCENT)
    ratio["markArea"] = {
        "silent": True,
        "itemStyle": {"color": NEUTRAL_FAINT},
        "label": {"position": "top", "distance": 2, "color": NEUTRAL, "fontSize": 11},
        "data": [
            [{"yAxis": -band, "name": "Inside the band, the rates do not move"}, {"yAxis": band}]
        ],
    }
    reach = round(max([1.5 * band, *(1.1 * abs(y) for _, y in ratio["data"])]) + 0.005, 2)
    return curves(
        "Parents against offspring",
        [ratio],
        clock,
        "Ratio",
        min=-reach,
        max=reach,
        interval=reach / 2,
    )
