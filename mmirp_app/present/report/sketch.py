"""Where a report's small maps put their lines, arrows and numbered stops."""

from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Floats
from mmirp_core.plotting.geometry import SiteMap, middle_of, thinned

MARGIN = 16
SHORTEST_LEG_WITH_ARROW = 36
MARKER_WIDTH, MOST_MARKERS = 18, 120  # more would cover the map


class Sketch(NamedTuple):
    points: list[list[float]]  # x, y
    arrows: list[list[float]]  # x, y and heading in degrees, half way along a leg
    stops: list[list[float]]  # x, y of the site, then of its number; only if zoomed
    main_roads: str  # an SVG path


def sketch(sites: SiteMap, legs: list[Floats], width: int, height: int, zoomed: bool) -> Sketch:
    """A trip in a box that holds all sites or, if `zoomed`, just its own. North is up."""
    legs = [leg * [1, -1] for leg in legs]
    framed = np.vstack(legs) if zoomed else sites.corners * [1, -1]
    low, high, box = framed.min(axis=0), framed.max(axis=0), np.array([width, height])
    per_pixel = ((high - low) / (box - 2 * MARGIN)).max() or 1
    legs = [(leg - (low + high) / 2) / per_pixel + box / 2 for leg in legs]
    arrows = []
    for leg in legs:
        if np.hypot(*(leg[-1] - leg[0])) >= SHORTEST_LEG_WITH_ARROW:
            before, after = middle_of(leg)
            arrows.append([*(before + after) / 2, np.degrees(np.arctan2(*(after - before)[::-1]))])
    points = np.vstack([legs[0][0], *(thinned(leg, 1)[1:] for leg in legs)])
    places = np.array([leg[0] for leg in legs])
    stops = _numbered(places, box) if zoomed and len(legs) <= MOST_MARKERS else []
    line, heads, numbers = (np.round(each, 1).tolist() for each in (points, arrows, stops))
    background = (sites.main_roads * [1, -1] - (low + high) / 2) / per_pixel + box / 2
    return Sketch(line, heads, numbers, _path(thinned(background, 2), box))


def _path(points: Floats, box: Floats) -> str:
    """Only the stretches that touch the box. A row of NaN parts two roads."""
    tails, heads = points[:-1], points[1:]
    seen = ((np.maximum(tails, heads) >= 0) & (np.minimum(tails, heads) <= box)).all(axis=1)
    starts = seen & ~np.append(False, seen)[:-1]
    return "".join(
        f"M{x:.0f} {y:.0f}" * start + f"L{to_x:.0f} {to_y:.0f}"
        for (x, y), (to_x, to_y), start in zip(
            tails[seen].tolist(), heads[seen].tolist(), starts[seen].tolist(), strict=True
        )
    )


def _numbered(places: Floats, box: Floats) -> list[list[float]]:
    """Each number goes to the nearest spot where it hides no other, nor the depot at place 0."""
    across, down = (np.arange(MARKER_WIDTH / 2, side - MARKER_WIDTH / 2, 4) for side in box)
    spots = np.vstack([places, np.stack(np.meshgrid(across, down), axis=-1).reshape(-1, 2)])
    taken, stops = places[0], []
    for place in places[1:]:
        spots = spots[np.hypot(*(spots - taken).T) >= MARKER_WIDTH]
        taken = spots[np.hypot(*(spots - place).T).argmin()]
        stops.append([*place, *taken])
    return stops
