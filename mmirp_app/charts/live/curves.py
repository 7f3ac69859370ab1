"""What the three curves of a search share."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal

from mmirp_core.plotting.style import NEUTRAL
from mmirp_core.store.records import CurvePoint

Option = dict[str, Any]
Clock = Literal["generation", "seconds"]  # the field of Point on the x axis

CLOCK_TITLES: dict[Clock, str] = {"generation": "Generation", "seconds": "Time (s)"}
MOST_POINTS = 400
TITLE_HEIGHT = 22


def heading(text: str) -> Option:
    """The first of a chart's titles. It is part of the chart, so a saved picture has it too."""
    return {
        "text": text,
        "top": 0,
        "left": 0,
        "padding": 2,
        "textStyle": {"fontSize": 14, "fontWeight": "bold"},
    }


def shown_point(x: float, y: float) -> list[float]:
    """Rounded for the tooltip, and so that an axis does not zoom in on float dust."""
    return [round(x, 3), round(y, 2 if abs(y) >= 1 else 6)]


def line(points: Sequence[CurvePoint], clock: Clock, field: str, name: str, colour: str) -> Option:
    """The last value at each x, thinned evenly. The first and the newest always stay."""
    by_x = {getattr(point, clock): getattr(point, field) for point in points}
    known = [shown_point(x, y) for x, y in by_x.items() if y is not None and math.isfinite(y)]
    data = known[:-1][:: len(known) // MOST_POINTS + 1] + known[-1:]
    return {
        "type": "line",
        "name": name,
        "data": data,
        "color": colour,
        "symbol": "circle",
        "showSymbol": len(data) < 3,
    }


def marked(
    option: Option, places: Iterable[float], label: str = "", colour: str = NEUTRAL
) -> Option:
    """With an upright line at each of these places on the x axis. Only the first has the label."""
    marks = {
        "silent": True,
        "symbol": "none",
        "label": {"formatter": label, "color": colour, "distance": 2},
        "lineStyle": {"color": colour, "width": 1 if label else 2},
        "data": [
            {"xAxis": x, "label": {"show": bool(label) and not n}} for n, x in enumerate(places)
        ],
        "precision": 3,
    }
    option["series"].append({"type": "line", "data": [], "markLine": marks})
    return option


def steered(
    option: Option,
    points: Sequence[CurvePoint],
    clock: Clock,
    generations: Iterable[int],
    colour: str = NEUTRAL,
) -> Option:
    """With a mark at the end of each of these generations that has been reached."""
    reached = [each for each in generations if points and each <= points[-1].generation]
    ends = [max((p.seconds for p in points if p.generation <= each), default=0) for each in reached]
    places = reached if clock == "generation" else [round(each, 3) for each in ends]
    return marked(option, places, "Steered", colour) if places else option


def curves(title: str, lines: list[Option], clock: Clock, y_title: str, **y_axis: Any) -> Option:
    return {
        "animation": False,
        "title": [heading(title)],
        "legend": {"top": TITLE_HEIGHT, "left": 0, "type": "scroll", "itemWidth": 14, "itemGap": 8},
        "tooltip": {"trigger": "axis"},
        "grid": {"left": 8, "right": 16, "top": TITLE_HEIGHT + 32, "bottom": 4},
        "xAxis": {
            "type": "value",
            "name": CLOCK_TITLES[clock],
            "nameLocation": "middle",
            "nameGap": 24,
            "minInterval": 1 if clock == "generation" else 0,
            "axisLine": {"onZero": False},
            "splitLine": {"show": False},
        },
        "yAxis": {"type": "value", "name": y_title, "nameLocation": "middle", **y_axis},
        "series": lines,
    }
