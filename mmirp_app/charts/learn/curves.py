"""Several runs on one pair of axes, and one run's diversity."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mmirp_app.charts.live.curves import Clock, Option, curves, line
from mmirp_core.plotting.style import ACCENT, vehicle_colour
from mmirp_core.store.records import CurvePoint


class Curve(NamedTuple):
    label: str
    axis: str
    is_cost: bool = False


MEASURES = {  # by the field of CurvePoint
    "best": Curve("Best cost", "Cost", is_cost=True),
    "mean": Curve("Mean fitness", "Fitness (cost)", is_cost=True),
    "diversity": Curve("Diversity", "Share of cells that differ"),
    "crossover_rate": Curve("Crossover rate", "Rate"),
    "mutation_rate": Curve("Mutation rate", "Rate"),
}
_LEGEND_LETTERS = 64  # on a line, in half of a page of 1,280 pixels
_DASHES = ("solid", "dashed", "dotted")  # so that a run which another covers still shows


def overlay_option(
    runs: Mapping[str, Sequence[CurvePoint]], field: str, clock: Clock, scored: bool = False
) -> Option:
    """`scored`: the runs seek the least shortage, so their costs are not money."""
    names = [textwrap.fill(name, _LEGEND_LETTERS) for name in runs]
    lines = [
        line(points, clock, field, name, vehicle_colour(n))  # no chart shows runs and vehicles
        | {"step": "end", "lineStyle": {"width": 2.5, "type": _DASHES[n % len(_DASHES)]}}
        for n, (name, points) in enumerate(zip(names, runs.values(), strict=True))
    ]
    measure = MEASURES[field]
    axis = "Score" if scored and measure.is_cost else measure.axis
    title = f"{measure.label} by {'time' if clock == 'seconds' else clock}"
    option = curves(title, lines, clock, axis, scale=measure.is_cost)
    # One below another, as a row would cut long names off.
    option["legend"] |= {"type": "plain", "orient": "vertical", "itemGap": 4}
    option["legend"]["textStyle"] = {"lineHeight": 14}
    option["grid"]["top"] += 18 * "\n".join(names).count("\n")
    return option


def diversity_option(points: Sequence[CurvePoint]) -> Option:
    diversity = line(points, "generation", "diversity", "Diversity", ACCENT)
    return curves(
        "Diversity of the population",
        [diversity],
        "generation",
        "Share of cells",
        min=0,
        splitNumber=3,
    )
