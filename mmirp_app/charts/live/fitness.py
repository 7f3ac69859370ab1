"""Best and mean fitness."""

from collections.abc import Sequence

from mmirp_app.charts.live.curves import Clock, Option, curves, line
from mmirp_app.charts.style import ACCENT, NEUTRAL
from mmirp_core.runs.records import Point


def fitness_option(points: Sequence[Point], clock: Clock) -> Option:
    lines = [
        line(points, clock, "best", "Best", ACCENT) | {"z": 3},
        line(points, clock, "mean", "Population mean", NEUTRAL),
    ]
    return curves(lines, clock, "Fitness (cost)", scale=True, splitNumber=4)
