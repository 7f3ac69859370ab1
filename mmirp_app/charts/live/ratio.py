"""The parent/offspring ratio against the band that it must leave for the rates to move."""

from collections.abc import Sequence

from mmirp_app.charts.live.curves import Clock, Option, curves, line
from mmirp_app.charts.style import ACCENT, NEUTRAL_FAINT
from mmirp_core.runs.records import Point


def ratio_option(points: Sequence[Point], clock: Clock, band: float) -> Option:
    ratio = line(points, clock, "ratio", "Parents ÷ offspring − 1", ACCENT)
    ratio["markArea"] = {
        "silent": True,
        "itemStyle": {"color": NEUTRAL_FAINT},
        "data": [[{"yAxis": -band}, {"yAxis": band}]],
    }
    reach = round(max([1.5 * band, *(1.1 * abs(y) for _, y in ratio["data"])]) + 0.005, 2)
    return curves([ratio], clock, "Ratio", min=-reach, max=reach, interval=reach / 2)
