"""The best cost, beside the population's mean fitness or the lower bound."""

from collections.abc import Sequence

from mmirp_app.charts.live.curves import Clock, Option, curves, line
from mmirp_app.charts.style import ACCENT, NEUTRAL
from mmirp_core.store.records import CurvePoint


def fitness_option(points: Sequence[CurvePoint], clock: Clock, score: bool = False) -> Option:
    lines = [
        line(points, clock, "best", "Best", ACCENT) | {"z": 3},
        line(points, clock, "mean", "Population mean", NEUTRAL),
    ]
    return curves(
        lines, clock, f"Fitness ({'score' if score else 'cost'})", scale=True, splitNumber=4
    )


def bound_option(points: Sequence[CurvePoint]) -> Option:
    """From the first plan on, as the crude bounds before it would flatten the rest."""
    points = [point for point in points if point.best is not None] or points
    lines = [
        line(points, "seconds", "best", "Best", ACCENT) | {"z": 3, "step": "end"},
        line(points, "seconds", "lower_bound", "Lower bound", NEUTRAL) | {"step": "end"},
    ]
    return curves(lines, "seconds", "Cost", scale=True, splitNumber=4)
