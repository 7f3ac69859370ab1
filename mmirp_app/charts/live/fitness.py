"""The best cost, beside the population's mean fitness or the lower bound."""

from collections.abc import Sequence

from mmirp_app.charts.live.curves import MOST_POINTS, Clock, Option, curves, line
from mmirp_app.charts.style import ACCENT, CROSSOVER, MUTATION, NEUTRAL
from mmirp_core.store.records import CurvePoint

OPERATORS = {
    "crossover": ("Crossover", CROSSOVER, "circle"),
    "mutation": ("Mutation", MUTATION, "triangle"),
    "annealing": ("Annealing", ACCENT, "rect"),
    "exact quantities": ("HiGHS", NEUTRAL, "diamond"),
}


def fitness_option(points: Sequence[CurvePoint], clock: Clock, score: bool = False) -> Option:
    firsts: dict[float | None, CurvePoint] = {}
    gains = [p for p in points if p.best is not None and firsts.setdefault(p.best, p) is p]
    marks = [
        _marks([point for point in gains if point.operator == operator], clock, operator)
        for operator in OPERATORS
        if any(point.operator == operator for point in gains)
    ]
    best: Option = line(points, clock, "best", "Best", ACCENT) | {"z": 3}
    if clock == "generation" and gains[1:] and gains[0].generation == gains[1].generation:
        best["data"].insert(0, [gains[0].generation, gains[0].best])  # the fall from the first plan
    lines = [best, line(points, clock, "mean", "Population mean", NEUTRAL), *marks]
    return curves(
        lines, clock, f"Fitness ({'score' if score else 'cost'})", scale=True, splitNumber=4
    )


def _marks(gains: Sequence[CurvePoint], clock: Clock, operator: str) -> Option:
    """A mark on each better plan that the operator made."""
    name, colour, symbol = OPERATORS[operator]
    data = [[round(getattr(point, clock), 3), point.best] for point in gains[-MOST_POINTS:]]
    style = {"color": colour, "symbol": symbol, "symbolSize": 8, "z": 4}
    return {"type": "scatter", "name": name, "data": data, **style}


def bound_option(points: Sequence[CurvePoint]) -> Option:
    """From the first plan on, as the crude bounds before it would flatten the rest."""
    points = [point for point in points if point.best is not None] or points
    lines = [
        line(points, "seconds", "best", "Best", ACCENT) | {"z": 3, "step": "end"},
        line(points, "seconds", "lower_bound", "Lower bound", NEUTRAL) | {"step": "end"},
    ]
    return curves(lines, "seconds", "Cost", scale=True, splitNumber=4)
