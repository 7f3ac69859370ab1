"""The best routes so far, a small panel a period."""

import itertools
import math

import numpy as np

from mmirp_app.charts.live.curves import Option, heading
from mmirp_core import Evaluation, Instance
from mmirp_core.io.exports.trip_facts import sites_on
from mmirp_core.io.labels import shortened
from mmirp_core.model.periods import period_titles
from mmirp_core.plotting.geometry import SiteMap
from mmirp_core.plotting.sites import MOST_NAMED
from mmirp_core.plotting.style import NEUTRAL, vehicle_colour

MOST_COLUMNS = 4
TITLE_SHARE = 9  # of the height, in percent


def routes_option(
    instance: Instance,
    evaluation: Evaluation | None,
    sites: SiteMap,
    periods: range,
    title: str = "Best routes",
) -> Option:
    """Each panel is a graph series: unlike a pair of axes, it keeps its shape at any width."""
    rows = math.ceil(len(periods) / MOST_COLUMNS)
    width, height = 100 / math.ceil(len(periods) / rows), (100 - TITLE_SHARE) / rows
    few = len(instance.customers) <= MOST_NAMED
    nodes, names = _nodes(instance, sites), period_titles(instance)
    titles, panels = [heading(title + ("" if evaluation else ": no valid plan yet"))], []
    for panel, t in enumerate(periods):
        row, column = divmod(panel, round(100 / width))
        left, top = column * width, TITLE_SHARE + row * height
        titles.append(
            {
                "text": shortened(names[t], 18),
                "left": f"{left + width / 2}%",
                "top": f"{top}%",
                "textAlign": "center",
                "padding": 2,
                "textStyle": {"fontSize": 12, "fontWeight": "normal"},
            }
        )
        panels.append(
            {
                "type": "graph",
                "left": f"{left + 2}%",
                "top": f"{top + 9}%",
                "width": f"{width - 4}%",
                "height": f"{height - 13}%",
                "preserveAspect": True,
                "silent": True,
                "symbolSize": 4 if few else 2,
                "itemStyle": {"color": NEUTRAL},
                "edgeSymbol": ["none", "arrow" if few else "none"],
                "edgeSymbolSize": 6,
                "lineStyle": {"opacity": 1, "width": 1.5 if few else 1},
                "data": nodes,
                "links": _legs(instance, evaluation, t) if evaluation else [],
            }
        )
    return {"animation": False, "legend": {"show": False}, "title": titles, "series": panels}


def _nodes(instance: Instance, sites: SiteMap) -> list[Option]:
    places = np.array([sites.x, -sites.y]).T  # the screen's y points down
    places -= places.min(axis=0)
    places *= 1000 / (places.max() or 1)
    nodes: list[Option] = [{"x": x, "y": y} for x, y in places.round(1).tolist()]
    for site in instance.arrays.depot_site:
        nodes[site] |= {"symbol": "rect", "symbolSize": 8}
    return nodes


def _legs(instance: Instance, evaluation: Evaluation, t: int) -> list[Option]:
    legs = []
    for trip in evaluation.trips:
        if trip.route.period == t + 1:
            style = {"color": vehicle_colour(instance.arrays.vehicle_index[trip.route.vehicle])}
            style |= {"type": "dashed"} if trip.number > 1 else {}
            path = sites_on(instance, trip.route)
            legs += [
                {"source": start, "target": end, "lineStyle": style}
                for start, end in itertools.pairwise(path)
            ]
    return legs
