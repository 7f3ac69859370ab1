"""Where a report's small maps put their sites and arrows."""

from typing import NamedTuple

import numpy as np

from mmirp_app.charts.geometry import SiteMap

MARGIN = 16
SHORTEST_LEG_WITH_ARROW = 36


class Sketch(NamedTuple):
    points: list[list[float]]  # x, y
    arrows: list[list[float]]  # x, y and heading in degrees, half way along a leg


def sketch(sites: SiteMap, path: list[int], width: int, height: int, zoomed: bool) -> Sketch:
    """The path in a box that holds all sites or, if `zoomed`, just its own. North is up."""
    places = np.array([sites.x, -sites.y]).T
    framed = places[path] if zoomed else places
    low, high, box = framed.min(axis=0), framed.max(axis=0), np.array([width, height])
    per_pixel = ((high - low) / (box - 2 * MARGIN)).max() or 1
    points = (places[path] - (low + high) / 2) / per_pixel + box / 2
    legs = np.diff(points, axis=0)
    arrows = np.column_stack([points[:-1] + legs / 2, np.degrees(np.arctan2(*legs.T[::-1]))])
    shown = np.hypot(*legs.T) >= SHORTEST_LEG_WITH_ARROW
    return Sketch(points.round(1).tolist(), arrows[shown].round(1).tolist())
