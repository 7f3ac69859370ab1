"""The best cost, beside the population's mean fitness or the lower bound."""

from collections.abc import Sequence

from mmirp_app.charts.live.curves import MOST_POINTS, Clock, Option, curves, line, shown_point
from mmirp_core.plotting.style import ACCENT, CROSSOVER, MUTATION, NEUTRAL
from mmirp_core.store.records import CurvePoint

OPERATORS = {
    "first population": ("First population", NEUTRAL, "emptyCircle"),
    "crossover": ("Crossover", CROSSOVER, "circle"),
    "mutation": ("Mutation", MUTATION, "triangle"),
    "annealing": ("Annealing", ACCENT, "rect"),
    "exact quantities": ("HiGHS", NEUTRAL, "diamond"),
}


def fitness_option(points: Sequence[CurvePoint], clock: Clock, unit: str = "") -> Option:
    """`unit` is a currency, or what stands in for money."""
    firsts: dict[float | None, CurvePoint] = {}
    gains = [p for p in points if p.best is not None and firsts.setdefault(p.fitness, p) is p]
    marks = [
        _marks([point for point in gains if point.operator == operator], clock, operator)
        for operator in OPERATORS
        if any(point.operator == operator for point in gains)
    ]
    best: Option = line(points, clock, "fitness", "Best", ACCENT) | {"z": 3, "step": "end"}
    if clock == "generation" and gains[1:] and gains[0].generation == gains[1].generation:
        best["data"].insert(0, _at(gains[0], clock))  # the fall from the first plan
    mean = line(points, clock, "mean", "Mean", NEUTRAL)
    what = "Now and later" if any(point.later for point in points) else "Fitness"
    title, top = f"{what} ({unit or 'cost'})", _top(best["data"], mean["data"])
    return curves(
        "Progress of the search",
        [best, mean, *marks],
        clock,
        title,
        scale=True,
        splitNumber=4,
        **top,
    )


def _at(point: CurvePoint, clock: Clock) -> list[float]:
    return shown_point(getattr(point, clock), point.fitness or 0)


def _top(best: list[list[float]], mean: list[list[float]]) -> Option:
    """Cuts off a first population's mean, where it would flatten the best cost's descent."""
    if not (best and mean and (fall := best[0][1] - best[-1][1])):
        return {}
    top = max(best[0][1], mean[-1][1]) + fall
    cut = {"max": top, "axisLabel": {"showMaxLabel": False}}
    return cut if any(value > top for _, value in mean) else {}


def _marks(gains: Sequence[CurvePoint], clock: Clock, operator: str) -> Option:
    """A mark on each better plan that the operator made."""
    name, colour, symbol = OPERATORS[operator]
    data = [_at(point, clock) for point in gains[-MOST_POINTS:]]
    style = {"color": colour, "symbol": symbol, "symbolSize": 8, "z": 4}
    return {"type": "scatter", "name": name, "data": data, **style}


def bound_option(points: Sequence[CurvePoint], unit: str = "") -> Option:
    """From the first plan on, as the crude bounds before it would flatten the rest."""
    points = [point for point in points if point.best is not None] or points
    lines = [
        line(points, "seconds", "best", "Best", ACCENT) | {"z": 3, "step": "end"},
        line(points, "seconds", "lower_bound", "Lower bound", NEUTRAL) | {"step": "end"},
    ]
    return curves(
        "Best cost and lower bound",
        lines,
        "seconds",
        f"Cost ({unit})" if unit else "Cost",
        scale=True,
        splitNumber=4,
    )
