"""Where the sites are drawn, and which way a trip goes. Sites are in a matrix's order."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from mmirp_core.io.exports.road_lines import NO_ROADS, RoadLines
from mmirp_core.io.exports.trip_facts import trip_legs
from mmirp_core.model.arrays import Floats
from mmirp_core.model.distances import shortest_from
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Route
from mmirp_core.plotting.mercator import northing

MOST_PIVOTS, MOST_DETOUR_PIVOTS = 100, 20
TALL = 1.5  # a region's height, in widths
INFERRED_NOTE = (
    "Coordinates are missing, so the sites are laid out from the distance matrix. "
    "Positions are approximate; costs use the matrix."
)


@dataclass(frozen=True, eq=False)
class SiteMap:
    """Both axes have the same scale. On the globe, x is longitude and y is Mercator's."""

    x: Floats
    y: Floats
    kind: Literal["grid", "globe", "inferred"]
    places: Floats  # a row for each site, before any projection
    roads: RoadLines = NO_ROADS
    turned: bool = False  # a quarter turn, so that north is to the right

    @property
    def points(self) -> Floats:
        return np.column_stack([self.x, self.y])

    @property
    def is_tall(self) -> bool:
        """Whether a wide panel shows the region much larger if it is turned."""
        width, height = np.ptp(self.corners, axis=0)
        return self.kind == "globe" and bool(height > TALL * width)

    @cached_property
    def on_its_side(self) -> "SiteMap":
        return replace(self, x=self.y, y=-self.x, turned=True)

    def carried_to(self, instance: Instance) -> "SiteMap":
        """The map of a changed instance, with the roads between the sites that have stayed."""
        changed = site_map(instance)
        number = {tuple(place): n for n, place in enumerate(changed.places)}
        new = [number.get(tuple(place), -1) for place in self.places]
        legs = {(new[a], new[b]): line for (a, b), line in self.roads.legs.items()}
        return replace(changed, roads=replace(self.roads, legs=legs))

    def projected(self, places: Floats) -> Floats:
        points = _projected(places, self.places[0, 0])
        return points[:, ::-1] * [1, -1] if self.turned else points

    @cached_property
    def corners(self) -> Floats:
        """The least and the greatest x and y of the sites, and of the roads between them."""
        points = self.points
        if driven := [point for line in self.roads.legs.values() for point in line]:
            points = np.vstack([points, self.projected(np.array(driven))])
        return np.array([points.min(axis=0), points.max(axis=0)])

    @cached_property
    def main_roads(self) -> Floats:
        """Their points on the map, with a row of NaN after each road."""
        points = [point for line in self.roads.main_roads for point in (*line, (np.nan, np.nan))]
        return self.projected(np.array(points).reshape(-1, 2))


def site_map(instance: Instance) -> SiteMap:
    sites = instance.sites
    x, y, lon, lat = np.array([(s.x, s.y, s.lon, s.lat) for s in sites], dtype=float).T
    if instance.distance in ("great_circle", "matrix") and not np.isnan([lon, lat]).any():
        places = np.column_stack([lon, lat])
        x, y = _projected(places, lon[0]).T
        return SiteMap(x, y, "globe", places)
    if not np.isnan([x, y]).any():
        return SiteMap(x, y, "grid", np.column_stack([x, y]))
    x, y = _laid_out(instance.arrays.distance).T
    return SiteMap(x, y, "inferred", np.column_stack([x, y]))


def drawn_legs(instance: Instance, sites: SiteMap, route: Route) -> list[Floats]:
    """The points of each leg on the map, with both its ends."""
    legs = trip_legs(instance, route, sites.places, sites.roads)
    return [sites.projected(leg) for leg in legs] if sites.kind == "globe" else legs


def middle_of(leg: Floats) -> Floats:
    """The two ends of the stretch that is half way along it."""
    along = np.hypot(*np.diff(leg, axis=0).T).cumsum()
    return leg[int(np.searchsorted(along, along[-1] / 2)) :][:2]


def thinned(points: Floats, step: float) -> Floats:
    """Without the bends that are smaller than `step`. The ends stay, also those beside a NaN."""
    cells = np.floor(points / step)
    kept = np.ones(len(points), dtype=bool)
    kept[1:-1] = (cells[1:-1] != cells[:-2]).any(axis=1) | np.isnan(points[2:, 0])
    return points[kept]


def _projected(places: Floats, middle: float) -> Floats:
    lon = middle + (places[:, 0] - middle + 180) % 360 - 180  # keeps the date line's sides together
    return np.column_stack([lon, northing(places[:, 1])])


def _laid_out(distance: Floats) -> Floats:
    """Multidimensional scaling, against a sample of the sites where there are many."""
    gaps = np.isinf(distance).any()
    count = min(len(distance), MOST_DETOUR_PIVOTS if gaps else MOST_PIVOTS)
    pivots = np.linspace(0, len(distance) - 1, count).astype(int)
    apart = (distance[:, pivots] + distance[pivots].T) / 2
    if gaps:  # two sites with no road between them are as far apart as the way round
        either_way = np.minimum(distance, distance.T)
        around = np.transpose([shortest_from(either_way, pivot) for pivot in pivots])
        apart = np.where(np.isinf(apart), around, apart)
        apart[np.isinf(apart)] = 1.5 * apart[np.isfinite(apart)].max() or 1
    squared = apart**2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1)[:, None] + squared.mean()
    directions, spreads, _ = np.linalg.svd(-centred / 2, full_matrices=False)
    return directions[:, :2] * np.sqrt(spreads[:2])
