"""A map's larger roads as light lines, for a background that needs no internet."""

from array import array
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from mmirp_core.roads.common import Point, RoadError

CLASSES = ("motorway", "trunk", "primary", "secondary", "tertiary")  # the largest first
MOST_POINTS = 20_000
_GRID = 1_000  # steps across the view; finer bends would not show
_MARGIN, _LEAST_MARGIN = 0.25, 0.02  # of the sites' extent; in degrees

Line = tuple[Point, ...]


def extract(map_file: Path, out: Path, while_working: Callable[[], object]) -> None:
    """Every point of every main road, with its road's number and class."""
    import osmium  # here, as only preparing a map needs it

    tags = osmium.filter.TagFilter(*(("highway", name) for name in CLASSES))
    ways = osmium.FileProcessor(map_file, osmium.osm.NODE | osmium.osm.WAY).with_locations()
    ways.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY)).with_filter(tags)
    rows, road = array("i"), 0
    try:
        for count, way in enumerate(ways):
            assert isinstance(way, osmium.osm.Way)
            if count % 1000 == 0:
                while_working()
            rank = CLASSES.index(way.tags["highway"])
            for node in way.nodes:
                if node.location.valid():
                    rows.extend((node.x, node.y, road, rank))
                else:
                    road += 1  # the map's edge cuts it here
            road += 1
    except RuntimeError as error:
        raise RoadError(f"Its roads cannot be read: {error}") from None
    np.savez(out, rows=np.array(rows, dtype=np.int32).reshape(-1, 4))


def around(extracted: Path, sites: Sequence[Point]) -> tuple[Line, ...]:
    """The smaller classes are left out where there would be over `MOST_POINTS`."""
    with np.load(extracted) as file:
        rows = file["rows"]
    points, road, rank = rows[:, :2] / 1e7, rows[:, 2], rows[:, 3]
    low, high = np.min(sites, axis=0), np.max(sites, axis=0)
    margin = max(_MARGIN * (high - low).max(), _LEAST_MARGIN)
    low, high = low - margin, high + margin

    # Whole stretches are kept, so that one which only crosses the view is drawn too.
    tails, heads = points[:-1], points[1:]
    seen = ((np.maximum(tails, heads) >= low) & (np.minimum(tails, heads) <= high)).all(axis=1)
    seen &= road[:-1] == road[1:]
    if not seen.any():
        return ()
    leaves, arrives = np.append(seen, False), np.append(False, seen)
    cells = np.floor(points / ((high - low).max() / _GRID))
    moved = np.append(True, (cells[1:] != cells[:-1]).any(axis=1))
    kept = (leaves != arrives) | (leaves & moved)

    totals = np.bincount(rank[kept], minlength=len(CLASSES)).cumsum()
    kept &= rank <= max(rank[kept].min(), np.count_nonzero(totals <= MOST_POINTS) - 1)
    lines = np.split(points[kept].round(5), np.flatnonzero(~arrives[kept])[1:])
    return tuple(tuple((lon, lat) for lon, lat in line.tolist()) for line in lines)
